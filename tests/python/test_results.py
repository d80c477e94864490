"""Results of runs and studies, also from earlier releases."""

import html
import shutil
import tarfile

import emi
import numpy
import pandas
from browser import Browser
from harness import FIBRE, ROOT, ProgramTest, main
from numpy.testing import assert_allclose

RESISTANCE = "Gap junctions/Resistance"
SPEED = "conduction_velocity.m_per_s"
SHORT = {"Time/End": 20}


class Results(ProgramTest):
    def test_tables_equal_what_pandas_reads_from_the_files(self):
        self.emi(FIBRE, "Output/States=Ca_i", "Output/Probes=A: 1060, 20; =B, µ: 2060, 20")
        files = {name: pandas.read_csv(self.output / f"{name}.csv")
                 for name in ("probes", "states", "cells", "steps")}
        results = emi.load(self.output)
        shutil.rmtree(self.output)
        for name, expected in files.items():
            assert_allclose(pandas.DataFrame(results.table(name)), expected, rtol=1e-12)
        self.assertEqual(results.probes.dtype.names, ("time_ms", "A", "=B, µ"))

    def test_a_study_of_release_1_1_loads(self):
        with tarfile.open(ROOT / "tests/program/study-1.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        table = next(self.folder.glob("**/study.csv"))
        results = emi.load(table.parent)
        self.assertEqual(list(results.study["folder"]), list(pandas.read_csv(table)["folder"]))
        first = results.runs[0]
        self.assertEqual(first.summary["version"], "1.1.0")
        self.assertEqual(len(numpy.unique(first.cells["cell"])), first.summary["cells"])

    def test_a_sweep_and_a_search_equal_the_programs(self):
        self.emi(FIBRE, "Time/End=20", f"--sweep={RESISTANCE}=0.002;0.02")
        results = emi.sweep(FIBRE, {RESISTANCE: numpy.array([0.002, 0.02])}, SHORT)
        assert_allclose(results.study[SPEED], self.column(SPEED))
        self.assertEqual(list(pandas.DataFrame(results.study)["status"]), ["finished"] * 2)

        found = emi.find(FIBRE, RESISTANCE, (0.002, 0.02), SPEED, 0.6, SHORT, within=1e-3).answer
        speed = emi.Simulation(FIBRE, SHORT | {RESISTANCE: found}).run()
        self.assertAlmostEqual(speed.summary["conduction_velocity"]["m_per_s"], 0.6, delta=1e-3)

    def test_a_threshold_for_each_duration_of_a_single_cell(self):
        results = emi.find(FIBRE, "Stimuli/left end/Amplitude", (1, 100), "probes.v.activation_ms",
                           entries=SHORT, sweep={"Stimuli/left end/Duration": [1, 2]},
                           single_cell=True)
        self.assertAlmostEqual(results.answer[0] / results.answer[1], 2, delta=0.15)

    def test_a_failed_search_keeps_what_it_found(self):
        with self.assertRaises(emi.Error) as caught:
            emi.find(FIBRE, RESISTANCE, (0.002, 0.02), SPEED, 50, SHORT)
        self.assertEqual(len(caught.exception.results.study), 2)

    def test_a_notebook_shows_the_report(self):
        results = emi.Simulation(FIBRE, SHORT).run()
        self.assertIn(html.escape(results.report), results._repr_html_())
        browser = Browser(self.folder)
        self.addCleanup(browser.driver.quit)
        browser.driver.get((self.folder / self.write("cell.html", results._repr_html_())).as_uri())
        browser.driver.switch_to.frame(0)
        self.assertGreater(len(browser.driver.find_elements("css selector", "svg.chart")), 1)

    def test_what_is_no_result_is_refused(self):
        self.assertRaisesRegex(emi.InputError, "not the output directory", emi.load, self.folder)
        self.write("summary.json", "{")
        with self.assertRaisesRegex(emi.InputError, "summary.json' is damaged"):
            emi.load(self.folder).summary


main()
