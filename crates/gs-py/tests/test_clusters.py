import os
import pickle
import shutil
import subprocess
from html.parser import HTMLParser

import gsketch
import networkx as nx
import pandas as pd
import polars as pl
import pytest

PAIRS = {"source": ["a", "b", "c"], "target": ["b", "c", "d"], "weight": [0.99, 0.9, 0.4]}


def test_thresholds_are_columns_of_any_frame():
    found = gsketch.components(PAIRS, thresholds=[0.9, 0.3])
    assert found.thresholds == [gsketch.Threshold(0.9, 2, 3), gsketch.Threshold(0.3, 1, 4)]
    assert dict(found) == {"a": "a", "b": "a", "c": "a", "d": "d"}
    assert pl.DataFrame(found).row(3) == ("d", "d", "a")
    assert list(found.to_pandas().columns) == ["vertex", "component_0.9", "component_0.3"]
    graph = nx.Graph([((0, 1), "x", {"weight": 2}), ("x", "y", {"weight": 1})])
    assert list(gsketch.components(graph, thresholds=[2]).summary()) == [("x", 2, 1), ("y", 1, 0)]


def test_previous_labels_come_in_any_form(tmp_path):
    old = gsketch.components(PAIRS, thresholds=[0.95], previous={"a": "x", "b": "x"})
    frame = old.to_pandas()
    frame.to_parquet(tmp_path / "old.parquet")
    for previous in (old, dict(old), frame, tmp_path / "old.parquet"):
        found = gsketch.components(PAIRS, previous=previous, changes=tmp_path / "changes.csv")
        assert (set(found.values()), found.merged, found.split) == ({"x"}, 1, 0)
        assert list(found.changes()) == [("c", "x", 1), ("d", "x", 1), ("x", "x", 2)]
        assert (
            pd.read_csv(tmp_path / "changes.csv").values.tolist()
            == found.changes().to_pandas().values.tolist()
        )
        assert found.summary().to_polars().rows() == [("x", 4, 3)]
    assert list(gsketch.components(PAIRS, exact_below=0).summary()) == [("a", 4, None)]
    with pytest.raises(ValueError, match="two labels"):
        gsketch.components(PAIRS, previous={"vertex": ["a", "a"], "component": [1, 2]})


def test_paths_maximum_forests_and_parallel_lines(caplog):
    found = gsketch.path(PAIRS, "d", "b")
    assert found and (found.path, found.weakest) == (["d", "c", "b"], ("d", "c", 0.4))
    assert found.to_polars().rows() == [("d", "c", 0.4), ("c", "b", 0.9)]
    assert not gsketch.path(PAIRS, "a", "d", where="weight > 0.5")
    assert not gsketch.path(PAIRS, "a", "d", threshold=0.5)
    assert len(gsketch.path(nx.grid_2d_graph(3, 3), (0, 0), (2, 2)).path) == 5
    assert gsketch.mst([(1, 2, 1), (2, 3, 5), (1, 3, 3)], maximum=True).total_weight == 8
    lines = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c")])
    assert len(gsketch.bridges(lines)) == 2 and "multigraph=True" in caplog.text
    assert list(gsketch.bridges(lines, multigraph=True)) == [("b", "c", 1.0)]


