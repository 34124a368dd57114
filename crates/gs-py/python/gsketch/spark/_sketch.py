"""Connected components, and the state from which they can be found again tomorrow."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from uuid import UUID, uuid4

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T

from .. import _native
from .._options import settings
from . import _folder
from ._job import RESULT, Batches, Plan, from_batches, try_to_cache
from ._log import Log, negative_edge, with_ends

_End = str | int | Sequence[str | int]


def _labels(names: list[str], as_text: bool, _: UUID, batches: Batches) -> Iterator[pa.RecordBatch]:
    """The UUID keeps Spark from answering with the cached labels of a source that has changed."""
    for result in (message[2] for message in from_batches(batches)):
        yield pa.record_batch([*map(pa.array, _native.label_columns(result, as_text))], names)


class SparkSketch:
    """The sketch of a graph, held by a cluster. It can be stored, and updates added to it later."""

    def __init__(
        self,
        spark: SparkSession,
        *,
        blocks: int = 256,
        partitions: int | None = None,
        seed: int | None = None,
        exact_below: int | None = None,
        columns: int | None = None,
        weighted: bool = False,
    ) -> None:
        """The sketch of the empty graph.

        A task holds one of `partitions` shares of the graph at a time; by default each has half a
        million rows. If it is `weighted`, `save` keeps the weights, which thresholds need. `blocks`
        is deprecated, and has no effect.
        """
        if blocks < 1:
            raise ValueError("blocks must be at least 1")
        options = {"seed": seed, "exact_below": exact_below, "columns": columns}
        self._log = Log(spark, _native.Sketch(settings(options)).to_bytes(), partitions)
        self._is_weighted = weighted

    def add(
        self,
        df: DataFrame,
        source: _End = "source",
        target: _End = "target",
        op: str | None = None,
        **reading: Any,
    ) -> SparkSketch:
        """Add the updates of `df`, and return this sketch. Nothing is read until a result is asked.

        Columns mean what they do in a file, and `reading` has the keywords of `gsketch.components`
        for that, such as `where` and `latest`.
        """
        self._log.add(df, with_ends(df, source, target, op) | reading)
        return self

    def save(self, path: str) -> None:
        """Write the sketch as a Parquet folder, which must not exist yet."""
        with self._log.run(self._log.plan("parts", self._is_weighted)) as (plan, results, _):
            _folder.write(results, plan, self._log.has_text, self._log.is_timed, path)

    @classmethod
    def load(cls, spark: SparkSession, path: str, *, partitions: int | None = None) -> SparkSketch:
        """The sketch that `save` wrote."""
        saved = _folder.read(spark, path)
        sketch = cls(spark, weighted=saved.is_weighted)
        sketch._log = Log(spark, saved.empty, partitions, saved)
        return sketch

    def components(self, *, thresholds: Iterable[float] | None = None) -> DataFrame:
        """A DataFrame of `vertex` and `component`, which is the smallest vertex in it.

        With `thresholds` it has a column such as `component_0.9` for each. It is cached if the
        session allows that.
        """
        bounds = () if thresholds is None else tuple(thresholds)
        names = ["vertex", *(["component"] if thresholds is None else _native.label_names(bounds))]
        plan = self._log.plan("labels", bool(bounds), bounds)
        while True:
            with self._log.run(plan) as (plan, results, found):
                edges = {tuple(ends): count for ends, count in found["sketched"]}
                for ends, count in (edge for edge in edges.items() if edge[1] < 0):
                    raise negative_edge(self._names(plan, ends), count)
                if not found["crowded"] and not found["open"]:
                    return _table(results, names, self._log.has_text or bool(found["text"]))
            if found["crowded"]:
                plan = replace(plan, rounds=2 * plan.rounds + 2)
            elif edges.keys() - set(plan.known_edges):
                plan = replace(plan, known_edges=tuple(sorted({*plan.known_edges, *edges})))
            else:
                raise _native.StalledError(
                    "the sketch could not certify an answer; another seed or more columns should"
                )

    def _names(self, plan: Plan, keys: tuple[int, ...]) -> list[str]:
        """A sketch has only the keys of an edge's ends, and other shares have their names."""
        with self._log.run(replace(plan, wanted=keys)) as (_, _, found):
            return [name for _, name in found["name"]]


def _table(results: DataFrame, names: list[str], as_text: bool) -> DataFrame:
    kind = T.StringType() if as_text else T.LongType()
    plain = [f"c{at}" for at in range(len(names))]
    schema = T.StructType([T.StructField(name, kind) for name in plain])
    labels = results.where(F.col("due") == RESULT).mapInArrow(
        partial(_labels, plain, as_text, uuid4()), schema
    )
    labels = labels.toDF(*names)
    if try_to_cache(labels):
        labels.count()
    return labels


def connected_components(
    df: DataFrame,
    source: _End = "source",
    target: _End = "target",
    op: str | None = None,
    *,
    blocks: int = 256,
    partitions: int | None = None,
    seed: int | None = None,
    exact_below: int | None = None,
    columns: int | None = None,
    thresholds: Iterable[float] | None = None,
    **reading: Any,
) -> DataFrame:
    """The `vertex` and `component` of the graph that the updates in `df` leave.

    The arguments are those of `SparkSketch`, its `add` and its `components`.
    """
    sketch = SparkSketch(
        df.sparkSession,
        blocks=blocks,
        partitions=partitions,
        seed=seed,
        exact_below=exact_below,
        columns=columns,
    )
    return sketch.add(df, source, target, op, **reading).components(thresholds=thresholds)
