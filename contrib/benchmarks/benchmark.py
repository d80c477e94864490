"""Runs deal.EMI beside its peers, and prints tables."""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable

import ions
import local_steps
import manual
import numpy
import reduced
import scaling
from runs import (BLOCK, BUILD, DENSE, FIGURES, IRREGULAR, LARGE_IRREGULAR, MULTIGRID, PETSC,
                  QUICKSTART, RANDOM, RANDOM_BEAT, REPEATS, Run, SHARED, SHEET, WORK, best_ml,
                  cell_table, fastest, has_instructions, in_turns, is_here, least, release, row,
                  run, table)
from stretches import stretches


def beside_ml() -> None:
    table("BDDC beside ML with the projected guess", "workload", "ms a step", "ML's",
          "times as fast", "total, s", "ML's", "MiB", "ML's", "error, mV")
    random_gaps = [*BLOCK, "Gap junctions/Resistance=0.0045 * (0.5 + random)"]
    for name, case, instructions in (
            ("sheet", SHEET, ""), ("sheet, AVX2", SHEET, "avx2"), ("block", BLOCK, ""),
            ("block, AVX2", BLOCK, "avx2"), ("block, random gap resistances", random_gaps, ""),
            ("irregular", IRREGULAR, ""), ("dense", DENSE, ""), ("random tissue", RANDOM, "")):
        if is_here(case) and (not instructions or has_instructions("avx512vl")):
            ours, theirs = in_turns(case, [], best_ml(case), instructions=instructions)
            steps = [fastest(runs).step_ms for runs in (ours, theirs)]
            row(name, *steps, steps[1] / steps[0], least(ours, "total"), least(theirs, "total"),
                *(runs[0].summary["peak_memory_mb"] for runs in (ours, theirs)),
                f"{ours[0].distance(run(case, 'Solver/Method=direct')):.1g}")


def shapes() -> None:
    def one_cell(elements: str) -> list[str]:
        return [*BLOCK, "Tissue/Embedded lattice/Cells=1,1,1",
                f"Tissue/Embedded lattice/Elements per cell={elements}"]

    def mesh(name: str, dimension: int, bath: int) -> list[str]:
        return ["/dev/null", f"Dimension={dimension}", "Tissue/Geometry=mesh file",
                f"Tissue/Mesh file/File={SHARED}/meshes/{name}",
                f"Tissue/Mesh file/Bath tags={bath}", "Stimuli/left end/Amplitude=200",
                "Stimuli/left end/Upper corner=100" + ",1000" * (dimension - 1), "Time/End=2"]

    table("Total seconds on other shapes", "tissue", "unknowns", "bddc", "amg", "direct",
          "error, mV")
    for name, case in (("a fibre of 4 mm", [f"{SHARED}/faults/long-cell.prm"]),
                       ("one cell of 40×10×10", one_cell("40,10,10")),
                       ("one cell of 80×20×20", one_cell("80,20,20")),
                       ("27 tiles", mesh("tiles-27.msh", 3, 100)),
                       ("4 tiles", mesh("fenics/tile_connected_10p0_1_2_2.h5", 3, 0)),
                       ("9 tiles in 2D", mesh("tiles-2d-9.msh", 2, 100)),
                       ("one square cell", mesh("fenics/square_mesh_64_1.xdmf", 2, 0))):
        if is_here(case):
            methods = in_turns(case, [], best_ml(case), ["Solver/Method=direct"])
            row(name, methods[0][0].summary["dofs"], *(least(runs, "total") for runs in methods),
                f"{methods[0][0].distance(methods[2][0]):.1g}")


def irregular_growth() -> None:
    table("Growth of irregular tissue", "cells", "unknowns", "total, s", *FIGURES)
    for case in (IRREGULAR, LARGE_IRREGULAR):
        runs, = in_turns(case, [])
        row(runs[0].summary["cells"], runs[0].summary["dofs"], least(runs, "total"),
            *fastest(runs).figures())


