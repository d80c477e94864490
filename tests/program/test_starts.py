"""Where a run starts, and when it stops."""

import shutil

import numpy
from harness import FIBRE, REDUCED, ROOT, ProgramTest, main

MODEL = "Membrane/ten Tusscher-Panfilov/"
RAISED = ROOT / "tests/program/measures/raised-potassium.prm"
PULSE = "Stimuli/left end/"
STEADY = "Membrane/Initial state=steady"
PACED = "Membrane/Initial state=paced"
FIRST = "Output/Directory=first"
FROM_FIRST = "Time/Start from=first"
QUIET = "Time/Stop when=quiet"
EXACT = "Solver/Tolerance=1e-11"


class Starts(ProgramTest):
    def probe(self, name, measure):
        return self.summary()["probes"][name][measure]

    def test_raised_potassium_slows_the_wave_once_the_cells_have_settled(self):
        self.emi(RAISED)
        self.assertRegex(self.warnings(), "drifts from -85.2 to -72.* 'Membrane/Initial state'")
        for entries, ranks in (([], 1), ([REDUCED], 2), (["Membrane/Patches per cell=0"], 2)):
            self.emi(RAISED, STEADY, *entries, ranks=ranks)
            self.assertNotIn("drifts", self.warnings())
            velocities = self.summary()["conduction_velocity"]["between_probes_m_per_s"]
            self.assertAlmostEqual(velocities["C to D"], 0.44, delta=0.01)

    def test_each_site_settles_to_its_own_rest(self):
        # With a time constant of 0.5 s, the 0.2 mV a second at which settling ends leave 0.1 mV.
        self.emi(FIBRE, "Membrane/Model=passive", "Membrane/Initial voltage=0", STEADY,
                 "Membrane/Passive/Conductance=0.002", "Time/End=0",
                 "Membrane/Passive/Resting potential=-60 - cell")
        numpy.testing.assert_allclose(self.table("probes.csv")[0, 1:], [-70, -80], atol=0.15)

    def test_a_pacemaker_has_no_rest(self):
        self.emi(FIBRE, "Membrane/Model=Hodgkin-Huxley", "Membrane/Hodgkin-Huxley/E_L=-15", STEADY,
                 "Time/End=0")
        self.assertIn("beat by themselves", self.warnings())
        self.assertLess(self.table("probes.csv")[0, 1], -68)

    def test_paced_sites_are_as_a_cell_that_was_paced(self):
        train = [FIBRE, PULSE + "Period=400", PULSE + "Start=20", PULSE + "Amplitude=60",
                 MODEL + "G_Kr=default / 2", "Output/States=Na_i, Ca_SR"]
        self.emi(*train, "--single-cell", PULSE + "Count=30", "Time/End=12000")
        expected = self.table("states.csv")[-1, 1:]
        voltage = self.table("probes.csv")[-1, 1]
        self.assertLess(numpy.log(8.7 / expected[0]), 0)
        for entries, ranks in (([], 2), ([REDUCED], 1)):
            self.emi(*train, PACED, "Membrane/Pacing/Beats=30", "Time/End=0", *entries, ranks=ranks)
            numpy.testing.assert_allclose(self.table("states.csv")[0, 1::2], expected, rtol=2e-3)
            self.assertAlmostEqual(self.table("probes.csv")[0, 1], voltage, delta=0.05)
        self.emi(*train, PACED, "Membrane/Pacing/Beats=2", "Membrane/Pacing/Amplitude=1")
        self.assertIn("did not fire any", self.warnings())

    def test_a_start_from_a_checkpoint_equals_the_unbroken_run(self):
        gated = ["Gap junctions/Model=Cx43", "Gap junctions/Cx43/Rate=0.1"]
        for entries in ([], ["Time/Tolerance=0"], ["Time/Tolerance=0", "Time/Scheme=second order"],
                        [REDUCED, *gated], ["Membrane/Patches per cell=0", *gated]):
            with self.subTest(entries=entries):
                run = [FIBRE, EXACT, "Gap junctions/Resistance=0.1", *entries]
                self.emi(*run, "Time/End=30")
                whole = self.table("probes.csv")
                self.emi(*run, "Time/End=6", FIRST)
                self.emi(*run, "Time/End=24", FROM_FIRST, PULSE + "Amplitude=0",
                         PULSE + "Start=1000", ranks=2)
                numpy.testing.assert_allclose(
                    self.table("probes.csv") + [6, 0, 0], whole[whole[:, 0] > 5.999], atol=1e-4)

    def test_a_start_with_other_patches_meshes_or_resolution(self):
        kinds = ([], [REDUCED], ["Membrane/Patches per cell=0", "Time/Scheme=second order",
                                 "Time/Tolerance=0"],
                 ["Tissue/Framed lattice/Elements per cell=8, 2", "Gap junctions/Model=Cx43"],
                 [REDUCED, "Tissue/Reduction/Level=1", "Gap junctions/Model=Cx43"],
                 ["Membrane/Regions/r/Where=x > 1530", "Membrane/Regions/r/Model=same"])
        run = [FIBRE, PULSE + "Count=2", PULSE + "Period=350"]
        self.emi(*run, "Time/End=700")
        expected = self.probe("B", "beats")["2"]
        for k, first in enumerate(kinds):
            self.emi(FIBRE, *first, "Time/End=150", FIRST, ranks=1 + k % 2)
            for second in (kinds[k - 1], kinds[k - 2]):
                with self.subTest(first=first, second=second):
                    self.emi(FIBRE, *second, FROM_FIRST, PULSE + "Start=200", "Time/End=550",
                             ranks=2 - k % 2)
                    beat = [*self.probe("B", "beats").values()][-1]
                    self.assertAlmostEqual(beat["activation_ms"] + 150, expected["activation_ms"],
                                           delta=0.15)
                    self.assertAlmostEqual(beat["apd90_ms"], expected["apd90_ms"], delta=1)

    def test_a_start_with_a_drug_equals_the_drug_given_at_that_time(self):
        fixed = [FIBRE, EXACT, "Time/Tolerance=0", "Time/Step=0.05"]
        self.emi(*fixed, "Time/End=100", MODEL + "G_CaL=t < 50 ? default : 0",
                 "Gap junctions/Closed=t > 50")
        whole = self.table("probes.csv")
        self.emi(*fixed, "Time/End=50", FIRST)
        self.emi(*fixed, "Time/End=50", "Time/Start from=first/checkpoint.h5", MODEL + "G_CaL=0",
                 "Gap junctions/Closed=1", PULSE + "Amplitude=0")
        numpy.testing.assert_allclose(self.table("probes.csv")[:, 1:], whole[1000:, 1:], atol=1e-4)

    def test_a_start_from_a_checkpoint_of_release_1_0(self):
        shutil.copytree(ROOT / "tests/simulation/format-1", self.folder / "first")
        last = numpy.loadtxt(self.folder / "first/probes.csv", delimiter=",", skiprows=1)[-1]
        self.emi("first/run.prm", FROM_FIRST, "Output/Directory=output", "Time/End=0.1",
                 "Gap junctions/Resistance=1")
        numpy.testing.assert_allclose(self.table("probes.csv")[0, 1:], last[1:], atol=1e-5)
        self.assertIn("before release 1.2", self.refusal(
            "first/run.prm", FROM_FIRST, "Output/Directory=output", "Tissue/Degree=2"))

    def test_starts_that_cannot_work(self):
        self.emi(FIBRE, "Time/End=1", FIRST)
        self.emi(FIBRE, "Time/End=1", "Output/Directory=bare", "Output/Checkpoint interval=0")
        self.write("loop.prm", "subsection Time\nset Start from = loop.prm\nend\n")
        for entries, words in ((["Tissue/Framed lattice/Cells=29, 1"], "it has 30 cells"),
                               (["Tissue/Framed lattice/Cell size=90, 20"], "lies elsewhere"),
                               (["Membrane/Model=Hodgkin-Huxley"], "another ionic model"),
                               ([FIRST], "own 'Output/Directory'"),
                               (["Time/Start from=bare"], "has no checkpoint"),
                               (["Time/Start from=none"], "does not exist"),
                               (["Time/Start from=first/cells.csv"], "no whole checkpoint"),
                               (["Time/Start from=loop.prm"], "starts from itself"),
                               (["--single-cell"], "not for --single-cell")):
            self.assertIn(words, self.refusal(FIBRE, FROM_FIRST, *entries))
        self.assertTrue((self.folder / "first/checkpoint.h5").exists())
        self.emi(FIBRE, FROM_FIRST, "Membrane/Regions/r/Where=cell > 20", "Time/End=1",
                 "Membrane/Regions/r/Model=Hodgkin-Huxley")
        self.assertIn("region 'r', the run of 'Time/Start from' lacked", self.warnings())

    def test_a_sweep_computes_its_start_once(self):
        self.write("s1.prm", f"include {FIBRE}\nsubsection Time\nset End = 320\nend\n"
                             "subsection Output\nset Checkpoint interval = 0\nend\n"
                             "subsection Solver\nset Slack = 1\nend\n")
        sweep = [FIBRE, "Time/Start from=s1.prm", "Solver/Slack=1",
                 "--sweep=" + PULSE + "Start=30;130"]
        self.assertEqual(self.emi(*sweep, ranks=2).stdout.count("start-s1: finished"), 1)
        durations = self.column("probes.B.apd90_ms")
        self.assertGreater(durations[1], durations[0] + 20)
        self.assertEqual(self.emi(*sweep, "--resume").stdout.count("had finished"), 2)
        self.emi(*sweep[:3], PULSE + "Start=130", "--overwrite")
        self.assertAlmostEqual(self.probe("B", "apd90_ms"), durations[1], places=3)

    def test_a_quiet_run_has_all_its_measures(self):
        run = [FIBRE, PULSE + "Count=2", PULSE + "Period=1000", "Time/End=5000", "Solver/Slack=1"]
        self.emi(*run)
        whole = self.summary()
        for entries, ranks in (([], 1), (["Output/Checkpoint interval=1310"], 2)):
            self.emi(*run, QUIET, *entries, ranks=ranks)
            self.assertEqual(self.summary()["stopped_early"], 1)
            end = self.summary()["end_ms"]
            self.assertTrue(1300 < end < 1450, end)
            self.assertAlmostEqual(self.summary()["beats"]["2"]["mean_apd90_ms"],
                                   whole["beats"]["2"]["mean_apd90_ms"], places=3)
        (self.output / "checkpoint-previous.h5").replace(self.output / "checkpoint.h5")
        self.emi(*run, QUIET, "--resume")
        self.assertEqual(self.summary()["end_ms"], end)

    def test_what_is_not_quiet(self):
        for entries in ([MODEL + "K_o=t < 900 ? 5.4 : 8"], ["Gap junctions/Closed=t > 900"],
                        ["Gap junctions/Resistance=3", "Time/End=1200"]):
            self.emi(FIBRE, "Time/End=1000", QUIET, *entries)
            self.assertGreater(self.summary()["end_ms"], 900)
        self.emi(ROOT / "prm/re-entry.prm", QUIET)
        self.assertEqual(self.summary()["stopped_early"], 0)

    def test_conditions(self):
        self.emi(FIBRE)
        arrival, duration = self.probe("B", "activation_ms"), self.probe("B", "apd90_ms")
        named = "Output/Probes=A: 1060, 20; far end: 2060, 20"
        for condition, earliest, latest in (
                ("probes.far end.activation_ms", arrival, arrival + 0.13),
                ("probes.far end.apd90_ms > limit or quiet", arrival + duration, duration + 10),
                ("probes.A.apd90_ms < 100 || t >= 400", 400, 406),
                ("(beats.1.activated_cells) >= 30", arrival, 5),
                ("conduction_velocity.between_probes_m_per_s.A to far end", arrival,
                 arrival + 0.13)):
            self.emi(FIBRE, named, "Time/Stop when=" + condition, "Constants/limit=100", ranks=2)
            self.assertTrue(earliest <= self.summary()["end_ms"] <= latest, condition)
        self.emi(FIBRE, "--single-cell", "Time/Stop when=probes.v.activation_ms")
        self.assertLess(self.summary()["end_ms"], 1)
        for condition, words in (("probes.C.activation_ms", "does not have"), ("soon", "neither"),
                                 ("seconds.total > 1", "only at its end")):
            self.assertIn(words, self.refusal(FIBRE, "Time/Stop when=" + condition))

    def test_a_sweep_of_searches_gives_the_curve_of_weiss_and_lapicque(self):
        """A passive patch reaches −20 mV with 6.5 / (1 − exp(−duration / 10))."""
        searches = [FIBRE, "Membrane/Model=passive", "Time/Tolerance=0.01", "--single-cell",
                    "--sweep=" + PULSE + "Duration=0.1;2;5;20", "--target=probes.v.activation_ms",
                    "--find=" + PULSE + "Amplitude=1;100", "--within=0.2%"]
        self.assertIn("1 of 4 searches failed", self.refusal(*searches, ranks=2))
        self.assertIn("do not enclose", self.rows()[0]["error"])
        found = self.column(PULSE + "Amplitude")
        numpy.testing.assert_allclose(
            found, [numpy.nan, *(-6.5 / numpy.expm1(-numpy.array([2, 5, 20]) / 10))], rtol=4e-3)
        self.assertEqual([answer["value"] for answer in self.summary()["answers"][1:]],
                         [*found[1:]])

        ends = numpy.array([float(row["end_ms"]) for row in self.rows("searches.csv")])
        self.assertEqual((ends == 600).sum(), 8)
        self.assertLess(ends[ends < 600].max(), 150)
        printed = self.emi(*searches, "--resume", status=2).stdout
        self.assertNotIn("finished after", printed)
        numpy.testing.assert_array_equal(self.column(PULSE + "Amplitude"), found)

    def test_a_search_notices_a_beat_after_a_time_of_quiet(self):
        """A charge builds up unseen, and from 300 ms on it drives the membrane."""
        self.write("late.mmt", "[[model]]\nc.V = -85\nc.q = 0\n[c]\nt = 0 bind time\nk = 1\n"
                               "dot(q) = k * (2 - q) / 500\ndot(V) = -85 - V + if(q > 1, 100, 0)\n"
                               "    label membrane_potential\n")
        printed = self.emi(FIBRE, "--single-cell", "Membrane/Model=CellML", PULSE + "Amplitude=0",
                           "Membrane/CellML/File=late.mmt", "--target=probes.v.activation_ms",
                           "--find=Membrane/CellML/Parameters/k=0.1;1000").stdout
        self.assertIn("starts again", printed)
        self.assertAlmostEqual(self.summary()["answer"]["value"], numpy.log(2) * 500 / 599, 1)


main()
