"""Results as frames and as Parquet, which join to their inputs."""

import copy
import pickle
import tracemalloc
import uuid
from collections.abc import Mapping

import duckdb
import gsketch
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

KINDS = {
    "small": (lambda v: v, pl.Int64),
    "signed": (lambda v: (v - 200) * 2**55, pl.Int64),
    "unsigned": (lambda v: 2**64 - 1 - v * 2**55, pl.UInt64),
    "uuid": (lambda v: str(uuid.UUID(int=v * 3**70)), pl.String),
    "digits": (str, pl.String),
}


@pytest.fixture(params=KINDS)
def links(request, updates):
    """A Polars frame with one kind of id, and its labels."""
    name, kind = KINDS[request.param]
    frame, graph = updates
    ends = {
        end: pl.Series([name(v) for v in frame[end]], dtype=kind) for end in ("source", "target")
    }
    order = int if request.param == "digits" else None
    parts = [[name(v) for v in part] for part in nx.connected_components(graph)]
    labels = {vertex: min(part, key=order) for part in parts for vertex in part}
    return pl.DataFrame(ends | {"op": frame.op.to_numpy()}), labels


def test_labels_go_to_each_frame_with_the_type_of_the_input(links):
    frame, labels = links
    chunked = pl.concat([frame[:7], frame[7:2500], frame[2500:]], rechunk=False)
    for data in (chunked, chunked.to_arrow(), frame.to_pandas()):
        result = gsketch.components(data)
        found = pl.DataFrame(result)
        assert found.schema == dict.fromkeys(["vertex", "component"], frame["source"].dtype)
        assert dict(found.rows()) == labels
        assert pl.from_arrow(pa.table(result)).equals(found) and result.to_polars().equals(found)
        assert dict(result.to_pandas().itertuples(index=False)) == labels
    assert isinstance(result, Mapping) and len(result.items()) == len(labels)
    assert pl.DataFrame(gsketch.components([])).columns == ["vertex", "component"]
    assert pd.DataFrame(result).shape == (len(labels), 2)


@pytest.mark.parametrize("command", ["components", "watch"])
def test_parquet_labels_join_to_the_input(links, command, cli, tmp_path):
    frame, labels = links
    source, output = str(tmp_path / "links.parquet"), str(tmp_path / "labels.parquet")
    frame.write_parquet(source, row_group_size=1000)
    cli(command, source, "-o", output)
    expected = [labels[vertex] for vertex in frame["source"]]
    on = {"left_on": "source", "right_on": "vertex", "how": "left"}
    joined = frame.join(pl.read_parquet(output), maintain_order="left", **on)
    assert joined["component"].to_list() == expected
    assert frame.to_pandas().merge(pd.read_parquet(output), **on).component.tolist() == expected
    rows = duckdb.sql(f"select component from '{source}' join '{output}' on source = vertex")
    assert sorted(row[0] for row in rows.fetchall()) == sorted(expected)


def test_every_result_with_rows_is_a_table_and_still_copies():
    path = [("a", "b", 2.0), ("b", "c", 1.0)]
    before, after = gsketch.GraphSketch(), gsketch.GraphSketch()
    after.insert("b", "a")
    for result, rows in [
        (gsketch.mst(path), path),
        (gsketch.matching(path, weighted=True), path[:1]),
        (gsketch.kconn(path, 1), [("a", "b", 1.0), ("b", "c", 1.0)]),
        (gsketch.bipartite(path), [("a", 0), ("b", 1), ("c", 0)]),
        (gsketch.bipartite([*path, ("a", "c", 1.0)]), []),
        (after.diff(before), [("a", "b", -1)]),
        (gsketch.bridges(nx.path_graph("xy")), [("x", "y", 1.0)]),
    ]:
        for same in (result, pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            assert pl.DataFrame(same).rows() == rows
            assert list(same.to_pandas().itertuples(index=False, name=None)) == rows
    cut = gsketch.mincut(path, weighted=True)
    assert dict(pl.DataFrame(cut).rows()) == cut.sides and cut.sides["b"] != cut.sides["c"]


def test_no_object_is_made_for_each_row():
    names = pl.select(pl.format("vertex-{}", pl.int_range(100_001))).to_series()
    frame = pl.DataFrame({"source": names[1:], "target": names[:-1]})
    gsketch.components(frame[:9]).to_pandas()
    tracemalloc.start()
    for result in (gsketch.components(frame), gsketch.bipartite(frame), gsketch.bridges(frame)):
        assert len(pl.DataFrame(result)) == len(result.to_pandas()) >= 100_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000 * 20


def test_a_missing_or_empty_name_in_a_frame_is_refused():
    for name, message in [(None, "missing"), ("", "row 1: an id is empty")]:
        with pytest.raises(ValueError, match=message):
            gsketch.components(pl.DataFrame({"source": ["a", name], "target": ["b", "c"]}))
