"""gsketch.spark and its baselines, on two executor processes. Each mode prints one JSON object.

The time leaves out the start of Spark, and a small run that warms it.
"""

import json
import os
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyspark
from gsketch.spark import connected_components
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F


def netted(rows: DataFrame) -> DataFrame:
    ends = F.least("source", "target").alias("u"), F.greatest("source", "target").alias("v")
    return rows.groupBy(*ends).agg(F.sum("op").alias("n")).where("n > 0 and u != v").drop("n")


def group_by(rows: DataFrame) -> dict[str, int]:
    return {"edges": netted(rows).count()}


def gsketch(rows: DataFrame) -> dict[str, int]:
    return {"components": connected_components(rows).where("vertex = component").count()}


def stars(rows: DataFrame) -> dict[str, int]:
    """Large-star and small-star (Kiveris and others, 2014), on numbers that stand for the ids."""
    ids = rows.select(F.explode(F.array("source", "target")).alias("id")).distinct()
    numbers = ids.withColumn("number", F.monotonically_increasing_id()).localCheckpoint()
    edges = netted(rows)
    for end in "uv":
        edges = edges.join(numbers, F.col(end) == F.col("id")).drop("id", end)
        edges = edges.withColumnRenamed("number", end)
    # From here on u is the greater end.
    edges = edges.select(F.greatest("u", "v").alias("u"), F.least("u", "v").alias("v"))
    edges, last = edges.localCheckpoint(), None
    while True:
        both = edges.union(edges.select("v", "u"))
        least = both.groupBy("u").agg(F.least(F.min("v"), F.col("u")).alias("least"))
        large = edges.select(F.col("v").alias("u"), F.col("u").alias("v")).join(least, "u")
        large = large.select(F.col("v").alias("u"), F.col("least").alias("v"))
        large = large.distinct().localCheckpoint()
        least = large.groupBy("u").agg(F.min("v").alias("least"))
        small = large.join(least, "u").where("v != least").selectExpr("v as u", "least as v")
        edges = small.union(least).distinct().localCheckpoint()
        state = edges.agg(F.count("u"), F.sum(F.col("v").cast("decimal(38)"))).collect()
        if state == last:
            break
        last = state
    labels = numbers.join(edges, F.col("number") == F.col("u"), "left")
    return {"components": labels.where("u is null").count()}


MODES: dict[str, Callable[[DataFrame], dict[str, int]]] = {
    "gsketch": gsketch,
    "group-by": group_by,
    "stars": stars,
}


def start() -> SparkSession:
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_SCALA_VERSION="2.13",
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
    )
    builder = SparkSession.builder.master("local-cluster[2,1,2048]")
    for name, value in {
        "driver.host": "127.0.0.1",
        "ui.enabled": "false",
        "ui.showConsoleProgress": "false",
        "executor.memory": "2g",
        "sql.shuffle.partitions": "16",
    }.items():
        builder = builder.config(f"spark.{name}", value)
    return builder.getOrCreate()


def peak_mib(process: Path) -> int:
    return int((process / "status").read_text().split("VmHWM:")[1].split()[0]) >> 10


def descendants(process: Path) -> list[Path]:
    listed = (file.read_text().split() for file in process.glob("task/*/children"))
    children = [process.with_name(child) for some in listed for child in some]
    return [*children, *(other for child in children for other in descendants(child))]


def measure(mode: str, path: str) -> dict[str, object]:
    spark = start()
    context: Any = spark.sparkContext
    jvm = Path(f"/proc/{context._gateway.proc.pid}")

    def shuffled() -> int:
        context._jsc.sc().listenerBus().waitUntilEmpty()
        executors = context._jsc.sc().statusStore().executorList(True)
        return sum(executors.apply(at).totalShuffleWrite() for at in range(executors.size()))

    rows = spark.read.parquet(path)
    MODES[mode](rows.where("op = 1").limit(2000).repartition(2))
    before, began = shuffled(), time.perf_counter()
    answer = MODES[mode](rows)
    seconds = time.perf_counter() - began
    workers = [it for it in descendants(jvm) if "pyspark.daemon" in (it / "cmdline").read_text()]
    measured: dict[str, object] = {
        **answer,
        "work_seconds": round(seconds, 1),
        "shuffled_mib": round((shuffled() - before) / 2**20, 1),
        "driver_python_mib": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10,
        "driver_jvm_mib": peak_mib(jvm),
        "task_python_mib": max(map(peak_mib, workers), default=0),
    }
    spark.stop()
    return measured


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:3])))
