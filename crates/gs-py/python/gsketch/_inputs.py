"""From paths, data frames and NetworkX graphs to streams."""

import logging
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames, _native
from ._options import Reading

_SWITCHES = ("latest", "two_sided", "header", "no_comments", "skip_bad_lines")
# A graph's nodes are numbered before they are read, so these could not be followed.
_NOT_FOR_GRAPHS = (
    "latest",
    "where",
    "delete_where",
    "two_sided",
    "missing",
    "vertex_file",
    "uuids",
)


@dataclass(frozen=True)
class Input:
    """A stream, and the NetworkX nodes that its numbers stand for if it came from a graph."""

    source: _native.Source
    nodes: NDArray[np.object_] | None = None


def restore(nodes: NDArray[np.object_] | None, vertices: NDArray[Any]) -> NDArray[Any]:
    """The user's own vertices for those of a result."""
    return vertices if nodes is None else nodes[vertices]


def is_graph(data: object) -> bool:
    return hasattr(data, "adj") and hasattr(data, "nodes") and hasattr(data, "is_directed")


def is_saved_sketch(data: object) -> bool:
    return isinstance(data, str | os.PathLike) and os.fsdecode(data).endswith(".gsk")


def _paths(data: object) -> list[str | os.PathLike[str]]:
    """The paths that `data` is, or none."""
    paths = [data] if isinstance(data, str | os.PathLike) else data
    if isinstance(paths, list | tuple) and all(isinstance(p, str | os.PathLike) for p in paths):
        return list(paths)
    return []


def open_input(data: Any, options: Mapping[str, Any], weighted: bool) -> Input:
    """Paths, a NetworkX graph, a sparse matrix, a table, or rows."""
    if is_graph(data):
        for name in _NOT_FOR_GRAPHS:
            if options.get(name) is not None:
                raise TypeError(f"{name} is for tables and files, and not for a NetworkX graph")
        return _from_graph(data, options.get("weight", "weight") if weighted else None)
    for path in filter(is_saved_sketch, _paths(data)):
        os.stat(path)
        raise ValueError(
            f"{path}: this is a sketch; read it with GraphSketch.load, and add to that with "
            "update or +"
        )
    frame = None
    if hasattr(data, "tocoo"):
        two_sided = bool(options.get("two_sided")) or len(set(data.shape)) > 1
        frame, options = _frames.of_matrix(data, two_sided), {**options, "two_sided": two_sided}
    elif not _paths(data):
        frame = _frames.of_table(data, options)
    listed = options.get("vertex_file")
    return Input(
        _native.Source(
            frame or _paths(data),
            [] if listed is None else _paths(listed) or _frames.of_vertices(listed),
            keywords(options, frame.labels if frame else ()),
            options.get("vertices") or 0,
            frame is None or frame.is_typed,
        )
    )


def keywords(options: Mapping[str, Any], labels: Sequence[Hashable]) -> dict[str, list[str]]:
    """The values of each option for reading, as the command would have them."""

    def text(name: str, value: Any) -> str:
        if name in _SWITCHES:
            return str(bool(value) and str(value).lower() not in ("false", "no", "0"))
        # The label of a frame's column may be a number, or look like one.
        is_label = name in _frames.COLUMNS and value != "none" and value in labels
        is_name = isinstance(value, str) and not value.removeprefix("+").isdigit()
        return str(labels.index(value) + 1 if is_label and not is_name else value)

    def values(name: str, given: Any) -> Sequence[Any]:
        if name == "missing" and isinstance(given, str):
            return given.split(",")
        return given if isinstance(given, list | tuple) and given not in labels else [given]

    warn = logging.getLogger("gsketch").warning
    header, ids = options.get("header"), options.get("ids")
    if type(header) is int:
        warn("header is True or False, and no row's number: %d is taken as %s", header, header != 0)
    if ids not in (None, "auto", "text"):
        warn("ids is 'auto' or 'text': %r is taken as 'auto'", ids)
    names = Reading.__optional_keys__ - {"vertex_file"}
    given = {name: options[name] for name in names if options.get(name) is not None}
    return {name: [text(name, one) for one in values(name, it)] for name, it in given.items()}


def _label_order(node: object) -> tuple[int, Any]:
    if isinstance(node, int | np.integer):
        return 0, node
    return (1, node.encode()) if isinstance(node, str) else (2, 0)


def rows_of_graph(graph: Any, weight: str | None) -> list[tuple[Any, ...]]:
    """Its edges, with weights if any has one, and a loop at each node that has no edge."""
    edges = list(graph.edges(data=weight or "weight"))
    edges.extend((node, node, None) for node, degree in graph.degree if not degree)
    if weight == "none" or all(edge[2] is None for edge in edges):
        return [edge[:2] for edge in edges]
    return [(u, v, 1 if value is None else value) for u, v, value in edges]


def _from_graph(graph: Any, weight: str | None) -> Input:
    """Nodes may be anything hashable, so they are numbered, in the order that labels go by."""
    nodes = sorted(graph.nodes, key=_label_order)
    number = {node: at for at, node in enumerate(nodes)}
    edges = list(graph.edges(data=weight or "weight", default=1))
    ends = [np.fromiter((number[edge[end]] for edge in edges), np.int64) for end in (0, 1)]
    columns: dict[str, object] = dict(zip(("source", "target"), ends, strict=True))
    if weight:
        columns["weight"] = np.array([edge[2] for edge in edges], np.float64)
    source = _native.Source(_frames.of_columns(columns.items()), [], {}, len(nodes), False)
    return Input(source, np.fromiter(nodes, object))
