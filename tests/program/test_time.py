"""Parameters that change during a run, against closed forms."""

import numpy
from harness import FIBRE, REDUCED, ROOT, ProgramTest, main

PAIR = """
subsection Tissue
  subsection Framed lattice
    set Cells = 2, 1
    set Elements per cell = 4, 2
  end
end
subsection Gap junctions
  set Capacitance = 0
end
subsection Membrane
  set Model = passive
  subsection Passive
    set Conductance = 0
  end
end
subsection Solver
  set Tolerance = 1e-10
end
subsection Output
  set Probes = A: 70, 20; B: 170, 20
  set Field interval = 0
end
"""
LEAK = "Membrane/Passive/Conductance="
ADAPTS = "Time/Tolerance=0.1"
SECOND = "Time/Scheme=second order"
APART = "Gap junctions/Closed=1"


class Time(ProgramTest):
    def run_pair(self, *entries, ranks=1):
        self.emi(self.write("pair.prm", PAIR), *entries, ranks=ranks)
        return self.table("probes.csv").T

    def error_of_leak(self, conductance, integral, *entries, **options):
        t, v, _ = self.run_pair(LEAK + conductance, "Membrane/Initial voltage=-35", *entries,
                                **options)
        return abs(v - (-85 + 50 * numpy.exp(-integral(t)))).max()

    def test_a_conductance_converges_with_the_order_of_the_scheme(self):
        for scheme, order in (("first order", 1), ("second order", 2)):
            errors = [self.error_of_leak(
                "0.2 + 0.2 * sin(t)", lambda t: 0.2 * t + 0.2 * (1 - numpy.cos(t)),
                "Time/Scheme=" + scheme, f"Time/Step={step}") for step in (0.04, 0.02)]
            self.assertAlmostEqual(numpy.log2(errors[0] / errors[1]), order, delta=0.1)
            self.assertLess(errors[1], 0.1 if order == 1 else 0.002)

    def test_long_steps_find_a_short_change(self):
        changes = {
            "t > 300 && t < 300.5 ? 1 : 0": lambda t: numpy.clip(t - 300, 0, 0.5),
            "mod(t, 170) > 169.8": lambda t: 0.2 * (t // 170) + numpy.maximum(t % 170 - 169.8, 0),
            "max(0, 1 - abs(t - 333) / 0.5)": lambda t: numpy.where(
                t < 333, numpy.maximum(t - 332.5, 0) ** 2, 0.5 - numpy.maximum(333.5 - t, 0) ** 2),
            "0.005 * min(1, t / 200)": lambda t: 0.005 * numpy.where(t < 200, t * t / 400, t - 100)}
        for conductance, integral in changes.items():
            for entries in ([], [SECOND], [REDUCED]):
                with self.subTest(conductance, entries=entries):
                    self.assertLess(self.error_of_leak(
                        conductance, integral, ADAPTS, "Time/End=500", *entries), 0.25)
                    self.assertLess(self.summary()["steps"], 1000)

    def test_each_cell_has_its_own_time(self):
        for entries, ranks in (([], 2), (["Membrane/Patches per cell=2"], 1), ([REDUCED], 2)):
            t, a, b = self.run_pair(
                LEAK + "abs(t - 100 * (cell + 1)) < 0.5", "Membrane/Initial voltage=-35",
                APART, ADAPTS, "Time/End=300", *entries, ranks=ranks)
            for v, onset in ((a, 99.5), (b, 199.5)):
                numpy.testing.assert_allclose(
                    v, -85 + 50 * numpy.exp(-numpy.clip(t - onset, 0, 1)), atol=0.25)

    def test_an_expression_that_does_not_change_gives_the_same_beat(self):
        sodium = "Membrane/ten Tusscher-Panfilov/G_Na=default * (x < 1490 ? 1 : 0.5 + x / 1e4)"
        for entries in ([], [REDUCED]):
            self.emi(FIBRE, sodium, *entries)
            plain = self.summary()["probes"]["B"]
            self.emi(FIBRE, sodium + " * (t >= 0)", *entries)
            for name in ("activation_ms", "apd90_ms"):
                self.assertAlmostEqual(self.summary()["probes"]["B"][name], plain[name], delta=2e-3)

    def error_of_junction(self, integral, *entries, **options):
        """The cells are two capacitors, which the junction discharges."""
        t, a, b = self.run_pair("Membrane/Initial voltage=cell == 0 ? -35 : -85", *entries,
                                **options)
        summary = self.summary()
        rate = 4 * summary["junction_area_um2"] / summary["membrane_area_um2"]
        return abs(a - b - 50 * numpy.exp(-rate * integral(t))).max()

    def test_a_junction_that_weakens_or_strengthens(self):
        for resistance, integral in (("10 * (1 + t / 20)", lambda t: 2 * numpy.log(1 + t / 20)),
                                     ("100 * exp(-t / 20)", lambda t: 0.2 * numpy.expm1(t / 20))):
            for entries, ranks, bound in (([], 1, 0.02), ([SECOND], 2, 0.02), ([ADAPTS], 1, 0.5),
                                          ([REDUCED, SECOND], 2, 0.02),
                                          (["Solver/Method=direct"], 1, 0.02)):
                with self.subTest(resistance, entries=entries):
                    self.assertLess(self.error_of_junction(
                        integral, "Gap junctions/Resistance=" + resistance, "Time/End=80", *entries,
                        ranks=ranks), bound)

    def test_a_junction_that_opens_for_a_moment(self):
        for entries, bound in (([ADAPTS], 0.25), ([ADAPTS, SECOND, REDUCED], 0.05), ([], 0.05)):
            self.assertLess(self.error_of_junction(
                lambda t: numpy.clip(t - 130, 0, 1), "Gap junctions/Resistance=1",
                "Gap junctions/Closed=t < 130 || t > 131", "Time/End=200", *entries), bound)

    def test_a_gated_junction_can_close_too(self):
        gated = [FIBRE, "Gap junctions/Model=Cx43", "Time/End=30", "Gap junctions/Capacitance=0"]
        self.emi(*gated, "Gap junctions/Closed=t > 1.8")
        self.assertIsNotNone(self.summary()["probes"]["A"]["activation_ms"])
        self.assertIsNone(self.summary()["probes"]["B"]["activation_ms"])

    def test_amplitudes(self):
        pulse = ["Stimuli/s/Duration=1000", "Time/End=100", APART]
        t, a, _ = self.run_pair(*pulse, "Stimuli/s/Amplitude=sin(t / 10)", ADAPTS)
        numpy.testing.assert_allclose(a, -85 + 10 * (1 - numpy.cos(t / 10)), atol=0.02)
        self.assertLess(len(t), 500)
        t, a, _ = self.run_pair(*pulse, "Stimuli/s/Amplitude=100 * (t > 50 && t < 50.05)", ADAPTS)
        self.assertAlmostEqual(a[-1], -80, places=4)
        for entries in ([ADAPTS], [ADAPTS, REDUCED], [SECOND]):
            t, a, b = self.run_pair(
                *pulse, "Stimuli/s/Amplitude=5 * (abs(t - 30 * (cell + 1)) < 1)",
                *entries, ranks=2)
            numpy.testing.assert_allclose(a, -85 + 5 * numpy.clip(t - 29, 0, 2), atol=1e-3)
            numpy.testing.assert_allclose(b, -85 + 5 * numpy.clip(t - 59, 0, 2), atol=1e-3)

    def test_a_clamp_follows_a_ramp(self):
        t, a, _ = self.run_pair(
            "Stimuli/s/Type=cell potential", "Stimuli/s/Duration=1000",
            "Stimuli/s/Amplitude=-85 + t",
            "Stimuli/s/Holding potential=-85", "Time/End=100", ADAPTS)
        numpy.testing.assert_allclose(a, -85 + t, atol=0.03)
        self.assertLess(len(t), 300)

    def test_a_constant_of_a_model_file(self):
        self.write("leak.mmt", "[[model]]\nc.V = -35\n[c]\nt = 0 bind time\ng = 1\nh = 2 * g\n"
                               "dot(V) = -h * (V + 85)\n    label membrane_potential\n")
        t, a, _ = self.run_pair("Membrane/Model=CellML", "Membrane/CellML/File=leak.mmt", SECOND,
                                "Membrane/CellML/Parameters/g=t / 100")
        numpy.testing.assert_allclose(a, -85 + 50 * numpy.exp(-t * t / 100), atol=0.002)

    def test_a_resumed_run_goes_on_in_time(self):
        wash_in = [FIBRE, "Constants/dose=min(1, t / 200)", "Output/Checkpoint interval=100",
                   "Membrane/ten Tusscher-Panfilov/G_Kr=default * (1 - dose)",
                   "Gap junctions/Resistance=default * (1 + 50 * dose)", "Solver/Tolerance=1e-10"]
        self.emi(*wash_in, "Time/End=350")
        whole = self.table("probes.csv")
        (self.output / "checkpoint-previous.h5").replace(self.output / "checkpoint.h5")
        self.assertIn("Resuming at 30", self.emi(*wash_in, "Time/End=350", "--resume",
                                                 ranks=2).stdout)
        numpy.testing.assert_allclose(self.table("probes.csv"), whole, atol=1e-4)
        self.assertIn("G_Kr", self.refusal(*wash_in, "Constants/dose=min(1, t / 100)", "--resume"))

    def test_time_is_refused_elsewhere_by_name(self):
        for entry in ("Tissue/Intracellular conductivity", "Membrane/Capacitance", "Time/End",
                      "Gap junctions/Capacitance", "Gap junctions/Cleft width",
                      "Membrane/Initial voltage", "Stimuli/left end/Where",
                      "Membrane/ten Tusscher-Panfilov/Initial values/K_i"):
            message = self.refusal(FIBRE, "Constants/c=1 + t", entry + "=c")
            self.assertIn(entry, message)
            self.assertIn("cannot depend on the time", message)
        closing = "Gap junctions/Closed=t > 1"
        self.assertIn("explicit", self.refusal(ROOT / "prm/strand.prm", closing,
                                               "Gap junctions/Treatment=explicit"))
        self.assertIn("--homogenise", self.refusal(FIBRE, closing, "--homogenise"))
        self.assertIn("both the time and the place", self.refusal(
            FIBRE, "Stimuli/left end/Type=bath potential", "Stimuli/left end/Amplitude=x * t"))

    def test_a_value_that_leaves_its_range(self):
        falling = "Membrane/ten Tusscher-Panfilov/G_Kr="
        self.assertIn("must be at least 0", self.refusal(FIBRE, falling + "1 - t / 300"))
        self.assertFalse(self.output.exists())
        self.assertIn("at 1.01 ms", self.refusal(
            FIBRE, falling + "cell == 29 && t > 1 && t < 2 ? -1 : 1", ranks=2))
        self.assertEqual(self.summary()["status"], "failed")


main()
