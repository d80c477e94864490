"""Runs the commands of doc/cookbook.md, and checks its answers.

With EMI_DRAW_COOKBOOK=1 it also replaces the page's plots by those that the reports save.
"""

import os
import re
import shlex
import subprocess

import numpy
from browser import Browser
from harness import ROOT, ProgramTest, main

PAGE = ROOT / "doc/cookbook.md"

# A run's plots are labelled by their axis, and a study's by their title.
AXES = {"Probes": "Membrane voltage (mV)", "Electrograms": "Bath potential (mV)"}


class Cookbook(ProgramTest):
    def answers(self, number):
        """What the recipe's text must hold."""
        if number == 0:
            velocities = self.column("conduction_velocity.m_per_s")
            self.assertTrue((numpy.diff(velocities) < 0).all())
            return [f"{velocities[0]:.2f} m/s to {velocities[-1]:.2f} m/s"]
        if number == 1:
            self.assertEqual(len(self.summary()["findings"]), 2)
            self.assertAlmostEqual(self.summary()["answer"]["value"], 3.25, delta=0.04)
            return ["about 3.2 kΩ"]
        if number == 2:
            apd = self.column("restitution.apd90_ms")
            numpy.testing.assert_allclose(apd[[0, -1]], [192, 303], atol=0.7)
            return ["192 ms to 303 ms"]
        if number == 3:
            self.assertEqual(len(self.rows()), 5)
            return [f"{self.summary()['answer']['value']:.2f} mS/cm, after five runs"]
        if number == 4:
            self.assertEqual(self.summary()["matters_most"], "Time/Step")
            mesh, step = abs(self.column("accuracy.velocity_change_percent")[1:3])
            return [f"by {mesh:.2f}%", f"with {step:.1f}%"]
        return (self.dose, self.monolayer, self.border_zone, self.strength)[number - 5]()

    def dose(self):
        apd = self.column("probes.v.apd90_ms").reshape(8, 8)
        self.assertTrue((numpy.diff(apd, axis=0) > 0).all())
        slow_current = self.column("drawn.Membrane/ten Tusscher-Panfilov/G_Ks")[:8]
        self.assertLess(numpy.corrcoef(slow_current, apd[0])[0, 1], -0.5)
        return [f"{row.mean():.0f} ± {row.std(ddof=1):.0f} ms" for row in apd[[0, -1]]]

    def monolayer(self):
        self.assertEqual(self.warnings(), "")
        traces = self.table("electrograms.csv")
        self.assertEqual(traces.shape[1], 13)
        cells = self.table("cells.csv")
        leads = [cells[numpy.hypot(*(cells[:, 2:4] - [e["x_um"], e["y_um"]]).T).argmin(), 6]
                 - e["activation_ms"] for e in self.summary()["electrodes"].values()]
        # The field falls fastest early in the upstroke, before the cell passes the threshold.
        self.assertTrue(0 < min(leads) and max(leads) < 1 and numpy.ptp(leads) < 0.5, leads)
        return [f"{self.summary()['conduction_velocity']['m_per_s']:.2f} m/s",
                f"{1000 * numpy.ptp(traces[:, 1:], axis=0).max():.0f} µV"]

    def border_zone(self):
        self.assertEqual(self.warnings(), "")
        velocities = [*self.summary()["conduction_velocity"]["between_probes_m_per_s"].values()]
        healthy, *_, ischaemic = (probe["apd90_ms"] for probe in self.summary()["probes"].values())
        return [f"{velocities[0]:.2f} m/s to {velocities[-1]:.2f} m/s",
                f"{healthy:.0f} ms to {ischaemic:.0f} ms"]

    def strength(self):
        found = self.column("Stimuli/left end/Amplitude")
        self.assertTrue((numpy.diff(found) < 0).all())
        return [f"{found[0]:.0f} µA/cm² at 0.5 ms to {found[-1]:.1f} at 20 ms"]

    def test_every_recipe(self):
        recipes = re.findall(r"```sh\n(.*?)\n```\n(.*?)!\[(.*?)\]\((.*?)\)", PAGE.read_text(), re.S)
        self.assertEqual(len(recipes), 9)
        (self.folder / "prm").symlink_to(ROOT / "prm")
        browser = Browser(self.folder)
        self.addCleanup(browser.driver.quit)
        for number, (command, text, title, picture) in enumerate(recipes):
            with self.subTest(command):
                subprocess.run([self.program, *shlex.split(command)[1:]], cwd=self.folder,
                               check=True, stdout=subprocess.DEVNULL)
                for answer in self.answers(number):
                    self.assertIn(answer, text)
                browser.open(self.output / "report.html")
                plot = browser.save(browser.card(title))
                self.assertIn(AXES.get(title, title), plot)
                if os.environ.get("EMI_DRAW_COOKBOOK"):
                    (PAGE.parent / picture).write_text(plot + "\n")


main()
