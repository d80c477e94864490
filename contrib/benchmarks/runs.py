"""The workloads of the benchmark, how one is run, and how a table is printed."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
WORK = BUILD / "benchmark"
PLUGINS = BUILD / "contrib/benchmarks"
SHARED = ROOT.parent / "shared"

SHEET = ["prm/paper.prm", "Tissue/Framed lattice/Cells=32,32", "Time/End=5"]
BLOCK = ["prm/block.prm", "Time/End=2"]
QUICKSTART = ["prm/quickstart.prm"]
IRREGULAR = ["contrib/benchmarks/irregular.prm", f"Tissue/Mesh file/File={WORK}/irregular.msh"]
DENSE = [f"{SHARED}/cases/dense.prm", f"Tissue/Mesh file/File={WORK}/dense.vtu"]
RANDOM_BEAT = ["prm/random-tissue.prm"]
RANDOM = [*RANDOM_BEAT, "Time/Tolerance=0", "Time/End=2"]
LARGE_IRREGULAR = [IRREGULAR[0], f"Tissue/Mesh file/File={WORK}/large.msh"]
MESH_MAKERS = {IRREGULAR[1]: [f"{ROOT}/contrib/make_tissue"],
               DENSE[1]: [sys.executable, f"{SHARED}/cases/make_dense"],
               LARGE_IRREGULAR[1]: [f"{ROOT}/contrib/make_tissue", "--cells", "15", "12", "12"]}
PETSC = ["Solver/Method=petsc"]
MULTIGRID = {
    "ML": ["Solver/Method=amg"],
    "GAMG": [*PETSC, "Solver/PETSc options=-pc_type gamg -pc_gamg_threshold 0.02"
             " -mg_levels_ksp_max_it 1 -mg_levels_pc_type jacobi"],
    "hypre": [*PETSC, "Solver/PETSc options=-pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS"
              " -pc_hypre_boomeramg_interp_type ext+i -pc_hypre_boomeramg_P_max 4"
              " -pc_hypre_boomeramg_strong_threshold 0.25 -pc_hypre_boomeramg_no_CF"
              " -pc_hypre_boomeramg_relax_type_down l1-Gauss-Seidel"
              " -pc_hypre_boomeramg_relax_type_up backward-l1-Gauss-Seidel"]}


@dataclass
class Run:
    summary: dict[str, Any]
    lines: list[list[str]]
    voltages: Any

    def seconds(self, part: str) -> float:
        return float(self.summary["seconds"][part])

    def kernel(self, name: str) -> list[float]:
        """Seconds, bytes, multiplications, and the machine's bandwidth and arithmetic peak."""
        line = next(line for line in self.lines if line[:2] == ["kernel", name])
        return [float(word) for word in line[2:]]

    def distance(self, other: "Run") -> float:
        return float(abs(self.voltages - other.voltages).max())

    @property
    def step_ms(self) -> float:
        return 1000 * self.seconds("solve") / int(self.summary["steps"])

    def figures(self) -> list[float]:
        return [self.seconds("setup"), self.seconds("solver_setup"), self.step_ms,
                self.summary["iterations"]["mean"], self.summary["peak_memory_mb"]]


FIGURES = ["set-up, s", "of it the solver, s", "ms a step", "iterations", "MiB"]

# Other work on the machine only ever adds time, so a ratio takes the fastest of some runs.
REPEATS = 3
ENOUGH = 60  # Seconds. Runs that take longer even out the load by themselves.


def fastest(runs: list[Run]) -> Run:
    return min(runs, key=lambda result: result.step_ms)


def run(case: list[str], *more: str, ranks: int = 1, count_messages: bool = False,
        folder: str = "output", build: Path = BUILD, instructions: str = "",
        checkpoint_interval: float = 0) -> Run:
    for entry in set(case) & set(MESH_MAKERS):
        if not (mesh := Path(entry.split("=", 1)[1])).exists():
            subprocess.run([*MESH_MAKERS[entry], str(mesh)], check=True, stdout=sys.stderr)
    command = [] if ranks == 1 else ["mpirun", "--oversubscribe", "-n", str(ranks)]
    if count_messages:
        command += ["env", f"LD_PRELOAD={PLUGINS}/libemi_message_count.so"]
    if instructions:
        command += ["env", f"EMI_INSTRUCTIONS={instructions}"]
    command += [str(build / "emi"), case[0], "--overwrite"]
    for entry in [*case[1:], *more, "Output/Probes=",
                  f"Plugins={build / PLUGINS.relative_to(BUILD)}/libemi_benchmark.so",
                  f"Output/Directory={WORK / folder}", "Output/Field interval=0",
                  f"Output/Checkpoint interval={checkpoint_interval}"]:
        command += ["--set", entry]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if result.returncode != 0:
        sys.exit(f"{command} failed:\n{result.stderr}")
    return Run(json.loads((WORK / folder / "summary.json").read_text()),
               [line.split() for line in result.stdout.splitlines() if line],
               numpy.fromfile(WORK / folder / "voltages.bin") if ranks == 1 else None)


def release(version: str) -> Path:
    """The build directory of an earlier release, which is made from the history at first use."""
    folder = WORK / f"release-{version}"
    if not (folder / "build/emi").exists():
        folder.mkdir(exist_ok=True)
        commit = {"1.1.0": "055691c"}[version]
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode != 0:
            sys.exit(f"Release {version} is built from commit {commit}, which this clone lacks.")
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        for command in (["cmake", "-B", "build", "-G", "Ninja", "-DEMI_BUILD_TESTS=OFF",
                         "-DEMI_BUILD_BENCHMARKS=ON"],
                        ["cmake", "--build", "build", "-j", "2", "--target", "benchmarks"]):
            subprocess.run(command, cwd=folder, check=True, stdout=sys.stderr)
    return folder / "build"


def cell_table() -> Any:
    """The last run's cells.csv, by the names of its columns."""
    return numpy.genfromtxt(WORK / "output/cells.csv", delimiter=",", names=True)


def row(*cells: object) -> None:
    texts = [(f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell:.3g}")
             if isinstance(cell, (int, float)) else str(cell) for cell in cells]
    print("| " + " | ".join(texts) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def best_ml(case: list[str]) -> list[str]:
    return MULTIGRID["ML"] + (["Solver/AMG/Threshold=0.01"] if case is SHEET else [])


def has_instructions(flag: str) -> bool:
    return flag in Path("/proc/cpuinfo").read_text().split()


def is_here(case: list[str]) -> bool:
    """Some workloads are the files of others, which the project does not hold."""
    return SHARED.exists() or str(SHARED) not in "".join(case)


def in_turns(case: list[str], *methods: list[str], instructions: str = "") -> list[list[Run]]:
    """For each method its runs. They take turns, so that all meet the same load on the machine."""
    rounds: list[list[Run]] = []
    while len(rounds) < REPEATS and sum(each.seconds("total") for each in sum(rounds, [])) < ENOUGH:
        rounds.append([run(case, *entries, instructions=instructions) for entries in methods])
    return [list(runs) for runs in zip(*rounds)]


def least(runs: list[Run], part: str) -> float:
    return min(result.seconds(part) for result in runs)
