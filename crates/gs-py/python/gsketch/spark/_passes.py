"""The questions that make several passes, each of which is a job over the netted edges.

A task runs the question itself, from the summaries of the earlier passes, and folds its edges into
that of the next. The driver adds those up. So both hold the vertices and the samples.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from .. import _native, _questions
from .._options import Options, Sketching, settings
from .._results import Count, Edges, Matching
from ._job import BATCH_BYTES, RESULT, SCHEMA, Batches, Message, from_batches, to_batches
from ._log import Log

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Each task sends the driver a sample, so they are few by default.
_MOST_TASKS = 16
_NOT_HERE = ("threads", "vertices", "insert_only", "multigraph")


@dataclass(frozen=True)
class Question:
    name: str
    settings: Mapping[str, object]
    size: int
    epsilon: float
    weighted: bool
    has_text: bool


def _pieces(number: int, whole: bytes) -> Iterator[Message]:
    """Spark takes no value of over 2 GB. They are put together by their first two fields."""
    for piece, start in enumerate(range(0, len(whole), BATCH_BYTES)):
        yield number, piece, whole[start : start + BATCH_BYTES]


def _wholes(pieces: Iterable[Message]) -> list[bytes]:
    ordered = groupby(sorted(pieces, key=itemgetter(0, 1)), itemgetter(0))
    return [b"".join(piece[2] for piece in all) for _, all in ordered]


def _collect(frame: DataFrame) -> list[bytes]:
    return _wholes((to, due, bytes(piece)) for to, due, piece in frame.toLocalIterator(True))


def _list_vertices(batches: Batches) -> Iterator[pa.RecordBatch]:
    for task, messages in groupby(from_batches(batches), itemgetter(0)):
        yield from to_batches(_pieces(task, _native.vertex_list(it[2] for it in messages)))


def _fold(question: Question, counts: list[int], batches: Batches) -> Iterator[pa.RecordBatch]:
    """A task's messages are the pieces of what is known, of these `counts`, and then its edges."""
    for task, inbox in groupby(from_batches(batches), itemgetter(0)):
        messages = (message[2] for message in inbox)
        known = [b"".join(islice(messages, count)) for count in counts]
        _, summary = _native.relay(question, known, messages, None)
        yield from to_batches(_pieces(task, summary or b""))


def _make_pass(edges: DataFrame, tasks: int, question: Question, known: list[bytes]) -> list[bytes]:
    pieces = [[piece for _, _, piece in _pieces(0, whole)] for whole in known]
    numbered = pa.table({"bytes": pa.array(chain(*pieces), pa.binary())})
    numbered = numbered.add_column(0, "due", pa.array(range(len(numbered)), pa.int32()))
    to_each = F.explode(F.sequence(F.lit(0), F.lit(tasks - 1))).alias("to")
    told = edges.sparkSession.createDataFrame(numbered).select(to_each, "due", "bytes")
    inboxes = told.union(edges).repartition(tasks, "to").sortWithinPartitions("to", "due")
    return _collect(inboxes.mapInArrow(partial(_fold, question, [*map(len, pieces)]), SCHEMA))


def _ask(
    df: DataFrame,
    partitions: int | None,
    options: Mapping[str, Any],
    name: str,
    size: int,
    epsilon: float,
    weighted: bool,
) -> dict[str, Any]:
    for option in (option for option in _NOT_HERE if options.get(option)):
        raise TypeError(f"{option} is not for a Spark DataFrame")
    chosen = settings(options) | {"threads": 1}
    log = Log(df.sparkSession, _native.Sketch(chosen).to_bytes(), partitions)
    log.add(df, {key: it for key, it in options.items() if key not in Sketching.__optional_keys__})
    with log.run(log.plan("edges", weighted)) as (plan, results, found):
        question = Question(name, chosen, size, epsilon, weighted, log.has_text)
        tasks = partitions or min(plan.shares, _MOST_TASKS)
        edges = results.where(F.col("due") == RESULT).withColumn("to", F.col("to") % tasks)
        lists = edges.repartition(tasks, "to").sortWithinPartitions("to")
        known = [_native.vertex_list(_collect(lists.mapInArrow(_list_vertices, SCHEMA)))]
        answer, _ = _native.relay(question, known, None, None)
        while answer is None:
            parts = _make_pass(edges, tasks, question, known)
            answer, summary = _native.relay(question, known, None, parts)
            known.append(summary or b"")
    vertices, _, *others = answer["report"]
    return answer | {"report": (vertices, sum(counts[0] for counts in found["read"]), *others)}


def _remote(df: DataFrame, partitions: int | None, options: Mapping[str, Any]) -> object:
    return _questions.Remote(partial(_ask, df, partitions, options))


def mst(
    df: DataFrame,
    /,
    *,
    maximum: bool = False,
    partitions: int | None = None,
    **options: Unpack[Options],
) -> Edges:
    """A minimum spanning forest, or a `maximum` one."""
    return _questions.mst(_remote(df, partitions, options), maximum=maximum)


def matching(
    df: DataFrame,
    /,
    *,
    epsilon: float = 0.05,
    maximal: bool = False,
    weighted: bool = False,
    max_passes: int | None = None,
    partitions: int | None = None,
    **options: Unpack[Options],
) -> Matching:
    """A matching proven to be at least 1 - epsilon of the best, or just a `maximal` one."""
    graph = _remote(df, partitions, options)
    return _questions.matching(
        graph, epsilon=epsilon, maximal=maximal, weighted=weighted, max_passes=max_passes
    )


def sparsify(
    df: DataFrame,
    /,
    epsilon: float,
    *,
    spectral: bool = False,
    weighted: bool = False,
    partitions: int | None = None,
    **options: Unpack[Options],
) -> Edges:
    """A reweighted subgraph with every cut, or every quadratic form, within 1 ± epsilon."""
    graph = _remote(df, partitions, options)
    return _questions.sparsify(graph, epsilon, spectral=spectral, weighted=weighted)


def triangles(
    df: DataFrame,
    /,
    *,
    method: Literal["edges", "triples"] = "edges",
    clique: Literal[3, 4] = 3,
    partitions: int | None = None,
    **options: Unpack[Options],
) -> Count:
    """The number of triangles or 4-cliques; exact if the graph fits the sample."""
    return _questions.triangles(_remote(df, partitions, options), method=method, clique=clique)
