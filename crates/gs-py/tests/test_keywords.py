"""No keyword means something else than it says, or nothing, in silence."""

import uuid

import gsketch
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest


def test_a_switch_may_be_any_truth():
    rows = {"source": [1, 1, 1], "target": [2, 2, 2], "op": [1, 1, -1]}
    assert [gsketch.components(rows, latest=it).count for it in (1, 0)] == [2, 1]
    assert set(gsketch.components([(1, 1)], two_sided=1)) == {1, "right:1"}


def test_a_number_for_a_header_earns_a_warning(tmp_path, caplog):
    (tmp_path / "g.csv").write_text("from,to\na,b\n")
    assert gsketch.components(tmp_path / "g.csv", header=0).count == 2
    assert "0 is taken as False" in caplog.text


def test_a_graph_keeps_its_weights_in_a_sketch_that_it_makes_latest():
    graph, sketch = nx.Graph([("a", "b", {"cost": 7})]), gsketch.GraphSketch()
    sketch.update(graph, latest=True, weight="cost")
    assert gsketch.mst(sketch).total_weight == 7


def test_one_distance_is_between_vertices_as_results_name_them():
    rows = [("a", "b")]
    assert gsketch.distance(rows, "a", "right:b", 1, two_sided=True) == 1
    assert list(gsketch.distances(rows, rows, 1, two_sided=True).distance) == [1]


@pytest.mark.parametrize(
    ("ask", "warning"),
    [
        (lambda rows: gsketch.components(rows, ids="txt"), "is taken as"),
        (lambda rows: gsketch.matching(rows, max_passes=0), "sets no limit"),
        (lambda rows: gsketch.matching(rows, maximal=True, max_passes=3), "sets no limit"),
        (lambda rows: gsketch.bridges(rows, multigraph=True, latest=True), "does nothing where"),
    ],
)
def test_a_keyword_without_effect_earns_a_warning(ask, warning, caplog):
    ask([("a", "b")])
    assert warning in caplog.text


@pytest.mark.parametrize("ask", [gsketch.components, gsketch.mst, gsketch.triangles])
def test_a_question_warns_of_a_uuid_in_two_spellings(ask, caplog):
    one = uuid.UUID("0a1b2c3d-0000-4000-8000-00000000000f")
    ask([(str(one), "a"), (one.hex, "b")])
    assert caplog.text.count("they spell one UUID") == 1


def test_previous_labels_earn_no_warning(tmp_path, caplog):
    first = gsketch.components([("a", "b")])
    first.to_pandas().to_parquet(tmp_path / "labels.parquet")
    for previous in (first, dict(first), tmp_path / "labels.parquet"):
        assert gsketch.components([("b", "c")], previous=previous)["c"] == "a"
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_uuid_is_the_vertex_of_its_text():
    one, other = uuid.UUID(int=1 << 127), uuid.UUID(int=3 << 126)
    assert gsketch.components([(one, other)])[other] == str(one)


def test_rows_that_would_miss_the_saved_ones_earn_a_warning(caplog):
    scored, plain = gsketch.GraphSketch(latest=True), gsketch.GraphSketch(latest=True)
    scored.update({"src": ["a"], "dst": ["b"], "weight": [0.5]})
    plain.update(["c"], ["d"])
    assert (scored + scored).vertices == 2
    assert "all weigh 1" not in caplog.text
    assert (scored + plain).vertices == 4
    assert "all weigh 1" in caplog.text

    sides = gsketch.GraphSketch()
    sides.update([1], [2], two_sided=True)
    sides.update([1], [3])
    assert "two_sided=True" in caplog.text


def test_a_table_of_vertices_may_have_no_columns():
    assert len(gsketch.components([(1, 2)], vertex_file=pa.table({}))) == 2


@pytest.mark.parametrize("series", [pd.Series, pl.Series, lambda ids: pa.chunked_array([ids])])
def test_a_series_of_names_is_vertices_and_never_rows(series):
    assert set(gsketch.components([(1, 2)], vertex_file=series(["ann"]))) == {1, 2, "ann"}
    with pytest.raises(ValueError, match="must hold rows"):
        gsketch.components(series(["ab"]))


@pytest.mark.parametrize(("latest", "count"), [("true", 2), ("False", 1), (1, 2), (0, 1)])
def test_a_switch_may_be_spelled_out(latest, count):
    log = {"source": [1, 1, 1], "target": [2, 2, 2], "op": [1, 1, -1]}
    assert gsketch.components(log, latest=latest).count == count
