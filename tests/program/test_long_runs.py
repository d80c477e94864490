import shutil
import subprocess
import time

import h5py
import meshio
import numpy

from harness import ROOT, STRAND, ProgramTest, main, read_mesh

CASE = (STRAND, "Tissue/Framed lattice/Cells=12,2", "Output/Probes=A: 370, 20",
        "Solver/Tolerance=1e-9")
XDMF = (*CASE, "Output/Field format=xdmf")


class LongRuns(ProgramTest):
    def series(self, name="fields.xdmf"):
        """The points, the cells, and for each time the arrays."""
        with meshio.xdmf.TimeSeriesReader(self.output / name) as reader:
            points, cells = reader.read_points_cells()
            frames = {}
            for k in range(reader.num_steps):
                at, arrays, on_cells = reader.read_data(k)
                frames[at] = {**arrays, **{key: numpy.concatenate(blocks)
                                           for key, blocks in on_cells.items()}}
        return points, cells, frames

    def assert_same_frames(self, frames, expected, tolerance):
        self.assertEqual(list(frames), list(expected))
        for at, arrays in frames.items():
            for name in ("potential", "membrane_voltage", "kind", "cell"):
                numpy.testing.assert_allclose(arrays[name], expected[at][name], atol=tolerance,
                                              err_msg=f"{name} at {at}")

    def test_xdmf_has_what_vtu_has_on_any_ranks(self):
        self.emi(*CASE, "Time/End=1")
        expected = read_mesh(self.output / "fields/step-00000050.0000.vtu")
        self.emi(*XDMF, "Time/End=1", ranks=3)
        self.assertEqual(sorted(path.name for path in self.output.glob("fields*/*")),
                         ["grid-00000000.h5", "step-00000000.h5", "step-00000050.h5"])
        points, cells, frames = self.series()

        def by_cell(points, cells, potential, *on_cells):
            rows = numpy.column_stack([
                numpy.concatenate([numpy.column_stack([points, potential])[block.data].mean(axis=1)
                                   for block in cells]), *on_cells])
            return rows[numpy.lexsort(rows[:, [0, 1, 4]].round(2).T)]

        names = ("kind", "cell", "gap_current")
        numpy.testing.assert_allclose(
            by_cell(points, cells, frames[1]["potential"], *(frames[1][name] for name in names)),
            by_cell(expected.points, expected.cells, expected.point_data["potential"],
                    *(numpy.concatenate(expected.cell_data[name]) for name in names)), atol=1e-2)
        self.assertEqual(frames[1]["potential"].dtype, numpy.float32)

    def test_quadratic_tetrahedra_fill_their_volume(self):
        self.emi(*XDMF, "Dimension=3", "Tissue/Geometry=mesh file", "Tissue/Degree=2", "Time/End=0",
                 f"Tissue/Mesh file/File={ROOT}/tests/geometry/hard_meshes/unfused-ball.msh",
                 "Tissue/Mesh file/Bath tags=bath", "Output/Probes=", "Output/Field parts=cells",
                 "Stimuli/left end/Lower corner=", "Stimuli/left end/Upper corner=")
        points, (block,), _ = self.series()
        volumes = numpy.linalg.det(points[block.data[:, 1:]] - points[block.data[:, :1]]) / 6
        eighths = volumes.reshape(-1, 8)
        numpy.testing.assert_allclose(eighths, eighths[:, :1].repeat(8, axis=1), rtol=1e-3)
        self.assertAlmostEqual(abs(volumes).sum() / (4 / 3 * numpy.pi * 1000), 1, delta=0.07)

    def test_parts_choose_what_is_written(self):
        for parts, kinds in (("membranes", {2}), ("Junctions, bath", {0, 3}),
                             ("all", {0, 1, 2, 3})):
            self.emi(*XDMF, "Time/End=0", f"Output/Field parts={parts}", ranks=2)
            points, cells, frames = self.series()
            self.assertEqual(set(frames[0]["kind"]), kinds)
            self.assertEqual(len({point for block in cells for point in block.data.flat}),
                             len(points))
        self.emi(*CASE, "Time/End=0", "Output/Field parts=membranes")
        grid = read_mesh(self.output / "fields/step-00000000.0000.vtu")
        numpy.testing.assert_array_equal(grid.point_data["membrane_voltage"], -85)
        self.assertIn("'membranes'?", self.emi(*CASE, "Output/Field parts=membrane",
                                               status=2).stderr)

    def test_long_steps_give_fields_at_the_times_of_fixed_ones(self):
        case = (*XDMF, "Time/End=300", "Output/Field interval=3.01")
        self.emi(*case)
        expected = self.series()[2]
        self.emi(*case, "Time/Tolerance=0.1")
        self.assertLess(self.summary()["steps"], 400)
        points, _, frames = self.series()
        self.assertEqual(list(frames), list(expected))
        at_probe = ((numpy.linalg.norm(points - (370, 20, 0), axis=1) < 1e-3)
                    & (frames[0]["membrane_voltage"] != 0))
        numpy.testing.assert_allclose(
            [arrays["membrane_voltage"][at_probe][0] for arrays in frames.values()],
            numpy.interp(list(frames), *self.table("probes.csv").T), atol=1e-4)
        # Where v falls fastest, 1 mV is less than a tenth of a millisecond.
        self.assert_same_frames(frames, expected, 1)

    def test_xdmf_survives_a_kill_and_a_resume_on_other_ranks(self):
        case = (*XDMF, "Time/End=40", "Output/Field interval=0.2", "Output/Checkpoint interval=1")
        self.emi(*case)
        points, _, expected = self.series()
        shutil.rmtree(self.output)
        with subprocess.Popen(self.command(*case), cwd=self.folder,
                              stdout=subprocess.DEVNULL) as process:
            while not (self.output / "fields/step-00000160.h5").exists():
                time.sleep(0.001)
            process.kill()
        self.assertGreater(len(self.series()[2]), 14)
        self.emi(*case, "--resume", ranks=3)
        numpy.testing.assert_allclose(self.series()[0], points, atol=1e-3)
        self.assert_same_frames(self.series()[2], expected, 1e-3)

        warnings = self.emi(*case, "--resume", "Time/End=41", "Output/Field parts=cells").stderr
        self.assertIn("until-00002000.xdmf", warnings)
        self.assertEqual(list(self.series()[2]), [40.2, 40.4, 40.6, 40.8, 41])
        self.assert_same_frames(self.series("fields/until-00002000.xdmf")[2], expected, 1e-3)

    def test_the_size_is_announced_and_too_much_is_refused(self):
        for case in (CASE, XDMF):
            text = self.emi(*case, "Time/End=20").stdout
            size = sum(path.stat().st_size for path in self.output.glob("fields/*"))
            self.assertAlmostEqual(float(text.split("take about ")[1].split(" MB")[0]) * 1e6 / size,
                                   1, delta=0.1)
        error = self.emi(*CASE, "Tissue/Framed lattice/Cells=100,100", "Time/End=2e5",
                         "Output/Field interval=0.02", status=2).stderr
        self.assertIn("'Field interval'", error)
        self.assertEqual(len(self.series()[2]), 21)

    def test_only_a_long_run_with_neither_entry_is_told_of_them(self):
        for more, is_told in ((("Time/End=100",), True), (("Time/End=10",), False),
                              (("Time/End=100", "Time/Tolerance=0"), False),
                              (("Time/End=100", "Membrane/Patches per cell=4"), False)):
            text = self.emi(*CASE, "Output/Field interval=0", *more).stdout
            self.assertEqual(text.count("'Time/Tolerance = 0.1' and 'Membrane/Patches"), is_told)

    def test_the_quick_start_is_a_whole_beat_in_under_100_mb(self):
        result = self.emi(ROOT / "prm/quickstart.prm")
        self.assertEqual(result.stderr, "")
        self.assertEqual(result.stdout.count(" left\n"), 10)
        self.assertLess(sum(path.stat().st_size for path in self.output.rglob("*")), 100e6)
        self.assertAlmostEqual(self.summary()["probes"]["C"]["apd90_ms"], 290, delta=10)
        with h5py.File(self.output / "checkpoint.h5") as file:
            self.assertEqual(file["global/step_and_time"][1], 400)
        # The report's frames must show the wave, which takes a hundredth of the time.
        title, _ = self.drive_report("""
            const slider = byId("time");
            slider.value = 20;
            slider.dispatchEvent(new Event("input"));
            document.title = byId("clock").textContent;""")
        self.assertLess(float(title.split()[0]), 3)


main()
