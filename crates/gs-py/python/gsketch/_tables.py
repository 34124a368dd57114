"""From results to Arrow, Polars and pandas."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

import numpy as np

from . import _native

_Result = TypeVar("_Result", bound="Tabular")


class _Fields:
    """An object whose `__dict__` is the usual one."""


class Tabular(_Fields):
    """A result that is also a table. While its rows are in Rust, no frame of it makes an object
    for each row, and a field that would is made when it is first read.
    """

    __slots__ = ("_later", "_table")
    _later: Callable[[], Mapping[str, object]]
    _table: _native.Table | None

    @classmethod
    def _of(
        cls: type[_Result],
        table: _native.Table | None,
        later: Callable[[], Mapping[str, object]],
        **fields: object,
    ) -> _Result:
        """The result with these `fields`, and with those that `later` gives."""
        result = cls.__new__(cls)
        for name, value in {"_table": table, "_later": later, **fields}.items():
            object.__setattr__(result, name, value)
        return result

    def _columns(self) -> dict[str, Any]:
        """The table from the result's own fields."""
        raise NotImplementedError

    def _made(self) -> dict[str, Any]:
        """The fields that have been made so far."""
        fields: dict[str, Any] = vars(_Fields)["__dict__"].__get__(self)
        return fields

    def _is_complete(self) -> bool:
        return all(name in self._made() for name in getattr(type(self), "__dataclass_fields__", ()))

    def _complete(self) -> dict[str, Any]:
        if hasattr(self, "_later") and not self._is_complete():
            self._made().update(self._later())
        return self._made()

    __dict__ = property(_complete)

    def _unchanged(self) -> _native.Table | None:
        """The rows in Rust, unless there are none or the fields have been changed in place."""
        table: _native.Table | None = getattr(self, "_table", None)
        if table is None or not hasattr(self, "_later") or not self._is_complete():
            return table
        made = self._made()
        return table if all(is_same(made[name], it) for name, it in self._later().items()) else None

    def __getattr__(self, name: str) -> Any:
        if name in getattr(type(self), "__dataclass_fields__", ()) and name in self._complete():
            return self._made()[name]
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __getstate__(self) -> dict[str, object]:
        return self._complete()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        table = self._unchanged()
        if table is not None:
            return table.arrow().__arrow_c_stream__(requested_schema)
        columns = {name: _of_one_type(cells) for name, cells in self._columns().items()}
        return import_module("pyarrow").table(columns).__arrow_c_stream__(requested_schema)

    def to_arrow(self) -> Any:
        """The result as a pyarrow table."""
        return import_module("pyarrow").table(Stream(self))

    def to_polars(self) -> Any:
        """The result as a Polars frame."""
        return import_module("polars").DataFrame(Stream(self))

    def to_pandas(self) -> Any:
        """The result as a pandas frame. With pyarrow installed, names stay in Arrow's buffers."""
        pandas, table = import_module("pandas"), self._unchanged()
        if table is None or find_spec("pyarrow") is None:
            return pandas.DataFrame(self._columns())
        pyarrow = import_module("pyarrow")
        text = pandas.StringDtype("pyarrow") if pandas.__version__ < "3" else None
        return pyarrow.table(table.arrow()).to_pandas(types_mapper={pyarrow.string(): text}.get)


def is_same(one: object, other: object) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    return one == other


def _caller() -> object:
    """The module that called the method that called the caller of this."""
    return sys._getframe(3).f_globals.get("__name__")


def pandas_asks() -> bool:
    """Whether the caller was called by the constructor of a pandas frame."""
    return _caller() == "pandas.core.frame"


def polars_asks() -> bool:
    """Whether the caller was called by the constructor of a Polars frame.

    That takes any mapping for one of columns before it looks for an Arrow stream, and would make a
    column of each vertex. A result that is a mapping therefore shows it the columns of its table.
    """
    return _caller() == "polars._utils.construction.dataframe"


class Stream:
    """Only the Arrow stream of a result, which a library might else take for a mapping."""

    def __init__(self, result: Tabular) -> None:
        self.__arrow_c_stream__ = result.__arrow_c_stream__


def _of_one_type(cells: Any) -> Any:
    """Numbers among names become text."""
    cells = list(cells) if getattr(cells, "dtype", object) == object else cells  # noqa: E721
    has_names = isinstance(cells, list) and any(isinstance(cell, str) for cell in cells)
    return [str(cell) for cell in cells] if has_names else cells
