"""For the long form of the test, set EMI_RESUMES=100."""

import os
import random
import shutil

import numpy

from harness import ROOT, STRAND, ProgramTest, main, read_mesh

CASE = (STRAND, "Tissue/Framed lattice/Cells=12,2", "Solver/Tolerance=1e-10",
        "Output/Probes=A: 370, 20; B: 1070, 20")

SHOW_FIRST_AND_LAST_FRAME = """
    const slider = byId("time");
    const frame = (number) => {
      slider.value = number;
      slider.dispatchEvent(new Event("input"));
      return document.querySelectorAll("canvas")[1].toDataURL();
    };
    document.title = frame(0) !== frame(slider.max);"""


class Resuming(ProgramTest):
    def results(self):
        names = sorted(path.name for path in self.output.glob("*.csv") if path.name != "steps.csv")
        frames = sorted(path.name for path in self.output.glob("fields/*.pvtu"))
        return {name: self.table(name) for name in names}, frames

    def test_fields_within_the_first_long_step_have_the_inside_of_the_cells(self):
        """A checkpoint lacks those unknowns, and the solver does not eliminate them here."""
        tissue = [ROOT / "prm/random-tissue.prm", "Tissue/Random tissue/Cells=4,2,2",
                  "Output/Probes=", "Output/Field format=vtu", "Output/Field parts=cells"]
        self.emi(*tissue, "Time/End=40.02", "Output/Field interval=0")
        self.emi(*tissue, "Time/End=44", "Output/Field interval=0.2", "--resume")
        first = read_mesh(min((self.output / "fields").glob("*.vtu"))).point_data["potential"]
        times = self.table("steps.csv")[:, 0]
        self.assertGreater(times[times > 40.03][0], 40.5)
        self.assertLess(numpy.ptp(first), 0.3)

    def test_a_resumed_run_equals_the_unbroken_one(self):
        choices = random.Random(2)
        for k in range(int(os.environ.get("EMI_RESUMES", 6))):
            first_end = round(choices.uniform(0.02, 3), 3)
            end = round(first_end * choices.choice([1, 1.3, 2, 7]) + choices.choice([0, 0.5]), 3)
            ranks = (2, 2) if k == 0 else (choices.randint(1, 3), choices.randint(1, 3))
            case = (*CASE, "Time/Scheme=" + choices.choice(["first order", "second order"]),
                    f"Output/Field interval={choices.choice([0, 0.3, 1])}",
                    "Output/Bath probes=" + choices.choice(["", "E: 500, 0"]))
            with self.subTest(case=case, ends=(first_end, end), ranks=ranks):
                shutil.rmtree(self.output, ignore_errors=True)
                self.emi(*case, f"Time/End={end}")
                expected, expected_frames = self.results()

                self.emi(*case, f"Time/End={first_end}", ranks=ranks[0])
                self.emi(*case, f"Time/End={end}", "--resume", ranks=ranks[1])
                tables, frames = self.results()
                self.assertEqual((list(tables), frames), (list(expected), expected_frames))
                for name, table in tables.items():
                    numpy.testing.assert_allclose(table, expected[name], rtol=1e-5, atol=1e-4,
                                                  err_msg=name)
                self.assertEqual(self.drive_report(SHOW_FIRST_AND_LAST_FRAME)[0], "true")


main()
