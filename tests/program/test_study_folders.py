"""A study loses nothing that it has found, and mixes nothing into it."""

import json
import shutil
import signal
import subprocess
import time

import numpy
from harness import ROOT, STRAND, ProgramTest, main
from image_writers import nrrd

QUICK = (STRAND, "Time/End=1", "Output/Field interval=0",
         "Tissue/Framed lattice/Elements per cell=5,1")
MODEL = "[[model]]\nc.V = -80\n[c]\nt = 0 [ms] bind time\ndot(V) = {} in [mV]\n"


class StudyFolders(ProgramTest):
    def image(self, folder, length):
        """The header is always the same, and the voxels are in a second file."""
        labels = numpy.zeros((6, 20), dtype=int)
        labels[2:4, 2:2 + length] = 1
        (self.folder / folder).mkdir(exist_ok=True)
        path = nrrd(self.folder / folder / "cells.nhdr", labels, "spacings: 10 10")
        return ("/dev/null", "Time/End=0", "Tissue/Geometry=label image",
                f"Tissue/Label image/File={path}")

    def model(self, folder, slope):
        (self.folder / folder).mkdir(exist_ok=True)
        (self.folder / folder / "cell.mmt").write_text(MODEL.format(slope))
        return ("/dev/null", "--single-cell", "Membrane/Model=CellML",
                f"Membrane/CellML/File={folder}/cell.mmt")

    def test_resuming_compares_what_the_files_hold(self):
        for case, entry in ((self.image, "Tissue/Label image/File"),
                            (self.model, "Membrane/CellML/File")):
            self.emi(*case("first", 10), "--sweep=Time/Step=0.1")
            more = ("--sweep=Time/Step=0.1;0.2", "--resume")
            for folder in ("second", "first"):
                error = self.emi(*case(folder, 12), *more, status=2).stderr
                self.assertIn(f"other contents of '{entry}'", error)
            shutil.rmtree(self.folder / "first")
            result = self.emi(*case("moved", 10), *more, ranks=2)
            self.assertIn("run-0.1: had finished", result.stdout)

    def test_a_study_of_release_1_1_0_goes_on(self):
        shutil.unpack_archive(ROOT / "tests/program/study-1.1.0.tar.gz", self.folder)
        self.image("first", 10)
        for path in self.output.glob("*/parameters.prm"):
            path.write_text(path.read_text().replace("/tmp/study", str(self.folder)))
        more = ("--sweep=Time/End=0.1;0.2", "--resume")
        self.assertIn("other contents", self.emi(*self.image("second", 12), *more, status=2).stderr)
        self.assertIn("run-0.1: had finished", self.emi(*self.image("moved", 10), *more).stdout)
        self.assertEqual(list(self.column("steps")), [5, 10])

    def test_folders_that_an_interrupted_study_had_not_reached_are_replaced(self):
        sweep = "--sweep=Time/Step=0.1;0.00002;0.2"
        self.emi(*QUICK, "--sweep=Time/Step=0.1;0.2")
        changed = (*QUICK, sweep, "Stimuli/left end/Amplitude=7")
        process = subprocess.Popen(self.command(*changed, "--overwrite"), cwd=self.folder,
                                   stdout=subprocess.DEVNULL)
        while process.poll() is None and not (self.output / "run-0.00002/probes.csv").exists():
            time.sleep(0.001)
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(), 4)
        self.assertIn("would be lost", self.emi(*QUICK, sweep, "--resume", status=2).stderr)
        self.assertIn("run-0.1: had finished", self.emi(*changed, "--resume").stdout)
        self.assertEqual(list(self.column("beats.1.activated_cells")), [0, 0, 0])

    def test_each_run_keeps_its_warnings(self):
        unsteady = (ROOT / "tests/stepping/events/pacing-s2.prm", "--single-cell", "Time/End=1",
                    "Single cell/Pacing beats=1",
                    "--sweep=Stimuli/s/Amplitude=" + ";".join(map(str, range(50, 80))))
        for options, ranks in (([], 1), ([], 3), (["--resume"], 1)):
            result = self.emi(*unsteady, *options, ranks=ranks)
            self.assertEqual(result.stderr.count("not steady"), 30)
            self.assertEqual(["not steady" in row["warnings"] for row in self.rows()], 30 * [True])
        own = json.loads((self.output / "run-79/summary.json").read_text())
        self.assertEqual(own["warnings"], [self.rows()[-1]["warnings"]])
        self.assertRegex(self.drive_report("")[1], "<p>[^<]*: The cell is not steady")

    def test_a_warning_outlasts_a_restart(self):
        self.emi(*QUICK, "Solver/BDDC/Largest subdomain=100", "Solver/Method=direct")
        warnings = self.summary()["warnings"]
        self.assertIn("no effect", warnings[0])
        self.emi(*QUICK, "Time/End=2", "--resume", ranks=2)
        self.assertEqual(self.summary()["warnings"], warnings)
        self.assertRegex(self.drive_report("")[1], "<p>[^<]*has no effect")


main()
