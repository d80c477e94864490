"""Electrodes in the bath and beyond it."""

from harness import FIBRE, STRAND, ProgramTest, main
from numpy.testing import assert_allclose

LATTICE = "Tissue/Framed lattice/"
ROD = (STRAND, "Dimension=3", LATTICE + "Cells=6,1,1", LATTICE + "Cell size=100,20,20",
       LATTICE + "Elements per cell=4,1,1", "Stimuli/left end/Lower corner=",
       "Stimuli/left end/Upper corner=", "Stimuli/left end/Where=cell < 2", "Output/Probes=",
       "Time/End=1.2", "Time/Step=0.08", "Output/Field interval=0")


def electrode(name, centre, **entries):
    place = f"Output/Electrodes/{name}/"
    return (place + "Centre=" + ",".join(map(str, centre)),
            *(f"{place}{entry}={value}" for entry, value in entries.items()))


class Electrodes(ProgramTest):
    def traces(self):
        return dict(zip(self.rows("electrograms.csv")[0], self.table("electrograms.csv").T))

    def test_the_far_field_is_that_of_a_wide_bath(self):
        def trace(frame, element, *further):
            self.emi(*ROD, f"{LATTICE}Frame width={frame}", f"{LATTICE}Bath element size={element}",
                     *electrode("e", (frame + 400, frame + 230, frame + 10)), *further)
            return self.traces()["e"], self.summary()["electrodes"]["e"]["reads"]

        meshed, reads = trace(850, 50, "Solver/Method=amg")
        self.assertEqual(reads, "bath")
        for resolution in ("full", "reduced"):
            far, reads = trace(40, 20, f"Tissue/Resolution={resolution}")
            self.assertEqual(reads, "far field")
            self.assertLess(abs(far - meshed).max(), 0.05 * abs(meshed).max())

    def test_a_floor_doubles_what_an_electrode_on_it_reads_on_any_ranks(self):
        on_floor = electrode("e", (900, 300, 0))
        self.emi(*ROD, *on_floor)
        free = self.traces()["e"]
        self.emi(*ROD, *on_floor, "Output/Electrodes/Floor=0", ranks=2)
        assert_allclose(self.traces()["e"], 2 * free, atol=1e-4 * abs(free).max())

    def test_electrodes_interpolate_average_and_subtract(self):
        for resolution, ranks in (("full", 2), ("reduced", 1)):
            self.emi(FIBRE, "Time/End=4", f"Tissue/Resolution={resolution}",
                     "Output/Bath probes=a: 1500, 0; b: 1520, 0",
                     *electrode("between", (1505, 0)), *electrode("disc", (1500, 0), Radius=15),
                     *electrode("row", (1500, 0), Count="5,1", Spacing="5,0"),
                     *electrode("pair", (1520, 0), Reference="row_3"), ranks=ranks)
            traces = self.traces()
            size = abs(traces["a"]).max()
            self.assertGreater(size, 1)
            assert_allclose(traces["between"], 0.75 * traces["a"] + 0.25 * traces["b"], atol=1e-7)
            assert_allclose(traces["row_4"], traces["between"], atol=1e-7)
            assert_allclose(traces["pair"], traces["b"] - traces["a"], atol=1e-7)
            assert_allclose(traces["disc"], traces["a"], atol=0.02 * size)
            self.assertGreater(abs(traces["disc"] - traces["a"]).max(), 1e-4 * size)

    def test_activation_and_duration_follow_the_membrane_below(self):
        case = (FIBRE, LATTICE + "Cells=60,1", "Output/Probes=A: 3060, 20",
                "Stimuli/left end/Period=450", "Stimuli/left end/Count=2",
                *electrode("unipolar", (3060, 10), Radius=10),
                *electrode("bipolar", (3040, 10), Reference="next"), *electrode("next", (3080, 10)))
        self.emi(*case, "Time/End=500")
        self.emi(*case, "Time/End=900", "--resume")
        summary = self.summary()
        self.assertEqual(list(summary["probes"]["A"]["beats"]), ["1", "2"])
        for number, beat in summary["probes"]["A"]["beats"].items():
            for name in ("unipolar", "bipolar"):
                measured = summary["electrodes"][name]["beats"][number]
                self.assertAlmostEqual(measured["activation_ms"], beat["activation_ms"], delta=0.1)
                self.assertAlmostEqual(measured["fpd_ms"], beat["apd90_ms"], delta=15)

    def test_an_electrode_without_bath_is_named(self):
        result = self.emi(STRAND, "Time/End=0.1", *electrode("deep", (2000, 45)))
        self.assertIn("'deep' is among the cells, where there is no bath", result.stderr)
        self.assertEqual(self.summary()["electrodes"]["deep"]["y_um"], 60)

    def test_bad_electrodes_are_refused(self):
        for entries, message in (
                (("Output/Electrodes/e/Radius=5",), "must say where"),
                (electrode("e", (0, 0), Reference="f"), "is no electrode"),
                (electrode("e", (0, 0), Reference="e"), "another electrode"),
                ((*electrode("e", (0, 0)), "Output/Bath probes=e: 0, 0"), "has that name"),
                ((*electrode("e", (0, 900)), "Output/Electrodes/Floor=30"), "above the lowest")):
            self.assertIn(message, self.emi(STRAND, *entries, status=2).stderr)


main()
