import _thread
import json
import os
import pickle
import threading

import gsketch
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest


@pytest.mark.parametrize("exact_below", [None, 0, 3])
def test_every_kind_of_column_gives_the_same_graph(updates, labels_of, exact_below):
    frame, graph = updates
    table, text = (
        pa.Table.from_pandas(frame),
        frame.astype({"source": str, "target": "string[pyarrow]"}),
    )
    packed = frame.to_records(
        index=False, column_dtypes={"source": "u4", "target": "u2", "op": "i1"}
    )
    inputs = [
        (frame,),
        (text,),
        (table,),
        (pa.concat_tables([pa.Table.from_pandas(text)[:7], pa.Table.from_pandas(text)[7:]]),),
        (packed,),
        (
            frame.source.astype("category"),
            frame.target.astype(float),
            frame.op.map({1: "add", -1: "remove"}),
        ),
        (frame.source.tolist(), frame.target.to_numpy(object), table["op"]),
    ]
    one_by_one = gsketch.GraphSketch(exact_below=exact_below)
    for u, v, op in frame.to_numpy():
        (one_by_one.insert if op > 0 else one_by_one.delete)(u, v)
    for columns in inputs:
        sketch = gsketch.GraphSketch(exact_below=exact_below)
        sketch.update(*columns)
        assert (sketch.digest, sketch.updates) == (one_by_one.digest, len(frame))
        assert sketch.components() == labels_of(graph)
    assert (one_by_one.sketched_vertices == 0) == (exact_below is None)


def test_deletes_by_one_op_for_all_rows_and_by_a_third_field() -> None:
    sketch = gsketch.GraphSketch()
    sketch.update([1, 2, 3], [2, 3, 4])
    sketch.update([1, 3], [2, 4], op=-1)
    assert dict(sketch.components()) == {1: 1, 2: 2, 3: 2, 4: 4}
    sketch.update([(2, 3, -1), (1, 4, 1)], op=3)
    assert dict(sketch.components()) == {1: 1, 2: 2, 3: 3, 4: 1}


def test_ids_come_back_as_they_went_in():
    sketch = gsketch.GraphSketch(vertices=2)
    sketch.update(np.array([2**64 - 1], np.uint64), np.array([-5]))
    sketch.insert(10**40, "007")
    vertices, labels = sketch.components().arrays()
    assert vertices.tolist() == [-5, 0, 1, 2**64 - 1, 10**40, "007"]
    assert labels.tolist() == [-5, 0, 1, -5, 10**40, 10**40]
    assert sketch.connected(-5, str(2**64 - 1)) and not sketch.connected(7, "007")
    assert 3 not in sketch.components() and 1.5 not in sketch.components()


def test_sketches_add_subtract_pickle_and_share_files_with_the_command(
    updates, labels_of, cli, tmp_path
):
    frame, graph = updates
    first, second = gsketch.GraphSketch(exact_below=0), gsketch.GraphSketch()
    first.update(frame[:1000])
    frame[1000:].to_csv(tmp_path / "second.csv", index=False)
    cli("sketch", tmp_path / "second.csv", "-o", tmp_path / "second.gsk")
    second += gsketch.GraphSketch.load(tmp_path / "second.gsk")
    whole = pickle.loads(pickle.dumps(first + second))
    assert whole.components() == labels_of(graph) and (whole - second).digest == first.digest
    whole.save(tmp_path / "whole.gsk")
    assert json.loads(cli("info", tmp_path / "whole.gsk", "--json"))["digest"] == whole.digest

    later = whole.copy()
    assert not later.connected(1, "new")
    later.update([(1, "new")])
    assert later.connected(1, "new")
    assert whole.diff(later) == gsketch.Diff({(1, "new"): 1}, complete=True)
    later -= later
    assert later.components().isolated == later.vertices


