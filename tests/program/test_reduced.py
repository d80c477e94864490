import base64
import json
import re

import meshio
import numpy
import vtk
from vtk.util.numpy_support import vtk_to_numpy

from harness import REDUCED, ROOT, ProgramTest, main

SMALL = [ROOT / "prm/quickstart.prm", "Tissue/Embedded lattice/Cells=6,2,2", "Time/End=3",
         "Output/Probes=", "Output/Bath probes=", "Output/Field interval=1",
         "Output/Field parts=all", "Output/Field format=vtu", "Gap junctions/Model=Cx43"]
BOX = ["Output/Detail box/Lower corner=300, 10, 10", "Output/Detail box/Upper corner=400, 20, 20"]


class Grid:
    def __init__(self, path):
        reader = vtk.vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
        self.grid = reader.GetOutput()
        self.points = vtk_to_numpy(self.grid.GetPoints().GetData())

    def at_cells(self, name):
        return vtk_to_numpy(self.grid.GetCellData().GetArray(name))

    def by_position(self, name):
        """The values at each position, of which cell and bath may each have one."""
        values = {}
        for point, value in zip(self.points, vtk_to_numpy(self.grid.GetPointData().GetArray(name))):
            values.setdefault(tuple(point.round(3)), []).append(value)
        return values

    def distance(self, whole, name):
        """The largest, from each value to the nearest that the whole grid has there."""
        expected = whole.by_position(name)
        return max(min(abs(value - other) for other in expected[position])
                   for position, values in self.by_position(name).items() for value in values)


class Reduced(ProgramTest):
    def test_fields_and_maps_have_a_value_for_each_cell(self):
        self.emi(*SMALL, REDUCED, "Output/Field format=xdmf", ranks=2)
        cells = self.table("cells.csv")
        maps = Grid(self.output / "maps.pvtu")
        order = maps.at_cells("cell").argsort()
        numpy.testing.assert_allclose(maps.at_cells("activation_ms")[order], cells[:, 6], rtol=1e-6)
        numpy.testing.assert_allclose(maps.points.reshape(-1, 8, 3).mean(axis=1)[order],
                                      cells[:, 2:5], atol=1e-3)
        with meshio.xdmf.TimeSeriesReader(self.output / "fields.xdmf") as reader:
            reader.read_points_cells()
            time, _, data = reader.read_data(1)
        self.assertEqual(time, 1)
        numpy.testing.assert_array_equal(data["membrane_voltage"][0] > -20, cells[:, 6] < 1)
        numpy.testing.assert_allclose(data["potential"][0], data["membrane_voltage"][0], atol=5)

    def test_the_detail_box_shows_what_the_full_model_does(self):
        self.emi(*SMALL, "Output/Directory=full")
        self.emi(*SMALL, REDUCED, *BOX, ranks=2)
        frame = "fields/step-00000050.pvtu"
        detail, whole = Grid(self.output / "detail" / frame), Grid(self.folder / "full" / frame)
        self.assertEqual(set(detail.at_cells("cell")), {-1, 2, 3})
        self.assertGreater(numpy.ptp([max(v) for v in detail.by_position("potential").values()]), 5)
        self.assertLess(detail.distance(whole, "potential"), 0.5)
        self.assertLess(detail.distance(whole, "membrane_voltage"), 0.5)
        self.assertLess(Grid(self.output / "detail/maps.pvtu").distance(
            Grid(self.folder / "full/maps.pvtu"), "activation_ms"), 0.01)

        def strongest_current(grid):
            return grid.at_cells("gap_current")[grid.at_cells("cell") == 2].max()
        self.assertAlmostEqual(strongest_current(detail) / strongest_current(whole), 1, delta=0.02)

    def test_the_detail_box_resumes_and_a_new_run_clears_it(self):
        def activation():
            return Grid(self.output / "detail/maps.pvtu").by_position("activation_ms")
        self.emi(*SMALL, REDUCED, *BOX)
        unbroken = activation()
        self.emi(*SMALL, REDUCED, *BOX, "Time/End=1.2", ranks=2)
        self.assertFalse((self.output / "detail/fields/step-00000150.pvtu").exists())
        self.emi(*SMALL, REDUCED, *BOX, "--resume")
        resumed = activation()
        numpy.testing.assert_allclose(*(numpy.concatenate([values[at] for at in unbroken])
                                        for values in (resumed, unbroken)), atol=1e-3)
        self.assertEqual((self.output / "detail/fields.pvd").read_text().count("<DataSet"), 4)

    def test_equal_cells_are_reduced_once_and_no_mesh_is_kept(self):
        def lattice(cells):
            return [ROOT / "prm/block.prm", REDUCED, f"Tissue/Embedded lattice/Cells={cells}",
                    "Time/End=0.1", "Output/Field interval=0", "Output/Checkpoint interval=0"]
        text = self.emi(*lattice("16,16,16"), "--validate").stdout
        self.assertLessEqual(int(re.search(r"(\d+) cells were factorised", text)[1]), 30)
        mebibytes = []
        for cells in ("16,16,16", "16,32,32"):
            self.emi(*lattice(cells))
            mebibytes.append(self.summary()["peak_memory_mb"])
        # The full model takes 600 KiB for each of these cells.
        self.assertLess(1024 * (mebibytes[1] - mebibytes[0]) / (3 * 16 ** 3), 12)

        self.assertLess((self.output / "report.html").stat().st_size, 5e6)

    def test_the_report_shows_a_front_across_many_cells(self):
        self.emi(ROOT / "prm/block.prm", REDUCED, "Tissue/Embedded lattice/Cells=60,200,1",
                 "Stimuli/left end/Upper corner=218,1e4,100", "Time/End=3",
                 "Output/Field interval=0", "Output/Checkpoint interval=0")
        page = (self.output / "report.html").read_text()
        self.assertLess(len(page), 5e6)
        picture = json.JSONDecoder().raw_decode(page[page.index('{"picture"'):])[0]["picture"]
        runs = numpy.frombuffer(base64.b64decode(picture["runs"]), "<u2").reshape(-1, 2)
        # The two largest values repeat the row and the layer before, whose segments are there.
        segments = numpy.repeat(runs[:, 1], runs[:, 0]).reshape(-1, picture["size"][0])
        segments[segments >= 65534] = 0
        times = numpy.frombuffer(base64.b64decode(picture["waves"][0]["activation"]), "<f4")
        fired = numpy.array([False, *numpy.isfinite(times)])
        columns = fired[segments].any(axis=0)
        share = self.summary()["beats"]["1"]["activated_cells"] / 12000
        self.assertGreater(share, 0.05)
        self.assertAlmostEqual((columns.nonzero()[0].max() + 1) / len(columns), share, delta=0.03)
        self.assertIn("mean of the few cells", self.drive_report("")[1].split("</main>")[0])


main()
