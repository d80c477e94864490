"""One run."""

import math
import shutil
from pathlib import Path
from typing import Any, Callable, Optional, Union

import numpy

from .arrays import Array, as_table, numbers_in
from .entries import Entries, with_entries
from .errors import Error, InputError
from .job import Job, Source
from .results import PathLike, Results


class Simulation:
    """A run of a tissue, which is set up at once and then stands at time 0.

    `source` is a parameter file, a dictionary of entries, or None for the defaults. `entries`
    override it as `--set` does, such as `{"Time/End": 500}`. An entry that takes an expression also
    takes an array with a value for each cell. `tissue` is a LabelImage, a Mesh or a mesh of meshio.

    The files go to `output`, or to the entry `Output/Directory` if that is set. Otherwise none
    are kept. `resume` and `overwrite` are the program's flags, and `verbose` prints its messages.

    Under mpirun all ranks share the run, or those of the mpi4py communicator `comm`. Each must call
    every method, and gets the arrays of the whole tissue. All arrays are copies.
    """

    def __init__(self, source: Source = None, entries: Optional[Entries] = None, *,
                 tissue: Any = None, output: Optional[PathLike] = None, resume: bool = False,
                 overwrite: bool = False, verbose: bool = False, comm: Any = None) -> None:
        self._job = Job(source, entries, tissue, output=output, resume=resume, overwrite=overwrite,
                        verbose=verbose, comm=comm)
        self._core = self._job.core
        self._results: Optional[Results] = None
        self._kept: Optional[dict[str, Any]] = None
        self._job.call(self._core.start)
        self._probe_names = self._job.parameters.probe_names()

        ranks = self._job.ranks
        cells = ranks.gathered(self._core.cells()).reshape(-1, 5)
        own_nodes = self._core.nodes()
        nodes = ranks.gathered(own_nodes).reshape(-1, 5)
        counts = ranks.gathered(numpy.array([len(own_nodes) / (5 * 8)])).astype(int)
        self._own_nodes = slice(counts[:ranks.rank].sum(), counts[:ranks.rank + 1].sum())
        self._cell_order = numpy.argsort(cells[:, 0])
        self._node_order = numpy.argsort(nodes[:, 0], kind="stable")
        cells, nodes = cells[self._cell_order].T, nodes[self._node_order].T
        self._cells = as_table({"cell": cells[0].astype(int), "tag": cells[1].astype(int),
                                **dict(zip(("x_um", "y_um", "z_um"), cells[2:]))})
        self._nodes = as_table({"cell": nodes[0].astype(int),
                                **dict(zip(("x_um", "y_um", "z_um", "area_um2"), nodes[1:]))})
        self._keep_if_shared()

    @property
    def time(self) -> float:
        """The present time in ms."""
        return float(self._present("time"))

    @property
    def end_time(self) -> float:
        """`Time/End` in ms, past which it cannot advance."""
        return float(self._present("end_time"))

    @property
    def has_ended(self) -> bool:
        """Whether the run has come to its `Time/End`, has met its `Time/Stop when`, or finished."""
        return self._results is not None or self._core.has_ended()

    @property
    def cells(self) -> Array:
        """A row for each cell by its number: `cell`, `tag`, and `x_um`, `y_um`, `z_um`."""
        return self._cells.copy()

    @property
    def nodes(self) -> Array:
        """A row for each membrane node, or in a reduced tissue for each patch: its `cell`, `x_um`,
        `y_um`, `z_um` and `area_um2`."""
        return self._nodes.copy()

    @property
    def voltage(self) -> Array:
        """v in mV at the nodes."""
        return numpy.array(self._present("voltage"))

    @property
    def cell_voltage(self) -> Array:
        """The mean of v in each cell, in mV."""
        return numpy.array(self._present("cell_voltage"))

    @property
    def probes(self) -> dict[str, float]:
        """v in mV at each of `Output/Probes`."""
        return dict(self._present("probes"))

    def state(self, name: str) -> Array:
        """A state or a current of the ionic models at the nodes; NaN where a model lacks it."""
        return self._at_nodes(self._open().state(name))

    def concentration(self, ion: str) -> Array:
        """That of "Na", "K" or "Ca" in mM, in the bath or the cleft that each node faces."""
        ions = self._open().ions()
        if ion not in ions:
            raise InputError(f"There is no ion '{ion}'. Choose from: {', '.join(ions)}." if ions
                             else "Concentrations need 'Ions/Model = electrodiffusion'.")
        return self._at_nodes(self._core.concentration(ions.index(ion)))

    def measure(self, name: str) -> float:
        """A measure as far as the run has come, such as "probes.A.beats.2.apd90_ms"; NaN until it
        exists. It takes those that `Time/Stop when` does."""
        return float(self._open().measure(name))

    def advance(self, time: float) -> None:
        """Runs on to this time in ms, or until `Time/Stop when` holds.

        Looking at a run does not change it: steps that adapt pass the time as they would have, and
        the arrays are interpolated. Ctrl-C stops it after a step, and it can go on from there.
        """
        if not math.isfinite(time):
            raise InputError(f"The run cannot advance to {time} ms.")
        self._act(self._open().look_at, float(time))

    def set(self, entry: Union[str, Entries], value: Any = None) -> None:
        """Changes an entry from now on, or a dictionary of them at once.

        The parameters of the ionic models, and the times and the amplitude of a membrane current,
        change in place. Other stimuli, the junctions, the ions, the end and the tolerances cost a
        new set-up. Anything else raises InputError, as a bad value does, and the run stays as it
        was.
        """
        changed = with_entries(self._job.parameters,
                               {entry: value} if isinstance(entry, str) else entry)
        self._act(self._open().change, changed)
        self._job.parameters = changed

    def set_state(self, name: str, values: Any) -> None:
        """Sets a state of the ionic models, or "v": to one number, one for each node, or one for
        each cell. Where a value is NaN, it stays."""
        array = numbers_in(values, f"'{name}'")
        if array.ndim == 0 or array.shape == self._nodes.shape:
            array = numpy.broadcast_to(array, self._nodes.shape)
        elif array.shape == self._cells.shape:
            array = array[numpy.searchsorted(self._cells["cell"], self._nodes["cell"])]
        else:
            raise InputError(f"'{name}' is given the shape {array.shape}, but there are"
                             f" {len(self._nodes)} nodes and {len(self._cells)} cells.")
        by_rank = numpy.empty(len(array))
        by_rank[self._node_order] = array
        self._act(self._open().set_state, None if name == "v" else name, by_rank[self._own_nodes])

    def checkpoint(self, directory: Optional[PathLike] = None) -> Path:
        """Writes a checkpoint, and returns the folder that `resume` or `Time/Start from` takes.

        That is the output directory, or else a new `directory`, which gets a copy of all files.
        """
        job = self._job
        target = job.directory if directory is None else Path(directory).absolute()
        if target == job.directory and job.is_temporary:
            raise InputError("The run has no output directory, so name one for the checkpoint.")
        if target != job.directory and target.exists() and (
                not target.is_dir() or any(target.iterdir())):
            raise InputError(f"'{target}' is not empty. Name a new directory for the checkpoint.")
        self._act(self._open().write_checkpoint)
        failure = ""
        if target != job.directory and job.ranks.rank == 0:
            try:
                shutil.copytree(job.directory, target, dirs_exist_ok=True,
                                ignore=lambda folder, names: [
                                    name for name in names if Path(folder, name) == target])
            except OSError as error:
                failure = f"Cannot copy the checkpoint to '{target}': {error}"
        if failure := job.ranks.from_first(failure.encode(errors="replace")).decode():
            raise Error(failure)
        return target

    def finish(self) -> Results:
        """Runs on to the end, and returns the results."""
        if self._results is None:
            self.advance(self.end_time)
        return self.stop()

    def run(self) -> Results:
        """The same as finish(), for a whole run in one call."""
        return self.finish()

    def stop(self) -> Results:
        """Ends the run at its present time, and returns the results."""
        if self._results is None:
            self._keep()
            try:
                self._job.call(self._core.finish)
            except Warning:  # One that was made an exception. The run has ended nonetheless.
                self._results = self._job.results()
                raise
            self._results = self._job.results()
        return self._results

    def __repr__(self) -> str:
        return f"<emi.Simulation of {len(self._cells)} cells>"

    def _open(self) -> Any:
        if self._results is not None:
            raise Error("The run has finished. Construct another Simulation for the next.")
        return self._core

    def _act(self, work: Callable[..., None], *arguments: Any) -> None:
        self._kept = None
        try:
            self._job.call(work, *arguments)
        except KeyboardInterrupt:
            self._keep_if_shared()
            raise
        self._keep_if_shared()

    def _at_nodes(self, own: bytearray) -> Array:
        return numpy.asarray(self._job.ranks.gathered(own)[self._node_order])

    def _fetch(self, name: str) -> Any:
        if name in ("time", "end_time"):
            return round(self._core.times()[name == "end_time"], 10)
        if name == "voltage":
            return self._at_nodes(self._core.voltage())
        if name == "cell_voltage":
            return self._job.ranks.gathered(self._core.cell_voltage())[self._cell_order]
        return {probe: self._core.measure(f"probes.{probe}.voltage_mv")
                for probe in self._probe_names}

    def _present(self, name: str) -> Any:
        return self._fetch(name) if self._kept is None else self._kept[name]

    def _keep(self) -> None:
        self._kept = {name: self._fetch(name)
                      for name in ("time", "end_time", "voltage", "cell_voltage", "probes")}

    def _keep_if_shared(self) -> None:
        """So that one rank alone can read the properties, as to print them."""
        if self._job.ranks.size > 1:
            self._keep()


def single_cell(source: Source = None, entries: Optional[Entries] = None,
                **options: Any) -> Results:
    """Runs one patch of membrane, as `--single-cell` does. The arguments are Simulation's."""
    job = Job(source, entries, None, **options)
    job.call(job.core.run_single_cell)
    return job.results()


def homogenise(source: Source = None, entries: Optional[Entries] = None, *, tissue: Any = None,
               **options: Any) -> Results:
    """Finds a tissue's conductivities for a bidomain model, as `--homogenise` does."""
    job = Job(source, entries, tissue, **options)
    job.call(job.core.homogenise)
    return job.results()
