"""Ions that move, against the reference, closed forms, and other ways to compute the same."""

import csv
from math import erfc

import meshio
import numpy
from numpy.testing import assert_allclose

from harness import FIBRE, REDUCED, ROOT, ProgramTest, main, read_mesh

MOVE = "Ions/Model=electrodiffusion"
MODEL = "Membrane/ten Tusscher-Panfilov/"
LATTICE = "Tissue/Framed lattice/"
QUIET = ["Output/Field interval=0", "Output/Checkpoint interval=0"]
LATE = ROOT / "prm/late-sodium.prm"
THIN = [ROOT / "prm/potassium.prm", "Stimuli/left end/Count=1", "Stimuli/left end/Period=0"]

THERMAL = 8314.462618 * 310 / 96485.33212  # mV
SODIUM, ANION = 1.33, 2.03


def scaled(diffusion, plain):
    """In µm²/ms, for a salt of that many mM with 20 mS/cm."""
    return 1e9 * 2 * THERMAL * 1e-3 / 96485.33212 * diffusion / ((SODIUM + ANION) * plain)


def salt(dimension, n_elements, start):
    """Sodium and the anion beside one long cell, through whose membrane nothing passes."""
    more = dimension - 2
    return ["/dev/null", f"Dimension={dimension}", MOVE, *QUIET, "Membrane/Model=passive",
            "Membrane/Passive/Conductance=0", "Membrane/Capacitance=1e-4", "Ions/K=0", "Ions/Ca=0",
            f"Ions/Na={start}", LATTICE + "Cells=1,1" + ",1" * more, LATTICE + "Frame width=10",
            LATTICE + "Cell size=400,10" + ",10" * more,
            LATTICE + f"Elements per cell={n_elements},1" + ",1" * more,
            "Output/Bath probes=" + "; ".join(f"p{x}: {210 + x},0" + ",0" * more
                                              for x in (0, 20, 40, 150))]


