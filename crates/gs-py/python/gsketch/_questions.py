"""Each question as a function of paths, a data frame, a NetworkX graph or a sketch."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

from . import _native
from ._clusters import Components, open_labels
from ._inputs import Input, is_saved_sketch, open_input, restore
from ._options import Options, settings
from ._results import (
    Bipartition,
    Clustering,
    Connectivity,
    Count,
    Densest,
    Distances,
    Edges,
    Matching,
    MinCut,
    Path,
    Report,
)
from ._sketch import GraphSketch
from ._tables import Tabular

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Result = TypeVar("_Result", bound=Tabular)
_OF_SKETCHES = ("sparsify", "sparsify_in_one_pass", "approximate_min_cut")


def _numbered(ends: Sequence[Hashable], nodes: Iterable[Hashable] | None) -> list[Hashable]:
    """The vertices of the stream that stand for `ends`, where it was made from a graph's nodes."""
    if nodes is None:
        return list(ends)
    numbers = {node: at for at, node in enumerate(nodes)}
    for end in (end for end in ends if end not in numbers):
        raise ValueError(f"the graph has no vertex {end!r}")
    return [numbers[end] for end in ends]


def _numbered_pairs(
    pairs: Iterable[Sequence[Hashable]], nodes: Iterable[Hashable]
) -> list[tuple[Hashable, Hashable]]:
    ends = _numbered([end for u, v in pairs for end in (u, v)], nodes)
    return list(zip(ends[::2], ends[1::2], strict=True))


def _open(data: Any, options: Mapping[str, Any], weighted: bool) -> Input | GraphSketch:
    """The stream of `data`, unless it is a sketch that has only counts."""
    data = GraphSketch.load(data) if is_saved_sketch(data) else data
    if isinstance(data, GraphSketch):
        return data._rows(options) or data
    return open_input(data, options, weighted)


@dataclass(frozen=True)
class Remote:
    """A graph on other machines. `ask` takes a question, its size and epsilon, and if it weighs."""

    ask: Callable[[str, int, float, bool], dict[str, Any]]


class _Answer:
    """A native answer, whose vertices are turned back into the user's as they are taken out."""

    def __init__(
        self,
        question: str,
        data: object,
        options: Mapping[str, Any],
        *,
        size: int = 0,
        epsilon: float | None = None,
        weighted: bool = False,
        ends: Sequence[Hashable] = (),
        threshold: float | None = None,
        pairs: Any = None,
        spelled: Sequence[str] = (),
    ) -> None:
        if size < 0:
            raise ValueError(f"expected a positive number, not {size}")
        self.nodes = None
        chosen = settings(options)
        opened = data if isinstance(data, Remote) else _open(data, options, weighted)
        if isinstance(opened, Remote):
            self.parts = opened.ask(question, size, epsilon or 0, weighted)
        elif isinstance(opened, GraphSketch):
            if question not in _OF_SKETCHES:
                kind = TypeError if opened is data else ValueError
                raise kind("this question needs the stream, or a sketch made with latest=True")
            self.parts = opened._ask(question, options, epsilon or 0, weighted)
        else:
            source, self.nodes = opened.source, opened.nodes
            if ends:
                ends = _numbered(ends, self.nodes)
                self.parts = _native.path(source, chosen, ends, weighted, threshold)
            elif question == "distances":
                pairs = pairs if self.nodes is None else _numbered_pairs(pairs, self.nodes)
                spelling = {name: options.get(name) for name in spelled}
                asked = open_input(pairs, spelling, weighted=False).source
                self.parts = _native.distances(source, chosen, asked, size)
            else:
                self.parts = _native.ask(question, source, chosen, size, epsilon or 0, weighted)
        self.restore = partial(restore, self.nodes)
        *counts, used_chance = self.parts["report"]
        self.report = Report(*counts, used_chance=used_chance)

    def edges(self) -> Edges:
        table, restore = self.parts["edges"], self.restore

        def ends() -> dict[str, object]:
            return dict(zip(("source", "target"), map(restore, table.arrays()), strict=True))

        return Edges._of(self._table("edges"), ends, weight=table.weights(), report=self.report)

    def vertices(self, key: str) -> list[Hashable] | None:
        return list(self.restore(self.parts[key]).tolist()) if key in self.parts else None

    def with_rows(
        self,
        result: type[_Result],
        key: str,
        later: Callable[..., Mapping[str, object]],
        **fields: object,
    ) -> _Result:
        """The result whose other fields `later` makes of the columns, when one is first read."""
        table, restore, ids = self.parts[key], self.restore, 2 if result is Distances else 1

        def others() -> Mapping[str, object]:
            columns = table.arrays()
            return later(*map(restore, columns[:ids]), *columns[ids:])

        return result._of(self._table(key), others, report=self.report, **fields)

    def with_sides(self, result: type[_Result], **fields: object) -> _Result:
        def sides(vertices: Any, sides: Any) -> dict[str, object]:
            return {"sides": dict(zip(vertices.tolist(), sides.tolist(), strict=True))}

        return self.with_rows(result, "sides", sides, **fields)

    def _table(self, key: str) -> _native.Table | None:
        """The native rows, unless their vertices only stand for the user's."""
        return self.parts[key] if self.nodes is None else None