def compare(name: str, case: list[str]) -> None:
    """Our default against each peer. A method counts only within 0.01 mV of CHOLMOD."""
    contestants: dict[str, list[str]] = {
        "CHOLMOD": ["Solver/Method=direct"], "**BDDC**": [],
        "MUMPS": ["Solver/Method=direct", "Solver/Direct/Library=MUMPS"]}
    for peer, entries in MULTIGRID.items():
        if peer == "ML":
            entries = best_ml(case)
        contestants[f"{peer}, projected guess"] = entries
        contestants[f"{peer}, previous solution"] = [*entries, "Solver/History=1"]

    results: dict[str, Run] = {}
    for method, entries in list(contestants.items()):
        for tolerance in ("1e-6", "3e-7", "1e-7", "1e-8"):
            tightened = [*entries, f"Solver/Tolerance={tolerance}"]
            results[method] = run(case, *tightened)
            if results[method].distance(results["CHOLMOD"]) <= 0.01:
                break
        else:
            sys.exit(f"{method} does not come within 0.01 mV of the direct solution.")
        contestants[method] = tightened
        print(f"{name}: {method}, {results[method].step_ms:.3g} ms", file=sys.stderr)

    best = min(set(results) - {"**BDDC**"}, key=lambda method: results[method].step_ms)
    for method in ["**BDDC**", best] * (REPEATS - 1):
        results[method] = fastest([results[method], run(case, *contestants[method])])

    table(name, "method", *FIGURES, "error, mV")
    for method, result in results.items():
        tolerance = contestants[method][-1].split("=")[1]
        row(method + ("" if tolerance == "1e-6" else f" (tolerance {tolerance})"),
            *result.figures(), f"{result.distance(results['CHOLMOD']):.1g}")
    ours = results["**BDDC**"]
    direct = results["CHOLMOD"]
    print(f"\nA BDDC step is {results[best].step_ms / ours.step_ms:.2f} times as fast as the"
          f" fastest peer's ({best}), and {direct.step_ms / ours.step_ms:.2f} times as fast as"
          f" CHOLMOD's. It takes {ours.seconds('setup') / direct.seconds('setup'):.2f} of CHOLMOD's"
          f" set-up time and {ours.figures()[4] / direct.figures()[4]:.2f} of its memory.")


def beside_version(other: Path) -> None:
    """The two take turns, so that both meet the same load on the machine."""
    table(f"This version's time over that of {other}", "workload", "set-up", "steps", "total",
          "memory", "distance, mV")
    for name, case in (("sheet", SHEET), ("block", BLOCK), ("irregular", IRREGULAR)):
        rounds = [[run(case, build=build) for build in (BUILD, other)] for _ in range(REPEATS)]
        ours, theirs = numpy.min([[[result.seconds("setup"),
                                    result.seconds("total") - result.seconds("setup"),
                                    result.seconds("total"), result.summary["peak_memory_mb"]]
                                   for result in pair] for pair in rounds], axis=0)
        row(name, *(ours / theirs), f"{rounds[0][0].distance(rounds[0][1]):.1g}")


def kernels() -> None:
    table("Kernels", "workload", "operator", "ms", "matrix MB", "share of bandwidth",
          "share of arithmetic peak")
    for name, case in (("sheet", SHEET), ("block", BLOCK), ("irregular", IRREGULAR)):
        result = run(case, "Solver/Method=timed bddc", "Time/End=0")
        for operator in ("S", "M⁻¹"):
            seconds, size, work, bandwidth, peak = result.kernel(operator)
            row(name, operator, 1000 * seconds, size / 1e6, f"{size / seconds / bandwidth:.0%}",
                f"{work / seconds / peak:.0%}")
    print(f"\nThe machine reads {bandwidth / 1e9:.0f} GB/s, and does {peak / 1e9:.0f} G"
          " multiply-adds a second in single precision.")


def spaces() -> None:
    table("Primal spaces on block, over the default", "space", "set-up", "of it the solver",
          "a step", "iterations", "memory")
    default = numpy.array(run(BLOCK).figures())
    for space in ("averages", "adaptive"):
        row(space, *(run(BLOCK, f"Solver/BDDC/Primal space={space}").figures() / default))


def growth() -> None:
    table("Growth", "tissue", "cells", "unknowns", *FIGURES)
    for case, lattice, sizes in ((SHEET, "Framed", ["101,101"]),
                                 (BLOCK, "Embedded", ["40,8,8", "40,10,10"])):
        rounds = [[run(case, f"Tissue/{lattice} lattice/Cells={size}") for size in sizes]
                  for _ in range(REPEATS)]
        for size, results in zip(sizes, zip(*rounds)):
            result = fastest(list(results))
            row(size.replace(",", "×"), result.summary["cells"], result.summary["dofs"],
                *result.figures())


