"""Arrays on their way to the library, and back."""

from typing import Any, Mapping

import numpy
from numpy.typing import NDArray

from .errors import InputError

Array = NDArray[Any]


def numbers_in(values: object, what: str) -> Array:
    """A contiguous array of floats. `what` names it in the error."""
    try:
        array = numpy.asanyarray(values)
    except ValueError as error:
        raise InputError(f"{what} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be real numbers, not {array.dtype}.")
    if numpy.ma.count_masked(array) > 0:  # type: ignore[no-untyped-call]
        raise InputError(f"{what} has masked values. Fill them first.")
    return numpy.array(array, dtype=float, order="C")


def whole_numbers_in(values: object, what: str) -> Array:
    array = numbers_in(values, what)
    if not ((abs(array) < 2**53) & (array == numpy.rint(array))).all():
        raise InputError(f"{what} must be whole numbers.")
    return array.astype(numpy.int64)


def as_table(columns: Mapping[str, Array]) -> Array:
    """A structured array, which `table[name]` and pandas.DataFrame() take."""
    length = len(next(iter(columns.values()), ()))
    table = numpy.empty(length, [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        table[name] = column
    return table
