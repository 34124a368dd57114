"""What questions return."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import KW_ONLY, InitVar, dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._tables import Tabular, is_same


@dataclass(frozen=True)
class Report:
    """What an answer took. `used_chance` is an attribute beside the four fields."""

    vertices: int
    updates: int
    passes: int
    seed: int
    _: KW_ONLY
    if TYPE_CHECKING:
        used_chance: bool = False
    else:
        used_chance: InitVar[bool] = False

        def __post_init__(self, used_chance: bool) -> None:
            object.__setattr__(self, "used_chance", used_chance)


@dataclass(frozen=True)
class Event:
    """Two components merged, or one split, because a link came or went.

    `sizes` has the number of vertices on the side of each end of `link`, and `components` the count
    afterwards. A `smaller_side` past the limit has its end of the link and any others.
    """

    kind: Literal["merge", "split"]
    link: tuple[int | str, int | str]
    sizes: tuple[int, int]
    smaller_side: tuple[int | str, ...]
    components: int


@dataclass(frozen=True, eq=False)
class Edges(Tabular):
    """Edges as three arrays. Iterating gives (source, target, weight), as NetworkX takes them."""

    source: NDArray[Any]
    target: NDArray[Any]
    weight: NDArray[np.float64]
    report: Report

    @property
    def total_weight(self) -> float:
        """The sum of the weights."""
        return math.fsum(self.weight)

    def _columns(self) -> dict[str, Any]:
        return {"source": self.source, "target": self.target, "weight": self.weight}

    def _unchanged(self) -> _native.Table | None:
        table = super()._unchanged()
        return table if table is None or is_same(self.weight, table.weights()) else None

    def __len__(self) -> int:
        return len(self.weight)

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable, float]]:
        return zip(self.source.tolist(), self.target.tolist(), self.weight.tolist(), strict=True)


class _OfEdges(Tabular):
    """A result whose table is that of its edges."""

    def _edges(self) -> Edges:
        return next(field for field in vars(self).values() if isinstance(field, Edges))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._edges().__arrow_c_stream__(requested_schema)

    def to_pandas(self) -> Any:
        """The edges as a pandas frame."""
        return self._edges().to_pandas()


class _OfSides(Tabular):
    """A result whose table has the columns `vertex` and `side`."""

    def _columns(self) -> dict[str, Any]:
        sides = self.sides or {}
        return {"vertex": list(sides), "side": np.fromiter(sides.values(), np.int64)}


@dataclass(frozen=True)
class Bipartition(_OfSides):
    """Each vertex's side, 0 or 1, or else an odd cycle. It is true if the graph is bipartite."""

    sides: dict[Hashable, int] | None
    odd_cycle: list[Hashable] | None
    report: Report

    def __bool__(self) -> bool:
        return self.odd_cycle is None


@dataclass(frozen=True)
class Connectivity(_OfEdges):
    """The connectivity up to k, and a smallest cut below k. It is true if k-connected."""

    k_connected: bool
    connectivity: int
    cut: list[Hashable] | None
    certificate: Edges
    report: Report

    def __bool__(self) -> bool:
        return self.k_connected


@dataclass(frozen=True)
class Path(_OfEdges):
    """The vertices and links of a chain, and its lightest link if the links have weights.

    It is true if the two vertices are connected.
    """

    connected: bool
    path: list[Hashable] | None
    shortest: bool
    weakest: tuple[Hashable, Hashable, float] | None
    links: Edges
    report: Report

    def __bool__(self) -> bool:
        return self.connected


@dataclass(frozen=True)
class MinCut(_OfSides):
    """A minimum cut's value, and each vertex's side."""

    value: float
    exact: bool
    sides: dict[Hashable, int]
    report: Report


@dataclass(frozen=True)
class Count:
    """A count of cliques, with a 95% interval."""

    estimate: int
    low: int
    high: int
    exact: bool
    transitivity: float
    report: Report


@dataclass(frozen=True)
class Clustering(Count, Tabular):
    """A count of triangles, the mean clustering coefficient, and each vertex's own two."""

    clustering: float
    by_vertex: dict[Hashable, tuple[int, float]]

    def _columns(self) -> dict[str, Any]:
        triangles, shares = ([row[at] for row in self.by_vertex.values()] for at in (0, 1))
        return {"vertex": list(self.by_vertex), "triangles": triangles, "clustering": shares}


@dataclass(frozen=True)
class Densest(Tabular):
    """Vertices whose edges over their number are at least 1 - epsilon times the most.

    Unless `counted`, the density is scaled up from the sample that chose them.
    """

    density: float
    size: int
    vertices: list[Hashable]
    counted: bool
    epsilon: float
    report: Report

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self.vertices}


@dataclass(frozen=True, eq=False)
class Distances(Tabular):
    """Pairs and their distances as three arrays, with NaN where no path joins the two."""

    source: NDArray[Any]
    target: NDArray[Any]
    distance: NDArray[np.float64]
    report: Report

    def _columns(self) -> dict[str, Any]:
        return {"source": self.source, "target": self.target, "distance": self.distance}


@dataclass(frozen=True)
class Matching(_OfEdges):
    """A matching, and a proven bound on the size or weight of the best."""

    edges: Edges
    size: int
    weight: float
    upper_bound: float
    report: Report


@dataclass(frozen=True)
class Diff(Tabular):
    """The change in each edge's count. If it is not complete, what it lists is still true."""

    changes: dict[tuple[Hashable, Hashable], int]
    complete: bool

    def _columns(self) -> dict[str, Any]:
        sources, targets = ([edge[end] for edge in self.changes] for end in (0, 1))
        changes = np.fromiter(self.changes.values(), np.int64)
        return {"source": sources, "target": targets, "change": changes}
