import csv
import xml.etree.ElementTree as ElementTree

import h5py
import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

from harness import STRAND, ProgramTest, main

BOX = ("Dimension=3", "Tissue/Framed lattice/Cells=6,1,1",
       "Tissue/Framed lattice/Cell size=100,20,20", "Tissue/Framed lattice/Elements per cell=5,1,1",
       "Stimuli/left end/Lower corner=", "Stimuli/left end/Upper corner=220,99,99",
       "Output/Probes=A: 260, 20, 20")


def read_grid(path):
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    arrays = {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k))
              for data in (grid.GetPointData(), grid.GetCellData())
              for k in range(data.GetNumberOfArrays())}
    return vtk_to_numpy(grid.GetPoints().GetData()), arrays


class Outputs(ProgramTest):
    def test_fields_and_maps_open_in_vtk(self):
        for ranks, case, probe, measure, size in (
                (1, ("Output/Probes=A: 370, 20",), (370, 20, 0), "Area", 4040 * 80),
                (3, ("Output/Probes=A: 370, 20", "Tissue/Degree=2"), (370, 20, 0), "Area",
                 4040 * 80),
                (1, (*BOX, "Tissue/Degree=3"), (260, 20, 20), "Volume", 640 * 60 * 60),
                (3, BOX, (260, 20, 20), "Volume", 640 * 60 * 60)):
            self.emi(STRAND, *case, "Time/End=1.5", "Output/Field interval=0.5", ranks=ranks)
            sets = ElementTree.parse(self.output / "fields.pvd").findall(".//DataSet")
            self.assertEqual([float(item.get("timestep")) for item in sets], [0, 0.5, 1, 1.5])
            self.assertEqual(len(list((self.output / "fields").glob("*.vtu"))), 4 * ranks)
            for item, v in zip(sets, self.table("probes.csv")[::25, 1]):
                points, arrays = read_grid(self.output / item.get("file"))
                self.assertAlmostEqual(arrays[measure][arrays["kind"] < 2].sum() / size, 1, 5)
                here = numpy.linalg.norm(points - probe, axis=1) < 1e-3
                inside = here & (arrays["membrane_voltage"] != 0)
                self.assertAlmostEqual(arrays["membrane_voltage"][inside][0], v, 3)
                self.assertAlmostEqual(
                    arrays["potential"][inside][0] - arrays["potential"][here & ~inside][0], v, 3)
                if item.get("timestep") == "0.5":
                    self.assertGreater(arrays["gap_current"][arrays["kind"] == 3].max(), 100)
            points, arrays = read_grid(self.output / "maps.pvtu")
            node = numpy.linalg.norm(points - probe, axis=1).argmin()
            self.assertAlmostEqual(arrays["activation_ms"][node],
                                   self.summary()["probes"]["A"]["activation_ms"], 5)

    def test_the_gap_current_is_the_jump_over_the_resistance(self):
        self.emi(STRAND, "Tissue/Framed lattice/Cells=2,1", "Time/End=0", "Output/Probes=",
                 "Membrane/Initial voltage=-85 + 9*cell")
        _, arrays = read_grid(self.output / "fields/step-00000000.pvtu")
        numpy.testing.assert_allclose(arrays["gap_current"][arrays["kind"] == 3], -2000, rtol=1e-6)

    def test_the_checkpoint_is_plain_hdf5(self):
        self.emi(STRAND, "Time/End=1")
        with h5py.File(self.output / "checkpoint.h5") as file:
            self.assertEqual(list(file["global/step_and_time"]), [50, 1])
            self.assertEqual(len(file["membrane/keys"]), len(file["membrane/states/0/w"]))

    def test_the_report_works_and_keeps_names_as_text(self):
        names = ['</script><img src=x onerror="alert(1)">', '=1+2, "a" & <b>']
        self.emi(STRAND, f"Output/Probes={names[0]}: 1070, 20; {names[1]}: 2070, 20")
        self.assertEqual(list(self.summary()["probes"]), names)
        with open(self.output / "probes.csv") as file:
            self.assertEqual(next(csv.reader(file)), ["time_ms", names[0], "'" + names[1]])

        page = (self.output / "report.html").read_text()
        self.assertLess(len(page), 5e6)
        self.assertNotRegex(page, r'(src|href)="(?!data:)')
        title, shown = self.drive_report("""
            const picture = () => document.querySelectorAll("canvas")[1].toDataURL();
            const before = picture();
            byId("time").value = 10;
            byId("time").dispatchEvent(new Event("input"));
            const time = Number(report.picture.times[10].toFixed(2));
            document.title = `${picture() !== before} ` +
              `${byId("clock").textContent === `${time} ms`} ` +
              `${document.images.length} ${document.querySelectorAll("svg").length}`;""")
        self.assertEqual(title, "true true 0 3")
        self.assertIn("0.81 m/s", shown)


main()
