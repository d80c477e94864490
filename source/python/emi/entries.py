"""Python's values as the entries of a parameter file."""

import numbers
import os
from typing import Any, Iterator, Mapping

import numpy

from . import _core
from .arrays import numbers_in
from .errors import InputError

Entries = Mapping[str, Any]


def flattened(entries: Entries, section: str = "") -> Iterator[tuple[str, Any]]:
    """A dictionary within the entries is a subsection, unless it lists probes."""
    if not isinstance(entries, Mapping):
        raise InputError(f"The entries must be a dictionary, not {type(entries).__name__}.")
    for name, value in entries.items():
        if not isinstance(name, str) or "=" in name:
            raise InputError(f"{name!r} is not the name of an entry, such as 'Time/End'.")
        if isinstance(value, Mapping) and not name.strip().lower().endswith("probes"):
            yield from flattened(value, f"{section}{name}/")
        else:
            yield section + name, value


def as_text(value: Any, entry: str) -> str:
    """As one would write it in a parameter file."""
    if isinstance(value, numpy.ndarray):
        value = value.tolist()
    if value is None:
        return ""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, numpy.bool_)):
        return "1" if value else "0"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {as_text(point, entry)}" for name, point in value.items())
    if isinstance(value, (list, tuple, range)):
        return ", ".join(as_text(item, entry) for item in value)
    raise InputError(f"'{entry}' takes a number, a text or an array, not {type(value).__name__}.")


def is_array(value: Any) -> bool:
    if isinstance(value, (list, tuple, range)):
        return len(value) > 0 and all(isinstance(item, (numbers.Real, numpy.bool_))
                                      for item in value)
    return hasattr(value, "__array__") and numpy.ndim(value) > 0 and (
        numpy.asarray(value).dtype.kind != "U")


def with_entries(parameters: _core.Parameters, entries: Entries) -> _core.Parameters:
    for entry, value in flattened(entries):
        if not is_array(value):
            text = f"{entry}={as_text(value, entry)}"
            if "\0" in text:
                raise InputError(f"{entry!r} has a null character.")
            parameters = parameters.overridden([text.encode(errors="surrogateescape")])
            continue
        values = numbers_in(value, f"'{entry}'")
        if values.ndim != 1:
            raise InputError(f"'{entry}' has the shape {values.shape}, but takes a flat array with"
                             " a value for each cell.")
        parameters = parameters.overridden([])
        parameters.attach_numbers(entry, values)
    return parameters
