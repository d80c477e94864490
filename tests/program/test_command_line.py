import contextlib
import os
import pty
import re
import socket
import subprocess

import numpy
import scipy.io

from harness import BUILD, ROOT, STRAND, ProgramTest, main


class CommandLine(ProgramTest):
    def test_the_list_of_parameters_runs_and_is_the_one_in_the_manual(self):
        listing = self.emi("--list-parameters").stdout
        self.assertEqual(listing, (ROOT / "doc/parameters.prm").read_text(),
                         "Run: build/emi --list-parameters > doc/parameters.prm")
        (self.folder / "all.prm").write_text(listing)
        self.assertEqual(self.emi("all.prm", "Time/End=1").stderr, "")
        self.assertEqual(self.summary()["steps"], 50)

    def test_bad_input_gives_one_message_and_no_output(self):
        for ranks, arguments, words in (
                (1, [], "Name a parameter file"), (1, [STRAND, "--resum"], "'--resume'?"),
                (1, ["missing.prm"], "No such file"), (3, [STRAND, "Time/Ende=1"], "'End'?"),
                (2, [STRAND, "Tissue/Geometry=mesh file", "Tissue/Mesh file/File=x.msh"], "x.msh"),
                (1, [STRAND, f"Plugins={STRAND}"], "not a library")):
            self.assertIn(words, self.emi(*arguments, ranks=ranks, status=2).stderr)
            self.assertFalse(self.output.exists())

    def test_the_table_of_timings_adds_up(self):
        text = self.emi(STRAND, "Time/End=2", "Output/Print timings=true", ranks=2).stdout
        rows = {name: (int(calls), float(seconds)) for name, calls, seconds
                in re.findall(r"^\| (.*?) +\| +(\d+) \| +([\d.]+) s", text, re.MULTILINE)}
        total = rows.pop("Total")[1]
        self.assertEqual(rows["Solves"][0], 100)
        self.assertAlmostEqual(sum(seconds for _, seconds in rows.values()), total, delta=0.01)
        self.assertAlmostEqual(rows["Ionic models"][1], self.summary()["seconds"]["ionic"],
                               delta=0.001)

    def test_an_empty_file_says_that_the_defaults_apply(self):
        (self.folder / "empty.prm").write_text("# Nothing yet.\n")
        self.assertIn("is empty", self.emi("empty.prm", "Time/End=0.1").stderr)

    def test_a_serial_run_shares_no_temporary_directory_with_others(self):
        # A file takes the name of the directory that Open MPI's runs have in common.
        (self.folder / f"ompi.{socket.gethostname().split('.')[0]}.{os.getuid()}").touch()
        result = self.emi(STRAND, "Time/End=0.1", env={**os.environ, "TMPDIR": str(self.folder)})
        self.assertNotIn("directory", result.stderr)

    def test_a_numerical_failure_leaves_the_output_readable(self):
        self.assertIn(") µm in cell", self.emi(STRAND, "Time/Step=0.8", ranks=2, status=3).stderr)
        self.assertTrue(numpy.isfinite(self.table("probes.csv")).all())
        self.assertEqual(self.summary()["status"], "failed")

    def test_a_numerical_failure_on_one_rank_ends_the_others(self):
        failing = (STRAND, f"Plugins={BUILD}/tests/libfailure_plugin.so")
        for rank, method in ((0, "bddc"), (1, "direct")):
            result = self.emi(*failing, f"Output/Failing rank={rank}", f"Solver/Method={method}",
                              ranks=2, status=3)
            self.assertIn(f"Rank {rank} has failed alone", result.stderr)

    def test_names_that_span_lines_leave_the_tables_whole(self):
        self.emi(STRAND, "Time/End=0.1", "Output/Probes=left\r\nend: 70, 20;\nB: 170, 20")
        self.assertEqual(list(self.rows("probes.csv")[0]), ["time_ms", "left end", "B"])
        self.assertEqual(self.table("probes.csv").shape, (6, 3))

    def test_a_long_value_does_not_bury_the_reason(self):
        for value, reason in (("+".join(20000 * "x"), "is too long"),
                              ("y+" * 4000 + "µ" * 900, "neither a number"),
                              ("1 " + "µ" * 9000, "has the unit")):
            error = self.emi(STRAND, f"Membrane/Capacitance={value}", status=2).stderr
            self.assertIn(reason, error[:400])
            self.assertLess(len(error), 800)

    def test_thousands_of_stimuli_are_listed_in_their_order(self):
        (self.folder / "many.prm").write_text("subsection Stimuli\n" + "".join(
            f"subsection s{k}\nset Start = {k}\nend\n" for k in range(4000)) + "end\n")
        self.emi("many.prm", "Time/End=0.1")
        starts = re.findall(r"set Start = (\d+)", (self.output / "parameters.prm").read_text())
        self.assertEqual(starts, [str(k) for k in range(4000)])

    def test_an_error_on_one_rank_ends_the_others(self):
        (self.output / "fields.pvd.partial").mkdir(parents=True)
        self.assertIn("Cannot write", self.emi(STRAND, ranks=3, status=1).stderr)

    def test_validate_describes_and_writes_nothing(self):
        text = self.emi(STRAND, "--validate", ranks=2).stdout
        for words in ("80, with the tags 1", "4040 × 80 µm", "8080 µm", "5560 µm", "16560", "MiB"):
            self.assertIn(words, text)
        self.assertFalse(self.output.exists())

    def test_validate_estimates_the_memory_within_a_fifth(self):
        if "sanitize" in os.environ.get("EMI_BUILD_DIR", ""):
            self.skipTest("The sanitisers take memory of their own.")
        block = ROOT / "prm/block.prm"
        for ranks, case in (
                (1, (block, "Tissue/Embedded lattice/Cells=20,6,6")),
                (1, (STRAND, "Tissue/Framed lattice/Cells=90,90", "Output/Field interval=0",
                     "Output/Checkpoint interval=0")),
                (2, (block, "Tissue/Extracellular conductivity=20 + x/100")),
                (1, (STRAND, "Tissue/Framed lattice/Cells=100,40",
                     "Output/Checkpoint interval=0"))):
            text = self.emi(*case, "--validate", ranks=ranks).stdout
            self.emi(*case, "Time/End=0.3", ranks=ranks)
            self.assertAlmostEqual(int(re.search(r"about (\d+) MiB", text)[1])
                                   / self.summary()["peak_memory_mb"], 1, delta=0.2, msg=case)

    def test_any_locale_and_the_exported_system(self):
        self.emi(STRAND, "Time/End=0.02", "Output/Export system=true", ranks=2,
                 env={**os.environ, "LC_ALL": "de_DE.UTF-8"})
        matrix = scipy.io.mmread(self.output / "matrix.mtx").tocsr()
        rhs = scipy.io.mmread(self.output / "rhs.mtx")
        self.assertEqual(matrix.shape, (16560, 16560))
        self.assertLess(abs(matrix.sum(axis=1)).max(), 1e-13 * matrix.max())
        # The positive side of the membranes carries C v + τ I, and the bath the opposite.
        self.assertAlmostEqual(abs(rhs).sum() / (2 * 85 * 0.808), 1, delta=0.01)

    def test_progress_is_one_line_on_a_terminal_and_plain_in_a_log(self):
        arguments = (STRAND, "Time/End=100", "Output/Field interval=0")
        for ranks in (1, 2):
            log = self.emi(*arguments, ranks=ranks).stdout
            self.assertEqual(log.count(" left\n"), 10)
            self.assertNotIn("\033", log)
        screen, terminal = pty.openpty()
        process = subprocess.Popen(self.command(*arguments, "Solver/History=0"), cwd=self.folder,
                                   stdout=terminal)
        os.close(terminal)
        shown = b""
        # A terminal gives its text in pieces, and ends with an error.
        with contextlib.suppress(OSError):
            while piece := os.read(screen, 4096):
                shown += piece
        self.assertEqual(process.wait(), 0)
        text = shown.decode()
        self.assertIn(" left\r\033[K", text)
        self.assertIn("report.html", text)

    def test_memory_stays_flat(self):
        peaks = []
        for end in (20, 200):
            self.emi(STRAND, f"Time/End={end}", "Output/Field interval=10")
            peaks.append(self.summary()["peak_memory_mb"])
        self.assertEqual(self.summary()["steps"], 10000)
        if "sanitize" not in os.environ.get("EMI_BUILD_DIR", ""):
            self.assertLess(peaks[1] - peaks[0], 5)


main()
