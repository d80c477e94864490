"""Runs in stretches, and changes between them."""

import warnings

import emi
import numpy
from harness import FIBRE, STRAND, ProgramTest, main
from numpy.testing import assert_allclose, assert_array_equal

MODEL = "Membrane/ten Tusscher-Panfilov/"
PULSE = "Stimuli/left end/"
REDUCED = {"Tissue/Resolution": "reduced"}
FIXED = {"Time/Tolerance": 0, "Time/End": 8, "Solver/Tolerance": 1e-11}
# With equal cells and no stimulus, v - E decays by G / C.
PASSIVE = {"Membrane/Model": "passive", "Membrane/Initial voltage": 0, PULSE + "Amplitude": 0,
           "Membrane/Passive": {"Resting potential": -80, "Conductance": 0.1},
           "Time": {"End": 30, "Step": 0.002, "Tolerance": 1e-5}}


def apd(results):
    return results.summary["probes"]["A"]["apd90_ms"]


class Runs(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", emi.SimulationWarning)
        warnings.filterwarnings("ignore", ".*likely to be faster")

    def test_the_numbers_are_the_programs_whole_or_in_stretches(self):
        for file, entries in ((FIBRE, {}), (FIBRE, REDUCED), (STRAND, {})):
            self.emi(file, *(f"{name}={value}" for name, value in entries.items()))
            run = emi.Simulation(file, entries)
            while not run.has_ended:
                run.advance(min(run.time + 0.74, run.end_time))
                self.assertTrue(numpy.isfinite(run.voltage).all())
            for results in (emi.Simulation(file, entries).run(), run.finish()):
                self.assertEqual(results.summary["probes"], self.summary()["probes"])
                assert_array_equal(results.probes["B"], self.table("probes.csv")[:, 2])
                assert_array_equal(results.cells["activation_ms"], self.table("cells.csv")[:, 6])

    def test_arrays_within_a_long_step_are_those_of_their_time(self):
        run = emi.Simulation(FIBRE)
        fine = emi.Simulation(FIBRE, {"Time/Tolerance": 0})
        for time in (3, 50.5, 200, 281, 300):
            for own in (run, fine):
                own.advance(time)
            self.assertEqual(run.time, time)
            assert_allclose(run.voltage, fine.voltage, atol=0.5)
            assert_allclose(run.state("Ca_i"), fine.state("Ca_i"), rtol=0.02)
            assert_allclose(run.state("I_Kr"), fine.state("I_Kr"), atol=0.02)
            self.assertAlmostEqual(run.probes["A"], fine.probes["A"], delta=0.5)

    def test_arrays_within_a_step_with_windows_are_those_of_their_tick(self):
        long_fibre = {**REDUCED, "Tissue/Framed lattice/Cells": "400, 1", "Time/End": 20,
                      "Solver/Slack": 1}
        run = emi.Simulation(FIBRE, {**long_fibre, "Time/Local steps": True})
        fine = emi.Simulation(FIBRE, {**long_fibre, "Time/Tolerance": 0})
        for time in (5.1, 5.3, 12.34, 15):
            for own in (run, fine):
                own.advance(time)
            # That is half a tick in the upstroke. A straight line would be off by 30 mV.
            assert_allclose(run.voltage, fine.voltage, atol=3)
            assert_allclose(run.state("m"), fine.state("m"), atol=0.05)
            if time == 12.34:
                for own in (run, fine):
                    own.set(MODEL + "G_Na", "0.5 * default")
        results = run.finish()
        self.assertGreater(results.summary["local_steps"]["time_ms"], 18)
        assert_allclose(results.cells["activation_ms"][:120],
                        fine.finish().cells["activation_ms"][:120], atol=0.01)

    def test_arrays_outlive_their_run(self):
        run = emi.Simulation(FIBRE)
        voltage, cells = run.voltage, run.cells
        cells["tag"] = 7
        run.advance(20)
        assert_array_equal(run.cells["tag"], 1)
        del run
        assert_allclose(voltage, -85.23)

    def test_a_conductance_that_is_set_follows_the_closed_form(self):
        for entries in ({}, REDUCED, {"Time/Tolerance": 0}):
            run = emi.Simulation(FIBRE, PASSIVE | entries)
            run.advance(7)
            run.set("Membrane/Passive/Conductance", 0.3)
            run.advance(11)
            assert_allclose(run.voltage, -80 + 80 * numpy.exp(-0.7 - 1.2), atol=0.02)
            self.assertEqual(run.finish().summary["changes"],
                             [{"time_ms": 7, "entry": "Membrane/Passive/Conductance",
                               "value": "0.3"}])

    def test_a_change_equals_an_expression_in_time(self):
        for entry, value, expression in (
                (MODEL + "G_Kr", 0, "default * (t < 100)"),
                ("Constants/dose", 3, "3 * (t >= 100)")):
            blocked = {"Constants/dose": 0, MODEL + "G_CaL": "default / (1 + dose)"}
            run = emi.Simulation(FIBRE, blocked)
            run.advance(100)
            run.set(entry, value)
            expected = apd(emi.Simulation(FIBRE, blocked | {entry: expression}).run())
            self.assertGreater(abs(expected - 293), 20)
            self.assertAlmostEqual(apd(run.finish()), expected, delta=0.3)

    def test_junctions_that_close_stop_the_wave(self):
        for entries in ({}, REDUCED):
            run = emi.Simulation(FIBRE, {"Time/End": 20, "Gap junctions/Capacitance": 0} | entries)
            run.advance(1.5)
            before = run.voltage
            run.set("Gap junctions/Closed", "x > 1600")
            assert_allclose(run.voltage, before, atol=1e-9)
            activated = numpy.isfinite(run.finish().cells["activation_ms"])
            assert_array_equal(activated, run.cells["x_um"] < 1600)

    def test_stimuli_that_are_moved_or_added_act_as_if_planned(self):
        second = {"Start": 400, "Lower corner": (2700, 0), "Amplitude": 150}
        for changes, planned in (
                ({PULSE + "Start": 400, PULSE + "Amplitude": 90},
                 {"Stimuli/S2": {"Start": 400, "Upper corner": (420, 60), "Amplitude": 90}}),
                ({"Stimuli/S2": second, "Time/End": 450}, {"Stimuli/S2": second})):
            run = emi.Simulation(FIBRE)
            run.advance(333)
            run.set(changes)
            found, expected = (results.summary["probes"]["B"]["beats"]["2"]["activation_ms"]
                               for results in (run.finish(), emi.Simulation(FIBRE, planned).run()))
            self.assertAlmostEqual(found, expected, delta=0.005)

    def test_states_and_the_voltage_can_be_set(self):
        for entries in ({}, REDUCED):
            run = emi.Simulation(FIBRE, PASSIVE | entries)
            run.advance(3.3)
            run.set_state("v", 20)
            run.advance(13.3)
            assert_allclose(run.voltage, -80 + 100 * numpy.exp(-1), atol=0.02)

            run = emi.Simulation(FIBRE, {PULSE + "Amplitude": 0} | entries)
            run.advance(50)
            sodium = numpy.linspace(8, 12, 30)
            run.set_state("Na_i", sodium)
            assert_allclose(run.state("Na_i"), sodium[run.nodes["cell"]])
            run.set_state("v", numpy.where(run.cells["x_um"] > 2500, 0, numpy.nan))
            probes = run.finish().summary["probes"]
            self.assertTrue(50 < probes["B"]["activation_ms"] < probes["A"]["activation_ms"] < 55)

    def test_an_array_gives_each_cell_its_value(self):
        scaled = 0.153 * (1 + numpy.arange(30) / 10)
        for entries in ({}, REDUCED):
            expected = emi.Simulation(FIBRE, {MODEL + "G_Kr": "0.153 * (1 + cell / 10)"} | entries)
            late = emi.Simulation(FIBRE, entries)
            late.set(MODEL + "G_Kr", scaled)
            durations = expected.run().cells["apd90_ms"]
            for run in (emi.Simulation(FIBRE, {MODEL + "G_Kr": scaled} | entries), late):
                cells = run.run().cells
                assert_allclose(cells["apd90_ms"], durations, atol=1e-4)
                assert_allclose(cells[MODEL + "G_Kr"], scaled)

    def test_refusals_name_their_cause_and_leave_the_run_as_it_was(self):
        run = emi.Simulation(FIBRE)
        run.advance(100)
        for entry, value, message in (
                ("Tissue/Framed lattice/Cells", (3, 1), "lattice/Cells' cannot change"),
                ("Membrane/Model", "passive", "'Membrane/Model' cannot change"),
                ("Time/Step", 0.01, "'Time/Step' cannot change"),
                ("Membrane/Capacitance", 2, "Capacitance' cannot change"),
                ("Time/End", 50, "before the run's present time"),
                (MODEL + "G_Kr", -1, "G_Kr"),
                (MODEL + "G_Kr", "1 - cell", "G_Kr"),
                (MODEL + "G_Krr", 1, "G_Krr"),
                (MODEL + "G_Kr", numpy.ones(7), "7 values, but the tissue has 30 cells"),
                (MODEL + "G_Kr", numpy.full(30, numpy.nan), "for cell 0"),
                ("Gap junctions/Resistance", "1 - cell", "Resistance")):
            with self.subTest(entry), self.assertRaisesRegex(emi.InputError, message):
                run.set(entry, value)
        for call, message in ((lambda: run.advance(5), "100 ms"),
                              (lambda: run.state("Ca"), "Ca_i"),
                              (lambda: run.set_state("I_Na", 0), "no state"),
                              (lambda: run.set_state("m", [1, 2]), "30 cells"),
                              (lambda: run.set_state("v", numpy.inf), "not finite"),
                              (lambda: run.measure("speed"), "speed"),
                              (run.checkpoint, "name one")):
            with self.subTest(message), self.assertRaisesRegex(emi.InputError, message):
                call()
        results = run.finish()
        self.assertNotIn("changes", results.summary)
        self.assertAlmostEqual(apd(results), apd(emi.Simulation(FIBRE).run()), delta=0.05)
        self.assertRaisesRegex(emi.Error, "finished", run.advance, 700)

    def test_the_program_resumes_a_checkpoint(self):
        run = emi.Simulation(FIBRE, FIXED)
        run.advance(2)
        run.checkpoint(self.output)
        expected = run.finish()
        self.emi(self.output / "parameters.prm", f"Output/Directory={self.output}", "--resume")
        assert_allclose(self.table("probes.csv")[:, 1], expected.probes["A"], atol=1e-5)

    def test_a_changed_run_resumes_with_its_last_values(self):
        run = emi.Simulation(FIBRE, output=self.folder / "own")
        run.advance(100)
        run.set(MODEL + "G_Kr", 0)
        run.advance(150)
        run.checkpoint(self.output)
        self.emi(self.output / "parameters.prm", f"Output/Directory={self.output}", "--resume")
        self.assertAlmostEqual(apd(emi.load(self.output)), apd(run.finish()), delta=1e-3)
        self.assertEqual(self.summary()["changes"], run.finish().summary["changes"])

    def test_errors_and_warnings_are_the_programs(self):
        with self.assertRaises(emi.InputError) as caught:
            emi.Simulation(FIBRE, {"Time/Ende": 5})
        self.assertIn(str(caught.exception), self.refusal(FIBRE, "Time/Ende=5"))
        with self.assertRaises(emi.NumericalError):
            emi.Simulation(FIBRE, {PULSE + "Amplitude": 1e9}).run()
        self.emi(FIBRE, MODEL + "K_o=10", "Time/End=30", PULSE + "Start=20")
        with self.assertWarns(emi.SimulationWarning) as caught:
            emi.Simulation(FIBRE, {MODEL + "K_o": 10, "Time/End": 30, PULSE + "Start": 20}).run()
        self.assertEqual(str(caught.warning), self.summary()["warnings"][0])
        self.assertEqual(caught.filename, __file__)


main()
