"""Tables of any library, as frames that the native code reads a part at a time.

Nothing here decides what a column means. That is done where it is for files, so the two agree.
Names matter only for telling a dict's columns from its other entries.
"""

import logging
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from . import _columns

COLUMNS = ("source", "target", "weight", "op", "time")
_PART_ROWS = 1 << 16
_SOURCES = ("source", "src", "from", "node1", "id1")
# An entry of such a name is meant as a column, and must not be ignored.
_NEEDED = ("target", "dst", "to", "node2", "id2", "op", "action", "operation")

Part = tuple[int, Callable[[int], object]]


@dataclass(frozen=True)
class Frame:
    """`open` returns an Arrow stream, or the names of the columns and their parts.

    A frame that is one shard of a table has the table's first rows as its `head`.
    """

    open: Callable[[], object]
    labels: Sequence[Hashable] = ()
    is_replayable: bool = True
    is_typed: bool = True
    index: Sequence[str] = ()
    declared: tuple[int, int] = (0, 0)
    head: Part | None = None


def _parts(columns: Sequence[Any]) -> Iterator[Part]:
    def cells(start: int, at: int) -> object:
        return _columns.cells(columns[at][start : start + _PART_ROWS])

    rows = len(columns[0]) if columns else 0
    for start in range(0, rows, _PART_ROWS):
        yield min(_PART_ROWS, rows - start), partial(cells, start)


def of_columns(labelled: Iterable[tuple[Hashable, Any]]) -> Frame:
    pairs = list(labelled)
    labels, columns = [pair[0] for pair in pairs], [_columns.prepared(pair[1]) for pair in pairs]
    if len({len(column) for column in columns}) > 1:
        raise ValueError("the columns differ in length")
    return Frame(
        lambda: ([str(label) for label in labels], _parts(columns)),
        labels,
        is_typed=any(map(_columns.is_typed, columns[:2])),
    )


def _of_entries(entries: Mapping[Hashable, Any], options: Mapping[str, Any]) -> Frame:
    """A dict with plain ends may hold other things too. They keep their places, without values."""
    folded = {str(label).lower(): label for label in entries}
    sources = [options.get("source"), *(folded.get(name) for name in _SOURCES)]
    source = next((it for it in sources if isinstance(it, str) and it in entries), None)
    rows = None if source is None else _columns.length(entries[source])
    conditions = f"{options.get('where', '')} {options.get('delete_where', '')}"
    named = [value for value in options.values() if isinstance(value, str)]
    others = [label for label, it in entries.items() if _columns.length(it) != rows]
    if rows is None or any(
        str(label).lower() in _NEEDED or label in named or str(label) in conditions
        for label in others
    ):
        return of_columns(entries.items())
    for label in others:
        logging.getLogger("gsketch").warning(
            "%r is ignored: it is no column of %d rows", label, rows
        )
    nothing = np.broadcast_to(np.nan, rows)
    return of_columns((label, nothing if label in others else it) for label, it in entries.items())


def _of_pandas(data: Any, may_be_matrix: bool) -> Frame:
    """A named index is columns after the others, as in the frame's Parquet file."""
    columns = [(label, data.iloc[:, at]) for at, label in enumerate(data.columns)]
    if may_be_matrix and len(columns) > 2 and data.index.equals(data.columns):
        return of_columns([("", data.index), *columns])
    named = [at for at, name in enumerate(data.index.names) if name not in (None, *data.columns)]
    index = [(data.index.names[at], data.index.get_level_values(at)) for at in named]
    return replace(of_columns(columns + index), index=[str(pair[0]) for pair in index])


def _of_lazy_polars(data: Any) -> Frame:
    def parts() -> Iterator[Part]:
        batches = data.collect_batches() if hasattr(data, "collect_batches") else [data.collect()]
        for batch in batches:
            yield from _parts(batch.get_columns())

    names = data.collect_schema().names()
    return Frame(lambda: (names, parts()), names)


def of_matrix(matrix: Any, two_sided: bool) -> Frame:
    """Each stored entry is an edge, as in Matrix Market and `scipy.sparse.csgraph`."""
    entries = matrix.tocoo()
    if entries.ndim != 2:
        raise ValueError("a sparse matrix must have two dimensions")
    columns = {"source": entries.row, "target": entries.col, "weight": entries.data}
    declared = entries.shape if two_sided else (entries.shape[0], 0)
    return replace(of_columns(columns.items()), declared=declared)


def _of_rows(data: Iterable[Any]) -> Frame:
    rows = data if isinstance(data, np.ndarray | list) else list(data)
    if len(rows) and isinstance(rows[0], Mapping):
        keys = dict.fromkeys(key for row in rows for key in row)
        return of_columns(_flattened(keys, rows))
    columns = list(rows.T if isinstance(rows, np.ndarray) else zip(*rows, strict=True)) or [(), ()]
    if len(columns) not in (2, 3):
        raise ValueError("a row is (source, target) or (source, target, weight)")
    return of_columns(zip(("source", "target", "weight"), columns, strict=False))


def _flattened(keys: Iterable[Hashable], rows: Collection[Any]) -> Iterator[tuple[Hashable, Any]]:
    """A column for each key. The keys of an inner dict follow a dot, as in JSON."""
    for key in keys:
        column = [row.get(key) for row in rows]
        inner = [cell if isinstance(cell, Mapping) else {} for cell in column]
        members = dict.fromkeys(member for cell in inner for member in cell)
        if members:
            yield from ((f"{key}.{name}", cells) for name, cells in _flattened(members, inner))
        else:
            yield key, column


def _is_one_column(data: Any) -> bool:
    """Whether it is a series, whose cells may be rows, and not one of structs, which is a table."""
    if isinstance(data, np.ndarray) or hasattr(data, "columns") or not _columns.is_typed(data):
        return False
    return not str(data.dtype if hasattr(data, "dtype") else data.type).lower().startswith("struct")


def of_table(data: Any, options: Mapping[str, Any]) -> Frame:
    """Columns by name, a data frame, an Arrow stream, or rows."""
    if isinstance(data, Mapping):
        return _of_entries(data, options)
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        is_open = all(options.get(name) in (None, "none") for name in COLUMNS)
        return _of_pandas(data, may_be_matrix=is_open)
    if hasattr(data, "get_columns"):
        return of_columns((column.name, column) for column in data.get_columns())
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):
        return _of_lazy_polars(data)
    if hasattr(data, "__arrow_c_stream__") and not _is_one_column(data):
        names = getattr(getattr(data, "schema", None), "names", ())
        labels = names if isinstance(names, list) else ()
        return Frame(lambda: data, labels, is_replayable=not hasattr(data, "read_next_batch"))
    if hasattr(data, "column_names"):
        return of_columns((name, data.column(name)) for name in data.column_names)
    if hasattr(data, "columns"):
        return of_columns((name, data[name]) for name in data.columns)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _of_entries({name: data[name] for name in data.dtype.names}, options)
    if not isinstance(data, Iterable):
        kind = type(data).__name__
        raise TypeError(f"expected a path, a table, rows or a NetworkX graph, not {kind}")
    if _is_one_column(data) and not all(map(_is_row, islice(data, 1))):
        raise ValueError("a series must hold rows, as (source, target) or (source, target, weight)")
    return _of_rows(data)


def _is_row(cell: object) -> bool:
    return isinstance(cell, Iterable) and not isinstance(cell, str)


def of_vertices(data: Any) -> Frame:
    """A series of ids, or a table that has them first."""
    is_series = _is_one_column(data) and _columns.length(data) is not None
    return of_columns([("id", data)]) if is_series else of_table(data, {})
