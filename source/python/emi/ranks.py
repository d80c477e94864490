"""The processes that share a run under mpirun."""

import atexit
import functools
import sys
from typing import Any, Optional

import numpy

from . import _core
from .arrays import Array
from .errors import InputError


class Ranks:
    """Those of an mpi4py communicator, or else all. The methods must be called on each."""

    def __init__(self, comm: Optional[Any] = None) -> None:
        if comm is not None and not hasattr(comm, "Allreduce"):
            raise InputError(f"comm must be a communicator of mpi4py, not {type(comm).__name__}.")
        self.comm = comm
        self.handle = _core.Ranks(None if comm is None else comm.py2f())
        self.rank = self.handle.rank()
        self.size = self.handle.size()
        if self.size > 1:
            _watch_for_failure()

    def gathered(self, own: Any) -> Array:
        """The numbers of all ranks in their order, from a buffer of floats on each."""
        values = numpy.frombuffer(own)
        return values if self.size == 1 else numpy.frombuffer(self.handle.gather_all(values))

    def from_first(self, data: bytes) -> bytes:
        own = numpy.frombuffer(data if self.rank == 0 else b"", numpy.uint8).astype(float)
        return self.gathered(own).astype(numpy.uint8).tobytes()

    def wait(self) -> None:
        self.gathered(b"")


@functools.lru_cache(maxsize=None)
def _watch_for_failure() -> None:
    """A rank that ends on an exception must not wait for the others. mpirun then ends them."""
    atexit.register(lambda: _core.abandon_mpi() if hasattr(sys, "last_value") else None)


def rank() -> int:
    """The number of this process under mpirun, from 0."""
    return Ranks().rank
