import io
import logging
import os
import signal

import gsketch
import gsketch.spark
import numpy as np
import pandas as pd
import pytest
from gsketch.spark import SparkSketch, _log, connected_components


def labels(result):
    return {vertex: tuple(others) for vertex, *others in result.collect()}


@pytest.fixture
def cli_labels(cli, tmp_path):
    def run(frame, kind, *flags):
        frame.to_csv(tmp_path / "updates.csv", index=False)
        printed = cli("components", tmp_path / "updates.csv", "-o", "-", *flags)
        rows = pd.read_csv(io.StringIO(printed), dtype=kind).itertuples(index=False)
        return {vertex: tuple(others) for vertex, *others in rows}

    return run


@pytest.fixture
def rounds(monkeypatch):
    """Small graphs then take several shares, and a round or two."""
    monkeypatch.setattr(_log, "_SHARE_ROWS", 1000)
    monkeypatch.setattr(_log, "_LAST_EDGES", 1500)


def apart(spark, frame):
    """Inserts and deletes, in different partitions."""
    inserts, deletes = (spark.createDataFrame(frame[frame.op == op]).coalesce(1) for op in (1, -1))
    return deletes.union(inserts)


def named(frame):
    ends = frame[["source", "target"]].map(lambda v: f"v{v}" if v % 3 else str(v - 200))
    return frame.assign(**ends)


@pytest.fixture(scope="module")
def scored():
    """A log that scores pairs again, out of the order of its times."""
    random = np.random.default_rng(2)
    left = random.integers(0, 150, 900)
    columns = {"id_l": left, "id_r": left + random.integers(1, 3, 900), "score": random.random(900)}
    return pd.DataFrame(columns | {"time": random.integers(0, 9, 900)})


@pytest.mark.parametrize(("exact_below", "kind"), [(None, str), (0, int)])
def test_labels_are_those_of_the_command(spark, rounds, updates, cli_labels, exact_below, kind):
    frame = named(updates[0]) if kind is str else updates[0]
    result = connected_components(apart(spark, frame), exact_below=exact_below)
    assert labels(result) == cli_labels(frame, kind)


def test_rounds_are_added_if_too_much_is_left(classic, monkeypatch):
    monkeypatch.setattr(_log, "_LAST_EDGES", 150)
    monkeypatch.setattr(_log, "_SHRINKING", 1000)
    path = classic.range(999).selectExpr("id as src", "id + 1 as dst")
    result = connected_components(path, partitions=20)
    assert labels(result) == dict.fromkeys(range(1000), (0,)) and result.is_cached


def test_last_rows_conditions_and_thresholds(spark, scored, cli_labels):
    options = {"weight": "score", "where": "score > 0.1", "latest": True}
    result = connected_components(spark.createDataFrame(scored), thresholds=[0.8, 0.5], **options)
    flags = "--weight", "score", "--where", "score > 0.1", "--latest", "--thresholds", "0.8,0.5"
    assert result.columns == ["vertex", "component_0.8", "component_0.5"]
    assert labels(result) == cli_labels(scored, int, *flags)


@pytest.mark.parametrize("last", [[("-U", "c", "d"), ("+U", "d", "e")], [("+U", "a", "b")]])
def test_a_feed_is_read_as_a_whole_and_not_by_partition(classic, cli_labels, last):
    rows = [("+I", "a", "b"), ("+I", "c", "d"), *last, ("-D", "b", "a")]
    frame = pd.DataFrame(rows, columns=["row_kind", "src", "dst"])
    df = classic.createDataFrame(classic.sparkContext.parallelize(rows, len(rows)), list(frame))
    assert labels(connected_components(df)) == cli_labels(frame, str)


