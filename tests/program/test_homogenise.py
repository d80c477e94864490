"""The conductivities for averaged models."""

import numpy
from harness import ROOT, STRAND, ProgramTest, main
from numpy.testing import assert_allclose

LATTICE = "Tissue/Framed lattice/"


class Homogenise(ProgramTest):
    def tensors(self, *arguments, **options):
        self.emi(*arguments, "--homogenise", **options)
        return self.summary()["conductivity_ms_per_cm"].values()

    def test_strands_have_their_closed_forms(self):
        three = ("Dimension=3", LATTICE + "Cells=12,4,1", LATTICE + "Cell size=100,20,20",
                 LATTICE + "Elements per cell=4,2,2", "Stimuli/left end/Lower corner=",
                 "Stimuli/left end/Upper corner=", "Output/Probes=")
        two = (LATTICE + "Cells=12,6", LATTICE + "Elements per cell=5,2")
        for case, outside, ranks in ((two, 1 - 120 / 160, 1), (three, 1 - 80 * 20 / (120 * 60), 2),
                                     ((*three, "Tissue/Resolution=reduced"), None, 1)):
            cells, bath = self.tensors(STRAND, *case, "Gap junctions/Resistance=0.01", ranks=ranks)
            share = self.summary()["cell_volume_fraction"]
            self.assertAlmostEqual(cells["xx"] / share * (1 / 4 + 0.01 / 100e-4), 1, delta=0.005)
            self.assertAlmostEqual(cells["yy"] / share * (1 / 4 + 0.01 / 20e-4), 1, delta=0.05)
            self.assertAlmostEqual(cells["xy"], 0, 5)
            if outside:
                self.assertAlmostEqual(bath["xx"] / 20, outside, delta=0.005)
        self.assertIsNone(cells["zz"])
        self.assertIn("along z",
                      self.summary()["unmeasured"]["conductivity_ms_per_cm.intracellular.zz"])
        self.assertAlmostEqual(self.summary()["membrane_per_volume_per_cm"],
                               1e4 * 2 * (1200 * 100 + 80 * 20) / (1240 * 120 * 60))
        self.assertIn("intracellular conductivity (mS/cm)</h2>", self.drive_report("")[1])

    def test_a_turned_tissue_has_the_turned_tensor(self):
        # Squares whose junctions form a staircase conduct best along the diagonal.
        case = (STRAND, LATTICE + "Cells=24,24", LATTICE + "Cell size=20,20",
                LATTICE + "Elements per cell=1,1", "Output/Probes=")
        stairs = "(rint((x - y - 10) / 20 + 100) - 2 * rint((x - y - 20) / 40 + 50.25) == 0)"
        cells, _ = self.tensors(*case, f"Gap junctions/Resistance={stairs} ? 0.1 : 0.4")
        share = self.summary()["cell_volume_fraction"]
        low, high = numpy.linalg.eigvalsh([[cells["xx"], cells["xy"]], [cells["yx"], cells["yy"]]])
        strong, weak = (share / (1 / 4 + resistance / 20e-4) for resistance in (0.1, 0.4))
        assert_allclose([low, high], [2 / (1 / strong + 1 / weak), (strong + weak) / 2], rtol=0.03)
        self.assertGreater(cells["xy"], 0)

    def test_a_cable_with_the_values_runs_as_fast_as_the_tissue(self):
        model = ("Membrane/Model=ten Tusscher-Panfilov", "Time/Step=0.01", "Time/End=6",
                 "Gap junctions/Capacitance=0", "Output/Field interval=0", "Output/Probes=",
                 "Membrane/Patches per cell=4")
        tissue = (ROOT / "tests/program/measures/thin-sheet.prm", *model,
                  "Tissue/Random tissue/Cells=24,4,3", "Gap junctions/Resistance=0.0015",
                  "Stimuli/left edge/Amplitude=150")
        cells, bath = self.tensors(*tissue)
        per_volume = self.summary()["membrane_per_volume_per_cm"]
        self.emi(*tissue)
        velocity = self.summary()["conduction_velocity"]["fitted_m_per_s"]

        # A flat fibre between two layers of bath that are half as thick as it.
        thickness = 1e4 / per_volume
        self.emi(STRAND, *model, LATTICE + "Cells=1,1", f"{LATTICE}Cell size=2400,{thickness}",
                 LATTICE + "Elements per cell=240,1", f"{LATTICE}Frame width={thickness / 2}",
                 f"Tissue/Intracellular conductivity={2 * cells['xx']}",
                 f"Tissue/Extracellular conductivity={2 * bath['xx']}",
                 "Membrane/Patches per cell=0", "Stimuli/left end/Lower corner=",
                 "Stimuli/left end/Upper corner=300,99", "Stimuli/left end/Amplitude=150")
        self.assertAlmostEqual(self.summary()["conduction_velocity"]["fitted_m_per_s"] / velocity,
                               1, delta=0.05)

    def test_a_search_finds_the_resistance_for_a_conductivity(self):
        self.emi(STRAND, LATTICE + "Elements per cell=2,1", "--homogenise",
                 "--find=Gap junctions/Resistance=0.001;0.1",
                 "--target=conductivity_ms_per_cm.intracellular.xx=0.4")
        found = self.column("conductivity_ms_per_cm.intracellular.xx")
        resistance = self.column("Gap junctions/Resistance")[abs(found - 0.4).argmin()]
        self.assertAlmostEqual(resistance / 100e-4, 4000 * 40 / (4040 * 80) / 0.4 - 1 / 4, 2)


main()
