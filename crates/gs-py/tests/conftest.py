import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def cli():
    """Runs the command, which `cargo xtask python` has built."""
    program = os.environ.get("GSKETCH", ROOT / "target" / "debug" / "gsketch")
    return lambda *arguments: (
        subprocess.run(
            [program, *map(str, arguments)], check=True, capture_output=True, text=True
        ).stdout
    )


@pytest.fixture(scope="session")
def updates():
    """Shuffled inserts and deletes, and the graph that they leave."""
    random = np.random.default_rng(1)
    edges = random.integers(0, 400, (1500, 2))
    signed = np.vstack(
        [np.c_[edges, np.ones(1500, int)], np.c_[edges[300:, ::-1], -np.ones(1200, int)]]
    )
    graph = nx.Graph((int(u), int(v)) for u, v in edges[:300] if u != v)
    graph.add_nodes_from(edges.ravel().tolist())
    return pd.DataFrame(random.permutation(signed), columns=["source", "target", "op"]), graph


@pytest.fixture(scope="session")
def labels_of():
    return lambda graph: {v: min(part) for part in nx.connected_components(graph) for v in part}


@pytest.fixture
def run_examples(tmp_path, monkeypatch):
    """Runs the Python blocks of a page, in order."""

    def run(page, **names):
        monkeypatch.chdir(tmp_path)
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        assert any("assert" in block for block in blocks)
        for block in blocks:
            exec(block, names)

    return run


@pytest.fixture(scope="session")
def classic():
    """Two executor processes on this machine, whose driver also serves Spark Connect."""
    import pyspark

    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_SCALA_VERSION="2.13",
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
    )
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    builder = pyspark.sql.SparkSession.builder.master("local-cluster[2,1,2048]")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "4",
    }
    session = builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="session")
def connect(classic):
    from pyspark.sql.connect.session import SparkSession

    port = classic.conf.get("spark.connect.grpc.binding.port")
    session = SparkSession(f"sc://127.0.0.1:{port}")
    yield session
    session.client.close()


@pytest.fixture
def serverless(connect, monkeypatch):
    """A Connect session that keeps nothing between actions."""
    from pyspark.sql.connect.dataframe import DataFrame

    def refuse(*_, **__):
        raise RuntimeError("not supported on serverless compute")

    for name in ("cache", "persist", "unpersist", "checkpoint", "localCheckpoint"):
        monkeypatch.setattr(DataFrame, name, refuse)
    # PySpark's functions go by this.
    monkeypatch.setenv("SPARK_CONNECT_MODE_ENABLED", "1")
    return connect


@pytest.fixture(params=["classic", "serverless"])
def spark(request):
    return request.getfixturevalue(request.param)
