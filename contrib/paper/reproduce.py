"""Prints the paper's three tables beside ours, and plots its run of 300 ms."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[2]
METHODS = {"bddc": "paper-method.prm", "schur": "paper-method.prm", "cg": "paper-method.prm",
           "default": "paper.prm"}
TITLES = {"scalability": ("Scalability", "cells", "{cells_per_side}×{cells_per_side}"),
          "optimality": ("H/h, at 4×4 cells", "elements across a cell", "{elements_across}"),
          "time step": ("Time step, at 12×12 cells", "τ, ms", "{step_ms}")}


def run(file: str, *entries: str) -> tuple[Any, Any, Any]:
    """The summary, the probes and the steps."""
    with tempfile.TemporaryDirectory() as folder:
        command = [str(ROOT / "build/emi"), str(ROOT / "prm" / file)]
        for entry in (*entries, f"Output/Directory={folder}", "Output/Field interval=0",
                      "Output/Checkpoint interval=0"):
            command += ["--set", entry]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode != 0:
            sys.exit(result.stderr)
        probes, steps = (numpy.genfromtxt(Path(folder, name), delimiter=",", names=True)
                         for name in ("probes.csv", "steps.csv"))
        return json.loads(Path(folder, "summary.json").read_text()), probes, steps


def figure(condition: float, iterations: float) -> str:
    return f"{condition:.3g}".replace("e+0", "e") + f" ({iterations:.0f})"


def table_row(row: dict[str, str]) -> tuple[list[str], bool]:
    """The cells of a row, and whether BDDC agrees with the independent implementation."""
    n, across = row["cells_per_side"], int(row["elements_across"])
    cells = [TITLES[row["table"]][2].format(**row)]
    for method, file in METHODS.items():
        summary = run(file, f"Tissue/Framed lattice/Cells={n},{n}", f"Time/Step={row['step_ms']}",
                      f"Tissue/Framed lattice/Elements per cell={6 * across},{across}",
                      "Time/End=5", "Solver/History=0",
                      f"Solver/Method={'bddc' if method == 'default' else method}")[0]
        ours = summary["condition_number"], summary["iterations"]["last"]
        if method != "default":
            cells.append(figure(float(row[f"paper_{method}_k"]), float(row[f"paper_{method}_it"])))
        if method == "bddc":
            agrees = (abs(ours[0] / float(row["bddc_k"]) - 1) <= 0.05
                      and abs(ours[1] - int(row["bddc_it"])) <= 2)
        cells.append(figure(*ours))
    return cells, agrees


def plot(path: Path) -> None:
    _, probes, steps = run("paper-method.prm", "Time/End=300")
    page = Figure(figsize=(11, 3.1), layout="constrained")
    voltage, iterations, condition = page.subplots(1, 3)
    for name in probes.dtype.names[1:]:
        voltage.plot(probes["time_ms"], probes[name], label=name)
    voltage.legend(title="Probe", frameon=False)
    for label, table in (("the paper's method", steps),
                         ("default, from zero", run("paper.prm", "Solver/History=0")[2])):
        iterations.plot(table["time_ms"], table["iterations"], label=label)
        condition.plot(table["time_ms"], table["condition_number"], label=label)
    condition.legend(frameon=False)
    for axes, label in ((voltage, "Membrane voltage (mV)"), (iterations, "Iterations"),
                        (condition, "Condition number")):
        axes.set(xlabel="Time (ms)", ylabel=label, ylim=(None if axes is voltage else 0, None))
    page.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, default=Path("paper.png"), help="the picture's file")
    options = parser.parse_args()
    with open(Path(__file__).with_name("tables.csv")) as file:
        rows = list(csv.DictReader(file))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        picture = pool.submit(plot, options.plot)
        results = list(pool.map(table_row, rows))
    picture.result()

    for name, (title, first, _) in TITLES.items():
        print(f"### {title}\n\n| {first} | BDDC, paper | ours | Schur, paper | ours | CG, paper |"
              f" ours | default |\n{'|---' * 8}|")
        for row, (cells, _agrees) in zip(rows, results):
            if row["table"] == name:
                print("| " + " | ".join(cells) + " |")
        print()
    if not all(agrees for _, agrees in results):
        sys.exit("BDDC is more than 5% or 2 iterations from the reference in tables.csv.")


if __name__ == "__main__":
    main()
