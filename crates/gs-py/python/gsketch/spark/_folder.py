"""A sketch as a Parquet folder. docs/file-format.md describes it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from .. import _native
from ._job import RESULT, SCHEMA, Batches, Message, Plan, finding, sent, to_batches

_VERSION = 2
_HEADER = -1
# A part has about so many bytes for each row that it stands for.
_ROW_BYTES = 32


@dataclass(frozen=True)
class Folder:
    """What was saved, with about how many rows that is."""

    parts: DataFrame
    rows: int
    empty: bytes
    has_text: bool
    is_latest: bool
    is_weighted: bool
    is_timed: bool

    def messages(self, plan: Plan) -> DataFrame:
        return self.parts.mapInArrow(partial(_send, plan), SCHEMA)


def _parts(batches: Batches) -> Iterator[bytes]:
    return (part.as_py() for batch in batches for part in batch.column(0))


def _send(plan: Plan, batches: Batches) -> Iterator[pa.RecordBatch]:
    def messages() -> Iterator[Message]:
        intake = _native.Intake(plan, (0, 0))
        try:
            for part in _parts(batches):
                yield from sent(*intake.send_stored(part))
        except ValueError as error:
            yield finding("error", f"the saved sketch cannot be read: {error}")

    return to_batches(messages())


def _sums(batches: Batches) -> Iterator[pa.RecordBatch]:
    return to_batches(finding(*_native.sum_of_rows(part)) for part in _parts(batches))


def write(results: DataFrame, plan: Plan, has_text: bool, is_timed: bool, path: str) -> None:
    key = F.col("to").cast("long").alias("key")
    parts = results.where(F.col("due") == RESULT).select(key, "bytes")
    header = results.sparkSession.range(_HEADER, 0, 1, 1).select("id", F.lit(plan.empty))
    described = {
        "blocks": 2 * plan.shares,
        "has_text": has_text,
        "version": _VERSION,
        "latest": plan.is_latest,
        "weighted": plan.is_weighted,
        "timed": plan.is_latest and is_timed,
    }
    columns = {name: F.lit(value) for name, value in described.items()}
    parts.union(header).withColumns(columns).write.parquet(path)


def read(spark: SparkSession, path: str) -> Folder:
    stored = spark.read.parquet(path)
    is_sketch = {"key", "bytes", "blocks", "has_text"} <= set(stored.columns)
    first = stored.where(F.col("key") == _HEADER).first() if is_sketch else None
    if first is None:
        raise ValueError(f"{path} is not a whole sketch")
    header, parts = first.asDict(), stored.where(F.col("key") != _HEADER)
    version, empty = header.get("version", 1), bytes(header["bytes"])
    if version > _VERSION:
        raise ValueError(f"{path} has format version {version}; upgrade gsketch")
    sizes = F.count("key"), F.count_distinct("key"), F.min("key"), F.sum(F.length("bytes"))
    ((count, distinct, least, size),) = parts.agg(*sizes).collect()
    parts = parts.select("bytes")
    if count != distinct:
        raise ValueError(f"{path} is not one sketch: some of its parts are there twice")
    if version == 1:
        # It left out its empty parts but the first, so a loss shows as an edge that lacks an end.
        has_first = least == 0 if count else any("part-00000" in it for it in stored.inputFiles())
        sums = [json.loads(bytes(row[2])) for row in parts.mapInArrow(_sums, SCHEMA).collect()]
        if not has_first or not _native.are_all_rows(empty, sums):
            raise ValueError(f"{path} is not a whole sketch: a part is missing")
    elif count != header["blocks"]:
        raise ValueError(
            f"{path} is not a whole sketch: it has {count} of {header['blocks']} parts"
        )
    kept = (header.get(name, False) for name in ("has_text", "latest", "weighted", "timed"))
    return Folder(parts, (size or 0) // _ROW_BYTES, empty, *kept)
