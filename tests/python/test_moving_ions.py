"""Ions that move, as the module shows and changes them."""

import emi
import numpy
from harness import ROOT, ProgramTest, main
from numpy.testing import assert_allclose, assert_array_equal

LATE = ROOT / "prm/late-sodium.prm"
THIN = ROOT / "prm/potassium.prm"
ONE_BEAT = {"Stimuli/left end/Count": 1, "Stimuli/left end/Period": 0, "Time/End": 600}
FARADAY = 96485.3415


class MovingIons(ProgramTest):
    def test_what_the_cells_lose_is_outside_or_on_the_membranes(self):
        """The cells' amounts come from their states, and the membranes' from their voltage."""
        random = {"Tissue/Random tissue/Cells": "4, 2, 2", "Ions/Model": "electrodiffusion"}
        for source, entries, end in (
                (LATE, {}, 600), (THIN, ONE_BEAT, 600), (THIN, ONE_BEAT, 100),
                (THIN, {**ONE_BEAT, "Time/Tolerance": 0, "Membrane/Patches per cell": 0}, 400),
                (THIN, {**ONE_BEAT, "Tissue/Resolution": "reduced"}, 600),
                (ROOT / "prm/random-tissue.prm", random, 400)):
            run = emi.Simulation(source, {**entries, "Time/End": end, "Output/Probes": "",
                                          "Output/Field interval": 0})
            amol_per_mv = run.nodes["area_um2"] * 1e-8 * 1e-9 / FARADAY * 1e18

            def inside(ion, run=run, amol_per_mv=amol_per_mv):
                return amol_per_mv @ run.state(ion + "_i") * 0.016404 * FARADAY / 0.185

            before = {ion: inside(ion) for ion in ("Na", "K")}
            first_voltage = run.voltage
            run.advance(end)
            lost = {ion: amount - inside(ion) for ion, amount in before.items()}
            released = amol_per_mv @ (run.voltage - first_voltage)
            figures = run.stop().summary["ions"]
            carried = numpy.array([1.33 * 140, 1.96 * 5.4, 2 * 0.71 * 2])
            shares = carried / (carried @ [1, 1, 2] + 2.03 * 149.4)
            for ion, share in zip(("Na", "K", "Ca"), shares):
                own = figures[ion]
                # The model's own steps do not keep its buffered calcium so well.
                from_cells = lost.get(ion, own["by_own_currents_amol"])
                assert_allclose(own["first_amol"] + from_cells + share * released, own["last_amol"],
                                rtol=1e-6, err_msg=f"{ion} with {entries}")
                self.assertGreater(abs(from_cells), 3e-6 * own["first_amol"])

    def test_looking_at_them_changes_nothing(self):
        whole = emi.Simulation(LATE, {"Time/End": 60}).run()
        run = emi.Simulation(LATE, {"Time/End": 60})
        nodes = run.nodes
        middle = numpy.hypot(nodes["x_um"] - 310, numpy.hypot(nodes["y_um"] - 20,
                                                              nodes["z_um"] - 20)).argmin()
        table = whole.concentrations
        for time in range(0, 60, 7):
            run.advance(time)
            assert_allclose(run.concentration("K")[middle],
                            numpy.interp(time, table["time_ms"], table["cleft: K"]), rtol=1e-3)
        with self.assertRaisesRegex(emi.InputError, "Choose from: Na, K, Ca"):
            run.concentration("Cl")
        assert_array_equal(run.finish().concentrations, table)
        with self.assertRaisesRegex(emi.InputError, "Ions/Model"):
            emi.Simulation(LATE, {"Ions/Model": "fixed"}).concentration("K")

    def test_changes_in_mid_run(self):
        run = emi.Simulation(THIN, {**ONE_BEAT, "Ions/Held": "x < 500"})
        run.advance(200)
        before = run.concentration("K")
        run.set("Membrane/ten Tusscher-Panfilov/G_Kr", 0.1)
        run.set("Ions/K", 8)
        x = run.nodes["x_um"]
        assert_allclose(run.concentration("K")[x < 490], 8)
        assert_allclose(run.concentration("K")[x > 600], before[x > 600], rtol=1e-5)

        run = emi.Simulation(THIN, ONE_BEAT)
        run.advance(500)
        run.set("Membrane/ten Tusscher-Panfilov/K_o", 9)
        run.advance(600)
        assert_allclose(run.concentration("K"), 9, rtol=2e-3)
        self.assertGreater(run.voltage.min(), -76)


if __name__ == "__main__":
    main()
