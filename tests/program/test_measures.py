"""Waves and rhythm, in studies whose answers are known."""

import json
import shutil
import tarfile

import numpy
from harness import FIBRE, ROOT, STRAND, ProgramTest, main
from numpy.testing import assert_allclose

INPUTS = ROOT / "tests/program/measures"
QUICK = (INPUTS / "two-to-one.prm", "Tissue/Framed lattice/Cells=24,1",
         "Membrane/Mitchell-Schaeffer/tau_close=x > 1220 ? 45 : 15",
         "Membrane/Mitchell-Schaeffer/tau_open=20", "Stimuli/s/Upper corner=320,60",
         "Stimuli/s/Period=70", "Stimuli/s/Count=99", "Time/Tolerance=0", "Time/Step=0.1",
         "Solver/Method=direct", "Output/Probes=A: 770, 20")
# A fibre of the model that oscillates on its plateau.
HUMPS = ("Membrane/Model=CellML", f"Membrane/CellML/File={INPUTS / 'humps.mmt'}",
         "Time/End=700", "Output/Probes=", "Tissue/Framed lattice/Cells=12,1",
         "Tissue/Framed lattice/Elements per cell=2,1", "Time/Step=0.05")


def numbers_of(tree, path=""):
    if isinstance(tree, dict):
        return {name: value for key, branch in tree.items()
                for name, value in numbers_of(branch, f"{path}.{key}").items()}
    return {} if isinstance(tree, str) else {path: numpy.nan if tree is None else tree}


