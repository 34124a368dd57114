"""From paths, data frames and NetworkX graphs to streams."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _columns, _native
from ._options import Reading

_ENDS = [("source", "target"), ("src", "dst"), ("from", "to"), ("node1", "node2"), ("id1", "id2")]
_USUAL = {"op": ("op", "action", "operation"), "weight": ("weight",)}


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


def open_input(data: Any, options: Mapping[str, Any], weighted: bool) -> Input:
    """A path or list of paths, a NetworkX graph, a table, or rows of (source, target[, weight])."""
    vertices = options.get("vertices") or 0
    paths = [data] if isinstance(data, str | os.PathLike) else data
    if (
        isinstance(paths, list | tuple)
        and paths
        and all(isinstance(p, str | os.PathLike) for p in paths)
    ):
        given = {name: options.get(name) for name in Reading.__optional_keys__}
        flags = {name: str(value) for name, value in given.items() if value is not None}
        return Input(_native.Source.files(paths, flags, vertices))
    if is_graph(data):
        return _from_graph(data, options.get("weight", "weight") if weighted else None)
    table = _table(data)
    roles = _roles(list(table), options)
    ends = [_columns.ids(table[roles[end]]) for end in ("source", "target")]
    ops = _columns.ops(table[roles["op"]], options.get("ops")) if "op" in roles else None
    weights = _columns.weights(table[roles["weight"]]) if weighted and "weight" in roles else None
    has_text = any(_columns.has_text(table[roles[end]]) for end in ("source", "target"))
    return Input(_native.Source.columns(ends, ops, weights, vertices, has_text))


def _table(data: Any) -> Mapping[Hashable, Any]:
    if isinstance(data, Mapping):
        return data
    if hasattr(data, "column_names"):
        return {name: data.column(name) for name in data.column_names}
    if hasattr(data, "columns"):
        return {name: data[name] for name in data.columns}
    if isinstance(data, np.ndarray) and data.dtype.names:
        return {name: data[name] for name in data.dtype.names}
    if not isinstance(data, Iterable):
        kind = type(data).__name__
        raise TypeError(f"expected a path, a table, rows or a NetworkX graph, not {kind}")
    columns = list(data.T if isinstance(data, np.ndarray) else zip(*data, strict=True)) or [(), ()]
    if len(columns) not in (2, 3):
        raise ValueError("a row is (source, target) or (source, target, weight)")
    return dict(zip(("source", "target", "weight"), columns, strict=False))


def _roles(names: Sequence[Hashable], options: Mapping[str, Any]) -> dict[str, Hashable]:
    """Which column has each role. Options come first, and then the usual names in any case."""
    folded = {str(name).lower(): name for name in names}
    found = [(folded[u], folded[v]) for u, v in _ENDS if u in folded and v in folded]
    found = found or ([(names[0], names[1])] if len(names) == 2 else [])
    roles = dict(zip(("source", "target"), found[0], strict=True)) if len(found) == 1 else {}
    for role, usual in _USUAL.items():
        roles.update((role, folded[name]) for name in reversed(usual) if name in folded)
    for role in ("source", "target", "op", "weight"):
        given = options.get(role)
        if given == "none":
            roles.pop(role, None)
        elif given in names:
            roles[role] = given
        elif isinstance(given, int) and 1 <= given <= len(names):
            roles[role] = names[given - 1]
        elif given is not None:
            raise ValueError(f"{role}={given!r} is not among the columns {list(names)}")
    if "source" not in roles or "target" not in roles or roles["source"] == roles["target"]:
        raise ValueError(f"choose two of the columns {list(names)} with source= and target=")
    return roles


def _label_order(node: object) -> tuple[int, Any]:
    if isinstance(node, int | np.integer):
        return 0, node
    return (1, node.encode()) if isinstance(node, str) else (2, 0)


def _from_graph(graph: Any, weight: str | None) -> Input:
    """Nodes may be anything hashable, so they are numbered, in the order that labels go by."""
    nodes = sorted(graph.nodes, key=_label_order)
    number = {node: at for at, node in enumerate(nodes)}
    edges = list(graph.edges(data=weight or "weight", default=1))
    ends = [np.fromiter((number[edge[end]] for edge in edges), np.int64) for end in (0, 1)]
    weights = _columns.weights([edge[2] for edge in edges]) if weight else None
    source = _native.Source.columns(ends, None, weights, len(nodes), False)
    return Input(source, np.fromiter(nodes, object))
