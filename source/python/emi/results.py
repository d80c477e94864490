"""The output directory of a run or a study, as arrays."""

import csv
import html
import io
import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any, Optional, Union

import numpy

from .arrays import Array, as_table
from .errors import InputError

PathLike = Union[str, "os.PathLike[str]"]

TEXT_COLUMNS = {"folder", "status", "error", "warnings", "measure"}
WHOLE_COLUMNS = {"cell", "other_cell", "tag", "beat", "step", "core"}
TABLES = ("probes", "states", "electrograms", "clamps", "steps", "cells", "cores",
          "drawn-junctions", "study", "spread", "searches", "concentrations")


def _unguarded(text: str) -> str:
    """The files put a quote before what a spreadsheet would take for a formula."""
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("=+-@\t\r") else text


def _column(name: str, fields: list[str], holds_text: bool) -> Array:
    try:
        if not (holds_text and name in TEXT_COLUMNS):
            return numpy.array([field or "nan" for field in fields], dtype=float)
    except ValueError:
        if not holds_text:
            raise
    return numpy.array([_unguarded(field) for field in fields], dtype=object)


def _parse(name: str, text: str) -> Array:
    lines = io.StringIO(text[:text.rfind("\n") + 1])  # A run that was killed may end in mid-line.
    names = [_unguarded(heading) for heading in next(csv.reader(lines), [])]
    of_study = name in ("study", "spread", "searches")
    parts: list[list[Array]] = [[] for _ in names]
    while True:
        # In pieces, since a million rows as strings would take gigabytes.
        rows = [row for row in csv.reader(lines.readlines(-1 if of_study else 1 << 22)) if row]
        if any(len(row) != len(names) for row in rows):
            raise ValueError("its rows differ in length")
        for k, heading in enumerate(names):
            parts[k].append(_column(heading, [row[k] for row in rows], of_study))
        if not rows or of_study:
            break
    columns = {}
    for heading, pieces in zip(names, parts):
        column = numpy.concatenate(pieces)
        is_whole = name in ("cells", "steps", "cores", "drawn-junctions") and (
            heading in WHOLE_COLUMNS)
        columns[heading] = column.astype(numpy.int64) if is_whole else column
    return as_table(columns)


class Results:
    """What a run or a study has written. It stays valid whatever becomes of the files.

    Each table is a structured array with the columns of its CSV file: `results.probes["A"]` is one
    column, and `pandas.DataFrame(results.cells)` all of them. What does not exist is NaN, and a
    table that the run did not write is empty. In a notebook, the object shows its report.
    """

    def __init__(self, directory: PathLike, *, is_temporary: bool = False) -> None:
        folder = Path(directory)
        self.directory: Optional[Path] = None if is_temporary else folder.absolute()
        """Where the files are; None for a run without an output directory."""
        self._name = str(folder)
        self._files = {}
        for name in ("summary.json", "report.html", "parameters.prm",
                     *(f"{table}.csv" for table in TABLES)):
            try:
                self._files[name] = (folder / name).read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                continue
            except OSError as error:
                raise InputError(f"Cannot read '{folder / name}': {error.strerror}.") from None
        if not self._files:
            raise InputError(f"'{folder}' is not the output directory of a run or a study.")
        # Those of a temporary study are read now, while they exist.
        self._runs = [Results(folder / name, is_temporary=True) if self._has_run(folder / name)
                      else None for name in self._folders()] if is_temporary else None

    @staticmethod
    def _has_run(folder: Path) -> bool:
        return (folder / "parameters.prm").is_file()

    def _folders(self) -> list[str]:
        return list(self.study["folder"]) if len(self.study) > 0 else []

    def _text(self, name: str) -> str:
        return self._files.get(name, b"").decode(errors="replace")

    def table(self, name: str) -> Array:
        """Any of the CSV files, by its name without the ending."""
        if name not in TABLES:
            raise InputError(f"There is no table '{name}'. Choose from: {', '.join(TABLES)}.")
        try:
            return _parse(name, self._text(f"{name}.csv"))
        except (ValueError, csv.Error) as error:
            raise InputError(f"'{self._name}/{name}.csv' is damaged: {error}.") from None

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json. It is empty for a run that is going on, or was killed."""
        try:
            return dict(json.loads(self._text("summary.json") or "{}"))
        except (ValueError, TypeError) as error:
            raise InputError(f"'{self._name}/summary.json' is damaged: {error}.") from None

    @cached_property
    def probes(self) -> Array:
        """`time_ms`, and v in mV at each probe."""
        return self.table("probes")

    @property
    def time(self) -> Array:
        """The times of the probes' rows, in ms."""
        return numpy.array(self.probes["time_ms"] if len(self.probes) > 0 else [])

    @cached_property
    def states(self) -> Array:
        """`time_ms`, and `PROBE: STATE` for what `Output/States` names."""
        return self.table("states")

    @cached_property
    def electrograms(self) -> Array:
        """`time_ms`, and the potential in mV of each bath probe and electrode."""
        return self.table("electrograms")

    @cached_property
    def concentrations(self) -> Array:
        """`time_ms` of the ions' own steps, and `PROBE: ION` in mM for each bath probe."""
        return self.table("concentrations")

    @cached_property
    def cells(self) -> Array:
        """A row for each cell and wave, with `activation_ms`, `apd90_ms` and more."""
        return self.table("cells")

    @cached_property
    def study(self) -> Array:
        """Of a study: a row for each run, with the entries that vary and all measures."""
        return self.table("study")

    @cached_property
    def runs(self) -> list[Optional["Results"]]:
        """Of a study: the results of each of those rows; None where nothing was written."""
        if self.directory is None:
            return self._runs or []
        folders = [self.directory / name for name in self._folders()]
        return [Results(folder) if self._has_run(folder) else None for folder in folders]

    @property
    def answer(self) -> Any:
        """Of a search: the value that it found. With a sweep, an array with one for each row."""
        if "answers" in self.summary:
            return numpy.array([found["value"] for found in self.summary["answers"]], dtype=float)
        return (self.summary.get("answer") or {}).get("value")

    @property
    def parameters(self) -> str:
        """A parameter file with every value that the run used."""
        return self._text("parameters.prm")

    @property
    def report(self) -> str:
        """The page report.html."""
        return self._text("report.html")

    def _repr_html_(self) -> Optional[str]:
        if not self.report:
            return None
        return (f'<iframe srcdoc="{html.escape(self.report)}" title="deal.EMI report"'
                ' sandbox="allow-scripts allow-downloads"'
                ' style="width: 100%; height: 900px; border: 0"></iframe>')

    def __repr__(self) -> str:
        kind = self.summary.get("study", self.summary.get("status", "unfinished"))
        return f"<emi.Results: {kind}" + (f", in '{self.directory}'>" if self.directory else ">")


def load(directory: PathLike) -> Results:
    """The results in the output directory of any run or study, also one of an earlier release."""
    return Results(directory)