class Measures(ProgramTest):
    def of_waves(self, name):
        return [wave[name] for wave in self.summary()["beats"].values()]

    def of_cells(self, name, wave=1):
        return numpy.array([float(row[name] or "nan") for row in self.rows("cells.csv")
                            if row["beat"] == str(wave)])

    def test_a_thin_sheet_has_the_velocity_between_its_probes(self):
        self.assertIn("at 0.1 m/s.", self.emi(INPUTS / "thin-sheet.prm").stdout)
        velocity = self.summary()["conduction_velocity"]
        self.assertAlmostEqual(velocity["fitted_m_per_s"], 0.099, delta=0.001)
        self.assertAlmostEqual(velocity["median_local_m_per_s"], 0.099, delta=0.005)
        self.assertAlmostEqual(numpy.nanmedian(self.of_cells("velocity_m_per_s")),
                               velocity["median_local_m_per_s"], 3)

    def test_a_ring_has_its_velocity_along_it_and_a_cycle_length(self):
        self.emi(ROOT / "prm/re-entry.prm", "Output/Field interval=0", "Time/End=600", ranks=2)
        summary = self.summary()
        self.assertAlmostEqual(summary["conduction_velocity"]["m_per_s"], 0.043, 3)
        self.assertIsNone(summary["conduction_velocity"]["fitted_m_per_s"])
        self.assertIn("plane", summary["unmeasured"]["conduction_velocity.fitted_m_per_s"])
        self.assertAlmostEqual(summary["rhythm"]["cycle_length_ms"], 142.9, delta=0.1)
        self.assertEqual(summary["rhythm"]["sustained"], 1)
        self.assertEqual(self.of_waves("origin"), ["stimulus"] + 4 * ["re-entry"])
        self.assertEqual(self.of_waves("activated_cells")[:4], 4 * [60])

        self.emi(ROOT / "prm/re-entry.prm", "Output/Field interval=0", "Time/End=300",
                 "Membrane/Mitchell-Schaeffer/Initial values/h=1")
        self.assertEqual(self.summary()["rhythm"]["sustained"], 0)
        self.assertEqual(self.of_waves("activated_cells"), [60])

    def test_one_cell_has_no_velocity_and_its_pulse_is_lost(self):
        self.emi(FIBRE, "Gap junctions/Resistance=1000", "Stimuli/left end/Upper corner=110,60",
                 "Time/End=20")
        summary = self.summary()
        self.assertEqual(self.of_waves("activated_cells"), [1])
        self.assertEqual(self.of_waves("velocity_m_per_s"), [None])
        self.assertIn("fewer than two", summary["unmeasured"]["beats.1.velocity_m_per_s"])
        self.assertEqual(summary["rhythm"]["lost_pulses"], 1)

    def test_two_to_one_block_keeps_its_waves_apart(self):
        self.emi(INPUTS / "two-to-one.prm")
        self.assertEqual(self.of_waves("activated_cells"), [100, 46, 100, 46, 100])
        assert_allclose(self.of_waves("velocity_m_per_s"), [0.188, 0.138, 0.174, 0.150, 0.172],
                        atol=0.001)
        self.assertEqual(self.of_waves("blocked_cells"), [0, 1, 0, 1, 0])
        self.assertEqual(self.of_waves("afterdepolarisations"), 5 * [0])
        self.assertAlmostEqual(self.summary()["rhythm"]["cycle_length_ms"], 380, delta=1)
        self.assertEqual(self.of_cells("activation_ms", 3)[80] // 380, 2)

    def test_pulses_that_come_too_fast_are_lost_and_the_rest_alternate(self):
        pacing = (FIBRE, "Membrane/Model=Mitchell-Schaeffer", "Tissue/Framed lattice/Cells=10,1",
                  "Time/Step=0.05", "Output/Probes=A: 700, 20", "Stimuli/left end/Count=9")
        self.emi(*pacing, "Stimuli/left end/Period=200", "Time/End=1000")
        rhythm = self.summary()["rhythm"]
        self.assertEqual([rhythm["pulses"], rhythm["lost_pulses"], rhythm["first_lost_pulse_ms"]],
                         [5, 2, 200])
        self.emi(*pacing, "Stimuli/left end/Period=310", "Time/End=1540")
        change = abs(self.of_cells("apd90_ms", 5) - self.of_cells("apd90_ms", 4))
        self.assertGreater(change.min(), 50)
        self.assertAlmostEqual(self.summary()["rhythm"]["alternans_ms"], numpy.sort(change)[4], 4)

    def test_apd90_counts_from_the_voltage_just_before_the_beat(self):
        self.emi(INPUTS / "raised-potassium.prm", "Stimuli/left end/Start=1000", "Time/End=1400")
        self.assertAlmostEqual(self.summary()["probes"]["D"]["apd90_ms"], 289, delta=0.5)

    def test_afterdepolarisations_are_counted_and_are_no_diastole(self):
        self.emi(FIBRE, *HUMPS, "--single-cell")
        v = self.table("probes.csv")[:, 1]
        turns = v[1:-1][(v[1:-1] - v[:-2]) * (v[2:] - v[1:-1]) < 0]
        n_humps = (numpy.diff(turns) >= 2).sum()
        self.assertGreater(n_humps, 1)
        self.assertEqual(self.summary()["probes"]["v"]["afterdepolarisations"], n_humps)
        self.emi(FIBRE, *HUMPS)
        self.assertEqual(list(self.of_cells("afterdepolarisations")), 12 * [n_humps])

        self.emi(FIBRE, *HUMPS, "Membrane/Initial voltage=-30", "Stimuli/left end/Amplitude=0")
        self.assertEqual(self.of_waves("activated_cells"), [12])
        self.assertEqual(self.of_waves("mean_apd90_ms"), [None])
        self.assertTrue(numpy.isnan(self.of_cells("apd90_ms")).all())

    def test_cells_that_cannot_fire_are_not_blocked(self):
        scar = "Membrane/Regions/scar/"
        for cause, inexcitable, blocked in (
                ((scar + "Where=x > 2015", scar + "Model=passive", scar + "Passive/Conductance=30",
                  "Gap junctions/Resistance=x > 2015 ? 1 : 0.0045"),
                 40, 0),
                (("Membrane/Aliev-Panfilov/k=x > 2015 ? 0 : 8", "Gap junctions/Closed=x > 2015"),
                 40, 0),
                (("Gap junctions/Closed=x > 2015",), 0, 2)):
            self.emi(STRAND, *cause, "Time/End=10", "Tissue/Framed lattice/Elements per cell=4,1",
                     "Output/Field interval=0")
            self.assertEqual(self.summary()["inexcitable_cells"], inexcitable)
            self.assertEqual((1 - self.of_cells("excitable")).sum(), inexcitable)
            self.assertEqual(self.of_waves("blocked_cells"), [blocked])

    def test_a_wave_goes_on_as_the_same_behind_a_cell_that_does_not_fire(self):
        bridge = "Membrane/Regions/bridge/"
        self.emi(FIBRE, bridge + "Where=cell >= 12 && cell < 17", bridge + "Model=passive",
                 bridge + "Passive/Conductance=2", "Membrane/Model=Mitchell-Schaeffer",
                 "Time/End=60")
        self.assertTrue(numpy.isnan(self.of_cells("activation_ms")[15]))
        self.assertFalse(numpy.isnan(self.of_cells("activation_ms")[-1]))
        self.assertEqual(self.of_waves("origin"), ["stimulus"])

    def test_behind_such_cells_a_wave_keeps_its_number_when_the_next_has_started(self):
        bridge = "Membrane/Regions/bridge/"
        model = "Membrane/Mitchell-Schaeffer/"
        self.emi(FIBRE, "Tissue/Framed lattice/Cells=200,1", "Gap junctions/Resistance=0.03",
                 bridge + "Where=cell >= 188 && cell < 191", bridge + "Model=passive",
                 bridge + "Passive/Conductance=0.4", bridge + "Passive/Resting potential=-85",
                 "Membrane/Model=Mitchell-Schaeffer", model + "tau_close=15", model + "tau_open=20",
                 "Stimuli/left end/Period=90", "Stimuli/left end/Count=2", "Time/End=250")
        self.assertEqual(self.of_waves("origin"), 2 * ["stimulus"])
        first, second = (self.of_cells("activation_ms", wave) for wave in (1, 2))
        self.assertTrue(numpy.isnan(first[189]))
        self.assertGreater(first[-1], second[0])
        self.assertAlmostEqual(second[-1] - first[-1], second[180] - first[180], delta=5)

    def test_a_pacemaker_starts_a_wave_in_each_cycle(self):
        self.emi(FIBRE, "Membrane/Model=Hodgkin-Huxley", "Stimuli/left end/Amplitude=0",
                 "Membrane/Hodgkin-Huxley/E_L=x < 800 ? 20 : -54.387", "Time/End=100",
                 "Gap junctions/Resistance=0.03")
        summary = self.summary()
        beats = [beat["activation_ms"] for beat in summary["probes"]["B"]["beats"].values()]
        self.assertGreater(len(beats), 4)
        self.assertEqual(self.of_waves("activated_cells")[:len(beats) - 1], (len(beats) - 1) * [30])
        self.assertEqual(set(self.of_waves("origin")), {"spontaneous"})
        self.assertAlmostEqual(summary["rhythm"]["cycle_length_ms"], beats[-1] - beats[-2], 1)
        self.assertEqual(summary["rhythm"]["sustained"], 1)

    # In a continuous cable a cell gets the charge G Δv × delay, and stores C Δv.
    def test_the_safety_factor_of_a_cable_has_its_closed_form(self):
        for resolution in ("full", "reduced"):
            self.emi(FIBRE, "Time/End=8", "Time/Tolerance=0", "Time/Step=0.005",
                     f"Tissue/Resolution={resolution}", "Gap junctions/Capacitance=0",
                     "Gap junctions/Resistance=0.002")
            capacitance = 1 * 2 * 100e-4
            conductance = 1 / (100e-4 / (4 * 20e-4) + 0.002 / 20e-4 + 100e-4 / (20 * 40e-4))
            delay = 0.1 / self.of_cells("velocity_m_per_s")[15]
            self.assertAlmostEqual(self.of_cells("safety_factor")[15],
                                   1 + capacitance / (conductance * delay), delta=0.02)

    def results(self):
        summary = self.summary()
        return numbers_of({key: summary[key] for key in ("beats", "rhythm", "probes")}), \
            self.table("cells.csv")

    def assert_same(self, found, expected):
        self.assertEqual(list(found[0]), list(expected[0]))
        assert_allclose(list(found[0].values()), list(expected[0].values()), rtol=1e-5, atol=1e-4)
        assert_allclose(found[1], expected[1], rtol=1e-5, atol=1e-4)

    def test_ranks_and_resuming_change_nothing_and_old_waves_leave_the_memory(self):
        case = (*QUICK, "Time/Step=0.2", "Output/Checkpoint interval=1000")
        self.emi(*case, "Time/End=2600")
        expected = self.results()
        self.assertEqual(set(self.of_waves("activated_cells")[1:-1:2]) & {24}, set())
        self.assertTrue((self.output / "waves/wave-000001.nodes").exists())
        self.emi(*case, "Time/End=2454.4", "--overwrite")
        self.emi(*case, "Time/End=2600", "--resume", ranks=2)
        self.assert_same(self.results(), expected)

        shutil.rmtree(self.output / "waves")
        self.assertIn("has lost files", self.emi(*case, "Time/End=2601", "--resume").stderr)

    def test_the_beats_of_an_older_checkpoint_become_waves(self):
        self.emi(*QUICK, "Time/End=400")
        expected = self.results()
        shutil.rmtree(self.output)
        with tarfile.open(INPUTS / "beats-without-waves.tar.gz") as archive:
            archive.extractall(self.folder)
        self.emi(*QUICK, "Time/End=400", "--resume", ranks=2)
        found = self.results()
        # That checkpoint has no charges, so its waves have no safety factors.
        for numbers, table in (found, expected):
            table[table[:, 5] <= 4, 11] = 0
            numbers.update({f".beats.{k}.median_safety_factor": 0 for k in range(1, 5)})
        self.assert_same(found, expected)

    def test_restitution_takes_the_waves_that_the_pulses_started(self):
        self.emi(*QUICK, "Stimuli/s/Count=4", "Time/End=490",
                 "--sweep=Stimuli/s/S2 interval=150;160")
        summary = json.loads((self.output / "run-150/summary.json").read_text())
        waves = list(summary["beats"].values())
        self.assertEqual([wave["activated_cells"] == 24 for wave in waves],
                         [True, False, True, False, True])
        self.assertAlmostEqual(self.column("restitution.velocity_m_per_s")[0],
                               waves[4]["velocity_m_per_s"], 11)
        self.output = self.output / "run-150"
        last = numpy.fmax(*(self.of_cells("activation_ms", k) + self.of_cells("apd90_ms", k)
                            for k in (3, 4)))
        diastole = (self.of_cells("activation_ms", 5) - last).mean()
        self.output = self.output.parent
        self.assertAlmostEqual(self.column("restitution.diastolic_interval_ms")[0], diastole, 3)
        # The second and the fourth wave do not reach the probe.
        _, before, premature = summary["probes"]["A"]["beats"].values()
        self.assertAlmostEqual(self.column("restitution.probes.A.diastolic_interval_ms")[0],
                               premature["activation_ms"] - before["activation_ms"]
                               - before["apd90_ms"])


main()
