"""For the long form of the tests with SIGKILL, set EMI_KILLS=200."""

import contextlib
import ctypes
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy

from harness import ROOT, STRAND, ProgramTest, main

CASE = (STRAND, "Time/End=6", "Output/Checkpoint interval=0.06", "Solver/Tolerance=1e-9")
ENDLESS = (STRAND, "Time/End=1e5", "Output/Checkpoint interval=0", "Output/Field interval=0")


def ranks_of(launcher):
    """The ids of the processes that mpirun has started."""
    return sorted(int(word) for task in Path(f"/proc/{launcher.pid}/task").iterdir()
                  for word in (task / "children").read_text().split())


class Interruptions(ProgramTest):
    def start(self, *arguments, wait_for, ranks=1):
        """Returns the running process once that file exists."""
        process = subprocess.Popen(self.command(*arguments, ranks=ranks), cwd=self.folder,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(lambda: (process.kill(), process.wait()))
        while process.poll() is None and not (self.output / wait_for).exists():
            time.sleep(0.0002)
        return process

    def partials(self):
        """The names of the checkpoints that are being written."""
        return [name for name in os.listdir(self.output)
                if name.startswith("checkpoint") and name.endswith(".partial")]

    def unbroken(self):
        self.emi(*CASE)
        results = self.table("probes.csv"), self.table("cells.csv"), self.summary()["seconds"]
        shutil.rmtree(self.output)
        return results

    def assert_whole(self, probes, cells):
        numpy.testing.assert_allclose(self.table("probes.csv"), probes, rtol=0, atol=1e-4)
        numpy.testing.assert_allclose(self.table("cells.csv"), cells, rtol=0, atol=1e-2)
        numpy.testing.assert_array_equal(self.table("steps.csv")[:, 0], probes[1:, 0])
        self.assertEqual((self.output / "fields.pvd").read_text().count("<DataSet"), 7)
        self.assertEqual(self.partials(), [])

    def test_sigkill_at_any_moment_loses_nothing(self):
        probes, cells, seconds = self.unbroken()
        moments = random.Random(1)
        n_kills = int(os.environ.get("EMI_KILLS", 4))
        n_during_writes = 0
        for k in range(n_kills):
            process = self.start(*CASE, wait_for=".emi-lock")
            time.sleep(moments.uniform(0, 0.8 * seconds["total"]))
            while k % 2 == 1 and process.poll() is None and not self.partials():
                pass
            process.kill()
            process.wait()
            n_during_writes += len(self.partials())
            self.emi(*CASE, "--resume")
            self.assert_whole(probes, cells)
            shutil.rmtree(self.output)
        print(f"{n_during_writes} of {n_kills} kills came while a checkpoint was being written.")

    def test_sigkill_on_several_ranks_loses_nothing(self):
        """One rank dies, or all do. Each time the run goes on with another number of them."""
        probes, cells, _ = self.unbroken()
        draw = random.Random(2)
        n_kills = n_during_writes = 0
        while n_kills < int(os.environ.get("EMI_KILLS", 4)):
            process = self.start(*CASE, wait_for="probes.csv", ranks=draw.randint(2, 4))
            victims = ranks_of(process)
            time.sleep(draw.uniform(0, 0.25))
            while n_kills % 2 == 1 and process.poll() is None and not self.partials():
                pass
            for victim in draw.sample(victims, draw.choice([1, len(victims)])):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(victim, signal.SIGKILL)
            n_kills += process.wait(timeout=120) != 0
            n_during_writes += len(self.partials())
            resumed = self.emi(*CASE, "--resume", ranks=draw.randint(1, 3))
            self.assertNotIn("damaged", resumed.stderr)
            self.assert_whole(probes, cells)
            shutil.rmtree(self.output)
        print(f"{n_during_writes} of {n_kills} kills on several ranks left a checkpoint in part.")

    def test_a_write_that_fails_on_one_rank_leaves_the_last_checkpoint_good(self):
        probes, cells, _ = self.unbroken()
        for victim in (0, 2):
            process = self.start(*CASE, "Time/End=1000", "Output/Field interval=1",
                                 wait_for="checkpoint.h5", ranks=3)
            resource.prlimit(ranks_of(process)[victim], resource.RLIMIT_FSIZE, (40000, 40000))
            self.assertEqual(process.wait(timeout=120), 1)
            self.assertEqual(list(self.output.glob("*.partial")), [])
            self.assertNotIn("damaged", self.emi(*CASE, "--resume", ranks=2).stderr)
            self.assert_whole(probes, cells)
            shutil.rmtree(self.output)

    def test_signals_write_a_checkpoint_that_other_ranks_resume(self):
        probes, cells, _ = self.unbroken()
        for number, ranks, next_ranks in ((signal.SIGTERM, 1, 2), (signal.SIGINT, 1, 1),
                                          (signal.SIGUSR1, 2, 3), (signal.SIGUSR1, 2, 1)):
            process = self.start(*CASE, "Time/End=1000", wait_for="checkpoint.h5", ranks=ranks)
            process.send_signal(number)
            self.assertEqual(process.wait(), 4)
            self.assertEqual(self.summary()["status"], "interrupted")
            self.emi(*CASE, "--resume", ranks=next_ranks)
            self.assert_whole(probes, cells)
            shutil.rmtree(self.output)

    def test_repeated_signals_still_leave_a_checkpoint(self):
        for number in (signal.SIGTERM, signal.SIGUSR1):
            process = self.start(*ENDLESS, wait_for="probes.csv")
            while process.poll() is None:
                process.send_signal(number)
                time.sleep(0.001)
            self.assertEqual(process.returncode, 4)
            with h5py.File(self.output / "checkpoint.h5") as file:
                self.assertEqual(file["global/step_and_time"][0], self.summary()["steps"])
            shutil.rmtree(self.output)

    def test_a_signal_at_any_moment_of_the_set_up_stops_the_run(self):
        case = (*ENDLESS, "Dimension=3", "Tissue/Geometry=mesh file", "Solver/Method=direct",
                f"Tissue/Mesh file/File={ROOT}/tests/geometry/hard_meshes/good.msh",
                "Tissue/Mesh file/Bath tags=bath", "Tissue/Refinement=2", "Output/Probes=",
                "Stimuli/left end/Lower corner=", "Stimuli/left end/Upper corner=")
        self.emi(*case, "Time/End=0")
        seconds = self.summary()["seconds"]["setup"]
        for share in numpy.linspace(0, 1, 8):
            shutil.rmtree(self.output, ignore_errors=True)
            process = self.start(*case, wait_for=".emi-lock")
            time.sleep(share * seconds)
            process.terminate()
            self.assertEqual(process.wait(timeout=120), 4, share)
            self.assertEqual((self.output / "checkpoint.h5").exists(), self.output.exists())

    def test_a_second_interrupt_ends_the_run_at_once(self):
        process = self.start(*ENDLESS, "Tissue/Framed lattice/Cells=400,20", wait_for=".emi-lock")
        while process.poll() is None:
            process.send_signal(signal.SIGINT)
            time.sleep(0.002)
        self.assertEqual(process.returncode, 1)

    def test_a_resumed_run_that_is_killed_does_not_pass_for_finished(self):
        self.emi(*ENDLESS, "Time/End=1", "Output/Checkpoint interval=1")
        size = (self.output / "probes.csv").stat().st_size
        process = self.start(*ENDLESS, "--resume", wait_for="probes.csv")
        while process.poll() is None and (self.output / "probes.csv").stat().st_size <= size:
            time.sleep(0.01)
        process.kill()
        self.assertEqual(process.wait(), -signal.SIGKILL)
        self.assertFalse((self.output / "summary.json").exists())
        self.assertFalse((self.output / "report.html").exists())

    def test_shared_writes_make_no_side_files_and_reuse_no_name(self):
        self.output.mkdir()
        libc = ctypes.CDLL(None)
        with open(libc.inotify_init1(os.O_NONBLOCK), "rb") as events:
            in_create = 0x100
            libc.inotify_add_watch(events.fileno(), bytes(self.output), in_create)
            self.emi(*CASE, "Time/End=0.6", ranks=2)
            names = [name.decode() for name in re.findall(rb"checkpoint[!-~]*", events.read())]
        self.assertEqual(len(set(names)), 10, names)
        self.assertEqual(len(names), 10)

    def test_a_directory_serves_one_run(self):
        process = self.start(*CASE, "Time/End=1000", wait_for="checkpoint.h5")
        self.assertIn("Another run", self.emi(*CASE, "--overwrite", status=2).stderr)
        process.kill()
        process.wait()
        self.assertIn("--resume", self.emi(*CASE, status=2).stderr)
        self.emi(*CASE, "--overwrite", "Time/End=0.1")
        self.assertEqual(len(self.table("probes.csv")), 6)

    def test_a_full_disk_leaves_the_last_checkpoint_good(self):
        probes, cells, _ = self.unbroken()
        self.emi(*CASE, "Time/End=2")
        before = (self.output / "checkpoint.h5").read_bytes()
        limit = (len(before) // 2,) * 2
        result = self.emi(*CASE, "--resume", status=1,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
        self.assertIn("Make room", result.stderr)
        self.assertEqual((self.output / "checkpoint.h5").read_bytes(), before)
        self.emi(*CASE, "--resume")
        self.assert_whole(probes, cells)
        result = self.emi(*CASE, "Output/Directory=output/probes.csv/inside", status=2)
        self.assertIn("Cannot create", result.stderr)


main()
