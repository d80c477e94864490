"""`Time/Local steps`, beside the same runs with common steps."""

import meshio
import numpy

from harness import FIBRE, REDUCED, ROOT, ProgramTest, main, read_mesh

LOCAL = "Time/Local steps=true"
MODEL = "Membrane/ten Tusscher-Panfilov/"
QUIET = ["Output/Field interval=0", "Output/Checkpoint interval=0"]

# 14 mm, which a wave crosses in about 50 ms.
STRIP = [ROOT / "prm/quickstart.prm", REDUCED, *QUIET, "Tissue/Embedded lattice/Cells=128,2,1",
         "Membrane/Patches per cell=0", "Gap junctions/Resistance=0.0045 * (0.5 + 2 * random)",
         "Stimuli/left end/Upper corner=440,1e3,1e3", "Output/Probes=A: 3025,5,15; B: 5025,5,15",
         "Output/Bath probes=", "Time/End=30"]


# Between the cells of a slow wave, common steps grow. They then differ from ticks by more than
# windows do, so the reference takes ticks throughout.
SLOW = ["Time/Longest step=0.02"]


def pulse(name, where, start):
    return [f"Stimuli/{name}/{entry}" for entry in
            (f"Where={where}", f"Start={start}", "Amplitude=200", "Duration=0.7")]


