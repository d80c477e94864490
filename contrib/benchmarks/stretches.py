"""What it costs to run in stretches from Python."""

import subprocess
import sys

from runs import BUILD, REPEATS, ROOT, row, table

SCRIPT = """
import emi, sys, time
start = time.perf_counter()
run = emi.Simulation(sys.argv[1], dict(entry.split("=", 1) for entry in sys.argv[3:]))
while sys.argv[2] == "stretches" and not run.has_ended:
    run.advance(min(run.time + 1, run.end_time))
    run.probes
run.finish()
print(time.perf_counter() - start)
"""


def stretches() -> None:
    def seconds(manner: str, file: str, *entries: str) -> float:
        return float(subprocess.check_output(
            [sys.executable, "-c", SCRIPT, ROOT / file, manner, *entries], cwd=BUILD / "python"))

    table("Stretches of 1 ms from Python, with the probes read after each", "run", "whole, s",
          "in stretches, s", "ratio")
    for name, case in (
            ("fibre.prm", ["prm/fibre.prm"]),
            ("the same with fixed steps", ["prm/fibre.prm", "Time/Tolerance=0"]),
            ("quickstart.prm", ["prm/quickstart.prm"]),
            ("108 random cells", ["prm/random-tissue.prm", "Tissue/Random tissue/Cells=12,3,3"])):
        rounds = [[seconds(manner, *case) for manner in ("whole", "stretches")]
                  for _ in range(REPEATS)]
        whole, divided = (min(pair[k] for pair in rounds) for k in (0, 1))
        row(name, whole, divided, divided / whole)
