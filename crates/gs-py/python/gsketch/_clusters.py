"""The components of a graph, with their labels and what describes them."""

import os
from collections.abc import Hashable, ItemsView, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._inputs import open_input, restore
from ._tables import Stream, Tabular, pandas_asks, polars_asks


@dataclass(frozen=True)
class Threshold:
    """The components of the links that weigh at least so much."""

    threshold: float
    components: int
    largest: int


class Rows(Tabular):
    """A table about components. Iterating gives its rows as tuples."""

    def __init__(
        self, table: _native.Table, names: Sequence[str], nodes: NDArray[np.object_] | None
    ) -> None:
        self._rows, self._names, self._nodes = table, names, nodes
        self._table = table if nodes is None else None

    def _columns(self) -> dict[str, Any]:
        first, *others = self._rows.arrays()
        columns = dict(zip(self._names, [restore(self._nodes, first), *others], strict=True))
        if "edges" in columns:
            counts = columns["edges"].tolist()
            columns["edges"] = np.array([None if np.isnan(it) else int(it) for it in counts])
        return columns

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return zip(*(column.tolist() for column in self._columns().values()), strict=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table, in the form that the command gives a file of this name."""
        _refuse_graph(self._nodes, "a file")
        self._rows.write(path)


class Components(Tabular, Mapping[Hashable, Hashable]):
    """A mapping from each vertex to its component's label.

    That is the smallest vertex in it, unless earlier labels were kept. As a table it has the
    columns `vertex` and `component`, or one such as `component_0.9` for each threshold. All else is
    about the first threshold.
    """

    def __init__(self, forest: _native.Clusters, nodes: NDArray[np.object_] | None = None) -> None:
        self._clusters = forest
        self._names = ["vertex", *forest.columns()]
        self._table = forest.labels() if nodes is None else None
        self._nodes = nodes
        self._numbers = None if nodes is None else {node: at for at, node in enumerate(nodes)}

    @property
    def count(self) -> int:
        """The number of components."""
        return self._clusters.counts()[1]

    @property
    def largest(self) -> int:
        """The number of vertices in the largest."""
        return self._clusters.counts()[2]

    @property
    def isolated(self) -> int:
        """The number of vertices without a live edge."""
        return self._clusters.counts()[3]

    @property
    def thresholds(self) -> list[Threshold]:
        """What was found at each threshold, in the order given."""
        return [Threshold(*found) for found in self._clusters.thresholds()]

    @property
    def merged(self) -> int | None:
        """How many components have vertices of several previous ones, if those were given."""
        return self._clusters.merged_and_split()[0]

    @property
    def split(self) -> int | None:
        """How many previous components are now in several, if those were given."""
        return self._clusters.merged_and_split()[1]

    def changes(self) -> Rows:
        """The merges and splits, as `old`, `new` and the `vertices` that the two share."""
        if self.merged is None:
            raise ValueError("changes need previous labels")
        return Rows(self._clusters.changes(), ("old", "new", "vertices"), None)

    def summary(self) -> Rows:
        """Each `component` from the largest, with its `vertices`, and its `edges` if known."""
        return Rows(self._clusters.summary(), ("component", "vertices", "edges"), self._nodes)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """A page with charts and the largest components drawn. It also goes to `path`."""
        _refuse_graph(self._nodes, "a report")
        return self._clusters.page(path)

    def arrays(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The vertices in order, and their labels: int64 if the ids fit, and else objects."""
        vertices, labels, *_ = self._columns().values()
        return vertices, labels

    def forest(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The sources and targets of a spanning forest."""
        sources, targets = (restore(self._nodes, ends) for ends in self._clusters.forest_edges())
        return sources, targets

    def _columns(self) -> dict[str, Any]:
        columns = (restore(self._nodes, column) for column in self._clusters.labels().arrays())
        return dict(zip(self._names, columns, strict=True))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """The vertices, as of any mapping. A pandas frame gets their labels beside them."""
        if pandas_asks():
            return np.asarray(np.column_stack(list(self._columns().values())), dtype)
        return np.asarray(list(self), dtype)

    def __getitem__(self, vertex: Hashable) -> Hashable:
        label = self._clusters.label(vertex if self._numbers is None else self._numbers[vertex])
        if label is None:
            raise KeyError(vertex)
        node: Hashable = label if self._nodes is None else self._nodes[int(label)]
        return node

    def __iter__(self) -> Iterator[Hashable]:
        vertices: list[Hashable] = list(self._names) if polars_asks() else self.arrays()[0].tolist()
        return iter(vertices)

    def __len__(self) -> int:
        return len(self._names) if polars_asks() else self._clusters.counts()[0]

    def values(self) -> ValuesView[Hashable]:
        """The label of each vertex."""
        return dict.fromkeys(self._names).values() if polars_asks() else super().values()

    def items(self) -> ItemsView[Hashable, Hashable]:
        """Each vertex and its label."""
        columns: Mapping[Hashable, Hashable] = self.to_polars().to_dict() if polars_asks() else self
        return ItemsView(columns)

    def __repr__(self) -> str:
        return f"<Components: {self.count} among {len(self)} vertices>"


def _refuse_graph(nodes: NDArray[np.object_] | None, what: str) -> None:
    if nodes is not None:
        raise TypeError(f"the nodes of a NetworkX graph have no ids for {what}; pass its edges")


def open_labels(
    previous: Any, options: Mapping[str, Any], nodes: NDArray[np.object_] | None = None
) -> _native.Source | None:
    """Earlier components, a mapping from vertex to label, or a table or file of those."""
    if previous is None:
        return None
    _refuse_graph(nodes, "previous labels")
    if isinstance(previous, Components):
        previous = Stream(previous)
    elif isinstance(previous, Mapping) and all(map(np.isscalar, previous.values())):
        previous = {"vertex": list(previous), "component": list(previous.values())}
    spelling = {name: options.get(name) for name in ("uuids", "ids")}
    return open_input(previous, spelling, weighted=False).source
