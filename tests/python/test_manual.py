"""Runs the examples of doc/python.md and of the README.

With EMI_DRAW_COOKBOOK=1 it also replaces the page's picture.
"""

import contextlib
import os
import re
import shutil
import warnings

import emi
import matplotlib
import numpy
from harness import ROOT, ProgramTest, main

matplotlib.use("agg")


class Manual(ProgramTest):
    def example(self, page, number):
        """Returns its variables."""
        (self.folder / "prm").symlink_to(ROOT / "prm")
        variables = {}
        with contextlib.chdir(self.folder), warnings.catch_warnings():
            warnings.simplefilter("error", emi.SimulationWarning)
            exec(re.findall("```python\n(.*?)```", (ROOT / page).read_text(), re.S)[number],
                 variables)
        return variables

    def test_the_readme(self):
        self.assertGreater(self.example("README.md", 0)["run"].finish().cells["apd90_ms"].min(),
                           330)

    def test_the_fit(self):
        resistance, g_kr = numpy.exp(self.example("doc/python.md", 0)["fit"].x)
        self.emi("prm/fibre.prm", f"Gap junctions/Resistance={resistance}",
                 f"Membrane/ten Tusscher-Panfilov/G_Kr={g_kr}")
        self.assertAlmostEqual(self.summary()["conduction_velocity"]["m_per_s"], 0.5, delta=1e-3)
        self.assertAlmostEqual(self.summary()["probes"]["A"]["apd90_ms"], 320, delta=0.5)

    def test_the_pacing(self):
        results = self.example("doc/python.md", 1)["run"].finish()
        is_excited = results.probes["A"] > -70
        rises, falls = (results.time[1:][is_excited[1:] & ~is_excited[:-1]],
                        results.time[1:][~is_excited[1:] & is_excited[:-1]])
        self.assertGreater(len(rises), 5)
        # The wave takes 1 to 2 ms to the probe, and a step or a stretch about as long.
        numpy.testing.assert_allclose(rises[1:] - falls[:len(rises) - 1], 51.5, atol=1.5)

    def test_the_tissue(self):
        cells = self.example("doc/python.md", 2)["cells"]
        self.assertTrue(numpy.isfinite(cells["activation_ms"]).all())
        behind = cells[abs(cells["x_um"] - 1800) < 60]
        self.assertLess(numpy.corrcoef(behind["y_um"], behind["activation_ms"])[0, 1], -0.8)
        if os.environ.get("EMI_DRAW_COOKBOOK"):
            shutil.copy(self.folder / "activation.png", ROOT / "doc/images/python-activation.png")


main()
