"""Questions about a Spark DataFrame of inserts and deletes, in a classic or a Connect session.

Every task is a pure function of its input, and Spark uses one result of each, so a task that is
retried or run speculatively counts once.
"""

from ._passes import matching, mst, sparsify, triangles
from ._sketch import SparkSketch, connected_components

__all__ = ["SparkSketch", "connected_components", "matching", "mst", "sparsify", "triangles"]
