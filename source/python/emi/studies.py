"""Sweeps, searches and the accuracy check. The further options of each are Simulation's."""

from typing import Any, Callable, Iterable, Mapping, Optional, Sequence

from .entries import Entries, as_text
from .errors import Error, InputError
from .job import Job, Source
from .results import Results

Values = Mapping[str, Iterable[Any]]


def _as_list(entry: str, values: Iterable[Any]) -> str:
    if not isinstance(entry, str) or isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{entry!r} must be the name of an entry, with a list of values.")
    texts = [as_text(value, entry) for value in values]
    if any(";" in text or "\0" in text for text in texts):
        raise InputError(f"A value of '{entry}' has a semicolon, which a study cannot vary.")
    return f"{entry}={';'.join(texts)}"


def _as_lists(values: Values) -> list[str]:
    if not isinstance(values, Mapping):
        raise InputError("The values must be a dictionary, such as {'Random seed': [1, 2]}.")
    return [_as_list(entry, own) for entry, own in values.items()]


def _kind(single_cell: bool, homogenise: bool) -> str:
    if single_cell and homogenise:
        raise InputError("single_cell and homogenise exclude each other.")
    return "single cell" if single_cell else "homogenise" if homogenise else "tissue"


def _conduct(job: Job, work: Callable[..., None], *arguments: Any) -> Results:
    try:
        job.call(work, *arguments)
    except Error as error:
        if (job.directory / "study.csv").exists():
            error.results = Results(job.directory, is_temporary=job.is_temporary)
        raise
    return job.results()


def sweep(source: Source, values: Values, entries: Optional[Entries] = None, *, tissue: Any = None,
          single_cell: bool = False, homogenise: bool = False, **options: Any) -> Results:
    """Runs each combination of the `values`, such as `{"Gap junctions/Resistance": [0.01, 0.1]}`.

    The results' `study` has a row for each run, and their `runs` each run's own.
    """
    lists = _as_lists(values)
    if not lists:
        raise InputError("A sweep needs the values of at least one entry.")
    job = Job(source, entries, tissue, **options)
    return _conduct(job, job.core.sweep, _kind(single_cell, homogenise), lists)


def find(source: Source, entry: str, bounds: Sequence[Any], measure: str,
         target: Optional[float] = None, entries: Optional[Entries] = None, *,
         within: Optional[float] = None, sweep: Optional[Values] = None, tissue: Any = None,
         single_cell: bool = False, homogenise: bool = False, **options: Any) -> Results:
    """Searches between two `bounds` for the value of an `entry` at which a `measure` is `target`.

    A measure is a path in the summary, such as "conduction_velocity.m_per_s". Without a target, it
    finds the edge at which the measure ceases to exist. `within` is the relative tolerance. The
    results' `answer` is the value; with a `sweep`, there is one for each combination.
    """
    goal = [_as_list(entry, bounds),
            str(measure) + ("" if target is None else "=" + as_text(target, "target")),
            as_text(within, "within")]
    job = Job(source, entries, tissue, **options)
    return _conduct(job, job.core.search, _kind(single_cell, homogenise), goal,
                    _as_lists(sweep or {}))


def check_accuracy(source: Source, entries: Optional[Entries] = None, *, tissue: Any = None,
                   **options: Any) -> Results:
    """Repeats a run with each of its approximations tightened, as `--check-accuracy` does."""
    job = Job(source, entries, tissue, **options)
    return _conduct(job, job.core.check_accuracy)