def components(
    data: object,
    /,
    *,
    thresholds: Iterable[float] | None = None,
    previous: object = None,
    changes: str | os.PathLike[str] | None = None,
    summary: str | os.PathLike[str] | None = None,
    report: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Components:
    """The connected components, in one pass; or those of the links that meet each of `thresholds`.

    They keep the labels of `previous`: an earlier result, a mapping from vertex to label, or a
    table or file of those. `changes`, `summary` and `report` name files to write.
    """
    if changes is not None and previous is None:
        raise ValueError("changes need previous labels")
    chosen, bounds = settings(options), [] if thresholds is None else list(thresholds)
    if thresholds is not None and not bounds:
        raise ValueError("thresholds is empty")
    opened = _open(data, options, weighted=bool(bounds))
    if isinstance(opened, GraphSketch):
        found = opened._clusters(bounds, previous, options)
    else:
        labels = open_labels(previous, options, opened.nodes)
        found = Components(_native.Clusters(opened.source, chosen, bounds, labels), opened.nodes)
    if changes is not None:
        found.changes().save(changes)
    if summary is not None:
        found.summary().save(summary)
    if report is not None:
        found.to_html(report)
    return found


def path(
    data: object,
    u: Hashable,
    v: Hashable,
    /,
    *,
    threshold: float | None = None,
    **options: Unpack[Options],
) -> Path:
    """A chain of live links from u to v: the shortest, unless vertices are sketched.

    If the links have weights, a second pass reads them. With `threshold`, none is lighter.
    """
    weighted = options.get("weight") != "none"
    answer = _Answer("path", data, options, weighted=weighted, ends=(u, v), threshold=threshold)
    stops, links = answer.vertices("path") or None, answer.edges()
    weakest = min(links, key=lambda link: link[2]) if answer.parts["weighted"] else None
    return Path(bool(stops), stops, answer.parts["shortest"], weakest, links, answer.report)


def bipartite(data: object, /, **options: Unpack[Options]) -> Bipartition:
    """Two sides that every edge joins, or an odd cycle, in one pass."""
    answer = _Answer("bipartite", data, options)
    cycle = answer.vertices("odd_cycle")
    if cycle is None:
        return answer.with_sides(Bipartition, odd_cycle=None)
    return Bipartition(None, cycle, answer.report)


def kconn(
    data: object, /, k: int, *, vertex: bool = False, **options: Unpack[Options]
) -> Connectivity:
    """Whether the graph stays connected without any k - 1 edges, or with `vertex`, vertices."""
    answer = _Answer(
        "vertex_connectivity" if vertex else "edge_connectivity", data, options, size=k
    )
    cut = answer.vertices("separator")
    if "cut" in answer.parts:
        ends = (answer.restore(end).tolist() for end in answer.parts["cut"])
        cut = list(zip(*ends, strict=True))
    connectivity = answer.parts["connectivity"]
    return Connectivity(connectivity >= k, connectivity, cut, answer.edges(), answer.report)


def bridges(data: object, /, **options: Unpack[Options]) -> Edges:
    """The edges that are on no cycle, in one pass."""
    return _Answer("bridges", data, options).edges()


def mincut(
    data: object,
    /,
    *,
    weighted: bool = False,
    epsilon: float | None = None,
    **options: Unpack[Options],
) -> MinCut:
    """A minimum cut: exact, or with `epsilon` within a factor of 1 ± epsilon in one pass.

    With `epsilon`, `data` may be a `GraphSketch` that was made with `sparsify`.
    """
    question = "min_cut" if epsilon is None else "approximate_min_cut"
    answer = _Answer(question, data, options, epsilon=epsilon, weighted=weighted)
    return answer.with_sides(MinCut, value=answer.parts["value"], exact=answer.parts["exact"])


def mst(
    data: object,
    /,
    *,
    epsilon: float | None = None,
    one_pass: bool = False,
    maximum: bool = False,
    **options: Unpack[Options],
) -> Edges:
    """A minimum spanning forest, or a `maximum` one.

    With `epsilon` it takes one pass and rounds weights up by less than that factor. With `one_pass`
    alone it is exact, which suits few distinct weights.
    """
    question = "mst_in_one_pass" if one_pass or epsilon is not None else "mst"
    question = f"maximum_{question}" if maximum else question
    return _Answer(question, data, options, epsilon=epsilon, weighted=True).edges()


def sparsify(
    data: object,
    /,
    epsilon: float,
    *,
    spectral: bool = False,
    one_pass: bool = False,
    weighted: bool = False,
    **options: Unpack[Options],
) -> Edges:
    """A reweighted subgraph with every cut, or every quadratic form, within 1 ± epsilon.

    For cuts, `data` may be a `GraphSketch` that was made with `sparsify`.
    """
    if spectral and one_pass and not options.get("insert_only"):
        raise ValueError("a spectral sparsifier takes one pass only with insert_only=True")
    question = (
        "spectral_sparsify" if spectral else "sparsify_in_one_pass" if one_pass else "sparsify"
    )
    return _Answer(question, data, options, epsilon=epsilon, weighted=weighted).edges()


def spanner(data: object, /, stretch: int, **options: Unpack[Options]) -> Edges:
    """A subgraph in which no distance, in edges, is more than `stretch` times as long."""
    if stretch < 1:
        raise ValueError("stretch must be at least 1")
    return _Answer("spanner", data, options, size=stretch).edges()


def distances(
    data: object, pairs: object, /, stretch: int, **options: Unpack[Options]
) -> Distances:
    """For each row of `pairs`, a number of edges from its distance to `stretch` times that."""
    return _distances(data, pairs, stretch, options, ("uuids", "ids", "two_sided"))


def _distances(
    data: object, pairs: object, stretch: int, options: Mapping[str, Any], spelled: Sequence[str]
) -> Distances:
    """The options named in `spelled` hold for the pairs too."""
    if stretch < 1:
        raise ValueError("stretch must be at least 1")

    def arrays(*columns: object) -> dict[str, object]:
        return dict(zip(("source", "target", "distance"), columns, strict=True))

    answer = _Answer("distances", data, options, size=stretch, pairs=pairs, spelled=spelled)
    return answer.with_rows(Distances, "rows", arrays)


def distance(
    data: object, u: Hashable, v: Hashable, /, stretch: int, **options: Unpack[Options]
) -> int | None:
    """The same for two vertices, named as results name them, or None if no path joins the two."""
    (found,) = _distances(data, [(u, v)], stretch, options, ("uuids", "ids")).distance
    return None if math.isnan(found) else int(found)


@overload
def triangles(
    data: object, /, *, clustering: Literal[True], **options: Unpack[Options]
) -> Clustering: ...
@overload
def triangles(
    data: object,
    /,
    *,
    method: Literal["edges", "triples", "moments"] = "edges",
    clique: Literal[3, 4] = 3,
    one_pass: bool = False,
    clustering: bool = False,
    **options: Unpack[Options],
) -> Count: ...
def triangles(
    data: object,
    /,
    *,
    method: Literal["edges", "triples", "moments"] = "edges",
    clique: Literal[3, 4] = 3,
    one_pass: bool = False,
    clustering: bool = False,
    **options: Unpack[Options],
) -> Count:
    """The number of triangles or 4-cliques; exact if the graph fits the sample, but for moments.

    With `clustering`, each vertex's triangles and clustering coefficient too.
    """
    questions = {
        ("edges", 3, False, False): "triangles_by_edges",
        ("edges", 3, True, False): "triangles_in_one_pass",
        ("edges", 3, False, True): "clustering",
        ("triples", 3, False, False): "triangles_by_triples",
        ("moments", 3, False, False): "triangles_by_moments",
        ("edges", 4, False, False): "four_cliques",
        ("edges", 4, True, False): "four_cliques_in_one_pass",
    }
    question = questions.get((method, clique, one_pass, clustering))
    if question is None:
        given = " in one pass" * one_pass + " with clustering" * clustering
        raise ValueError(f"cliques of {clique} cannot be counted by the method {method!r}{given}")
    answer = _Answer(question, data, options)
    count: dict[str, Any] = {key: int(answer.parts[key]) for key in ("estimate", "low", "high")}
    count |= {key: answer.parts[key] for key in ("exact", "transitivity")}
    if not clustering:
        return Count(**count, report=answer.report)

    def by_vertex(vertices: Any, triangles: Any, shares: Any) -> dict[str, object]:
        rows = zip(triangles.tolist(), shares.tolist(), strict=True)
        return {"by_vertex": dict(zip(vertices.tolist(), rows, strict=True))}

    return answer.with_rows(Clustering, "rows", by_vertex, clustering=answer.parts["mean"], **count)


def densest(data: object, /, epsilon: float = 0.1, **options: Unpack[Options]) -> Densest:
    """Vertices whose edges over their number are at least 1 - epsilon times the most."""
    answer = _Answer("densest", data, options, epsilon=epsilon)
    fields = {key: answer.parts[key] for key in ("density", "size", "counted", "epsilon")}
    if fields["epsilon"] > epsilon:
        warning = "the answer holds only for an epsilon of %.4f"
        logging.getLogger("gsketch").warning(warning, fields["epsilon"])
    return answer.with_rows(Densest, "rows", lambda ids: {"vertices": ids.tolist()}, **fields)


def matching(
    data: object,
    /,
    *,
    epsilon: float = 0.05,
    maximal: bool = False,
    weighted: bool = False,
    max_passes: int | None = None,
    **options: Unpack[Options],
) -> Matching:
    """A matching proven to be at least 1 - epsilon of the best, or just a `maximal` one."""
    if max_passes == 0 or (maximal and max_passes is not None):
        logging.getLogger("gsketch").warning("max_passes sets no limit if it is 0, or with maximal")
    question = "maximal_matching" if maximal else "matching"
    answer = _Answer(
        question, data, options, size=max_passes or 0, epsilon=epsilon, weighted=weighted
    )
    edges = answer.edges()
    return Matching(
        edges, len(edges), edges.total_weight, answer.parts["upper_bound"], answer.report
    )
