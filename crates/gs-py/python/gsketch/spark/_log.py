"""What was saved and the tables after it, as one log that jobs read."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import Any, Literal

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from .. import _native
from .._options import Reading, in_keywords, refuse_unknown
from ._folder import Folder
from ._job import Findings, Plan, cached, findings_of, run_steps
from ._table import Table, topic

# A share has so many rows, by default.
_SHARE_ROWS = 1 << 19
# Rounds go on until a path would have so many edges left. Each takes a third of them.
_LAST_EDGES = 1 << 21
_SHRINKING = 1.5
_NOT_FOR_FRAMES = {"sheet", "format", "delimiter", "header", "no_comments"}


class Log:
    def __init__(
        self,
        spark: SparkSession,
        empty: bytes,
        partitions: int | None,
        saved: Folder | None = None,
    ) -> None:
        if partitions is not None and partitions < 0:
            raise ValueError("partitions must not be negative")
        self.spark, self.empty, self.partitions, self.saved = spark, empty, partitions, saved
        self._tables: list[Table] = []
        self._said: set[str] = set()
        self._needs_latest = False

    def add(self, df: DataFrame, options: Mapping[str, Any]) -> None:
        refuse_unknown(options, Reading.__optional_keys__ - _NOT_FOR_FRAMES)
        listed = options.get("vertex_file")
        if listed is not None and not hasattr(listed, "mapInArrow"):
            raise TypeError("vertex_file must be a DataFrame")
        self._tables.append(Table(df, options))
        if listed is not None:
            spelling = {name: options.get(name) for name in ("uuids", "ids", "missing")}
            self._tables.append(Table(listed, spelling, lists_vertices=True))

    @property
    def has_text(self) -> bool:
        """Whether the ids have a type of text, once a job has been planned."""
        return any(part.has_text for part in (self.saved, *self._tables) if part)

    @property
    def is_timed(self) -> bool:
        """Likewise, whether last rows go by their times."""
        return any(part.is_timed for part in (self.saved, *self._tables) if part)

    def _asked_latest(self) -> bool | None:
        asked = {table.options.get("latest") for table in self._tables} - {None}
        if len(asked) > 1:
            raise ValueError("latest is True for some rows and False for others")
        return asked.pop() if asked else None

    def plan(
        self,
        goal: Literal["labels", "parts", "edges"],
        is_weighted: bool,
        thresholds: tuple[float, ...] = (),
    ) -> Plan:
        if is_weighted and self.saved and not self.saved.is_weighted:
            raise ValueError("the sketch was saved without weights; make it with weighted=True")
        rows = sum(part.rows for part in (self.saved, *self._tables) if part)
        rows *= max(1, len(thresholds))
        shares = self.partitions or max(1, math.ceil(rows / _SHARE_ROWS))
        rounds = math.ceil(math.log(max(1, rows / _LAST_EDGES), _SHRINKING))
        is_latest = self._asked_latest()
        if is_latest is None:
            is_latest = self._needs_latest or bool(self.saved and self.saved.is_latest)
        return Plan(
            goal, self.empty, shares, rounds, 4 * _LAST_EDGES, is_latest, is_weighted, thresholds
        )

    def _say(self, level: str, text: str) -> None:
        if topic(text) not in self._said:
            self._said.add(topic(text))
            getattr(logging.getLogger("gsketch"), level)(in_keywords(text))

    def _messages(self, plan: Plan) -> DataFrame | None:
        """Those for step 1, unless the first rows of a table cannot be counted."""
        if plan.is_latest and self.saved and not self.saved.is_latest:
            raise ValueError(
                "the sketch has counts, and not the last row of each pair, so it cannot take rows "
                "that replace earlier ones; make it again from the whole log with latest=True. If "
                "every new row is one insert or delete, pass latest=False instead"
            )
        # Every share makes its part, even of nothing.
        shares = self.spark.range(0, plan.shares * (plan.goal == "parts"), 1, 1)
        parts = [
            shares.select(
                F.col("id").cast("int").alias("to"),
                F.lit(2).alias("due"),
                F.lit(b"").alias("bytes"),
            )
        ]
        parts.extend([self.saved.messages(plan)] if self.saved else [])
        for number, table in enumerate(self._tables, 1):
            messages, notes = table.messages(plan, number)
            if messages is None:
                return None
            parts.append(messages)
            for level, text in notes:
                self._say(level, text)
            if table.is_timed is False and len(table.df.inputFiles()) > 1:
                self._say(
                    "warning",
                    "a pair's last row is taken by its place in the DataFrame, and Spark does not "
                    "read files in the order of their names; name a column with time=",
                )
        if self.is_timed and any(table.is_timed is False for table in self._tables):
            raise ValueError(
                "some rows have a time and others have none, so which is a pair's last is not "
                "known; give all a time, or pass time='none' for all"
            )
        return reduce(lambda one, other: one.union(other), parts)

    @contextmanager
    def run(self, plan: Plan) -> Iterator[tuple[Plan, DataFrame, Findings]]:
        """The results and findings of a job, with the plan that it needed."""
        while True:
            if (messages := self._messages(plan)) is not None:
                with cached(run_steps(messages, plan)) as results:
                    found = findings_of(results)
                    if self._is_read(plan, found):
                        yield plan, results, found
                        return
            if self._asked_latest() is False:
                raise ValueError("latest is False for some rows, and others cannot be counted")
            self._needs_latest, plan = True, replace(plan, is_latest=True)

    def _is_read(self, plan: Plan, found: Findings) -> bool:
        """False if last rows must decide. It raises what the tasks could not read."""
        unpaired = 0 if plan.is_latest else sum(counts[1] for counts in found["read"])
        if found["uncountable"] or (unpaired > 0 and self._asked_latest() is None):
            return False
        for (text,) in found["error"]:
            raise ValueError(text)
        for (text,) in found["warning"]:
            self._say("warning", text)
        if unpaired > 0:
            self._say(
                "warning",
                f"{unpaired} of the feed's updates lack their old row, so they cannot be counted, "
                "and the links that they replace stay; pass latest=True",
            )
        for (ends,) in found["weightless"]:
            raise ValueError(
                f"a delete of {ends[0]!r} {ends[1]!r} has no weight, and in the DataFrame's order "
                "its edge has no live copy to take one from; give it the weight, or order the rows"
            )
        for ends, count, weight in found["negative"]:
            raise negative_edge(ends, count, weight)
        return True


def negative_edge(ends: list[str], count: int, weight: float = 1) -> Exception:
    names = " ".join(end if end.lstrip("-").isdigit() else repr(end) for end in sorted(ends))
    weighed = "" if weight == 1 else f" with the weight {weight}"
    return _native.NegativeEdgeError(
        f"the edge {names} is deleted more often than it is inserted{weighed} (its count is "
        f"{count}); if the last row of each pair should decide, pass latest=True"
    )


def with_ends(df: DataFrame, source: object, target: object, op: object) -> dict[str, Any]:
    """The options that name columns. The reader finds the ends if they lack the usual names."""
    names = {name.lower() for name in df.columns}
    given = {"source": source, "target": target, "op": op or None}
    if any(isinstance(column, int) for column in given.values()):
        logging.getLogger("gsketch").warning(
            "columns count from 1 here, and not from 0 as in Spark; pass their names"
        )
    return {role: it for role, it in given.items() if it != role or role in names or role == "op"}
