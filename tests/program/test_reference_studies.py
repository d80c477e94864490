"""Studies of a case whose velocities come from an independent implementation."""

import csv

import numpy
from harness import ROOT, ProgramTest, main

CASES = ROOT / "tests/cases"
DISCS = (CASES / "discs.prm", "Output/Field interval=0", "Output/Checkpoint interval=0")
RESISTANCE = "Gap junctions/Resistance"
VELOCITY = "conduction_velocity.between_probes_m_per_s.A to B"


class ReferenceStudies(ProgramTest):
    def setUp(self):
        super().setUp()
        with open(CASES / "expected/junctions.csv") as file:
            self.plain = {row["resistance"]: float(row["velocity_m_per_s"])
                          for row in csv.DictReader(file)
                          if row["cleft_nm"] == "0" and not row["gating"]}

    def test_a_sweep_repeats_the_plain_rows(self):
        self.emi(*DISCS, f"--sweep={RESISTANCE}={';'.join(self.plain)}", ranks=2)
        self.assertEqual(len(self.rows()), 2)
        numpy.testing.assert_allclose(self.column(VELOCITY), list(self.plain.values()), atol=1e-5)

    def test_a_search_finds_their_resistances_back(self):
        for resistance, velocity in self.plain.items():
            self.emi(*DISCS, f"--find={RESISTANCE}=0.001;1", f"--target={VELOCITY}={velocity}")
            self.assertLessEqual(len(self.rows()), 8)
            self.assertAlmostEqual(self.column(RESISTANCE)[-1] / float(resistance), 1, delta=0.005)


main()
