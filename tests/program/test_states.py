"""Ionic states at the probes and in the fields."""

import meshio
import numpy
from harness import ROOT, ProgramTest, main

# With v held below its threshold, Mitchell and Schaeffer's gate opens as 1 − (1 − h₀) exp(−t/τ).
RESTING = ("/dev/null", "Tissue/Framed lattice/Cells=3,2", "Membrane/Model=Mitchell-Schaeffer",
           "Tissue/Framed lattice/Elements per cell=4,2", "Time/End=12", "Time/Tolerance=0.1",
           "Membrane/Mitchell-Schaeffer/tau_open=40", "Output/States=H", "Output/Field interval=5",
           "Membrane/Mitchell-Schaeffer/Initial values/h=0.1 * cell", "Output/Field format=xdmf",
           "Membrane/Regions/scar/Where=cell == 5", "Membrane/Regions/scar/Model=passive",
           "Output/Probes=A: 70, 20; =B: 170, 60; scar: 270, 60")

MODEL = """[[model]]
cell.V = -60

[engine]
time = 0 bind time

[cell]
g = 0.5
leak = g * (V + 80)
    in [A/F]
twice = 2 * leak
late = engine.time > 3
dot(V) = -leak
    label membrane_potential
"""


def gate(cell, time):
    return 1 - (1 - 0.1 * cell) * numpy.exp(-time / 40)


class States(ProgramTest):
    def frame(self, path, number):
        """The time, and for each VTK cell that has the state, its cell and the value."""
        with meshio.xdmf.TimeSeriesReader(path) as reader:
            _, blocks = reader.read_points_cells()
            time, at_points, at_cells = reader.read_data(number)
        cells, kinds = (numpy.concatenate(at_cells[name]) for name in ("cell", "kind"))
        if "state_h" in at_cells:
            return time, cells, numpy.concatenate(at_cells["state_h"])
        corners = numpy.concatenate([block.data[:, 0] for block in blocks])
        return time, cells[kinds == 2], at_points["state_h"][corners[kinds == 2]]

    def check_frame(self, path, number):
        time, cells, values = self.frame(path, number)
        self.assertEqual(time, 5 * number)
        numpy.testing.assert_allclose(values, numpy.where(cells == 5, numpy.nan, gate(cells, time)),
                                      atol=2e-3)

    def test_every_resolution_gives_the_closed_form(self):
        for entries, ranks in (([], 1), (["Membrane/Patches per cell=2"], 2),
                               (["Tissue/Resolution=reduced",
                                 "Output/Detail box/Upper corner=400,100"], 3)):
            with self.subTest(entries):
                self.emi(*RESTING, *entries, "--overwrite", "Time/End=7", ranks=ranks)
                self.emi(*RESTING, *entries, "--resume")
                self.assertEqual(list(self.rows("states.csv")[0]),
                                 ["time_ms", "A: h", "'=B: h", "scar: h"])
                time, a, b, scar = self.table("states.csv").T
                numpy.testing.assert_array_equal(time, self.table("probes.csv")[:, 0])
                numpy.testing.assert_allclose([a, b], [gate(0, time), gate(4, time)], atol=1e-4)
                self.assertTrue(numpy.isnan(scar).all())
                for path in self.output.glob("**/fields.xdmf"):
                    for number in (1, 2):
                        self.check_frame(path, number)
        self.assertTrue((self.output / "detail/fields.xdmf").exists())

    def test_a_resumed_run_may_add_a_state(self):
        self.emi(*RESTING, "Output/States=", "Time/End=7")
        self.assertFalse((self.output / "states.csv").exists())
        self.assertIn("arrays", self.emi(*RESTING, "--resume").stderr)
        time, a = self.table("states.csv").T[:2]
        self.assertGreater(time[0], 7)
        numpy.testing.assert_allclose(a, gate(0, time), atol=1e-4)

    def test_a_single_cell_records_them_too(self):
        self.emi(*RESTING, "--single-cell")
        time, h = self.table("states.csv").T
        numpy.testing.assert_allclose(h, gate(0, time), atol=1e-4)

    def test_an_unknown_state_gets_the_list(self):
        self.assertIn("Those are I_in, I_out, I_ion. The states are h",
                      self.emi(*RESTING, "Output/States=Ca_i", status=2).stderr)

    def traces(self):
        return dict(zip(self.rows("states.csv")[0], self.table("states.csv").T))

    def test_currents_follow_from_the_states_and_add_up(self):
        currents = ("I_Na I_bNa I_K1 I_Kr I_Ks I_to I_pK I_CaL I_NaK I_NaCa I_pCa I_bCa").split()
        case = (ROOT / "prm/fibre.prm", "Time/End=20", "Membrane/Patches per cell=0",
                "Tissue/Framed lattice/Cells=12,1", "Output/Probes=A: 840, 20",
                "Output/Field interval=10", "Output/Field format=xdmf")
        self.emi(*case)
        voltage = self.table("probes.csv")[:, 1]
        self.emi(*case, f"Output/States=m, h, j, Na_i, I_ion, {','.join(currents)}")
        numpy.testing.assert_array_equal(self.table("probes.csv")[:, 1], voltage)
        trace = {name[3:]: values for name, values in self.traces().items()}
        reversal = 8314.472 * 310 / 96485.3415 * numpy.log(140 / trace["Na_i"])
        numpy.testing.assert_allclose(
            trace["I_Na"], 14.838 * trace["m"]**3 * trace["h"] * trace["j"] * (voltage - reversal),
            rtol=1e-7)
        self.assertLess(trace["I_Na"].min(), -100)
        numpy.testing.assert_allclose(sum(trace[name] for name in currents), trace["I_ion"],
                                      atol=1e-3)
        self.assertEqual([self.summary()["units"][name] for name in ("I_Na", "Na_i", "m")],
                         ["pA/pF", "mM", ""])
        with meshio.xdmf.TimeSeriesReader(self.output / "fields.xdmf") as reader:
            points, _ = reader.read_points_cells()
            field = reader.read_data(2)[1]["state_I_CaL"]
        at_probe = field[numpy.linalg.norm(points[:, :2] - (840, 20), axis=1) < 1e-3]
        self.assertAlmostEqual(at_probe[abs(at_probe).argmax()], trace["I_CaL"][-1], 4)

    def test_any_variable_of_a_file_is_recorded_even_if_no_rate_needs_it(self):
        (self.folder / "model.mmt").write_text(MODEL)
        case = ("/dev/null", "--single-cell", "Membrane/Model=CellML", "Time/End=5",
                "Membrane/CellML/File=model.mmt")
        self.emi(*case, "Output/States=leak, cell.twice, g")
        voltage, trace = self.table("probes.csv")[:, 1], self.traces()
        numpy.testing.assert_allclose(trace["v: cell.leak"], 0.5 * (voltage + 80), rtol=1e-7)
        numpy.testing.assert_allclose(trace["v: cell.twice"], voltage + 80, rtol=1e-7)
        self.assertEqual(set(trace["v: cell.g"]), {0.5})
        self.assertEqual(self.summary()["units"]["cell.leak"], "A/F")
        self.assertIn("'cell.late' cannot be recorded: it depends on the time",
                      self.emi(*case, "Output/States=late", status=2).stderr)


main()
