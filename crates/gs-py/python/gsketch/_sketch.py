"""The sketch that is updated, asked, added and saved."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex

import numpy as np

from . import _native
from ._clusters import Components, open_labels
from ._inputs import Input, is_graph, open_input, rows_of_graph
from ._options import Reading, refuse_unknown, settings
from ._results import Diff, Event


class GraphSketch:
    """A linear sketch of an undirected graph, whose memory follows the vertices.

    A vertex is an int or a str; "7" and 7 are the same one. An edge inserted twice takes two
    deletes. Sketches with the same seed and columns add and subtract. Threads may share one, and
    take turns.

    With `latest`, the last row of a pair decides instead. The sketch then keeps every pair, and is
    an input for every question. With `sparsify`, it is one for `gsketch.sparsify` and
    `gsketch.mincut` at that epsilon or more.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        exact_below: int | None = None,
        columns: int | None = None,
        failure_probability: float | None = None,
        vertices: int | None = None,
        threads: int | None = None,
        latest: bool = False,
        sparsify: float | None = None,
    ) -> None:
        """Each argument means what the command's flag of that name does."""
        options = {
            "seed": seed,
            "exact_below": exact_below,
            "columns": columns,
            "failure_probability": failure_probability,
            "vertices": vertices,
            "threads": threads,
        }
        self._hold(_native.Sketch(settings(options), latest, sparsify))
        if vertices:
            self._native.ingest(open_input([], options, weighted=False).source)

    def _hold(self, native: _native.Sketch) -> GraphSketch:
        self._native = native
        self._lock = threading.RLock()
        return self

    @classmethod
    def _of(cls, native: _native.Sketch) -> GraphSketch:
        return cls.__new__(cls)._hold(native)

    def insert(
        self,
        u: SupportsIndex | str,
        v: SupportsIndex | str,
        *,
        events: bool = False,
        event_vertices: int = 100,
    ) -> Event | None:
        """Add one copy of an edge. A self-loop adds its vertex and nothing else.

        With `events`, return the merge if it makes one, with up to `event_vertices` of the smaller
        side. That fails where `connected` would, with the update made.
        """
        return self._update_one(u, v, False, event_vertices if events else None)

    def delete(
        self,
        u: SupportsIndex | str,
        v: SupportsIndex | str,
        *,
        events: bool = False,
        event_vertices: int = 100,
    ) -> Event | None:
        """Remove one copy of an edge. With `events`, return the split if it makes one."""
        return self._update_one(u, v, True, event_vertices if events else None)

    def _update_one(self, u: object, v: object, deletes: bool, listed: int | None) -> Event | None:
        with self._lock:
            if listed is None and self._native.keeps_weights():
                self.update([u], [v], -1 if deletes else 1)
                return None
            if listed is None:
                self._native.update(u, v, deletes)
                return None
            if listed < 0:
                raise ValueError(f"event_vertices is {listed}, and must be 0 or more")
            fields = self._native.update_with_event(u, v, deletes, listed)
            return fields and Event(*fields)

    def remove_vertex(self, vertex: SupportsIndex | str) -> None:
        """Remove a vertex and its links until it is named again, in a sketch with `latest`."""
        with self._lock:
            self._native.remove_vertex(vertex)

    def update(self, data: Any, targets: Any = None, op: Any = None, /, **options: Any) -> None:
        """Apply many updates at once, on all cores and without the GIL.

        Give columns of sources, targets and perhaps ops (1 or -1; a single one stands for every
        row), or else one data frame, Arrow table, NetworkX graph or path, with the reading options
        of the questions. After an error or Ctrl-C the sketch is as it was.
        """
        if targets is not None:
            op = options.pop("op", op)
            op = np.full(len(data), op) if np.isscalar(op) else op
            data = {"source": data, "target": targets} | ({} if op is None else {"op": op})
        elif op is not None:
            raise TypeError(
                "op comes after columns of sources and targets; a table takes op=COLUMN"
            )
        refuse_unknown(options, Reading.__optional_keys__)
        with self._lock:
            if is_graph(data):
                weight, native = options.pop("weight", None), self._native
                weighs = native.keeps_weights() or native.is_latest() or options.get("latest")
                data = rows_of_graph(data, weight if weighs else "none")
            self._native.ingest(open_input(data, options, weighted=False).source)

    def components(
        self, *, thresholds: Iterable[float] = (), previous: object = None
    ) -> Components:
        """The components as of now, which later updates do not change.

        `thresholds` and `previous` are as in `gsketch.components`.
        """
        bounds = list(thresholds)
        if bounds and (rows := self._rows({})):
            labels = open_labels(previous, {})
            return Components(_native.Clusters(rows.source, settings({}), bounds, labels))
        return self._clusters(bounds, previous, {})

    def _clusters(
        self, thresholds: list[float], previous: object, options: Mapping[str, Any]
    ) -> Components:
        labels = open_labels(previous, {})
        with self._lock:
            return Components(self._native.clusters(thresholds, labels, settings(options)))

    def _rows(self, options: Mapping[str, Any]) -> Input | None:
        """Its last rows, if it has them, for a question with these `options`."""
        for name in sorted(options.keys() - {"threads", "sample_edges", "multigraph"}):
            raise TypeError(f"{name} is for making a sketch, and not for asking one")
        with self._lock:
            rows = self._native.rows()
        return None if rows is None else Input(rows)

    def connected(self, u: SupportsIndex | str, v: SupportsIndex | str) -> bool:
        """Whether a path of live edges joins u and v. The forest is kept between calls."""
        with self._lock:
            return self._native.connected(u, v)

    def component_size(self, vertex: SupportsIndex | str) -> int:
        """The number of vertices in the component of `vertex`, or 0 if the graph lacks it."""
        with self._lock:
            return self._native.component_size(vertex)

    def _ask(
        self, question: str, options: Mapping[str, Any], epsilon: float, weighted: bool
    ) -> dict[str, Any]:
        with self._lock:
            return _native.ask_sketch(question, self._native, settings(options), epsilon, weighted)

    def diff(self, later: GraphSketch) -> Diff:
        """How many more copies of each edge `later` has."""
        complete, table = (later - self)._native.as_difference()

        def changes() -> dict[str, object]:
            sources, targets, counts = (column.tolist() for column in table.arrays())
            return {"changes": dict(zip(zip(sources, targets, strict=True), counts, strict=True))}

        return Diff._of(table, changes, complete=complete)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .gsk file. If that fails, an older file stays whole."""
        with self._lock:
            self._native.save(path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> GraphSketch:
        """Read a .gsk file."""
        return cls._of(_native.Sketch.load(path))

    def copy(self) -> GraphSketch:
        """An independent sketch of the same graph."""
        with self._lock:
            return self._of(self._native.copy())

    @property
    def digest(self) -> str:
        """A hash of every edge's count, as `gsketch info` shows it."""
        with self._lock:
            return self._native.digest()

    @property
    def vertices(self) -> int:
        """The number of vertices."""
        with self._lock:
            return self._native.vertices()

    @property
    def updates(self) -> int:
        """The number of updates."""
        with self._lock:
            return self._native.updates()

    @property
    def sketched_vertices(self) -> int:
        """The number of vertices that have outgrown their exact lists."""
        with self._lock:
            return self._native.sketched_vertices()

    def _add(self, other: GraphSketch, factor: int) -> GraphSketch:
        other = other.copy() if other is self else other
        # Locks are taken in one order, or a += b beside b += a would wait for ever.
        first, second = sorted((self._lock, other._lock), key=id)
        with first, second:
            self._native.add(other._native, factor)
        return self

    def __iadd__(self, other: GraphSketch) -> GraphSketch:
        return self._add(other, 1) if isinstance(other, GraphSketch) else NotImplemented

    def __isub__(self, other: GraphSketch) -> GraphSketch:
        return self._add(other, -1) if isinstance(other, GraphSketch) else NotImplemented

    def __add__(self, other: GraphSketch) -> GraphSketch:
        return self.copy().__iadd__(other)

    def __sub__(self, other: GraphSketch) -> GraphSketch:
        return self.copy().__isub__(other)

    def __getstate__(self) -> bytes:
        with self._lock:
            return self._native.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._hold(_native.Sketch.from_bytes(state))

    def __repr__(self) -> str:
        return f"<GraphSketch: {self.vertices} vertices, {self.updates} updates>"
