"""The parts of the benchmark on `Tissue/Resolution = reduced`."""

import numpy

from runs import IRREGULAR, RANDOM_BEAT, Run, cell_table, in_turns, row, run, table

REDUCED = ["Tissue/Resolution=reduced", "Membrane/Patches per cell=0"]
MILLION = ["prm/million.prm", "Output/Bath probes=", "Output/Detail box/Lower corner=",
           "Output/Detail box/Upper corner="]
TEN_TUSSCHER = ["Membrane/Model=ten Tusscher-Panfilov", "Stimuli/left end/Duration=0.7"]


def lattice(cells: str) -> str:
    return f"Tissue/Embedded lattice/Cells={cells}"


def random(cells: str) -> list[str]:
    return [*RANDOM_BEAT, f"Tissue/Random tissue/Cells={cells}",
            "Stimuli/left end/Upper corner=160,1e4,1e4", "Membrane/Patches per cell=0"]


def scar(where: str) -> list[str]:
    """Passive cells, which draw enough current to block the wave in places."""
    return [f"Membrane/Regions/scar/{entry}" for entry in
            (f"Where={where}", "Model=passive", "Passive/Conductance=2",
             "Passive/Resting potential=-85")]


def accuracy() -> None:
    """Whole beats, against the full model with states at every node."""
    table("Reduced beside full", "tissue", "unknowns a cell, full", "reduced",
          "activation error, of the crossing time", "APD90 error, ms", "cells blocked, full",
          "cells that differ in that")
    weak = ["Gap junctions/Resistance=0.2"]
    irregular = [*IRREGULAR, *TEN_TUSSCHER, "Time/End=380", "Time/Tolerance=0.1"]
    dense = random("12,4,4")
    for name, case, levels in (
            ("irregular", irregular, 1),
            ("irregular, fibrotic", irregular + scar("sin(12345.6 * cell) > 0.3"), 1),
            ("irregular, weakly coupled", irregular + weak, 1),
            ("random", dense, 3),
            ("random, fibrotic", [*dense, "Tissue/Random tissue/Fibrosis=0.4", *scar("tag==2")], 1),
            ("random, with fibrosis that stops the wave",
             ["prm/fibrosis.prm", "Tissue/Random tissue/Fibrosis=0.6", "Time/End=380",
              "Membrane/Patches per cell=0"], 1),
            ("random, weakly coupled", dense + weak, 1),
            ("random, σ_e = 6.7", [*dense, "Tissue/Extracellular conductivity=6.7"], 3)):
        full = run(case)
        expected = cell_table()
        crossing_time = numpy.nanmax(expected["activation_ms"]) - numpy.nanmin(
            expected["activation_ms"])
        for level in range(levels):
            result = run(case, *REDUCED, f"Tissue/Reduction/Level={level}")
            cells = cell_table()
            activation, apd90 = (numpy.nanmax(abs(cells[column] - expected[column]))
                                 for column in ("activation_ms", "apd90_ms"))
            row(name if level == 0 else f"the same at level {level}",
                *(each.summary["dofs"] / each.summary["cells"] for each in (full, result)),
                f"{activation / crossing_time:.2%}", f"{apd90:.2f}", int(expected["blocked"].sum()),
                int((cells["blocked"] != expected["blocked"]).sum()))


def whole_step_ms(result: Run) -> float:
    """With the ionic model."""
    return result.step_ms + 1000 * result.seconds("ionic") / int(result.summary["steps"])


def step() -> None:
    table("A step on irregular tissue, with ten Tusscher's model", "resolution", "ms a step",
          "times as fast", "set-up, s", "MiB")
    results = [min(runs, key=whole_step_ms) for runs in
               in_turns([*IRREGULAR, *TEN_TUSSCHER], [], REDUCED)]
    for name, result in zip(("full", "reduced"), results):
        row(name, whole_step_ms(result), whole_step_ms(results[0]) / whole_step_ms(result),
            result.seconds("setup"), result.summary["peak_memory_mb"])


def solvers() -> None:
    """Each method is tried up to the size beyond which it takes many minutes or all memory."""
    table("Solvers of the reduced lattice: 20 steps on two ranks", "cells", "method", "set-up, s",
          "of it the solver, s", "ms a step", "iterations", "MiB")
    for cells, methods in (("10,40,40", ("two-level", "amg", "cg", "bddc", "direct")),
                           ("25,200,200", ("two-level", "amg"))):
        for method in methods:
            result = run(MILLION, lattice(cells), f"Solver/Method={method}", "Time/End=0.4",
                         "Time/Tolerance=0", ranks=2)
            row(result.summary["cells"], method, *result.figures())


def beats(title: str, *cases: list[str]) -> None:
    table(title, "cells", "unknowns", "steps", "set-up, s", "total, s", "µs a cell and step",
          "measures and outputs, of the total", "MiB", "cells that fired", "cells that repolarised")
    for case in cases:
        result = run(case, *REDUCED, ranks=2)
        summary = result.summary
        row(summary["cells"], summary["dofs"], summary["steps"], result.seconds("setup"),
            result.seconds("total"), 1000 * whole_step_ms(result) / summary["cells"],
            f"{result.seconds('output') / result.seconds('total'):.1%}",
            summary["peak_memory_mb"], summary["beats"]["1"]["activated_cells"],
            int(numpy.isfinite(cell_table()["apd90_ms"]).sum()))


def million() -> None:
    beats("A reduced beat of a lattice, on two ranks",
          *([*MILLION, lattice(cells)] for cells in ("25,20,20", "25,64,64", "25,200,200")))


def large_random() -> None:
    beats("A reduced beat of random tissue, on two ranks", random("25,20,20"), random("25,64,64"))


PARTS = {"reduced-accuracy": accuracy, "reduced-step": step, "reduced-solvers": solvers,
         "reduced-million": million, "reduced-random": large_random}
