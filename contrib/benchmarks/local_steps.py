"""The parts of the benchmark on `Time/Local steps`."""

from typing import Any

import numpy

from runs import WORK, Run, cell_table, row, run, table

LOCAL = "Time/Local steps=true"
COMMON = "Time/Local steps=false"
STRIP = ["contrib/benchmarks/strip.prm"]
SPIRAL = ["prm/spiral.prm", "Time/End=560"]
# Which cells count as blocked turns on whether a few that graze the threshold pass it.
FINE = ["Time/Tolerance=0.03", "Solver/Tolerance=1e-8"]
LAST_STIMULUS = 130  # ms
TURNS = (2, 3, 4)  # The waves from the second stimulus on.
WIDE_SPIRAL = ["contrib/benchmarks/wide-spiral.prm"]
COLUMNS = ["steps", "cells in windows", "total, s", "times as fast", "MiB"]


def costs(result: Run, common_seconds: float) -> list[object]:
    summary = result.summary
    share = summary.get("local_steps", {}).get("mean_share_of_cells")
    return [summary["steps"], f"{share:.1%}" if share else "", result.seconds("total"),
            common_seconds / result.seconds("total"), summary["peak_memory_mb"]]


def strip() -> None:
    table("A beat through 3 cm of uneven tissue", "run", *COLUMNS,
          "activation off by, of the crossing time", "APD90 off by, ms")
    common = run(STRIP)
    expected = cell_table()
    row("common steps", *costs(common, common.seconds("total")), "", "")
    for name, ranks in (("local steps", 1), ("on two ranks", 2)):
        result = run(STRIP, LOCAL, ranks=ranks)
        activation, apd90 = (abs(cell_table()[column] - expected[column]).max()
                             for column in ("activation_ms", "apd90_ms"))
        row(name, *costs(result, common.seconds("total")),
            f"{activation / expected['activation_ms'].max():.3%}", f"{apd90:.2f}")


def cycle_lengths(cells: Any) -> list[float]:
    """The medians over the cells of the times between their first beats after the last stimulus."""
    fired = cells[cells["activation_ms"] > LAST_STIMULUS]
    fired.sort(order=["cell", "activation_ms"])
    own = numpy.split(fired["activation_ms"], numpy.flatnonzero(numpy.diff(fired["cell"])) + 1)
    intervals = [numpy.diff(times[:4]) for times in own if len(times) >= 4]
    return [float(median) for median in numpy.median(intervals, axis=0)]


def blocked(cells: Any, wave: int) -> set[int]:
    return set(cells["cell"][(cells["blocked"] == 1) & (cells["beat"] == wave)])


def spiral() -> None:
    table("The first turns of a spiral in 12,000 fibrotic cells, on two ranks", "run", *COLUMNS,
          "cycle lengths, ms", "cells blocked in each turn", "that differ")
    variants: dict[str, list[str]] = {"common steps": [COMMON, *FINE], "local steps": FINE,
                                      "with the file's tolerances": []}
    runs = {name: (run(SPIRAL, *entries, ranks=2), cell_table())
            for name, entries in variants.items()}
    common, expected = runs["common steps"]
    for name, (result, cells) in runs.items():
        row(name, *costs(result, common.seconds("total")),
            ", ".join(f"{length:.2f}" for length in cycle_lengths(cells)),
            ", ".join(str(len(blocked(cells, wave))) for wave in TURNS),
            ", ".join(str(len(blocked(cells, wave) ^ blocked(expected, wave))) for wave in TURNS))


def wide_spiral() -> None:
    """Common steps would take over an hour, all of them ticks. So only some are timed."""
    table("100 ms of a spiral in a million cells, on two ranks", "run", *COLUMNS)
    short = run(WIDE_SPIRAL, "Time/End=2", ranks=2)
    seconds = numpy.loadtxt(WORK / "output/steps.csv", delimiter=",", skiprows=1, usecols=3)
    n_ticks = 5000
    for_outputs = short.seconds("output") / len(seconds)
    estimate = short.seconds("setup") + n_ticks * (seconds[len(seconds) // 2:].mean() + for_outputs)
    row("common steps, from their first 2 ms", n_ticks, "", estimate, 1,
        short.summary["peak_memory_mb"])
    row("local steps", *costs(run(WIDE_SPIRAL, LOCAL, ranks=2), estimate))


PARTS = {"local-strip": strip, "local-spiral": spiral, "local-million": wide_spiral}
