"""Tissue from arrays equals that from files."""

import warnings

import emi
import meshio
import numpy
from harness import FIBRE, ProgramTest, main, read_mesh
from numpy.testing import assert_allclose

WAVE = {"Membrane/Model": "Aliev-Panfilov", "Time/End": 6,
        "Stimuli/end": {"Upper corner": (220, 100), "Amplitude": 300}}


def strip(n_cells=8):
    labels = numpy.zeros((4, 5 * n_cells + 2), int)
    labels[1:3, 1:-1] = 1 + numpy.arange(5 * n_cells) // 5
    return labels


class Tissues(ProgramTest):
    def assert_same(self, one, other):
        self.assertTrue(numpy.isfinite(one.cells["activation_ms"]).all())
        for column in ("x_um", "y_um", "tag", "activation_ms"):
            assert_allclose(one.cells[column], other.cells[column], rtol=1e-7)

    def test_labels_in_any_layout_equal_their_file(self):
        labels = strip()
        numpy.save(self.folder / "labels.npy", labels)
        expected = emi.Simulation(WAVE, {"Tissue/Geometry": "label image", "Tissue/Label image": {
            "File": self.folder / "labels.npy", "Voxel size": (20, 10)}}).run()
        assert_allclose(expected.cells["x_um"], 70 + 100 * numpy.arange(8))
        for array in (labels, labels.tolist(), labels.astype(">u2"), labels.astype("f4"),
                      numpy.asfortranarray(labels), labels.repeat(2, 1)[:, ::2]):
            self.assert_same(emi.Simulation(WAVE, tissue=emi.LabelImage(array, (20, 10))).run(),
                             expected)

    def test_labels_in_three_dimensions_and_as_a_monolayer(self):
        entries = WAVE | {"Stimuli/end": {"Upper corner": (220, 100, 100), "Amplitude": 300}}
        volume = numpy.pad(strip()[None], [(1, 1), (0, 0), (0, 0)])
        for tissue, z in ((emi.LabelImage(volume, (20, 10, 6)), 9),
                          (emi.LabelImage(strip(), (20, 10), height=8), 4)):
            cells = emi.Simulation(entries, tissue=tissue).run().cells
            assert_allclose(cells["z_um"], z)
            self.assertTrue((numpy.diff(cells["activation_ms"][2:]) > 0).all())

    def test_a_mesh_of_meshio_equals_its_file(self):
        self.emi(FIBRE, "--export-mesh", "fibre.vtu")
        mesh = read_mesh(self.folder / "fibre.vtu")
        expected = emi.Simulation(WAVE, {"Tissue/Geometry": "mesh file", "Tissue/Mesh file": {
            "File": self.folder / "fibre.vtu", "Tag array": "label"}}).run()
        del mesh.cell_data["tag"]
        self.assert_same(emi.Simulation(WAVE, tissue=mesh).run(), expected)
        mesh.points = mesh.points / 1000
        self.assert_same(emi.Simulation(WAVE, tissue=emi.Mesh(mesh, length_unit="mm")).run(),
                         expected)

    def test_a_sweep_takes_a_tissue(self):
        results = emi.sweep(WAVE, {"Gap junctions/Resistance": [0.002, 0.004]},
                            tissue=emi.LabelImage(strip(), (20, 10)))
        fast, slow = (run.cells["activation_ms"][-1] for run in results.runs)
        self.assertLess(fast, slow)

    def test_bad_arrays_are_refused(self):
        for labels, size in ((strip()[0], 1), (strip() / 3, 1), (strip() * numpy.nan, 1),
                             (0 * strip(), 1), (strip(), 0), (strip(), (1, 2, 3, 4)), ([["a"]], 1),
                             ([[1], [1, 2]], 1), (numpy.zeros((0, 3)), 1), (strip() * 1e30, 1)):
            with self.subTest(labels=labels, size=size), self.assertRaises(emi.InputError):
                emi.Simulation(None, tissue=emi.LabelImage(labels, size))

    def test_damaged_meshes_never_crash(self):
        random = numpy.random.default_rng(1)
        x, y = numpy.meshgrid(numpy.arange(5) * 20., numpy.arange(4) * 20.)
        corners = numpy.arange(20).reshape(4, 5)[:-1, :-1].reshape(-1, 1) + [0, 1, 6, 5]
        tags = numpy.pad([[1, 2]], 1).ravel()
        n_refused = 0
        self.enterContext(warnings.catch_warnings(action="ignore"))
        for _ in range(150):
            arrays = [numpy.c_[x.ravel(), y.ravel()], corners.astype(float), tags.astype(float)]
            chosen = arrays[random.integers(3)]
            chosen.flat[random.integers(chosen.size)] = random.choice(
                [-1, 0, 3, 7, 20, 0.5, 1e18, 2**31, numpy.nan, numpy.inf])
            mesh = meshio.Mesh(arrays[0], [("quad", corners)], cell_data={"tag": [arrays[2]]})
            mesh.cells[0].data = arrays[1]
            try:
                emi.Simulation({"Time/End": 0.1}, tissue=mesh).run()
            except (emi.InputError, emi.NumericalError):
                n_refused += 1
        self.assertTrue(50 < n_refused < 150, n_refused)


main()
