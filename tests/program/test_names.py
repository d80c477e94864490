"""Constants, cell tables, values that are drawn, and regions that inherit."""

import numpy
from harness import FIBRE, REDUCED, ROOT, ProgramTest, main

MODEL = "Membrane/ten Tusscher-Panfilov/"
REGION = ROOT / "tests/program/measures/region.prm"
HALF = "Membrane/Regions/right half/"

# Cells apart, each of which rises by its own amplitude, and fires when that has come to −20 mV.
RISING = [FIBRE, "Membrane/Model=passive", "Membrane/Passive/Conductance=0", "Time/End=10",
          "Gap junctions/Closed=1", "Gap junctions/Capacitance=0", "Stimuli/left end/Duration=10",
          "Stimuli/left end/Upper corner=", "Solver/Slack=1"]


class Names(ProgramTest):
    def of_cells(self, name):
        return numpy.array([float(row[name] or "nan") for row in self.rows("cells.csv")])

    def test_one_dose_drives_several_entries_in_a_sweep(self):
        self.emi(FIBRE, "Constants/free=1 / (1 + Dose)", MODEL + "G_Kr=default * free",
                 MODEL + "G_Ks=default * FREE", "Constants/influx=2", "Time/End=300 * influx",
                 "--sweep=Constants/dose=0;3")
        swept = self.column("probes.B.apd90_ms")
        self.emi(FIBRE, MODEL + "G_Kr=default / 4", MODEL + "G_Ks=default / 4", "--overwrite")
        self.assertAlmostEqual(swept[1], self.summary()["probes"]["B"]["apd90_ms"], places=6)
        self.assertGreater(swept[1], swept[0] + 50)

    def test_constants_that_cannot_work(self):
        use = MODEL + "G_Kr=default * a"
        for entries, words in ((["Constants/a=b", "Constants/b=a"], "defined by itself"),
                               (["Constants/a=10 nM"], "has a unit"),
                               (["Constants/a=1 +"], "'Constants/a = 1 +'"),
                               (["Constants/a=1", "Constants/x=1"], "know already"),
                               (["Constants/a=1", "Constants/my dose=1"], "needs a name"),
                               (["Constants/a=x", "Time/End=a"], "cannot vary"),
                               (["Constants/a=1", "--sweep=Constants/b=1;2"], "no effect")):
            self.assertIn(words, self.refusal(FIBRE, use, *entries))
        self.emi(FIBRE, "Constants/a=1", "Time/End=0")
        self.assertIn("no expression of this run uses it", self.warnings())

    def test_a_table_as_a_spreadsheet_saves_it(self):
        amplitudes = 10 + 0.25 * numpy.arange(30)
        rows = "".join(f"{c};{a:.2f};Zelle {c}\r\n;;\r\n".replace(".", ",")
                       for c, a in reversed(list(enumerate(amplitudes))))
        (self.folder / "t.csv").write_bytes(
            ("Versuch 3;;\r\n\r\nCELL;Light level (µA/cm²);Notiz\r\n" + rows).encode("cp1252"))
        entries = [*RISING, "Cell table=t.csv", "Stimuli/left end/Amplitude=light_level"]
        for more, ranks in (([], 1), ([REDUCED], 2)):
            self.emi(*entries, *more, ranks=ranks)
            numpy.testing.assert_allclose(self.of_cells("activation_ms"), 65 / amplitudes,
                                          rtol=1e-4)

        self.emi(self.output / "parameters.prm", "Output/Directory=again")
        self.write("t.csv", "cell,light level\n" + "".join(f"{c},1\n" for c in range(1, 31)))
        message = self.refusal(*entries, ranks=2)
        self.assertIn("t.csv, line 2: the cell 0 is missing", message)
        self.assertIn("count from 0", message)
        self.write("t.csv", "cell,light level\n" + "".join(f"{c},1\n" for c in range(40)))
        self.emi(*entries)
        self.assertIn("line 32", self.warnings())

    def test_a_table_of_tags_and_the_other_cell(self):
        self.write("t.csv", "tag,sigma\n0,20\n1,2\n")
        self.emi(FIBRE, "Cell table=t.csv", "Tissue/Intracellular conductivity=sigma",
                 "Tissue/Extracellular conductivity=sigma", "Time/End=10")
        velocity = self.summary()["conduction_velocity"]["m_per_s"]
        self.emi(FIBRE, "Tissue/Intracellular conductivity=2", "Time/End=10")
        self.assertAlmostEqual(self.summary()["conduction_velocity"]["m_per_s"], velocity, places=5)

        self.write("t.csv", "cell,dead\n" + "".join(f"{c},{int(c == 12)}\n" for c in range(30)))
        entries = [FIBRE, "Cell table=t.csv", "Gap junctions/Closed=dead || other_dead",
                   "Time/End=10"]
        self.emi(*entries)
        self.assertEqual(self.summary()["beats"]["1"]["activated_cells"], 12)
        self.write("t.csv", "cell,dead\n" + "".join(f"{c},0\n" for c in range(30)))
        self.assertIn("Gap junctions/Closed", self.refusal(*entries, "--resume"))

    def test_drawn_values_are_those_that_the_run_had(self):
        for more, ranks in (([], 1), ([REDUCED], 2)):
            self.emi(*RISING, "Constants/gain=1 + draw(3)", "Membrane/Capacitance=0.5 + random / 2",
                     "Stimuli/left end/Amplitude=10 * gain", *more, ranks=ranks)
            amplitudes = self.of_cells("Stimuli/left end/Amplitude")
            self.assertGreater(amplitudes.std(), 2)
            numpy.testing.assert_allclose(amplitudes, 10 * self.of_cells("Constants/gain"), 1e-6)
            numpy.testing.assert_allclose(
                self.of_cells("activation_ms"),
                65 * self.of_cells("Membrane/Capacitance") / amplitudes, rtol=1e-4)
        self.emi(FIBRE, "Gap junctions/Resistance=0.01 + random", "Time/End=0", ranks=2)
        cell, other, conductance, resistance = self.table("drawn-junctions.csv").T
        numpy.testing.assert_array_equal([cell, other], [range(29), range(1, 30)])
        numpy.testing.assert_allclose(conductance * resistance, 20e-4, rtol=1e-6)

    def test_a_region_that_drops_the_drug_says_so(self):
        self.emi(REGION)
        self.assertAlmostEqual(self.summary()["probes"]["B"]["apd90_ms"], 293, delta=1)
        self.assertRegex(self.warnings(), "region 'right half' .* drops .*'G_Kr', 'G_Ks'.*= same")
        self.emi(FIBRE, HALF + "Where=x > 1520", "Time/End=0")
        self.assertIn("does not have the main model", self.warnings())

    def test_a_region_that_is_the_same(self):
        self.emi(REGION, HALF + "Model=same")
        self.assertEqual(self.warnings(), "")
        self.assertGreater(self.summary()["probes"]["B"]["apd90_ms"], 400)

        # It has an included state, and its default is the main model's value.
        self.emi(FIBRE, "--single-cell", "Output/Directory=cell", "Time/End=400")
        self.write("both.prm", f"include {FIBRE}\ninclude cell/state.prm\n")
        self.emi("both.prm", MODEL + "G_Kr=0.25 * default")
        expected = self.table("probes.csv")
        self.emi("both.prm", MODEL + "G_Kr=0.5 * default", HALF + "Where=1", HALF + "Model=same",
                 HALF + "ten Tusscher-Panfilov/G_Kr=0.5 * default")
        numpy.testing.assert_allclose(self.table("probes.csv"), expected, atol=1e-4)
        (self.output / "parameters.prm").replace(self.folder / "printed.prm")
        self.emi("printed.prm")
        numpy.testing.assert_allclose(self.table("probes.csv"), expected, atol=1e-4)

    def test_a_region_has_the_model_file_too(self):
        self.write("leak.mmt", "[[model]]\nc.V = -85\n[c]\nt = 0 bind time\ng = 1\nE = -85\n"
                               "dot(V) = -g * (V - E)\n    label membrane_potential\n")
        self.emi(FIBRE, "Membrane/Model=CellML", "Membrane/CellML/File=leak.mmt", "Time/End=1",
                 "Membrane/CellML/Parameters/g=0.5", "Stimuli/left end/Amplitude=0",
                 HALF + "Where=1", HALF + "Model=same", HALF + "CellML/Parameters/E=-75")
        self.assertAlmostEqual(self.table("probes.csv")[-1, 1], -75 - 10 * numpy.exp(-0.5), 1)

    def test_only_the_ends_are_axial(self):
        sheet = [FIBRE, "Tissue/Framed lattice/Cells=8, 2", "Output/Probes=A: 700, 20",
                 "Tissue/Framed lattice/Elements per cell=5, 2", "Time/End=3", "Solver/Slack=1"]
        for entries in ([], [REDUCED]):
            self.emi(*sheet, *entries, "Gap junctions/Closed=1 - axial + 0 * random", ranks=2)
            cell, other, conductance = self.table("drawn-junctions.csv").T
            numpy.testing.assert_array_equal(conductance > 0, other == cell + 1)
        self.emi(*sheet, "Gap junctions/Cleft width=other_cell == cell + 1 ? 0.015 : 0",
                 MODEL + "G_Na=disc ? 5 * default : default")
        expected = self.table("probes.csv")
        self.emi(*sheet, "Gap junctions/Cleft width=0.015 * axial",
                 MODEL + "G_Na=axial ? 5 * default : default", ranks=2)
        numpy.testing.assert_allclose(self.table("probes.csv"), expected, atol=0.01)

    def test_coarse_clefts_are_located(self):
        self.emi(FIBRE, "Dimension=3", "Tissue/Framed lattice/Cells=3, 1, 1", "Output/Probes=",
                 "Tissue/Framed lattice/Elements per cell=4, 3, 1",
                 "Stimuli/left end/Upper corner=",
                 "Gap junctions/Cleft width=0.015", "Time/End=0", ranks=2)
        self.assertRegex(self.warnings(),
                         r"2 of 2 clefts .* cells 0 and 1, at \(1\d\d, .* along z,")

    def test_a_wave_that_the_capacitance_carries(self):
        for entries, ranks in (([], 1), ([REDUCED], 2)):
            for resistance, capacitance, carries in ((0.0045, 0.5, False), (1, 0.5, False),
                                                     (0.0045, 10, False), (100, 10, True)):
                self.emi(FIBRE, f"Gap junctions/Resistance={resistance}", "Time/End=100", *entries,
                         f"Gap junctions/Capacitance={capacitance}", ranks=ranks)
                self.assertGreater(self.summary()["beats"]["1"]["activated_cells"], 8)
                self.assertEqual("carries the wave" in self.warnings(), carries)


main()