def adaptive() -> None:
    table("Condition numbers, one step from zero", "tissue", "averages", "adaptive",
          "its coarse unknowns", "default", "its iterations")
    jumps = ["Tissue/Intracellular conductivity=mod(cell, 2) ? 4 : 0.0004",
             "Tissue/Extracellular conductivity="
             "mod(floor(x / 110) + floor(y / 30) + floor(z / 30), 2) ? 20 : 0.002",
             "Gap junctions/Resistance=mod(cell, 2) ? 0.0045 : 45"]
    lattice = [*BLOCK, "Tissue/Embedded lattice/Cells=3,3,3"]
    for name, case in (("embedded 3×3×3", lattice), ("the same with jumps of 10⁴", lattice + jumps),
                       ("irregular", IRREGULAR)):
        plain, adapted = (run(case, "Time/End=0.02", "Solver/Tolerance=1e-10",
                              f"Solver/BDDC/Primal space={space}")
                          for space in ("averages", "adaptive"))
        default = run(case, "Time/End=0.02").summary
        row(name, plain.summary["condition_number"], adapted.summary["condition_number"],
            adapted.summary["coarse_dofs"], default["condition_number"],
            default["iterations"]["max"])


def discs() -> None:
    variants: dict[str, list[str]] = {"plain": [], "Cx45": ["Gap junctions/Model=Cx45"]}
    for width in ("5 nm", "15 nm", "100 nm", "1 µm"):
        variants[width] = [f"Gap junctions/Cleft width={width}"]
    table("Iterations with gates and clefts: the most in a step, and the mean", "tissue", *variants)
    for name, case in (("embedded 8×3×3", [*BLOCK, "Tissue/Embedded lattice/Cells=8,3,3"]),
                       ("2D strand", ["prm/strand.prm", "Time/End=2"]),
                       ("random 6×3×3", [*RANDOM, "Tissue/Random tissue/Cells=6,3,3"])):
        counts = [run(case, *entries).summary["iterations"] for entries in variants.values()]
        row(name, *(f"{count['max']}, {count['mean']:.2f}" for count in counts))


def two_ranks() -> None:
    """Two separate runs side by side show what the cores lose by sharing memory."""
    table("Two ranks", "workload", "gain", "gain of two separate runs")
    for name, case in (("block", BLOCK), ("irregular", IRREGULAR)):
        rounds = []
        for _ in range(REPEATS):
            times = [run(case, ranks=ranks).step_ms for ranks in (1, 2)]
            with ThreadPoolExecutor() as pool:
                pair = [pool.submit(run, case, folder=folder) for folder in ("output", "other")]
            rounds.append([*times, max(each.result().step_ms for each in pair)])
        one, two, side_by_side = numpy.min(rounds, axis=0)
        row(name, one / two, 2 * one / side_by_side)


def petsc_bddc() -> None:
    table("PETSc's BDDC on nine ranks, from zero", "3×3 cells", "ours", "PETSc's")
    for name, sigmas in (("the paper's σ", (3e-3, 2e-3)), ("σ = 4 and 20", (4, 20))):
        case = ["prm/paper.prm", "Tissue/Framed lattice/Cells=3,3", "Time/End=0.25",
                "Solver/History=0", f"Tissue/Intracellular conductivity={sigmas[0]}",
                f"Tissue/Extracellular conductivity={sigmas[1]}"]
        # The local and the coarse problems are singular, which only the SVD survives.
        theirs = [*PETSC, "Solver/PETSc options=-pc_type bddc -pc_bddc_use_deluxe_scaling"
                  " -pc_bddc_use_faces -sub_schurs_mat_solver_type petsc"
                  " -pc_bddc_neumann_pc_type svd -pc_bddc_coarse_redundant_pc_type svd"]
        runs = run(case, ranks=9), run(case, *theirs, ranks=9)
        row(name, *(result.summary["iterations"]["mean"] for result in runs))


def beat() -> None:
    table("All 300 ms of paper.prm", "solve time of direct, s", "of bddc, s", "ratio")
    direct, ours = (run(["prm/paper.prm", f"Solver/Method={method}"]).seconds("solve")
                    for method in ("direct", "bddc"))
    row(direct, ours, direct / ours)


