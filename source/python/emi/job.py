"""What a simulation and a study have in common: parameters, ranks, a directory and warnings."""

import os
import re
import shutil
import struct
import sys
import tempfile
import warnings
import weakref
from pathlib import Path
from typing import Any, Callable, Optional, TypeVar, Union

from . import _core
from .entries import Entries, with_entries
from .errors import InputError, SimulationWarning
from .ranks import Ranks
from .results import PathLike, Results
from .tissue import with_tissue

Source = Union[None, PathLike, Entries]
Answer = TypeVar("Answer")


def _read(source: Source) -> _core.Parameters:
    if source is None:
        return _core.Parameters()
    if not isinstance(source, (str, bytes, os.PathLike)):
        return with_entries(_core.Parameters(), source)
    if b"\0" in os.fsencode(source):
        raise InputError("The name of the parameter file has a null character.")
    return _core.Parameters.from_file(os.fsencode(source))


def _remove(folder: Path, process: int) -> None:
    if os.getpid() == process:  # A forked child must leave it alone.
        shutil.rmtree(folder, ignore_errors=True)


def _depth_of_caller() -> int:
    """For warnings.warn(): the first frame outside this package."""
    depth, frame = 1, sys._getframe(1)
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        depth, frame = depth + 1, frame.f_back
    return depth


class Job:
    def __init__(self, source: Source, entries: Optional[Entries], tissue: Any, *,
                 output: Optional[PathLike] = None, resume: bool = False, overwrite: bool = False,
                 verbose: bool = False, comm: Any = None) -> None:
        if resume and overwrite:
            raise InputError("resume and overwrite exclude each other.")
        self.ranks = Ranks(comm)
        parameters = _read(source)
        if tissue is not None:
            parameters = with_tissue(parameters, tissue)
        parameters = with_entries(parameters, {} if entries is None else entries)

        if output is None and parameters.is_set(["Output"], "Directory"):
            output = os.fsdecode(parameters.text(["Output"], "Directory"))
            if not output:
                raise InputError("'Output/Directory' must not be empty.")
        self.is_temporary = output is None
        if output is None:
            if resume:
                raise InputError("resume needs the output directory of the earlier run.")
            output = self._make_temporary_directory()
            parameters = with_entries(parameters, {"Output/Field interval": 0,
                                                   "Output/Checkpoint interval": 0})
        # The working directory may change while the run is open.
        self.directory = Path(output).absolute()
        self.parameters = with_entries(parameters, {"Output/Directory": self.directory})
        title = Path(os.fsdecode(source)).stem if isinstance(source, (str, os.PathLike)) else "run"
        self.core = _core.Job(self.parameters, self.ranks.handle, os.fsencode(title), bool(resume),
                              bool(overwrite), bool(verbose))
        self._given: set[str] = set()

    def _make_temporary_directory(self) -> Path:
        own = tempfile.mkdtemp(prefix="emi-") if self.ranks.rank == 0 else ""
        folder = Path(os.fsdecode(self.ranks.from_first(os.fsencode(own))))
        self._clean_up = weakref.finalize(self, _remove, folder, os.getpid() if own else -1)
        if not self.ranks.gathered(struct.pack("d", folder.is_dir())).all():
            raise InputError("The ranks share no temporary directory. Name an output directory,"
                             " or set TMPDIR to a folder that all of them see.")
        return folder

    def call(self, work: Callable[..., Answer], *arguments: Any) -> Answer:
        """Calls a method of the core, and passes on each of its warnings once."""
        try:
            return work(*arguments)
        finally:
            if printed := self.core.take_warnings():
                for text in re.split("^Warning: ", printed.decode(errors="replace"), flags=re.M):
                    if text and text not in self._given:
                        self._given.add(text)
                        warnings.warn(text.strip(), SimulationWarning, _depth_of_caller())

    def results(self) -> Results:
        """Reads the directory, and removes one that is temporary."""
        self.ranks.wait()
        try:
            return Results(self.directory, is_temporary=self.is_temporary)
        finally:
            self.ranks.wait()
            if self.is_temporary:
                self._clean_up()
