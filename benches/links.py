"""Labels for a table of source, target and op, by other means than the command.

Each mode prints one JSON object.
"""

import argparse
import json
import time


def by_script(files: list[str], labels: str) -> dict[str, object]:
    """The usual script: DuckDB numbers the ids and nets the deletes, and SciPy joins."""
    import duckdb
    import numpy as np
    import pyarrow as pa
    from scipy import sparse

    sql = duckdb.connect(config={"threads": 2})
    sql.execute("SET enable_progress_bar = false")
    reader = "read_parquet" if files[0].endswith(".parquet") else "read_csv"
    sql.execute(f"CREATE TABLE log AS SELECT source, target, op FROM {reader}($1)", [files])
    sql.execute(
        "CREATE TABLE vertices AS SELECT source AS id FROM log UNION SELECT target FROM log"
    )
    edges = sql.execute(
        """SELECT least(s.rowid, t.rowid)::INTEGER AS low,
                  greatest(s.rowid, t.rowid)::INTEGER AS high
           FROM log JOIN vertices s ON s.id = source JOIN vertices t ON t.id = target
           GROUP BY low, high HAVING sum(op) > 0"""
    ).fetchnumpy()
    sql.execute("DROP TABLE log")
    [(order,)] = sql.execute("SELECT count(*) FROM vertices").fetchall()
    entries = np.ones(len(edges["low"]), np.int8), (edges["low"], edges["high"])
    graph = sparse.coo_array(entries, shape=(order, order))
    count, component = sparse.csgraph.connected_components(graph, directed=False)
    sql.register("found", pa.table({"component": component}))
    sql.sql("SELECT id AS vertex, component FROM vertices POSITIONAL JOIN found").to_parquet(labels)
    return {"components": count}


def from_frame(files: list[str]) -> dict[str, object]:
    """From a Polars frame to a Polars frame. Reading the first is not timed."""
    import gsketch
    import polars as pl

    frame = pl.read_parquet(files)
    start = time.perf_counter()
    labels = pl.DataFrame(gsketch.components(frame, threads=2))
    seconds = time.perf_counter() - start
    return {"components": labels["component"].n_unique(), "work_seconds": round(seconds, 3)}


def to_parquet(files: list[str], copy: str) -> dict[str, object]:
    """The same rows, as DuckDB writes them by default."""
    import duckdb

    duckdb.execute("SET enable_progress_bar = false")
    duckdb.read_csv(files[0]).to_parquet(copy)
    return {}


def main() -> dict[str, object]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mode", choices=["script", "frame", "parquet"])
    parser.add_argument("files", nargs="+")
    parser.add_argument("-o", "--output", default="labels.parquet")
    given = parser.parse_args()
    if given.mode == "frame":
        return from_frame(given.files)
    return (by_script if given.mode == "script" else to_parquet)(given.files, given.output)


if __name__ == "__main__":
    print(json.dumps(main()))
