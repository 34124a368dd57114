"""A part of one column of any library, in a form that the native code reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The narrowest of the types that are read which holds each of NumPy's.
_WIDENED = {"i2": "i4", "u1": "i4", "u2": "i4", "f2": "f4", "f16": "f8"}


def _library(column: object) -> str:
    return type(column).__module__.partition(".")[0]


def prepared(column: Any) -> Any:
    """The column as something that has a length, and of which a slice is cheap."""
    if isinstance(column, list | tuple | range) or _library(column) in ("polars", "pyarrow"):
        return column
    if _library(column) == "pandas":
        return getattr(column, "array", column)
    array = np.asanyarray(column)
    if array.ndim != 1:
        raise ValueError("a column must have one dimension")
    return array


def length(column: Any) -> int | None:
    """The number of its rows, or None if it is no column."""
    try:
        return len(prepared(column))
    except (TypeError, ValueError):
        return None


def is_typed(column: object) -> bool:
    """Whether the column has a type, so that strings in it are meant to stay strings."""
    return hasattr(column, "dtype") or hasattr(column, "type")


def cells(column: Any) -> object:
    """An Arrow stream of one array, a list, or NumPy's type, values and missing rows."""
    if isinstance(column, list | tuple | range):
        return list(column)
    if _library(column) == "polars":
        return _of_polars(column)
    if _library(column) == "pyarrow" or getattr(column.dtype, "storage", None) == "pyarrow":
        import pyarrow

        array = column if _library(column) == "pyarrow" else pyarrow.array(column)
        chunks = getattr(array, "chunks", [array])
        return pyarrow.chunked_array([chunks[0] if len(chunks) == 1 else array.combine_chunks()])
    if np.ma.isMaskedArray(column):
        return _of_numpy(column.data, np.ma.getmaskarray(column))
    if hasattr(column, "isna") and column.dtype.kind in "iub":
        plain = getattr(column.dtype, "numpy_dtype", None)
        return _of_numpy(column.to_numpy(plain, na_value=0), np.asarray(column.isna()))
    is_coded = str(column.dtype) == "category"
    return _of_numpy(np.asarray(column, object if is_coded else None), None)


def _of_polars(column: Any) -> object:
    # Arrow has no type for these.
    return (
        column.to_list()
        if str(column.dtype) in ("Object", "Int128", "UInt128")
        else column.rechunk()
    )


def _of_numpy(array: NDArray[Any], missing: NDArray[np.bool_] | None) -> object:
    if array.dtype.kind in "Mm":
        missing = np.isnat(array) | (False if missing is None else missing)
        unit = "ns" if np.datetime_data(array.dtype)[0] == "ns" else "us"
        return unit, array.astype(f"{array.dtype.kind}8[{unit}]").view(np.int64), missing
    if array.dtype.kind not in "iufb":
        objects: list[object] = array.tolist()
        return objects if missing is None else np.where(missing, np.array(None), array).tolist()
    kind = f"{array.dtype.kind}{array.itemsize}"
    kind = _WIDENED.get(kind, kind)
    missing = missing if missing is not None and missing.any() else None
    return kind, np.require(array, f"={kind}", ["C", "A"]), missing
