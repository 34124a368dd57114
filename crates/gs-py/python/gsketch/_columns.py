"""From NumPy, pandas and Arrow columns to the buffers that the native code reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

_OPS = {
    "+": 1,
    "add": 1,
    "insert": 1,
    "up": 1,
    "1": 1,
    "-": -1,
    "remove": -1,
    "delete": -1,
    "down": -1,
    "-1": -1,
}


def _as_arrow(column: Any) -> Any:
    """The column as one Arrow array if that is how it is stored, and else None."""
    if getattr(getattr(column, "dtype", None), "storage", None) == "pyarrow":
        import pyarrow

        column = pyarrow.array(column)
    if not type(column).__module__.startswith("pyarrow"):
        return None
    if hasattr(column, "combine_chunks"):
        column = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return column.dictionary_decode() if hasattr(column, "dictionary_decode") else column


def _as_numpy(column: Any) -> NDArray[Any]:
    arrow = _as_arrow(column)
    array = np.asarray(column if arrow is None else arrow.to_numpy(zero_copy_only=False))
    if array.ndim != 1:
        raise ValueError("a column must have one dimension")
    return array


def _as_text(column: Any) -> _native.Text | None:
    """The column's own buffers, if they are Arrow's strings."""
    library = type(column).__module__.partition(".")[0]
    if library == "polars":
        is_coded = str(column.dtype).startswith(("Categorical", "Enum"))
        is_text = is_coded or str(column.dtype) == "String"
        return _native.Text.of(column.cast(str)) if is_text else None
    if library == "pyarrow" and "string" in str(column.type):
        import pyarrow

        return _native.Text.of(
            column if hasattr(column, "chunks") else pyarrow.chunked_array([column])
        )
    return None


def has_text(column: Any) -> bool:
    """Whether the ids of a frame's column have a type of text, even where they spell numbers."""
    is_typed = hasattr(column, "dtype") or hasattr(column, "type")
    first: Any = next(iter(column), None) if is_typed else None
    return isinstance(first.as_py() if hasattr(first, "as_py") else first, str)


def ids(column: Any) -> object:
    """A column of vertices. Integers and Arrow strings are not copied."""
    if isinstance(column, list | tuple | range):
        return _native.Ids(column)
    text = _as_text(column)
    arrow = None if text else _as_arrow(column)
    text = text or _as_text(arrow)
    if text:
        return text
    if arrow is not None and arrow.null_count:
        raise ValueError("an id is missing")
    array = _as_numpy(column if arrow is None else arrow)
    if array.dtype.kind == "f":
        exact = np.abs(array) <= 2 ** (np.finfo(array.dtype).nmant + 1)
        if not (exact & (array == np.floor(array))).all():
            raise ValueError("an id is missing, is not whole, or has lost digits as a float")
        return array.astype(np.int64)
    if array.dtype.kind in "iu":
        return np.require(array, f"={array.dtype.kind}{max(array.itemsize, 4)}", ["C", "A"])
    return _native.Ids(array.tolist())


def ops(column: Any, words: str | None = None) -> NDArray[np.int8]:
    """A column of 1 and -1, or of words; `words` is "INSERT,DELETE" in place of the usual ones."""
    array = _as_numpy(column)
    if words is not None or array.dtype.kind in "OUST":
        known = _OPS if words is None else dict(zip(words.lower().split(","), (1, -1), strict=True))
        distinct, places = np.unique(array.astype(str), return_inverse=True)
        signs = np.array([known.get(word.lower(), 0) for word in distinct], np.int8)[places]
    else:
        signs = array
    bad = (signs != 1) & (signs != -1)
    if bad.any() or (array.dtype.kind == "b" and words is None):
        row = int(bad.argmax())
        raise ValueError(f"row {row}: the op {array[row]} is not 1 (insert) or -1 (delete)")
    return np.require(signs, np.int8, ["C", "A"])


def weights(column: Any) -> NDArray[np.float64]:
    """A column of finite numbers."""
    array: NDArray[np.float64] = np.require(_as_numpy(column), np.float64, ["C", "A"])
    finite = np.isfinite(array)
    if not finite.all():
        raise ValueError(f"row {finite.argmin()}: the weight is missing or not finite")
    return array
