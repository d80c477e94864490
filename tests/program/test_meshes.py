import subprocess
from concurrent.futures import ThreadPoolExecutor

import meshio
import numpy

from harness import ROOT, ProgramTest, main
from mesh_writers import write_all

IRREGULAR = ROOT / "contrib/benchmarks/irregular.prm"


class Meshes(ProgramTest):
    def make_tissue(self, *options):
        path = self.folder / "tissue.msh"
        subprocess.run([ROOT / "contrib/make_tissue", path, *map(str, options)], check=True)
        return path

    def test_what_other_programs_write_gives_one_result(self):
        mesh = meshio.read(self.make_tissue("--cells", 2, 1, 1, "--size", 6, "--length", 40))
        elements = numpy.concatenate([block.data for block in mesh.cells])
        tags = numpy.concatenate(mesh.cell_data["gmsh:physical"]).astype("int32") + 70000
        order = numpy.random.default_rng(1).permutation(len(tags))
        (self.folder / "forms").mkdir()
        names = write_all(self.folder / "forms", mesh.points, "tetra", elements[order], tags[order])
        self.assertEqual(len(names), 20)

        def probes(name):
            self.emi(IRREGULAR, f"Tissue/Mesh file/File=forms/{name}", f"Output/Directory={name}",
                     "Tissue/Mesh file/Bath tags=70001", "Time/End=0.1", "Solver/Method=direct",
                     "Stimuli/left end/Where=tag == 70002", "Output/Probes=A: 70, 9, 0")
            return self.table(self.folder / name / "probes.csv")[-1, 1]

        with ThreadPoolExecutor(2) as pool:
            values = list(pool.map(probes, names))
        self.assertGreater(values[0], -80)
        for name, value in zip(names, values):
            self.assertAlmostEqual(value, values[0], 5, name)

    def test_irregular_tissue_is_seeded_and_well_conditioned_with_adaptive_modes(self):
        options = ("--cells", 2, 2, 2, "--size", 5, "--side-junctions", 1)
        self.assertEqual(self.make_tissue(*options).read_bytes(),
                         self.make_tissue(*options).read_bytes())
        self.emi(IRREGULAR, "Tissue/Mesh file/File=tissue.msh", "Time/End=0.02",
                 "Solver/BDDC/Primal space=adaptive", "Solver/Tolerance=1e-10")
        self.assertEqual(self.summary()["cells"], 8)
        self.assertLess(self.summary()["condition_number"], 3)


main()
