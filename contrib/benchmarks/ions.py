"""The part of the benchmark on `Ions/Model = electrodiffusion`."""

from runs import QUICKSTART, RANDOM_BEAT, in_turns, least, row, table

FEW_RANDOM = [*RANDOM_BEAT, "Tissue/Random tissue/Cells=12,3,3"]
WIDE = [*RANDOM_BEAT, "Tissue/Random tissue/Cells=6,2,2", "Tissue/Bath layer=200"]
CLEFTS = ["prm/cleft.prm", "Gap junctions/Resistance=0.0045", "Time/End=400", "Time/Tolerance=0.1",
          "Membrane/Patches per cell=4"]


def beats() -> None:
    table("A beat with ions that move", "tissue", "steps", "of the ions", "total, s",
          "with fixed ions", "ratio", "MiB", "with fixed ions")
    for name, case in (("the quick start", QUICKSTART), ("108 random cells", FEW_RANDOM),
                       ("24 of them in a wide bath", WIDE),
                       ("108, reduced", [*FEW_RANDOM, "Tissue/Resolution=reduced"]),
                       ("a strand with clefts of 15 nm", CLEFTS),
                       ("late-sodium.prm", ["prm/late-sodium.prm"])):
        moving, fixed = in_turns(case, ["Ions/Model=electrodiffusion"], ["Ions/Model=fixed"])
        summary = moving[0].summary
        times = [least(runs, "total") for runs in (moving, fixed)]
        row(name, summary["steps"], summary["ions"]["steps"], *times, times[0] / times[1],
            summary["peak_memory_mb"], fixed[0].summary["peak_memory_mb"])


PARTS = {"ions": beats}
