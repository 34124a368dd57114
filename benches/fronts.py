"""The Python front on a binary stream. It prints one JSON object."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import gsketch
import numpy as np
from numpy.typing import NDArray


def read(path: Path) -> dict[str, NDArray[Any]]:
    records = np.fromfile(path, np.dtype([("op", "u1"), ("u", "<u4"), ("v", "<u4")]), offset=12)
    ends = {"source": records["u"].astype(np.int64), "target": records["v"].astype(np.int64)}
    return ends | {"op": 1 - 2 * records["op"].astype(np.int8)}


def from_numpy(path: Path) -> dict[str, object]:
    columns = read(path)
    start = time.perf_counter()
    sketch = gsketch.GraphSketch(threads=2)
    sketch.update(columns["source"], columns["target"], columns["op"])
    count = sketch.components().count
    return {"components": count, "work_seconds": round(time.perf_counter() - start, 3)}


if __name__ == "__main__":
    print(json.dumps(from_numpy(Path(sys.argv[1]))))
