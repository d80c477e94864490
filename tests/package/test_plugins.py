import unittest

import numpy

from harness import STRAND, main
from installed import EXAMPLES, InstalledTest, build

RING = EXAMPLES / "plugin_example/ring.prm"


class Plugins(InstalledTest):
    @classmethod
    def setUpClass(cls):
        # Many projects hide their symbols, which must not hide their plugins.
        cls.library = build(RING.parent, "-DCMAKE_CXX_VISIBILITY_PRESET=hidden") / "libexample.so"
        cls.load = f"Plugins={cls.library}"

    def test_their_parameters_are_listed(self):
        listing = self.emi("--list-parameters", self.load).stdout
        for words in ("subsection Barkley", "subsection Ring", "of a spot", "set Excited above"):
            self.assertIn(words, listing)
            self.assertNotIn(words, self.emi("--list-parameters").stdout)

    def test_two_waves_meet_on_the_ring_also_across_a_restart(self):
        self.assertEqual(self.emi(RING, self.load).stderr, "")
        whole = self.summary()
        north, west, south = (whole["probes"][name]["activation_ms"]
                              for name in ("north", "west", "south"))
        self.assertEqual(whole["cells"], 32)
        self.assertAlmostEqual(north, south, delta=1e-3)
        self.assertGreater(west, north + 0.2)
        self.assertEqual(whole["excited"]["largest_share"], 1)
        self.assertAlmostEqual(whole["excited"]["at_ms"], west, delta=0.1)

        self.emi(RING, self.load, "Time/End=4", ranks=2)
        self.emi(RING, self.load, "--resume", ranks=3)
        self.assertEqual(self.summary()["excited"], whole["excited"])

    def test_a_model_that_names_no_ions_is_refused_only_if_they_move(self):
        self.assertRegex(self.refusal(RING, self.load, "Ions/Model=electrodiffusion"),
                         "needs the current of each ion.*'Barkley'")

    def test_a_spot_charges_a_capacitor(self):
        self.emi(RING, self.load, "Membrane/Model=passive", "Membrane/Passive/Conductance=0",
                 "Stimuli/east/Centre=0,0", "Stimuli/east/Radius=500", "Stimuli/east/Amplitude=10",
                 "Time/End=2")
        # The probes are on the outer membrane, which has a bath to itself.
        charge = 10 * numpy.exp(-(510 / 500) ** 2)
        numpy.testing.assert_allclose(self.table("probes.csv")[-1, 1:], charge - 85, atol=0.01)

    @unittest.skipIf(EXAMPLES.name == "release-1.0.0", "release 1.0.0 had no junction models")
    def test_a_junction_rectifies(self):
        for step, share in ((80, numpy.exp(-90 / 20)), (-80, 1)):
            self.emi(EXAMPLES / "prm/dual-clamp.prm", self.load, "Gap junctions/Model=rectifier",
                     f"Stimuli/stepped/Amplitude={step}")
            open_nanoamperes = step * 20e-4 ** 2 / 0.45 * 1e3
            self.assertAlmostEqual(-self.table("clamps.csv")[-1, 2] / open_nanoamperes, share,
                                   delta=1e-3)

    def test_bad_plugins_get_a_clear_error(self):
        version = self.emi("--version").stdout.split()[-1]
        contents = self.library.read_bytes()
        mark = f"deal.EMI: {version}".encode()
        for name, changed, words in (
                ("old.so", contents.replace(mark, mark.replace(b": 1", b": 0")),
                 f"built for version 0{version[1:]}"),
                ("twin.so", contents, "Two plugins of one kind are called"),
                ("text.so", b"no library" + contents, "cannot be loaded"),
                ("short.so", contents[:contents.index(mark) + 100], "is cut short")):
            (self.folder / name).write_bytes(changed)
            error = self.emi(STRAND, f"{self.load},{name}", ranks=2, status=2).stderr
            self.assertIn(words, error)
        self.assertIn("No such file", self.emi(RING, status=2).stderr)
        self.assertFalse(self.output.exists())


main()