def test_errors_are_ordinary_exceptions_and_change_nothing(tmp_path):
    sketch = gsketch.GraphSketch()
    sketch.insert(1, 2)
    digest = sketch.digest
    (tmp_path / "bad.txt").write_text("+ 5 6\n+ 7 8\n+ 9\n")
    failures = [
        (TypeError, "int or a str", lambda: sketch.insert(1.5, 2)),
        (TypeError, "missing", lambda: sketch.update(["a", None], ["b", "c"])),
        (TypeError, "int or a str", lambda: sketch.update([("a",)], ["b"])),
        (ValueError, "missing", lambda: sketch.update(pd.Series([1, None]), [2, 3])),
        (ValueError, "missing", lambda: sketch.update(pa.array(["a", None]), [2, 3])),
        (ValueError, "empty", lambda: sketch.update(pa.array(["a", ""]), [2, 3])),
        (ValueError, "row 1: .257. is not an op", lambda: sketch.update([1, 2], [2, 3], [1, 257])),
        (ValueError, "length", lambda: sketch.update([1, 2], [2])),
        (ValueError, "source= and target=", lambda: sketch.update(dict.fromkeys("kxyz", (1,)))),
        (ValueError, "bad.txt, line 3", lambda: sketch.update(tmp_path / "bad.txt")),
        (ValueError, "not a sketch", lambda: gsketch.GraphSketch.load(tmp_path / "bad.txt")),
        (ValueError, "different seeds", lambda: sketch.__iadd__(gsketch.GraphSketch(seed=1))),
        (FileNotFoundError, "nowhere", lambda: sketch.update(tmp_path / "nowhere")),
        (TypeError, "sorce", lambda: gsketch.components([(1, 2)], sorce=1)),
        (TypeError, "seed must not be a string", lambda: gsketch.GraphSketch(seed="random")),
        (TypeError, "needs the stream, or .* latest=True", lambda: gsketch.bridges(sketch)),
    ]
    for kind, message, action in failures:
        with pytest.raises(kind, match=message):
            action()
    assert (sketch.digest, sketch.vertices) == (digest, 2)
    sketch.delete("x", 3)
    with pytest.raises(gsketch.NegativeEdgeError, match='3 "x"'):
        sketch.components()


def test_ctrl_c_stops_a_bulk_update_that_other_threads_run_beside(tmp_path):
    os.mkfifo(tmp_path / "endless")

    def write():
        # This thread can only go on while the update has given up the GIL.
        try:
            with open(tmp_path / "endless", "w") as pipe:
                for chunk in range(10_000):
                    pipe.write("+ 1 2\n" * 50_000)
                    if chunk == 3:
                        _thread.interrupt_main()
        except BrokenPipeError:
            pass

    writer, sketch = threading.Thread(target=write), gsketch.GraphSketch()
    writer.start()
    with pytest.raises(KeyboardInterrupt):
        sketch.update(tmp_path / "endless")
    writer.join()
    assert sketch.updates == 0


def test_the_examples_run(run_examples):
    run_examples("docs/python.md")


@pytest.mark.parametrize("exact_below", [None, 0])
def test_shards_give_cuts(exact_below):
    east, west = (gsketch.GraphSketch(sparsify=0.5, exact_below=exact_below) for _ in range(2))
    east.update({"source": list("abc"), "target": list("bcd"), "weight": [3, 4, 9]})
    west.insert("d", "a")
    west.insert("a", "c")
    west.delete("c", "a")
    whole = pickle.loads(pickle.dumps(east + west))
    assert whole.connected("a", "c")
    assert gsketch.mincut(whole, epsilon=0.5).value == 2
    assert gsketch.mincut(whole, epsilon=0.5, weighted=True).value == 4
    sparse = gsketch.sparsify(whole - west, 0.6, weighted=True)
    assert list(sparse) == [("a", "b", 3), ("b", "c", 4), ("c", "d", 9)]
    with pytest.raises(ValueError, match=r"sparsify=0\.25"):
        gsketch.sparsify(whole, 0.25)
    with pytest.raises(TypeError, match="needs the stream"):
        gsketch.mincut(whole)
    with pytest.raises(TypeError, match="seed"):
        gsketch.sparsify(whole, 0.5, seed=1)


@pytest.mark.parametrize(
    ("options", "total"), [({}, 3.5), ({"weight": "cost"}, 8), ({"weight": "none"}, 2)]
)
def test_a_networkx_graph_brings_its_weights(options, total):
    graph = nx.Graph([("a", "b", {"weight": 2.5, "cost": 7}), ("b", "c")])
    graph.add_node("alone")
    state = gsketch.GraphSketch(latest=True)
    state.update(graph, **options)
    assert (gsketch.mst(state).total_weight, state.vertices) == (total, 4)