class Ions(ProgramTest):
    def ions(self):
        return self.table("concentrations.csv")

    def test_the_rows_of_the_reference(self):
        with open(ROOT / "tests/cases/expected/ions.csv") as file:
            rows = [{name: float(value) for name, value in row.items()}
                    for row in csv.DictReader(file)]
        self.assertEqual(len(rows), 3)
        for row, ranks in zip(rows, (1, 1, 2)):
            self.emi(ROOT / "tests/cases/discs.prm", MOVE, *QUIET, f"Time/End={row['end_ms']}",
                     f"Gap junctions/Resistance={row['resistance']}",
                     f"Gap junctions/Cleft width={row['cleft_nm']} nm",
                     "Gap junctions/Cleft conductivity=6.7", "Output/Bath probes=C: 710, 20, 20",
                     MODEL + f"G_Na=default * (disc ? {row['disc_sodium']} : "
                     f"{row['lateral_sodium']})", ranks=ranks)
            self.assertEqual(list(self.rows("concentrations.csv")[0]),
                             ["time_ms", "C: Na", "C: K", "C: Ca"])
            time, sodium, potassium, _ = self.ions().T
            self.assertEqual(time[-1], row["end_ms"])
            assert_allclose([140 - sodium.min(), potassium[-1] - 5.4],
                            [140 - row["least_Na_mM"], row["last_K_mM"] - 5.4], rtol=0.02)
            velocity = self.summary()["conduction_velocity"]["between_probes_m_per_s"]["A to B"]
            assert_allclose(velocity, row["velocity_m_per_s"], rtol=5e-4)

    def errors_of_salt(self, dimension, n_elements, step, *entries, ranks=1):
        """Of the concentration in mM, and of the potential in mV."""
        self.emi(*salt(dimension, n_elements, "100 + 150 * exp(-(x - 210)^2 / 800)"), *entries,
                 "Time/End=160", f"Time/Step={step}", ranks=ranks)
        sodium = self.summary()["ions"]["Na"]
        assert_allclose(sodium["last_amol"], sodium["first_amol"], rtol=1e-9)
        plus, minus = (scaled(d, sodium["last_mean_mm"]) for d in (SODIUM, ANION))
        variance = 400 + 4 * plus * minus / (plus + minus) * 160
        expected = 100 + 150 * numpy.sqrt(400 / variance) * numpy.exp(
            -numpy.array([0, 20, 40, 150]) ** 2 / (2 * variance))
        potentials = self.table("electrograms.csv")[-1, 1:]
        return numpy.array([abs(self.ions()[-1, 1::3] - expected).max(), abs(
            potentials - potentials[-1] - THERMAL * (minus - plus) / (minus + plus)
            * numpy.log(expected / expected[-1])).max()])

    def test_a_salt_spreads_as_its_closed_form(self):
        for dimension, ranks in ((2, 1), (3, 2)):
            coarse = self.errors_of_salt(dimension, 40, 0.32, "Ions/Tolerance=0", ranks=ranks)
            fine = self.errors_of_salt(dimension, 80, 0.08, "Ions/Tolerance=0", ranks=ranks)
            numpy.testing.assert_array_less(fine, coarse / 3)
            numpy.testing.assert_array_less(fine, [0.3, 0.03])

    def test_it_does_so_however_the_potential_is_found(self):
        for entries in (["Solver/Method=direct"], ["Solver/Method=amg"], ["Tissue/Degree=2"],
                        ["Time/Scheme=second order"],
                        [REDUCED, "Tissue/Reduction/Bath spacing=5"]):
            numpy.testing.assert_array_less(self.errors_of_salt(2, 80, 0.04, *entries), [0.5, 0.03])

    def test_the_conductivity_follows_the_salt(self):
        """Between two electrodes, each half has the resistance of its concentration."""
        electrodes = [f"Stimuli/{name}/{entry}" for name, sign, corner in (
            ("in", 1, "Upper corner=1,100"), ("out", -1, "Lower corner=419,0")) for entry in (
            "Type=bath current", f"Amplitude={sign}", "Duration=1", corner)]
        drops = []
        for start in ("100", "x < 200 ? 40 : x > 220 ? 160 : 100"):
            self.emi(*salt(2, 40, start), *electrodes, "Time/End=0.02", "Time/Step=0.01",
                     "Output/Bath probes=a: 60,0; b: 160,0; c: 260,0; d: 360,0")
            _, a, b, c, d = self.table("electrograms.csv")[-1]
            drops.append(numpy.array([a - b, c - d]))
        assert_allclose(drops[0] / drops[1], [0.4, 1.6], rtol=2e-3)

    def test_a_held_bath_feeds_the_rest_from_the_time_of_its_change(self):
        self.emi(*salt(2, 160, "t < 100 ? 100 : 120"), "Ions/Held=x < 211", "Time/End=300",
                 "Time/Tolerance=0.1")
        plus, minus = scaled(SODIUM, 100), scaled(ANION, 100)
        reach = 2 * numpy.sqrt(2 * plus * minus / (plus + minus) * 200)
        assert_allclose(self.ions()[-1, 1::3],
                        [100 + 20 * erfc(x / reach) for x in (0, 20, 40, 150)], atol=0.1)
        sodium = self.summary()["ions"]["Na"]
        assert_allclose(sodium["by_perfusion_amol"], sodium["last_amol"] - sodium["first_amol"])

    def test_turning_them_on_changes_nothing_at_the_start(self):
        for entries in ([], [MODEL + "K_o=9", MODEL + "Na_o=100"],
                        ["Membrane/Model=Hodgkin-Huxley"]):
            case = [FIBRE, "Time/End=6", "Output/Bath probes=E: 500, 0", *entries]
            self.emi(*case)
            expected = [self.table(name) for name in ("probes.csv", "electrograms.csv")]
            self.emi(*case, MOVE)
            assert_allclose(self.table("probes.csv"), expected[0], atol=0.2)
            assert_allclose(self.table("electrograms.csv"), expected[1], atol=0.02)

    def test_a_wide_bath_has_one_potential_whatever_the_solver_eliminates(self):
        """A strong leak of sodium causes a diffusion potential, also inside the bath."""
        case = [FIBRE, MOVE, LATTICE + "Cells=4,1", LATTICE + "Frame width=40", "Output/Probes=",
                LATTICE + "Elements per cell=20,4", MODEL + "G_bNa=9", MODEL + "G_pK=99",
                "Time/End=40", "Time/Tolerance=0", "Solver/Tolerance=1e-10",
                "Output/Field interval=40", "Output/Bath probes=a: 200, 35; b: 200, 20; c: 20, 20"]

        def potentials(*entries, ranks=1):
            self.emi(*case, *entries, ranks=ranks)
            frame = read_mesh(max((self.output / "fields").glob("*.vtu")))
            at_probe = frame.point_data["potential"][
                numpy.linalg.norm(frame.points - (200, 35, 0), axis=1).argmin()]
            return self.table("electrograms.csv")[-1, 1:], self.ions()[-1], at_probe

        for ground in ([], ["Stimuli/earth/Type=ground", "Stimuli/earth/Upper corner=1,200"]):
            expected = potentials(*ground, "Solver/Method=direct")
            self.assertGreater(abs(expected[0][0] - expected[0][2]), 0.005)
            for own, other in zip(potentials(*ground), expected):
                assert_allclose(own, other, atol=2e-5)
            assert_allclose(potentials(*ground, ranks=3)[0], expected[0], atol=2e-5)

    def test_the_models_read_the_bath(self):
        steady = [FIBRE, "Membrane/Initial state=steady", "Time/End=8", "Solver/Tolerance=1e-9"]
        self.emi(*steady, MODEL + "K_o=9")
        expected = self.table("probes.csv")
        self.emi(*steady, MOVE, "Ions/K=9", "Ions/Held=1")
        assert_allclose(self.table("probes.csv"), expected, atol=0.02)

    def test_long_steps_patches_ranks_and_hats_agree_with_ticks(self):
        def changes(*entries, ranks=1):
            self.emi(*THIN, "Time/End=200", *entries, ranks=ranks)
            return self.ions()[-1, 1:] - self.ions()[0, 1:]

        expected = changes("Time/Tolerance=0", "Membrane/Patches per cell=0", "Ions/Tolerance=0")
        for entries, ranks in (([], 1), ([], 3), (["Time/Scheme=second order"], 1), ([REDUCED], 2),
                               (["Gap junctions/Model=Cx45"], 1), (["Tissue/Refinement=1"], 1)):
            assert_allclose(changes(*entries, ranks=ranks), expected, rtol=0.03, err_msg=entries)

    def test_the_examples(self):
        self.emi(ROOT / "prm/potassium.prm", "Time/End=13500", "Stimuli/left end/Count=30")
        beats = self.summary()["beats"]
        self.assertGreater(self.ions()[-1, 2], 6.5)
        self.assertLess(beats["30"]["velocity_m_per_s"], 0.93 * beats["6"]["velocity_m_per_s"])

        currents = []
        for model in ("fixed", "electrodiffusion"):
            self.emi(LATE, "Time/End=200", f"Ions/Model={model}")
            currents.append(self.table("states.csv")[-1, 2])
        self.assertLess(self.ions()[-1, 1], 125)
        self.assertTrue(0.7 < currents[1] / currents[0] < 0.95, currents)
        page = self.drive_report("")[1]
        for heading in ("Ions in the bath and the clefts</h2>", "Na at the bath probes</h2>"):
            self.assertIn(heading, page)

    def test_a_resumed_run_equals_the_unbroken_one(self):
        for case, end in (([LATE, "Time/Tolerance=0", "Solver/Tolerance=1e-10"], 3),
                          ([*THIN, REDUCED, "Time/Tolerance=0", "Solver/Tolerance=1e-10",
                            "Ions/Held=x < 300", "Ions/K=5.4 + t / 100"], 9)):
            self.emi(*case, f"Time/End={end}", "--overwrite")
            expected, figures = self.ions(), self.summary()["ions"]
            self.emi(*case, "Time/End=1.46", "--overwrite", ranks=2)
            self.emi(*case, f"Time/End={end}", "--resume", ranks=3)
            assert_allclose(self.ions(), expected, rtol=1e-6)
            self.assertEqual(self.summary()["ions"]["steps"], figures["steps"])
            assert_allclose(self.summary()["ions"]["K"]["by_own_currents_amol"],
                            figures["K"]["by_own_currents_amol"], rtol=1e-5)
        self.assertIn("'Ions/Held'", self.refusal(*case, "Ions/Held=1", "--resume"))

    def test_a_run_that_starts_from_another(self):
        self.emi(*THIN, "Time/End=300", "Output/Directory=first")
        self.output.mkdir()
        last = self.table("../first/concentrations.csv")[-1]
        later = [*THIN, "Time/End=0.1", "Time/Start from=first"]
        self.emi(*later)
        assert_allclose(self.ions()[0, 1:], last[1:], rtol=1e-7)
        self.assertIn("All of the bath", self.emi(*later, MODEL + "K_o=8").stdout)
        assert_allclose(self.ions()[0, 1:], [last[1], 8, last[3]], rtol=2e-3)
        self.emi(*later, REDUCED)
        self.assertIn("do not carry over", self.warnings())

        self.emi(*THIN, "Time/End=10", "Ions/Model=fixed", "Output/Directory=first")
        self.emi(*later)
        assert_allclose(self.ions()[0, 1:], [140, 5.4, 2])
        self.assertEqual(self.warnings(), "")

    def test_the_fields_show_what_the_probes_read(self):
        self.emi(LATE, "Time/End=40", "Output/Field interval=10", "Output/Field format=xdmf",
                 "Output/Bath probes=cleft: 310, 20, 20; bath: 360, 10, 20", ranks=2)
        probes = self.ions()
        with meshio.xdmf.TimeSeriesReader(self.output / "fields.xdmf") as reader:
            points, _ = reader.read_points_cells()
            for k in range(reader.num_steps):
                time, arrays, _ = reader.read_data(k)
                for column, place in ((2, (310, 20, 20)), (5, (360, 10, 20))):
                    distances = numpy.linalg.norm(points - place, axis=1)
                    here = arrays["concentration_K"][distances < 0.1]
                    self.assertEqual((here > 0).sum(), 2)
                    assert_allclose(here[here > 0], numpy.interp(time, *probes.T[[0, column]]),
                                    rtol=1e-3)
        self.assertGreater(probes[-1, 2], 7)

        self.emi(*THIN, REDUCED, "Time/End=20", "Ions/K=5 + x / 1000", "Output/Field interval=20",
                 "Output/Detail box/Lower corner=1500,0", "Output/Detail box/Upper corner=1600,30")
        boxes = read_mesh(sorted((self.output / "fields").glob("*.vtu"))[0])
        centres = boxes.points[boxes.cells[0].data].mean(axis=1)
        assert_allclose(boxes.cell_data["concentration_K"][0], 5 + centres[:, 0] / 1000, atol=0.01)
        detail = read_mesh(sorted((self.output / "detail/fields").glob("*.vtu"))[0])
        in_bath = numpy.unique(detail.cells[0].data[detail.cell_data["kind"][0] == 0])
        assert_allclose(detail.point_data["concentration_K"][in_bath],
                        5 + detail.points[in_bath, 0] / 1000, atol=0.01)

    def test_an_ion_that_runs_out_ends_the_run(self):
        """A stimulus is booked to potassium, however little is left."""
        result = self.emi(LATE, "Stimuli/left end/Upper corner=195, 40, 40", status=3)
        self.assertRegex(result.stderr, r"concentration of K is negative at [\d.]+ ms, at \(")

    def test_what_does_not_work_is_refused_by_name(self):
        region = "Membrane/Regions/ischaemia/"
        for entries, words in (
                ([REDUCED, "Time/Local steps=true"], "'Time/Local steps = true' does not work"),
                (["Ions/K=5 + t"], "only where the bath is held"),
                (["Ions/K=5 + cell"], "only on x, y, z and t"),
                (["Ions/K=-1"], "'Ions/K = -1'"),
                (["Ions/Held=x > 1e6"], "zero at every node"),
                (["Ions/K=0", "Ions/Ca=0", "Ions/Na=x < 100 ? 0 : 140"], "no ion at all"),
                ([MODEL + "K_o=5 + random"], "only a cell can have"),
                ([region + "Where=x > 900", region + "Model=same",
                  region + "ten Tusscher-Panfilov/K_o=10"], "now share one bath")):
            self.assertIn(words, self.refusal(FIBRE, MOVE, *entries))
        self.emi(FIBRE, MOVE, "Membrane/Model=Aliev-Panfilov", "Time/End=1")
        self.assertIn("has no ions", self.warnings())


if __name__ == "__main__":
    main()