def test_what_tasks_meet_reaches_the_caller(classic, caplog):
    def rows(last):
        cells = "id as source", "id + 1 as target", f"if(id = 2999, {last}, 'add') as op"
        return classic.range(0, 3000, 1, 2).selectExpr(*cells)

    with pytest.raises(ValueError, match="partition 1, row 1499"):
        connected_components(rows("'dunno'"))
    with pytest.raises(gsketch.NegativeEdgeError, match="the edge 2999 3000 is deleted"):
        connected_components(rows("'remove'"), exact_below=0)
    with caplog.at_level(logging.WARNING, "gsketch"):
        assert connected_components(rows("'dunno'"), skip_bad_lines=True).count() == 3000
    assert "skipped 1 bad line" in caplog.text


def test_an_empty_table_and_a_column_that_only_looks_like_operations(classic, caplog):
    df = classic.createDataFrame(
        [(1, 2, "read"), (2, 3, "write")], ["source", "target", "operation"]
    )
    assert labels(connected_components(df, partitions=8)) == dict.fromkeys([1, 2, 3], (1,))
    assert "every row is read as an insert" in caplog.text
    assert connected_components(df.limit(0)).collect() == []


def test_columns_of_any_type_and_qualified_names_are_taken(spark):
    cells = (
        "id",
        "id div 2 as pair",
        "timestamp_seconds(id) as at",
        "struct(timestamp_seconds(id)) as stamps",
        "array() as nothing",
        "struct(id, id) as twice",
    )
    rows = spark.range(0, 4, 1, 1).selectExpr(*cells)
    joined = rows.alias("a").join(rows.select("id", "pair").alias("b"), "pair")
    found = connected_components(joined, "a.id", "b.id", where="at < 1970-01-01T00:00:02Z")
    assert labels(found) == {0: (0,), 1: (0,), 2: (2,), 3: (3,)}


def test_what_the_order_of_rows_cannot_settle_is_refused(classic):
    rows = [(1, 2, -1, None), (1, 2, 1, 0.9), (1, 2, 1, 0.3)]
    df = classic.createDataFrame(rows, "source long, target long, op long, weight double")
    with pytest.raises(ValueError, match="has no weight"):
        connected_components(df, thresholds=[0.5])
    sketch = SparkSketch(classic).add(df.withColumn("time", df.op), latest=True).add(df)
    with pytest.raises(ValueError, match="some rows have a time"):
        sketch.components()


def test_a_table_has_times_even_if_its_first_rows_are_no_links(classic):
    schema = "source long, target long, time long"
    linked, unmatched = (
        classic.createDataFrame([row], schema) for row in ((1, 2, 5), (3, None, 6))
    )
    found = SparkSketch(classic).add(linked, latest=True).add(unmatched, missing="").components()
    assert sorted(map(tuple, found.collect())) == [(1, 1), (2, 1), (3, 3)]


def test_a_source_that_has_changed_gets_new_labels(classic, tmp_path):
    path = tmp_path / "links"
    path.mkdir()
    pd.DataFrame({"source": range(2000), "target": range(2000)}).to_parquet(path / "a.parquet")
    before = connected_components(classic.read.parquet(str(path)))
    pd.DataFrame({"source": [0], "target": [1]}).to_parquet(path / "b.parquet")
    after = connected_components(classic.read.parquet(str(path)))
    assert (labels(before)[1], labels(after)[1]) == ((1,), (0,))


@pytest.mark.parametrize("fault", ["task", "executor"])
def test_a_fault_midway_changes_no_label(
    classic, rounds, updates, cli_labels, tmp_path, monkeypatch, fault
):
    marker = str(tmp_path / "failed")

    def step(plan, number, batches):
        from gsketch.spark._job import _step

        yield from _step(plan, number, batches)
        if number == 4 and not os.path.exists(marker):
            open(marker, "w").close()
            if fault == "executor":
                # A worker's parent is the daemon that its executor started.
                with open(f"/proc/{os.getppid()}/stat") as stat:
                    executor = int(stat.read().rpartition(")")[2].split()[1])
                with open(f"/proc/{executor}/cmdline") as command:
                    assert "CoarseGrainedExecutorBackend" in command.read()
                os.kill(executor, signal.SIGKILL)
                open(marker + " executor", "w").close()
            raise RuntimeError("this task fails once")

    monkeypatch.setattr(gsketch.spark._job, "_step", step)
    result = connected_components(apart(classic, named(updates[0])))
    assert labels(result) == cli_labels(named(updates[0]), str)
    assert os.path.exists(marker + " executor" * (fault == "executor"))


