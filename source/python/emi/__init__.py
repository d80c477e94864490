"""Simulates cardiac tissue cell by cell.

    run = emi.Simulation("prm/fibre.prm", {"Time/End": 500})
    run.advance(100)
    run.set("Membrane/ten Tusscher-Panfilov/G_Kr", 0)
    run.finish().summary["probes"]["A"]["apd90_ms"]

The entries are those of a parameter file. Units are µm, ms and mV.
"""

from typing import TYPE_CHECKING, Any

from ._core import version as __version__
from .errors import Error, InputError, NumericalError, SimulationWarning
from .ranks import rank
from .results import Results, load
from .simulation import Simulation, homogenise, single_cell
from .studies import check_accuracy, find, sweep
from .tissue import LabelImage, Mesh

if TYPE_CHECKING:
    from .bddc import BDDC  # noqa: F401

# BDDC is left out, since a star import would then need scipy.
__all__ = ["Error", "InputError", "LabelImage", "Mesh", "NumericalError", "Results", "Simulation",
           "SimulationWarning", "__version__", "check_accuracy", "find", "homogenise", "load",
           "rank", "single_cell", "sweep"]


def __getattr__(name: str) -> Any:
    if name == "BDDC":
        from . import bddc
        return bddc.BDDC
    raise AttributeError(f"module 'emi' has no attribute '{name}'")