def whole_beats(name: str, case: list[str], *more: str) -> None:
    """Total times, against fixed steps with states at every node."""
    def beats(tolerance: float, patches: int) -> tuple[Run, Any]:
        result = run(case, *more, f"Time/Tolerance={tolerance}",
                     f"Membrane/Patches per cell={patches}")
        return result, cell_table()

    table(name, "run", "steps", "total, s", "times as fast", "MiB",
          "activation error, of the crossing time", "APD90 error, ms")
    fixed, expected = beats(0, 0)
    row("fixed steps", fixed.summary["steps"], fixed.seconds("total"), 1,
        fixed.summary["peak_memory_mb"], "", "")
    crossing_time = numpy.ptp(expected["activation_ms"][expected["beat"] == 1])
    for label, patches in (("steps that adapt", 0), ("with 4 patches", 4)):
        result, cells = beats(0.1, patches)
        activation, apd90 = (abs(cells[column] - expected[column]).max()
                             for column in ("activation_ms", "apd90_ms"))
        row(label, result.summary["steps"], result.seconds("total"),
            fixed.seconds("total") / result.seconds("total"), result.summary["peak_memory_mb"],
            f"{activation / crossing_time:.2%}", f"{apd90:.2f}")


def irregular_beats() -> None:
    file = SHARED / "cellml/ohara_rudy_2011_endo.cellml"
    if not file.exists():
        print(f"\nThe beats of irregular tissue need {file}.")
        return
    whole_beats("Irregular tissue, O'Hara-Rudy, two beats", IRREGULAR, "Membrane/Model=CellML",
                f"Membrane/CellML/File={file}", "Stimuli/left end/Period=400",
                "Stimuli/left end/Count=2", "Time/End=800")


def large_beat() -> None:
    table("A beat of 25×20×20 cells on two ranks", "unknowns", "steps", "set-up, s", "total, s",
          "MiB", "cells that fired")
    result = run(QUICKSTART, "Tissue/Embedded lattice/Cells=25,20,20",
                 "Stimuli/left end/Upper corner=220,600,600", ranks=2)
    row(result.summary["dofs"], result.summary["steps"], result.seconds("setup"),
        result.seconds("total"), result.summary["peak_memory_mb"],
        result.summary["beats"]["1"]["activated_cells"])


def random_beat() -> None:
    table("A beat of 1,000 random cells", "run", "steps", "set-up, s", "total, s", "times as fast",
          "MiB", "activation off by, ms", "APD90 off by, ms")
    earlier = run(RANDOM_BEAT, build=release("1.1.0"))
    expected = cell_table()

    def report(name: str, result: Run) -> None:
        summary = result.summary
        if summary["beats"]["1"]["activated_cells"] != summary["cells"]:
            sys.exit(f"Not all cells have fired in the run '{name}'.")
        cells = cell_table()
        row(name, summary["steps"], result.seconds("setup"), result.seconds("total"),
            earlier.seconds("total") / result.seconds("total"), summary["peak_memory_mb"],
            *(f"{abs(cells[column] - expected[column]).max():.1g}"
              for column in ("activation_ms", "apd90_ms")))

    report("release 1.1.0", earlier)
    report("amg", run(RANDOM_BEAT, *MULTIGRID["ML"]))
    report("**bddc**", run(RANDOM_BEAT))
    report("bddc on two ranks", run(RANDOM_BEAT, ranks=2))


def random_growth() -> None:
    table("Beats of random cells on two ranks", "cells", "coarse solver", "steps", "set-up, s",
          "total, s", "µs a cell and step", "with the set-up", "MiB")
    for cells in ("10,10,10", "10,20,25"):
        result = run(RANDOM_BEAT, f"Tissue/Random tissue/Cells={cells}", ranks=2)
        summary = result.summary
        total, setup = result.seconds("total"), result.seconds("setup")
        scale = 1e6 / summary["steps"] / summary["cells"]
        row(summary["cells"], summary["coarse_solver"], summary["steps"], setup, total,
            scale * (total - setup), scale * total, summary["peak_memory_mb"])


def changes() -> None:
    table("A beat of 108 random cells", "what changes", "steps", "iterations a step", "total, s")
    drug = "Membrane/ten Tusscher-Panfilov/G_Kr=default"
    gaps = "Gap junctions/Resistance=default"
    for name, entry in (("nothing", drug),
                        ("I_Kr is halved over 200 ms", drug + " * max(0.5, 1 - t / 400)"),
                        ("30% of the junctions close at 5 ms",
                         "Gap junctions/Closed=t > 5 && random < 0.3"),
                        ("nothing, with 100 times the resistance", gaps + " * 100"),
                        ("the resistance jumps to that at 1 ms", gaps + " * (t < 1 ? 1 : 100)")):
        result = run(RANDOM_BEAT, "Tissue/Random tissue/Cells=12,3,3", entry)
        row(name, result.summary["steps"], result.summary["iterations"]["mean"],
            result.seconds("total"))


