"""What commit 686e136 offered and stored. The files in data/version-1 are its own."""

import dataclasses
import json
import pickle
from pathlib import Path

import gsketch
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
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


ENDS = {"source": [1, 2], "target": [2, 3]}
READ_AS_A_PATH = [
    (pa.table({"0": [10, 11], "1": [1, 2], "2": [2, 3]}), {"source": "1", "target": "2"}, None),
    (pd.DataFrame([(7, 1, 2), (8, 2, 3), (9, 2, 3)]), {"source": 1, "target": 3}, None),
    (pd.DataFrame({"v": [1, 2], "w": [2, 3]}), {}, None),
    (pd.Series([(1, 2), (2, 3)]), {}, None),
    (pl.Series([[1, 2], [2, 3]]), {}, None),
    (ENDS | {"op": np.array([b"+", b"+"])}, {}, None),
    (ENDS | {"sign": ["+", "-"]}, {}, "give op='sign', or else op='none'"),
    (ENDS | {"source_id": [5, 6], "target_id": [7, 8]}, {}, "two pairs of columns"),
    (ENDS | {"note": ["-", "-"]}, {}, None),
    ({"nodes": [1, 2, 3], "labels": list("abc"), "name": "x"} | ENDS, {}, "'nodes' is ignored"),
]


@pytest.mark.parametrize(("data", "options", "warning"), READ_AS_A_PATH)
def test_a_frame_is_read_as_it_was(data, options, warning, caplog):
    assert gsketch.components(data, **options) == {1: 1, 2: 1, 3: 1}
    assert warning in caplog.text if warning else not caplog.text


def test_a_frame_is_refused_as_it_was():
    for data, options in [
        (ENDS | {"op": [1]}, {}),
        (ENDS | {"target": [1]}, {}),
        (ENDS | {"change": ["delete"]}, {"op": "change"}),
        (ENDS | {"score": [1]}, {"where": "score > 0"}),
        ({"a": ["b"], "c": ["d"], "e": ["f", "g"]}, {}),
    ]:
        with pytest.raises(ValueError, match="differ in length"):
            gsketch.components(data, **options)
    with pytest.raises(ValueError, match="two columns"):
        gsketch.components({"node": [1, 2], "op": ["add", "delete"]})
    with pytest.raises(ValueError, match="weight is missing"):
        gsketch.mst(ENDS | {"weight": [1]})
    with pytest.raises(FileNotFoundError):
        gsketch.GraphSketch().update("no.gsk")


def test_an_index_that_displaces_a_column_earns_a_warning(caplog):
    frame = pd.DataFrame({"user": [10, 11], "parent": [1, 1]}, index=pd.Index([7, 8], name="id"))
    assert set(gsketch.components(frame)) == {1, 7, 8}
    assert "give source='user', target='parent'" in caplog.text


def test_weights_keep_their_order_and_size():
    triangle = {"source": [1, 2, 3], "target": [2, 3, 1]}
    brief = gsketch.mst(triangle | {"weight": np.array([900, 500, 100], "m8[ns]")})
    assert list(brief) == [(1, 3, 1e-7), (2, 3, 5e-7)]
    assert gsketch.mst([(1, 2, 1e18), (2, 3, 2**62)]).weight.tolist() == [1e18, 2.0**62]


def test_results_are_the_plain_values_that_they_were():
    rows = [(1, 2, 1.0), (2, 3, 2.0)]
    weighed, moved = gsketch.mst(rows), gsketch.mst(rows)
    weighed.weight[:], moved.source[0] = [10, 20], 3
    assert gsketch.mst(weighed).total_weight == 30
    assert moved.to_pandas().source.tolist() == [3, 2]

    cut = gsketch.mincut(rows)
    assert vars(cut).keys() == {"value", "exact", "sides", "report"}
    assert gsketch.MinCut(**vars(gsketch.mincut(rows))) == cut
    assert dataclasses.astuple(cut.report) == (3, 2, 1, 2012)
    assert gsketch.mincut(rows, exact_below=0).report.used_chance > cut.report.used_chance

    found = gsketch.components(rows)
    assert np.array(found).tolist() == pd.Index(found).tolist() == [1, 2, 3]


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
