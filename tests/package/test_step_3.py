import numpy

from harness import main
from installed import InstalledTest


class Step3(InstalledTest):
    def test_the_wave_has_the_speed_of_cable_theory_on_any_ranks(self):
        self.tutorial("step-3")
        alone = self.table("profiles.csv")
        self.tutorial("step-3", ranks=3)
        numpy.testing.assert_allclose(self.table("profiles.csv"), alone, atol=0.02)
        self.assertEqual(len(alone), 11 * 193)
        self.assertEqual(self.summary()["ranks"], 3)

        # In cm, ms and mS: cells, junctions and bath in series, and cross-section over perimeter.
        resistivity = 1 / 4 + 0.0005 / 0.01 + 40**2 / (80**2 - 40**2) / 20
        diffusivity = 40e-4 / 4 / resistivity
        expected = (diffusivity * 8 / 2) ** 0.5 * (1 - 2 * 0.1)
        first, second = (probe["activation_ms"] for probe in self.summary()["probes"].values())
        self.assertAlmostEqual(0.12 / (second - first) / expected, 1, delta=0.02)

        # The profiles show the same front as the probes.
        at_first_probe = alone[alone[:, 1] == 2425]
        self.assertAlmostEqual(at_first_probe[at_first_probe[:, 2] > -20][0, 0], first + 0.25,
                               delta=0.26)


main()