def test_a_sketch_goes_on_by_the_last_rows(tmp_path, cli):
    log = {"source": list("aab"), "target": list("bbc"), "score": [0.9, 0.1, 0.8]}
    assert gsketch.components(log, latest=True, where="score > 0.5").count == 2
    graph = gsketch.GraphSketch(latest=True)
    graph.update(log)
    graph.insert("c", "d")
    graph.insert("d", "c")
    graph.delete("a", "b")
    assert graph.connected("b", "d") and not graph.connected("a", "b")
    graph.remove_vertex("c")
    assert (graph.vertices, graph.components(previous={"d": "x"})["d"]) == (3, "x")
    graph = pickle.loads(pickle.dumps(graph))
    with pytest.raises(ValueError, match="row 1"):
        graph.update(["a", None], ["d", "b"])
    today = gsketch.GraphSketch()
    today.update(["a", "a", "x"], ["b", "b", "y"], [1, 1, -1], latest=True)
    (graph + today).save(tmp_path / "rows.gsk")
    assert "components  4" in cli("components", tmp_path / "rows.gsk")

    counts = gsketch.GraphSketch()
    counts.delete("a", "b")
    with pytest.raises(gsketch.NegativeEdgeError, match="latest=True"):
        counts.components()
    with pytest.raises(ValueError, match="whole log with latest=True"):
        counts.update(log, latest=True)
    assert counts.updates == 1


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes).get("class")))
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts.append(text)


def test_a_browser_shows_the_report_with_its_ids_as_text(tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    assert browser, "this test needs Chromium on the PATH"
    hub, end = "</script><script>document.write(1)</script>", '</title><img src=x onerror="a()">&'
    rows = [(hub, f"n{at}", 0.9) for at in range(9)] + [(hub, end, 0.9), (end, "far", 0.6)]
    previous = {hub: "<b>old", "n1": "other", "far": "other"}
    report = tmp_path / "report.html"
    gsketch.components(rows, thresholds=[0.8, 0.5], previous=previous, report=report)
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking dump-dom"
    flags += " disable-component-update disable-sync"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path}/u"]
    shown = subprocess.run(
        [*command, report.as_uri()], capture_output=True, text=True, check=True, timeout=120
    )
    page = Page(shown.stdout)
    assert {hub, end, "<b>old", "Biggest changes", "Clusters against threshold"} <= set(page.texts)
    assert not {"script", "img", "link", "a"} & {tag for tag, _ in page.tags}
    assert not {"src", "href", "onerror"} & page.attributes
    assert (page.tags.count(("circle", "hub")), page.tags.count(("line", "bridge listed"))) == (
        1,
        5,
    )


@pytest.mark.parametrize("exact_below", [None, 0])
def test_saved_last_rows_answer_every_question(tmp_path, exact_below):
    state = gsketch.GraphSketch(latest=True, seed=5, exact_below=exact_below)
    state.update({"source": list("abca"), "target": list("bcda"), "weight": [1, 0.9, 0.4, 1]})
    state.update({"source": ["b"], "target": ["a"], "weight": [0.6]})
    assert state.connected("a", "d")
    state.save(tmp_path / "state.gsk")
    for data in (state, tmp_path / "state.gsk"):
        found = gsketch.components(data, thresholds=[0.8, 0.5, 0.1], previous={"c": "kept"})
        assert [at.components for at in found.thresholds] == [3, 2, 1]
        assert found["b"] == "kept"
        assert gsketch.path(data, "a", "c", threshold=0.5).weakest == ("a", "b", 0.6)
        assert gsketch.mst(data).total_weight == pytest.approx(1.9)
        assert gsketch.distance(data, "a", "d", 1) == 3
    with pytest.raises(TypeError, match="for making a sketch"):
        gsketch.components(state, where="weight > 0.5")
    with pytest.raises(ValueError, match=r"GraphSketch\.load"):
        gsketch.components([tmp_path / "state.gsk", tmp_path / "state.gsk"])


def test_saved_counts_answer_components(tmp_path, caplog):
    counts = gsketch.GraphSketch()
    counts.update(["a", "b"], ["b", "c"])
    counts.update({"source": ["a"], "target": ["b"], "is_deleted": [True]})
    assert not caplog.records
    counts.save(tmp_path / "counts.gsk")
    assert gsketch.components(tmp_path / "counts.gsk").count == 2
    with pytest.raises(ValueError, match="latest=True"):
        gsketch.components(counts, thresholds=[0.5])
    with pytest.raises(ValueError, match="latest=True"):
        gsketch.triangles(tmp_path / "counts.gsk")
