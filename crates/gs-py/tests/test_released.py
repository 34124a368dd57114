"""What commit 686e136 offered and stored. The files in data/version-1 are its own."""

import json
import pickle
from pathlib import Path

import gsketch
import pyarrow.parquet as pq
import pytest
from gsketch.spark import SparkSketch
from signatures import signatures

DATA = Path(__file__).parent / "data" / "version-1"
LABELS = {"ana": 7, 7: 7, "bo": "bo", "cy": "bo"} | dict.fromkeys(["hub", -1, 8, 9, 10, 2**40], -1)


def test_every_call_that_worked_still_binds():
    now = signatures()
    for name, released in json.loads((DATA / "signatures.json").read_text()).items():
        assert name in now
        added = [parameter for parameter in now[name] or [] if parameter not in (released or [])]
        if released is not None:
            assert [parameter for parameter in now[name] if parameter not in added] == released, (
                name
            )
            for _, kind, default in added:
                assert kind == "VAR_KEYWORD" or (kind == "KEYWORD_ONLY" and default), name


def test_pickles_open():
    stored = pickle.loads((DATA / "results.pickle").read_bytes())
    sketch = stored["sketch"]
    assert (dict(sketch.components()), sketch.updates) == (LABELS, 10)
    assert sketch.sketched_vertices > 0
    live = [("bo", "cy"), (7, "ana"), (8, 9), (8, 10), *(("hub", v) for v in (-1, 2**40, 8, 9))]
    today = gsketch.GraphSketch(columns=4)
    today.update(live)
    assert today.digest == sketch.digest and sketch.diff(today) == gsketch.Diff({}, True)
    assert list(stored["edges"]) == [(7, "bo", 1.5), ("ana", "bo", 2.0)]
    assert stored["edges"].to_polars().rows() == [("7", "bo", 1.5), ("ana", "bo", 2.0)]
    assert stored["sides"].sides == {"ana": 0, "bo": 1}


def test_a_spark_folder_opens_and_takes_more(spark):
    sketch = SparkSketch.load(spark, str(DATA / "spark"))
    sketch.add(spark.createDataFrame([("cy", "bo", -1)], ["source", "target", "op"]))
    expected = {str(vertex): str(label) for vertex, label in (LABELS | {"cy": "cy"}).items()}
    assert dict(map(tuple, sketch.components().collect())) == expected


@pytest.mark.parametrize("kept", [1, 3])
def test_a_spark_folder_that_lost_a_part_is_refused(classic, tmp_path, kept):
    rows = pq.read_table(DATA / "spark").sort_by("key")
    pq.write_table(rows[:kept], tmp_path / "part-00001.parquet")
    with pytest.raises(ValueError, match="a part is missing"):
        SparkSketch.load(classic, str(tmp_path))
