"""Monolayers, and baths around a tissue."""

import numpy
from harness import REDUCED, ROOT, ProgramTest, main

DISH = """
set Dimension = 3
subsection Membrane
  set Model = ten Tusscher-Panfilov
  set Patches per cell = 2
end
subsection Stimuli
  subsection edge
    set Where = x < 130
    set Amplitude = 150
  end
end
subsection Time
  set End = 5
end
subsection Output
  set Field interval = 0
end
"""
LAYER = "Tissue/Monolayer/"
IMAGE = "Tissue/Label image/"
MONOLAYER = ["dish.prm", "Tissue/Geometry=monolayer", LAYER + "Element size=20"]
PICTURE = ["dish.prm", "Tissue/Geometry=label image", IMAGE + "File=cells.npy",
           IMAGE + "Voxel size=10"]


class Dishes(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("dish.prm", DISH)
        # 20 by 3 square cells of 40 µm, with no bath.
        self.labels = numpy.kron(numpy.arange(1, 61).reshape(3, 20), numpy.ones((4, 4), dtype=int))
        numpy.save(self.folder / "cells.npy", self.labels)

    def velocity(self):
        return self.summary()["conduction_velocity"]["m_per_s"]

    def test_a_monolayer_has_the_shape_that_was_asked_for(self):
        for seed, ranks in ((1, 1), (2, 2)):
            self.emi(*MONOLAYER, LAYER + "Cells=30, 20", LAYER + "Cell size=60, 20, 8",
                     LAYER + "Bath depth=42", LAYER + "Other cells=0.15", "Time/End=0",
                     f"Random seed={seed}", "Gap junctions/Resistance=1 + random", ranks=ranks)
            summary = self.summary()
            self.assertEqual(summary["warnings"], [])
            self.assertAlmostEqual(summary["membrane_area_um2"] / (600 * 60 * 20), 1, places=9)
            self.assertAlmostEqual(summary["cell_volume_fraction"], 8 / 50, places=9)
            self.assertEqual(summary["inexcitable_cells"], 90)
            self.assertEqual([row["tag"] for row in self.rows("cells.csv")].count("2"), 90)
            sides = numpy.bincount(self.table("drawn-junctions.csv")[:, :2].astype(int).ravel())
            inner = sides.reshape(20, 30)[1:-1, 1:-1]
            self.assertAlmostEqual(inner.mean(), 6, delta=0.05)
            self.assertTrue(0.5 < (inner == 6).mean() < 0.7)

    def test_round_cells_conduct_alike_both_ways_and_aligned_ones_do_not(self):
        for size, low, high in (("40, 40, 5", 0.93, 1.07), ("100, 16, 5", 5, 40)):
            self.emi(*MONOLAYER, LAYER + "Cell size=" + size, "--homogenise")
            sigma = self.summary()["conductivity_ms_per_cm"]["intracellular"]
            self.assertTrue(low < sigma["xx"] / sigma["yy"] < high, sigma)

    def test_a_monolayer_conducts_alike_however_it_is_solved(self):
        strip = [*MONOLAYER, LAYER + "Cells=20, 3, 1"]
        self.emi(*strip, "Solver/Method=direct")
        expected = self.velocity()
        for entries, ranks, share in (([], 2, 1e-4), (["Solver/BDDC/Split bath=false"], 1, 1e-4),
                                      ([REDUCED], 2, 0.02), ([LAYER + "Element size=7"], 1, 0.02)):
            self.emi(*strip, *entries, ranks=ranks)
            self.assertEqual(self.summary()["beats"]["1"]["activated_cells"], 60)
            self.assertAlmostEqual(self.velocity() / expected, 1, delta=share)

    def test_a_raised_image_equals_the_stack_that_it_stands_for(self):
        self.labels[4:8, 40:44] = 0
        numpy.save(self.folder / "cells.npy", self.labels)
        raised = [*PICTURE, IMAGE + "Height=10", IMAGE + "Bath depth=10"]
        self.emi(*raised)
        expected = self.table("cells.csv")
        self.assertAlmostEqual(self.summary()["membrane_area_um2"], 59 * 1600 + 4 * 400, places=5)
        for entries in ([], ["Solver/BDDC/Split bath=false"]):
            self.emi(*raised, *entries, ranks=2)
            numpy.testing.assert_allclose(self.table("cells.csv")[:, :7], expected[:, :7],
                                          atol=1e-3)
        numpy.save(self.folder / "cells.npy", numpy.stack([self.labels, 0 * self.labels]))
        self.emi(*PICTURE, IMAGE + "Area correction=false")
        numpy.testing.assert_allclose(self.table("cells.csv")[:, :7], expected[:, :7], atol=1e-3)

    def test_an_image_with_no_bath(self):
        self.assertIn("'Height'", self.refusal(*PICTURE, "Dimension=2"))
        self.emi(*PICTURE, IMAGE + "Height=5")
        self.assertEqual(self.warnings(), "")
        self.assertAlmostEqual(self.summary()["cell_volume_fraction"], 5 / 105, places=9)
        expected = self.velocity()
        self.emi(*PICTURE, IMAGE + "Height=5", REDUCED, ranks=2)
        self.assertAlmostEqual(self.velocity() / expected, 1, delta=0.02)

        self.emi(*PICTURE, IMAGE + "Height=5", "Tissue/Bath layer=50", ranks=2)
        self.assertAlmostEqual(self.summary()["membrane_area_um2"], 800 * 120 + 1840 * 5, places=5)
        self.assertAlmostEqual(self.summary()["cell_volume_fraction"],
                               800 * 120 * 5 / (900 * 220 * 55), places=9)

    def test_a_flat_tissue_says_that_it_is_no_monolayer(self):
        for entries in ([*PICTURE, "Tissue/Bath layer=30"], ["dish.prm", REDUCED],
                        ["dish.prm", "--validate"]):
            message = self.emi(*entries, "Dimension=2", "Tissue/Framed lattice/Cells=20, 3",
                               "Time/End=0", ranks=2).stderr
            self.assertRegex(message, "18 of the 60 cells .* no membrane.* monolayer.*Height")
        self.assertIn("Dimension = 3", self.refusal(*MONOLAYER, "Dimension=2"))

    def test_a_bath_layer_is_as_good_as_a_padded_image(self):
        numpy.save(self.folder / "cells.npy", self.labels[:4])
        flat = [*PICTURE, "Dimension=2", "Tissue/Extracellular conductivity=1",
                "Output/Bath probes=E: 400, 190"]
        self.emi(*flat, "Tissue/Bath layer=150")
        layered, n_unknowns = self.table("electrograms.csv"), self.summary()["dofs"]
        numpy.save(self.folder / "cells.npy", numpy.pad(self.labels[:4], 15))
        self.emi(*flat, "Output/Bath probes=E: 550, 340", "Stimuli/edge/Where=x < 280")
        padded = self.table("electrograms.csv")
        self.assertLess(n_unknowns, 0.45 * self.summary()["dofs"])
        self.assertLess(abs(layered - padded).max(), 0.03 * abs(padded[:, 1]).max())

    def test_a_bath_layer_around_random_tissue(self):
        tissue = ["dish.prm", "Tissue/Geometry=random tissue",
                  "Tissue/Random tissue/Cells=10, 2, 2",
                  "Tissue/Random tissue/Element size=10"]
        self.emi(*tissue)
        bare = self.summary()
        self.emi(*tissue, "Tissue/Bath layer=200", "Solver/Method=direct")
        expected = self.velocity()
        self.assertGreater(expected, 1.05 * bare["conduction_velocity"]["m_per_s"])
        self.assertAlmostEqual(self.summary()["membrane_area_um2"], bare["membrane_area_um2"], 4)
        for entries, ranks, share in (([], 2, 1e-4), (["Solver/BDDC/Split bath=false"], 1, 1e-4),
                                      ([REDUCED], 2, 0.03)):
            self.emi(*tissue, "Tissue/Bath layer=200", *entries, ranks=ranks)
            self.assertAlmostEqual(self.velocity() / expected, 1, delta=share)
        self.emi(ROOT / "prm/fibre.prm", "Tissue/Bath layer=200", "Time/End=0")
        self.assertIn("'Tissue/Bath layer' has no effect", self.warnings())


main()