class LocalSteps(ProgramTest):
    def results(self, *arguments, **options):
        self.emi(*arguments, "--overwrite", **options)
        return self.read()

    def read(self):
        found = {name: self.table(name) for name in ("probes.csv", "electrograms.csv", "states.csv")
                 if (self.output / name).exists()}
        rows = self.rows("cells.csv")
        return {**found, **self.summary(),
                **{name: numpy.array([float(row[name] or "nan") for row in rows])
                   for name in rows[0]}}

    def assert_same_cells(self, found, expected, **limits):
        """By default, the activation is within 0.1% of the time that the wave took."""
        span = numpy.nanmax(expected["activation_ms"])
        limits = {"activation_ms": 1e-3 * span, "apd90_ms": 0.5, "blocked": 0, "beat": 0,
                  "afterdepolarisations": 0, **limits}
        for name, limit in limits.items():
            numpy.testing.assert_allclose(found[name], expected[name], rtol=0, atol=limit,
                                          err_msg=name)

    def assert_same_traces(self, found, expected, share):
        """At the times that both have, to that share of each column's range."""
        _, own, other = numpy.intersect1d(found[:, 0], expected[:, 0], return_indices=True)
        self.assertGreater(len(own), 0.9 * len(expected))
        distances = abs(found[own] - expected[other]).max(axis=0) / numpy.ptp(expected, axis=0)
        numpy.testing.assert_array_less(distances, share)

    def compare(self, *arguments, ranks=1, **limits):
        """Windows must have saved most of the steps."""
        expected = self.results(*arguments)
        found = self.results(*arguments, LOCAL, "Time/Longest step=6", ranks=ranks)
        self.assert_same_cells(found, expected, **limits)
        self.assertLess(found["steps"], expected["steps"] / 4)
        self.assertEqual(found["warnings"], expected["warnings"])
        return found, expected

    def test_a_beat_has_all_its_measures(self):
        found, expected = self.compare(*STRIP, "Time/End=400", peak_upstroke_v_per_s=4,
                                       velocity_m_per_s=1e-3)
        self.assertTrue(numpy.isfinite(expected["apd90_ms"]).all())
        self.assertLess(found["local_steps"]["mean_share_of_cells"], 0.3)
        self.assertLess(found["rejected_steps"], 0.02 * found["steps"])
        self.assertLess(numpy.nanmedian(abs(found["safety_factor"] - expected["safety_factor"])),
                        0.01)
        self.assertAlmostEqual(found["largest_spread_in_patch_mv"],
                               expected["largest_spread_in_patch_mv"], delta=0.5)

    def test_probes_and_electrodes_see_each_tick(self):
        entries = [*STRIP, "Output/States=I_Na, Ca_i", "Output/Bath probes=E: 4000,0,0",
                   "Output/Electrodes/far/Centre=4000,2000,0"]
        found, expected = self.compare(*entries, ranks=3)
        for name, share in (("probes.csv", 0.01), ("states.csv", 0.05), ("electrograms.csv", 0.05)):
            self.assert_same_traces(found[name], expected[name], share)

    def test_fields_and_the_detail_box_show_the_ticks(self):
        entries = [*STRIP, "Time/End=14", "Output/Field interval=0.7", "Output/Field format=xdmf",
                   "Output/States=h", "Output/Detail box/Lower corner=2700,0,0",
                   "Output/Detail box/Upper corner=2750,20,20"]

        def pictures(*more, ranks=1):
            self.emi(*entries, *more, "--overwrite", ranks=ranks)
            with meshio.xdmf.TimeSeriesReader(self.output / "fields.xdmf") as reader:
                reader.read_points_cells()
                frames = [reader.read_data(k)[2] for k in range(reader.num_steps)]
            order = numpy.argsort(frames[0]["cell"][0])
            maps = read_mesh(next((self.output / "detail").rglob("maps*.vtu")))
            return [*([frame[name][0][order] for frame in frames]
                      for name in ("membrane_voltage",
                                   "state_h")), maps.point_data["activation_ms"]]

        expected = pictures()
        self.assertTrue(numpy.isfinite(expected[2]).any())
        for found, other, limit in zip(pictures(LOCAL), expected, (1, 0.02, 0.01)):
            numpy.testing.assert_allclose(found, other, rtol=0, atol=limit)

    def test_windows_split_meet_and_vanish(self):
        found, _ = self.compare(*STRIP, "Tissue/Embedded lattice/Cells=170,2,1", "Time/End=60",
                                *pulse("middle", "abs(x - 14000) < 300", 10.14), ranks=2)
        self.assertEqual(found["rhythm"]["waves"], 2)
        self.assertEqual(numpy.isfinite(found["activation_ms"]).sum(), found["cells"])

    def test_a_beat_that_starts_by_itself_is_not_missed(self):
        """A few cells leak, so nothing in the parameters tells when they fire."""
        leaky = [f"Membrane/Regions/leaky/{entry}" for entry in
                 ("Where=x > 13000", "Model=same", "ten Tusscher-Panfilov/G_K1=0",
                  "ten Tusscher-Panfilov/G_bNa=0.02")]
        found, _ = self.compare(*STRIP, *leaky, "Time/End=50", activation_ms=0.1)
        self.assertLess(numpy.nanmax(found["activation_ms"][found["x_um"] > 13000]), 25)

    def test_a_front_that_outruns_its_window_repeats_the_step(self):
        """It becomes ten times as fast within a dozen cells, and at several moments of a step."""
        repeats = 0
        for width in (250, 300, 350):
            found, _ = self.compare(
                *STRIP, f"Constants/gain=min(max(exp((x - 2200) / {width}), 1), 200)",
                "Gap junctions/Resistance=0.02 / gain", "Tissue/Embedded lattice/Cells=300,1,1",
                "Tissue/Intracellular conductivity=4 * max(1, gain / 8)", "Time/End=48", *SLOW)
            repeats += found["rejected_steps"]
        self.assertGreater(repeats, 0)

    def test_gates_scars_a_ground_and_changes_in_time(self):
        entries = [*STRIP, "Gap junctions/Model=Cx45", "Time/End=40", *SLOW,
                   "Gap junctions/Resistance=0.02 * (1 + random) * (t < 20 ? 1 : 1.5)",
                   MODEL + "G_Na=default * (1 - t / 200)", "Stimuli/far end/Type=ground",
                   "Stimuli/far end/Lower corner=14000,0,0",
                   "Membrane/Regions/scar/Where=cell == 12", "Membrane/Regions/scar/Model=passive"]
        _, gated = self.compare(*entries, ranks=2)
        plain = self.results(*entries, "Gap junctions/Model=linear")
        self.assertGreater(numpy.nanmax(abs(plain["activation_ms"] - gated["activation_ms"])), 0.2)

    def test_a_current_electrode_and_the_bath(self):
        found, expected = self.compare(
            *STRIP, "Output/Bath probes=E: 4000,0,0", "Stimuli/end/Type=ground",
            "Stimuli/end/Lower corner=14000,0,0", "Stimuli/pipette/Type=cell current",
            "Stimuli/pipette/Where=cell == 90", "Stimuli/pipette/Start=10",
            "Stimuli/pipette/Duration=1", "Stimuli/pipette/Amplitude=5", ranks=2)
        self.assert_same_traces(found["electrograms.csv"], expected["electrograms.csv"], 0.05)

    def test_a_dish_with_a_deep_bath(self):
        found, expected = self.compare(
            ROOT / "prm/monolayer.prm", "Tissue/Monolayer/Cells=160,4", "Time/End=35",
            "Output/Electrodes/array/Centre=2000,80,0", "Output/Electrodes/array/Count=2,1,1",
            ranks=2)
        traces = [each["electrograms.csv"] for each in (found, expected)]
        self.assert_same_traces(*(rows[rows[:, 0] > 6] for rows in traces), 0.05)

    def test_cells_without_a_membrane(self):
        entries = [FIBRE, REDUCED, "Tissue/Framed lattice/Cells=150,3", "Time/End=25", *QUIET]
        self.assert_same_cells(self.results(*entries, LOCAL), self.results(*entries))

    def test_other_solvers(self):
        expected = self.results(*STRIP, "Time/End=10")
        for method in ("direct", "bddc", "amg"):
            found = self.results(*STRIP, "Time/End=10", LOCAL, f"Solver/Method={method}", ranks=2)
            self.assert_same_cells(found, expected)
            self.assertGreater(found["local_steps"]["time_ms"], 9)

    def test_a_front_that_fills_the_tissue_gets_common_steps(self):
        entries = [*STRIP, "Tissue/Embedded lattice/Cells=5,6,6", "Output/Probes=", "Time/End=2"]
        found = self.results(*entries, LOCAL)
        self.assertEqual(found["local_steps"]["steps"], 0)
        self.assert_same_cells(found, self.results(*entries), activation_ms=0)

    def test_a_resumed_run_equals_the_unbroken_one(self):
        entries = [*STRIP, LOCAL, "Gap junctions/Model=Cx43", "Solver/Tolerance=1e-10",
                   "Output/Checkpoint interval=12"]
        expected = self.results(*entries)
        ends = self.table("steps.csv")[:, 0]
        for ranks in (1, 2):
            self.emi(*entries, "--overwrite", f"Time/End={ends[ends > 12][0]}")
            self.emi(*entries, "--resume", ranks=ranks)
            found = self.read()
            self.assert_same_cells(found, expected, activation_ms=1e-5)
            self.assertEqual(found["steps"], expected["steps"])
            self.assert_same_traces(found["probes.csv"], expected["probes.csv"], 1e-3)

    def test_a_resumed_run_may_change_the_entry(self):
        expected = self.results(*STRIP)
        for first, then in ((LOCAL, "Time/Local steps=false"), ("Time/Local steps=false", LOCAL)):
            self.emi(*STRIP, first, "Time/End=12", "Output/Checkpoint interval=100", "--overwrite")
            self.emi(*STRIP, then, "--resume")
            self.assert_same_cells(self.read(), expected)

    def test_the_accuracy_check_turns_it_off(self):
        self.emi(*STRIP, LOCAL, "Tissue/Embedded lattice/Cells=40,1,1", "Output/Probes=",
                 "Tissue/Embedded lattice/Elements per cell=4,3,3", "Time/End=4",
                 "--check-accuracy")
        self.assertLessEqual({"windows", "reduction"}, {row["folder"] for row in self.rows()})

    def test_what_it_refuses(self):
        clamp = ["Stimuli/held/Type=cell potential", "Stimuli/held/Where=cell == 3"]
        self.assertIn("does not take the clamp 'held'", self.refusal(*STRIP, LOCAL, *clamp))
        for entry, words in (("Tissue/Resolution=full", "'Tissue/Resolution = reduced'"),
                             ("Time/Tolerance=0", "needs a 'Tolerance'"),
                             ("Time/Scheme=second order", "'Scheme = first order'")):
            self.assertRegex(self.refusal(*STRIP, LOCAL, entry), "Local steps.*" + words)


if __name__ == "__main__":
    main()
