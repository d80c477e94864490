"""The parts of the benchmark on `Time/Local steps`."""

from typing import Any

import numpy

from runs import WORK, Run, cell_table, row, run, table

LOCAL = "Time/Local steps=true"
COMMON = "Time/Local steps=false"
STRIP = ["contrib/benchmarks/strip.prm"]
SPIRAL = ["prm/spiral.prm", "Time/End=500"]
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
    """Of the waves that follow the two stimulated ones: the median over the cells."""
    times = [cells["activation_ms"][cells["beat"] == beat] for beat in range(2, 6)]
    return [float(numpy.nanmedian(later - earlier)) for earlier, later in zip(times, times[1:])]


def spiral() -> None:
    table("The first turns of a spiral in 12,000 fibrotic cells", "run", *COLUMNS,
          "cycle lengths, ms", "cells blocked", "that differ")
    common = run(SPIRAL, COMMON, ranks=2)
    expected = cell_table()
    local = run(SPIRAL, ranks=2)
    for name, result, cells in (("common steps", common, expected), ("local steps", local,
                                                                     cell_table())):
        blocked, other = (each["blocked"][each["beat"] <= 5] for each in (cells, expected))
        row(name, *costs(result, common.seconds("total")),
            ", ".join(f"{length:.2f}" for length in cycle_lengths(cells)), int(blocked.sum()),
            int((blocked != other).sum()))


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