def test_a_stored_sketch_takes_more_updates(spark, updates, cli_labels, tmp_path):
    frame, path = updates[0], tmp_path / "stored"
    sketch = SparkSketch(spark, blocks=5, seed=9, partitions=3)
    sketch.add(spark.createDataFrame(frame[:1200])).save(str(path))
    with pytest.raises(gsketch.NegativeEdgeError, match=r"the edge \d+ \d+ is deleted"):
        SparkSketch.load(spark, str(path)).components()
    later = SparkSketch.load(spark, str(path)).add(spark.createDataFrame(frame[1200:]))
    assert labels(later.components()) == cli_labels(frame, int)
    with pytest.raises(TypeError, match="double"):
        later.add(spark.createDataFrame([(1.5, 2)], ["source", "target"]))
    with pytest.raises(ValueError, match="weighted=True"):
        later.components(thresholds=[0.5])
    with pytest.raises(ValueError, match="latest=True"):
        later.add(spark.createDataFrame(frame), latest=True).components()
    max(path.glob("*.parquet"), key=os.path.getsize).unlink()
    with pytest.raises(ValueError, match=r"it has \d of 6 parts"):
        SparkSketch.load(spark, str(path))


def test_stored_last_rows_are_replaced_by_later_ones(classic, scored, cli_labels, tmp_path):
    first, second = (classic.createDataFrame(part) for part in (scored[:500], scored[500:]))
    path = str(tmp_path / "stored")
    SparkSketch(classic, weighted=True).add(first, weight="score", latest=True).save(path)
    later = SparkSketch.load(classic, path, partitions=2).add(second, weight="score")
    flags = "--weight", "score", "--latest", "--thresholds", "0.6"
    assert labels(later.components(thresholds=[0.6])) == cli_labels(scored, int, *flags)


@pytest.fixture(scope="module")
def dense():
    """Named and weighted edges, of which some are deleted without their weights."""
    random = np.random.default_rng(3)
    pairs = np.argwhere(np.triu(random.random((160, 160)) < 0.9, 1))
    inserts = pd.DataFrame(pairs, columns=["source", "target"])
    inserts = inserts.assign(weight=random.integers(1, 50, len(pairs)).astype(float), op=1)
    return named(
        pd.concat([inserts, inserts[::7].assign(weight=None, op=-1)]).astype({"weight": "Float64"})
    )


def test_passes_are_jobs(spark, dense):
    df = spark.createDataFrame(dense)
    forest = gsketch.spark.mst(df, sample_edges=2000, partitions=2)
    assert list(forest) == list(gsketch.mst(dense))
    assert forest.report.passes > 1 and forest.report.updates == len(dense)


def test_every_question_of_several_passes(classic, dense):
    df = classic.createDataFrame(dense)
    count = gsketch.spark.triangles(df)
    assert (count.estimate, count.exact) == (gsketch.triangles(dense).estimate, True)
    found = gsketch.spark.matching(df, weighted=True, sample_edges=2000)
    best = gsketch.matching(dense, weighted=True).weight
    assert 0.95 * best <= found.weight <= best <= found.upper_bound
    sparse, live = gsketch.spark.sparsify(df, 0.9), dense.op.sum()
    assert len(sparse) < live / 2 and sparse.total_weight == pytest.approx(live, rel=0.1)


def test_the_examples_run(serverless, run_examples):
    run_examples("docs/spark.md", spark=serverless)