def random_anatomy() -> None:
    """The table of doc/random-tissue.md. Fixed short steps keep the time error out of it."""
    section = "Tissue/Random tissue/"
    large = run(RANDOM, f"{section}Cells=12,16,16", f"{section}Element size=20", "Time/End=0",
                "Solver/Method=cg").summary
    table("Random tissue", "cell fraction", "membrane over the cells' volume, 1/µm",
          "over the tissue's", "neighbours")
    per_cell_volume = large["membrane_area_um2"] / large["cell_volume_um3"]
    row(large["cell_volume_fraction"], per_cell_volume,
        per_cell_volume * large["cell_volume_fraction"], large["neighbours_per_cell"])

    def velocity(axis: int, cells: str, stimulated: str, size: float) -> float:
        run(RANDOM, f"{section}Cells={cells}", f"{section}Element size={size}", "Time/Step=0.01",
            f"Stimuli/left end/Upper corner={stimulated}", "Time/End=9")
        found = cell_table()
        places = found[f"{'xy'[axis]}_um"]
        inner = abs(places / places.max() - 0.55) < 0.25
        return float(1e-3 / numpy.polyfit(places[inner], found["activation_ms"][inner], 1)[0])

    table("Velocity, m/s", "element size, µm", "along", "across")
    for size in (10, 5, 2.5):
        row(size, velocity(0, "24,3,3", "300,1000,1000", size),
            velocity(1, "4,36,2", "1000,120,1000", size))


def ionic() -> None:
    table("ten Tusscher's ionic step on 8×2×2 cells", "code", "ms a step", "against the built-in")
    models = {"built in": ["Membrane/Model=ten Tusscher-Panfilov"],
              "plain loop with libm": ["Membrane/Model=plain ten Tusscher"]}
    file = SHARED / "cellml/ten_tusscher_model_2006_epi.cellml"
    if file.exists():
        models["CellML"] = ["Membrane/Model=CellML", f"Membrane/CellML/File={file}"]
    runs = {name: run(BLOCK, "Tissue/Embedded lattice/Cells=8,2,2", "Time/End=10", *entries)
            for name, entries in models.items()}
    for name, result in runs.items():
        if abs(result.voltages - runs["built in"].voltages).max() > 2:
            sys.exit(f"The model '{name}' gives other voltages.")
        row(name, 1000 * result.seconds("ionic") / result.summary["steps"],
            result.seconds("ionic") / runs["built in"].seconds("ionic"))


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "sheet": lambda: compare("Sheet", SHEET), "block": lambda: compare("Block", BLOCK),
        "irregular": lambda: compare("Irregular", IRREGULAR), "beat": beat, "kernels": kernels,
        "beside-ml": beside_ml, "shapes": shapes, "irregular-growth": irregular_growth,
        "spaces": spaces, "adaptive": adaptive, "growth": growth,
        "two-ranks": two_ranks, "petsc-bddc": petsc_bddc,
        "ionic": ionic, "quickstart-beat": lambda: whole_beats("The quick start", QUICKSTART),
        "irregular-beats": irregular_beats, "large-beat": large_beat,
        "changes": changes, "stretches": stretches,
        "discs": discs, "random-beat": random_beat, "random-growth": random_growth,
        "random-anatomy": random_anatomy,
        **ions.PARTS, **reduced.PARTS, **local_steps.PARTS, **scaling.PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(parts)}; by default all")
    parser.add_argument("--beside", type=Path, metavar="BUILD", help="time the three workloads"
                        " beside another version, built there with -DEMI_BUILD_BENCHMARKS=ON")
    parser.add_argument("--write", action="store_true", help="put the tables into"
                        " doc/performance.md; by default all that it shows")
    arguments = parser.parse_args()
    known = manual.parts_shown() if arguments.write else list(parts)
    chosen = arguments.parts or ([] if arguments.beside else known)
    if unknown := set(chosen) - set(known):
        parser.error(f"there is no part {', '.join(unknown)}; choose from: {', '.join(known)}")

    # OpenBLAS falls back to slow kernels on processors that are newer than it, which hurts peers.
    if has_instructions("avx2"):
        os.environ["OPENBLAS_CORETYPE"] = "SkylakeX" if has_instructions("avx512vl") else "Haswell"
        os.environ.pop("OPENBLAS_L2_SIZE", None)
    WORK.mkdir(exist_ok=True)
    for name in chosen:
        if arguments.write:
            manual.write(name, parts[name])
        else:
            parts[name]()
    if arguments.beside:
        beside_version(arguments.beside.resolve())


if __name__ == "__main__":
    main()
