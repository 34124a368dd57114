"""The steps of the Rust core as one query, in which each is a shuffle of messages.

What a share keeps for a later step is a message too, so nothing is cached or read twice.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any, Literal

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from .. import _native

Batches = Iterable[pa.RecordBatch]
# The share that it is for, the step at which it is due, and what it says.
Message = tuple[int, int, bytes]
# The fields of each finding, by its kind.
Findings = dict[str, list[Any]]

SCHEMA = "to int, due int, bytes binary"
RESULT = _native.RESULT
FINDING = RESULT + 1
_ARROW = pa.schema({"to": pa.int32(), "due": pa.int32(), "bytes": pa.binary()})
BATCH_BYTES = 4 << 20
# No message of the core starts so.
_PACKED = b"z"


@dataclass(frozen=True)
class Plan:
    """`gs_shuffle::Plan`, with the bytes of the `empty` sketch for its configuration."""

    goal: Literal["labels", "parts", "edges"]
    empty: bytes
    shares: int
    rounds: int
    capacity: int
    is_latest: bool
    is_weighted: bool
    thresholds: tuple[float, ...] = ()
    known_edges: tuple[tuple[int, int], ...] = ()
    wanted: tuple[int, ...] = ()


def to_batches(messages: Iterable[Message]) -> Iterator[pa.RecordBatch]:
    waiting: list[Message] = []
    size = 0
    for message in messages:
        waiting.append(message)
        size += len(message[2])
        if size > BATCH_BYTES:
            yield pa.record_batch(list(zip(*waiting, strict=True)), _ARROW)
            waiting, size = [], 0
    if waiting:
        yield pa.record_batch(list(zip(*waiting, strict=True)), _ARROW)


def from_batches(batches: Batches) -> Iterator[Message]:
    for batch in batches:
        to, due, payloads = batch.columns
        yield from zip(
            to.to_pylist(), due.to_pylist(), (it.as_py() for it in payloads), strict=True
        )


def finding(*fields: object) -> Message:
    return 0, FINDING, json.dumps(fields).encode()


def sent(messages: list[Message], findings: Iterable[tuple[Any, ...]]) -> Iterator[Message]:
    yield from (finding(*fields) for fields in findings)
    while messages:
        yield messages.pop()


def findings_of(frame: DataFrame) -> Findings:
    """Runs a job, and returns what the driver must know of it."""
    found: Findings = defaultdict(list)
    for row in sorted(frame.where(F.col("due") == FINDING).select("bytes").collect()):
        kind, *fields = json.loads(bytes(row[0]))
        found[kind].append(fields)
    return found


def _packed(message: Message, step: int) -> Message:
    """What waits for several steps is compressed, since each of them shuffles it."""
    to, due, body = message
    if not step + 2 < due < RESULT:
        return message
    return to, due, _PACKED + len(body).to_bytes(8, "little") + pa.compress(body, "zstd", True)


def _unpacked(body: bytes) -> bytes:
    if body.startswith(_PACKED):
        body = pa.decompress(body[9:], int.from_bytes(body[1:9], "little"), "zstd", True)
    return body


def _step(plan: Plan, step: int, batches: Batches) -> Iterator[pa.RecordBatch]:
    def run(number: int, inbox: Iterable[Message]) -> Iterator[Message]:
        share = _native.Share(plan, step, number)
        try:
            for message in inbox:
                if message[1] == step:
                    share.take(_unpacked(message[2]))
                else:
                    yield message
            yield from (_packed(message, step) for message in sent(*share.finish()))
        except ValueError as error:
            yield finding("error", str(error))

    shares = groupby(from_batches(batches), itemgetter(0))
    return to_batches(message for number, inbox in shares for message in run(number, inbox))


def run_steps(messages: DataFrame, plan: Plan) -> DataFrame:
    """The results and findings that `messages` lead to."""
    last = _native.steps(plan)
    # Spark gives a task as many shares as their bytes are worth, but not in a cached result.
    tasks = max(min(plan.shares, 4), plan.shares // 8)
    for step in range(1, last + 1):
        dealt = messages.repartition(tasks, "to") if step == last else messages.repartition("to")
        messages = dealt.sortWithinPartitions("to").mapInArrow(partial(_step, plan, step), SCHEMA)
    return messages


def try_to_cache(frame: DataFrame) -> bool:
    """A serverless session refuses, and then computes `frame` each time that it is read."""
    with suppress(Exception):
        frame.persist()
        return True
    return False


@contextmanager
def cached(frame: DataFrame) -> Iterator[DataFrame]:
    is_cached = try_to_cache(frame)
    try:
        yield frame
    finally:
        if is_cached:
            frame.unpersist()
