"""Random tissue, examined through the mesh that it exports."""

import numpy
from harness import ROOT, ProgramTest, main, read_mesh
from scipy import ndimage

RANDOM = "Tissue/Random tissue/"
TISSUE = ["/dev/null", "--overwrite", "Tissue/Geometry=random tissue"]
WAVE = ["Dimension=3", RANDOM + "Cells=4,3,2", "Membrane/Model=ten Tusscher-Panfilov",
        "Stimuli/end/Upper corner=120,100,100", "Stimuli/end/Amplitude=200", "Time/End=2",
        "Output/Probes=A: 150, 0, 10; B: 350, 0, 10"]


class RandomTissue(ProgramTest):
    def exported(self, cells, *entries, ranks=1):
        """The labels and tags of the elements as arrays, and their volumes."""
        self.emi(*TISSUE, f"Dimension={len(cells)}", f"{RANDOM}Cells={str(cells)[1:-1]}", *entries,
                 "--export-mesh", "mesh.vtu", ranks=ranks)
        mesh = read_mesh(self.folder / "mesh.vtu")
        corners = mesh.points[mesh.cells[0].data][..., :len(cells)].round(6)
        index = tuple(numpy.unique(axis, return_inverse=True)[1] for axis in corners.min(1).T)
        shape = [axis.max() + 1 for axis in index]
        self.assertEqual(len(corners), numpy.prod(shape))
        self.assertEqual(len(mesh.points), numpy.prod(numpy.add(shape, 1)))
        arrays = numpy.full([3, *shape], -1.)
        for array, values in zip(arrays, (mesh.cell_data["label"][0], mesh.cell_data["tag"][0],
                                          numpy.ptp(corners, axis=1).prod(axis=1))):
            array[index] = values.ravel()
        self.assertGreaterEqual(arrays.min(), 0)
        return arrays[0].astype(int), arrays[1], arrays[2]

    def test_cells_and_bath_hang_together_at_the_fraction_asked_for(self):
        for seed, (cells, fraction, entries) in enumerate((
                ((6, 5, 4), 0.68, []), ((1, 1, 1), 0.75, []), ((2, 9, 1), 0.3, []),
                ((9, 4, 4), 0.75, [RANDOM + "Branching=1", RANDOM + "Side junctions=8"]),
                ((12, 20), 0.75, []), ((1, 6), 0.5, []), ((3, 30), 0.68, []))):
            with self.subTest(cells):
                labels, _, volumes = self.exported(cells, f"{RANDOM}Cell fraction={fraction}",
                                                   RANDOM + "Element size=10",
                                                   f"Random seed={seed}", *entries)
                self.assertAlmostEqual(volumes[labels > 0].sum() / volumes.sum(), fraction, 5)
                self.assertEqual(ndimage.label(labels == 0)[1], 1)
                self.assertEqual(ndimage.label(labels > 0)[1], 1)
                self.assertEqual(labels.max(), numpy.prod(cells))
                for label, box in enumerate(ndimage.find_objects(labels), 1):
                    self.assertEqual(ndimage.label(labels[box] == label)[1], 1)

    def test_the_tissue_depends_on_the_seed_and_not_on_the_ranks(self):
        entries = ((4, 3, 3), RANDOM + "Fibrosis=0.3")
        one = self.exported(*entries)
        numpy.testing.assert_array_equal(one, self.exported(*entries, ranks=3))
        self.assertFalse(numpy.array_equal(one[0], self.exported(*entries, "Random seed=2")[0]))

    def test_fibrosis_replaces_its_share_scattered_or_in_patches(self):
        alike = []
        for size in (0, 400):
            labels, tags, _ = self.exported((20, 40), RANDOM + "Fibrosis=0.25",
                                            f"{RANDOM}Fibrosis patch size={size}")
            replaced = numpy.isin(1 + numpy.arange(800), labels[tags == 2]).reshape(40, 20)
            self.assertEqual(replaced.sum(), 200)
            alike.append((replaced[1:] & replaced[:-1]).sum() / 200)
        self.assertAlmostEqual(alike[0], 0.25, delta=0.1)
        self.assertGreater(alike[1], 0.75)

    def test_replaced_cells_are_passive_unless_a_region_names_their_tag(self):
        for where, n_fired in (("x > -1", 0), ("tag == 2", 24)):
            self.emi(*TISSUE, *WAVE, RANDOM + "Fibrosis=1", "Stimuli/end/Upper corner=500,100,100",
                     "Stimuli/end/Amplitude=40", f"Membrane/Regions/own/Where={where}",
                     "Membrane/Regions/own/Model=ten Tusscher-Panfilov")
            self.assertEqual(self.summary()["beats"]["1"]["activated_cells"], n_fired)

    def test_solvers_and_exported_meshes_agree(self):
        self.emi(*TISSUE, *WAVE, "Solver/Method=direct")
        expected = self.table("probes.csv")
        self.assertGreater(expected[-1, 2], 0)
        self.emi(*TISSUE, *WAVE, ranks=2)
        numpy.testing.assert_allclose(self.table("probes.csv"), expected, atol=0.01)

        without_cells = [entry for entry in WAVE if not entry.startswith(RANDOM)]
        for name, entry in (("mesh.vtu", "Tag array=label"), ("mesh.msh", "Bath tags=bath")):
            self.emi(*TISSUE, *WAVE, "--export-mesh", name)
            self.assertEqual(len(read_mesh(self.folder / name).cell_data["tag"]), 1)
            self.emi("/dev/null", "--overwrite", *without_cells, "Tissue/Geometry=mesh file",
                     f"Tissue/Mesh file/File={name}", f"Tissue/Mesh file/{entry}")
            numpy.testing.assert_allclose(self.table("probes.csv"), expected, atol=0.01)
        self.assertIn("exists", self.emi("/dev/null", "--export-mesh", "mesh.vtu", status=2).stderr)
        self.assertIn(".msh", self.emi("/dev/null", "--export-mesh", "mesh.stl", status=2).stderr)

    def test_a_fibrotic_run_with_long_steps_and_patches_resumes_on_other_ranks(self):
        entries = [*TISSUE[::2], *WAVE, RANDOM + "Fibrosis=0.2", "Time/Tolerance=0.1",
                   "Membrane/Patches per cell=4", "Output/Checkpoint interval=1", "Time/End=6"]
        self.emi(*entries)
        expected = self.table("probes.csv")[-1]
        self.emi(*entries, "--overwrite", "Time/End=1")
        self.emi(*entries, "--resume", ranks=2)
        numpy.testing.assert_allclose(self.table("probes.csv")[-1], expected, atol=0.1)
        self.assertIn("Random seed", self.emi(*entries, "--resume", "Time/End=7", "Random seed=5",
                                              status=2).stderr)

    def test_rising_fibrosis_slows_the_wave_and_then_blocks_it(self):
        arrivals = []
        for share in (0, 0.3, 0.6):
            self.emi(ROOT / "prm/fibrosis.prm", "--overwrite", f"{RANDOM}Fibrosis={share}")
            arrivals.append(self.summary()["probes"]["far"]["activation_ms"])
        self.assertGreater(arrivals[1], 1.3 * arrivals[0])
        self.assertIsNone(arrivals[2])

    def test_a_vast_tissue_is_refused_at_once(self):
        for entry in ("Cells=100000,100000,100000", "Element size=0.001"):
            self.assertIn("GiB", self.emi(*TISSUE, "Dimension=3", RANDOM + entry, status=2).stderr)


main()
