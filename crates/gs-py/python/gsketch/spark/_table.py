"""A DataFrame as a table for the reader of files, which then gives it the command's meaning."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from inspect import signature
from typing import Any

import pyarrow as pa
from pyspark import TaskContext
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T
from pyspark.sql.pandas.types import to_arrow_type

from .. import _frames, _native
from .._inputs import keywords
from ._job import SCHEMA, Batches, Message, Plan, finding, sent, to_batches

# The rows that decide what the columns hold, and those that are read at a time.
_HEAD_ROWS = 1024
_ROWS = 1 << 17


def _placed(message: str, place: str, rows_before: int = 0) -> str:
    """A message of the reader about some rows, as one about the DataFrame."""

    def name(found: re.Match[str]) -> str:
        return f"{place}, row {rows_before + int(found[1])}" if found[1] else "the DataFrame"

    return re.sub(r"the table in memory(?:, row (\d+))?", name, message)


@dataclass(frozen=True)
class _Layout:
    """What a task needs to read its rows as all others do."""

    names: list[str]
    head: pa.Table
    keywords: dict[str, list[str]]
    lists_vertices: bool
    # The columns that it is sent.
    used: Sequence[int] = ()

    def source(self, parts: Sequence[_frames.Part]) -> _native.Source:
        head = self.head.num_rows, self.head.column
        frame = _frames.Frame(lambda: (self.names, iter(parts)), head=head)
        edges, vertices = ([], frame) if self.lists_vertices else (frame, [])
        return _native.Source(edges, vertices, self.keywords, 0, True)

    def part(self, batch: pa.RecordBatch) -> _frames.Part:
        return batch.num_rows, lambda at: pa.chunked_array([batch.column(self.used.index(at))])


def _in_chunks(batches: Batches) -> Iterator[list[pa.RecordBatch]]:
    waiting: list[pa.RecordBatch] = []
    rows = 0
    for batch in batches:
        waiting.append(batch)
        rows += batch.num_rows
        if rows >= _ROWS:
            yield waiting
            waiting, rows = [], 0
    if waiting:
        yield waiting


def _read(layout: _Layout, plan: Plan, number: int, batches: Batches) -> Iterator[Message]:
    context = TaskContext.get()
    partition = context.partitionId() if context else 0
    intake, place = (
        _native.Intake(plan, (number, partition)),
        f"the DataFrame's partition {partition}",
    )
    rows = updates = unpaired = 0
    warnings: dict[str, str] = {}
    for chunk in _in_chunks(batches):
        try:
            more, lacking, _, notes = intake.read(layout.source([*map(layout.part, chunk)]))
        except ValueError as error:
            yield finding("error", _placed(str(error), place, rows))
            return
        if more is None:
            yield finding("uncountable")
            return
        for text in (text for level, text in notes if level == "warning"):
            warnings.setdefault(topic(text), _placed(text, place, rows))
        rows += sum(batch.num_rows for batch in chunk)
        updates, unpaired = updates + more, unpaired + lacking
        if intake.is_full():
            yield from sent(*intake.send())
    yield from sent(*intake.send())
    yield from (finding("warning", text) for text in warnings.values())
    yield finding("read", updates, unpaired)


def topic(warning: str) -> str:
    """What the warnings have in common that many tasks give for one cause."""
    return re.sub(r'"[^"]*"|\d+|(the table in memory|the DataFrame)[^:]*', "", warning)


def _task(layout: _Layout, plan: Plan, number: int, batches: Batches) -> Iterator[pa.RecordBatch]:
    return to_batches(_read(layout, plan, number, batches))


def _has_unique_names(kind: T.DataType) -> bool:
    members = kind.fields if isinstance(kind, T.StructType) else []
    is_unique = len({member.name for member in members}) == len(members)
    return is_unique and all(_has_unique_names(member.dataType) for member in members)


def _is_readable(kind: T.DataType) -> bool:
    """Whether Arrow can hold it, and the reader make something of it."""
    # Later versions of Spark convert a timestamp only if they are told its zone.
    zone: dict[str, Any] = {"timezone": "UTC"}
    try:
        to_arrow_type(kind, **(zone if "timezone" in signature(to_arrow_type).parameters else {}))
    except (TypeError, ValueError, NotImplementedError):
        return False
    return _has_unique_names(kind) and not isinstance(kind, T.ArrayType | T.MapType)


def _with_qualified(df: DataFrame, options: Mapping[str, Any]) -> DataFrame:
    """A name such as `a.id`, after a join with the alias `a`, gets a column of that name."""
    names = {name.lower() for name in df.columns}
    for name in (options.get(role) for role in _frames.COLUMNS):
        if (
            isinstance(name, str)
            and "." in name
            and not {name.lower(), name.lower().split(".")[0]} & names
        ):
            # The reader has other ways to a nested name, and words the error.
            with suppress(AnalysisException):
                wider = df.select("*", df[name].alias(name))
                # On Connect, asking for the columns is what resolves the name.
                df = wider if name in wider.columns else df
    return df


class Table:
    """Nothing is read of it until a result is asked."""

    def __init__(
        self, df: DataFrame, options: Mapping[str, Any], lists_vertices: bool = False
    ) -> None:
        df = _with_qualified(df, options)
        fields = df.schema.fields
        self.df, self.options, self._lists_vertices = df, options, lists_vertices
        self._names = [field.name for field in fields]
        # Names may repeat, or have dots.
        self._columns = df.toDF(*(f"c{at}" for at in range(len(fields))))
        unreadable = [
            f"c{at}" for at, field in enumerate(fields) if not _is_readable(field.dataType)
        ]
        if unreadable:
            nothing = F.lit(None).cast("string")
            self._columns = self._columns.withColumns(dict.fromkeys(unreadable, nothing))
        given = {name.lower(): name for name in self._names}
        ends = [options.get(end) for end in ("source", "target")]
        named = [
            given[end.lower()] for end in ends if isinstance(end, str) and end.lower() in given
        ]
        types = {field.name: field.dataType for field in fields if field.name in named}
        for name, kind in types.items():
            if isinstance(kind, T.FloatType | T.DoubleType):
                raise TypeError(f"ids are integers or strings, and {name} is {kind.simpleString()}")
        # Version 0.1.0 read such a table whatever its other columns held, so they must not stop it.
        is_plain = all(
            it is None for name, it in options.items() if name not in ("source", "target")
        )
        self._may_ignore_op = len(named) == 2 and is_plain and "op" not in given
        # Whether last rows go by a column, once that has been read for some edges.
        self.is_timed: bool | None = None
        self.has_text = any(isinstance(kind, T.StringType) for kind in types.values())

    @cached_property
    def rows(self) -> int:
        return self.df.count()

    @cached_property
    def _layout(self) -> _Layout:
        head = self._columns.limit(_HEAD_ROWS).toArrow().combine_chunks()
        return _Layout(self._names, head, keywords(self.options, self._names), self._lists_vertices)

    def messages(self, plan: Plan, number: int) -> tuple[DataFrame | None, list[tuple[str, str]]]:
        """Those for step 1, unless the rows cannot be counted; and the notes on its first rows.

        It is the table of this `number` in the log, from 1.
        """
        layout, used, intake = self._layout, {0}, _native.Intake(plan, (number, 0))

        def column(at: int) -> object:
            used.add(at)
            return layout.head.column(at)

        try:
            first = layout.source([(layout.head.num_rows, column)])
            updates, _, has_text, notes = intake.read(first)
        except ValueError as error:
            cause = _placed(str(error), "the DataFrame")
            if not self._may_ignore_op:
                raise type(error)(cause) from None
            self._may_ignore_op = False
            self._layout = replace(layout, keywords=layout.keywords | {"op": ["none"]})
            messages, notes = self.messages(plan, number)
            return messages, [("warning", f"every row is read as an insert: {cause}"), *notes]
        if plan.is_latest and layout.head.num_rows and not self._lists_vertices:
            self.is_timed = intake.has_times()
        self.has_text |= has_text
        layout = replace(layout, used=sorted(used))
        rows = self._columns.select(*(f"c{at}" for at in layout.used))
        read = rows.mapInArrow(partial(_task, layout, plan, number), SCHEMA)
        notes = [(level, _placed(text, "the DataFrame")) for level, text in notes]
        return None if updates is None else read, notes
