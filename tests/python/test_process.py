"""The module as a guest in a process: signals, memory, ranks, threads and other libraries."""

import os
import subprocess
import sys
import textwrap

import emi
from harness import FIBRE, ProgramTest, main, on_ranks

# It prints what does not depend on the ranks.
EXPERIMENT = """
    run = emi.Simulation(FIBRE, {"Membrane/ten Tusscher-Panfilov/G_Ks": numpy.linspace(0, 1, 30),
                                 "Solver/Tolerance": 1e-10}, **options)
    run.advance(100)
    run.set("Membrane/ten Tusscher-Panfilov/G_Kr", 0)
    run.set_state("Na_i", numpy.linspace(8, 12, 30))
    run.advance(150)
    run.set("Gap junctions/Resistance", 0.05)
    try:
        run.set("Membrane/ten Tusscher-Panfilov/G_K1", "28 - cell")
    except emi.InputError:
        run.advance(200)
    if emi.rank() == 0:
        print(run.cell_voltage[[0, -1]].round(3), run.voltage.shape, run.cells["x_um"][-1])
    summary = run.finish().summary
    if emi.rank() == 0:
        print(round(summary["probes"]["B"]["apd90_ms"], 2))
"""


class Process(ProgramTest):
    def python(self, *parts, ranks=1, status=0):
        script = f"FIBRE = {str(FIBRE)!r}\n" + "".join(map(textwrap.dedent, parts))
        (self.folder / "tmp").mkdir(exist_ok=True)
        environment = os.environ | {"TMPDIR": str(self.folder / "tmp")}
        if ranks > 1:
            # Shared memory only: without a network, Open MPI 5's TCP transport writes to stderr.
            environment["OMPI_MCA_btl"] = "self,vader"
        result = subprocess.run([*on_ranks(ranks), sys.executable, self.write("script.py", script)],
                                cwd=self.folder, capture_output=True, text=True, timeout=600,
                                env=environment)
        self.assertEqual(result.returncode, status, result.stderr)
        if status == 0:
            self.assertEqual(result.stderr, "")
        return result.stdout

    def test_ctrl_c_stops_a_run_and_leaves_it_usable(self):
        self.python("""
            import emi, os, signal, threading
            def is_interrupted(call):
                threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
                try:
                    call()
                except KeyboardInterrupt:
                    return True
            long = {"Time/End": 1e6, "Time/Tolerance": 0}
            run, unbroken = emi.Simulation(FIBRE, long), emi.Simulation(FIBRE, long)
            assert is_interrupted(run.finish) and 0 < run.time < 1e6
            for own in (run, unbroken):
                own.advance(int(run.time) + 2 if own is run else run.time)
            assert (run.voltage == unbroken.voltage).all()
            assert is_interrupted(lambda: emi.single_cell(FIBRE, long))
            assert is_interrupted(lambda: emi.sweep(FIBRE, {"Membrane/Capacitance": [1, 2]}, long))
            """)

    def test_a_thousand_simulations_leave_no_memory_and_no_files(self):
        self.python("""
            import emi, os, warnings
            warnings.simplefilter("ignore")
            def use(n):
                for k in range(n):
                    run = emi.Simulation(FIBRE, {"Time/End": 1, "Tissue/Resolution":
                                                 "reduced" if k % 3 else "full"})
                    run.advance(0.5)
                    if k % 2:
                        run.finish().cells
                    try:
                        emi.Simulation(FIBRE, {"Gap junctions/Resistance": "1 - cell"})
                    except emi.InputError:
                        pass
                with open("/proc/self/statm") as file:
                    return int(file.read().split()[1]) * 4096, len(os.listdir("/proc/self/fd"))
            before, after = use(500), use(1000)
            assert after[0] - before[0] < 3e6 and after[1] == before[1], (before, after)
            """)
        self.assertEqual(sorted(os.listdir(self.folder)), ["script.py", "tmp"])
        self.assertEqual([name for name in os.listdir(self.folder / "tmp") if "emi" in name], [])

    def test_ranks_share_a_run_with_or_without_mpi4py(self):
        expected = self.python("import emi, numpy; options = {}", EXPERIMENT)
        self.assertEqual(len(expected.splitlines()), 2)
        for start, ranks in (
                ("import emi, numpy; options = {}", 3),
                ("from mpi4py import MPI; import emi, numpy; options = {}", 2),
                ("import emi, numpy; emi.rank(); from mpi4py import MPI; options = {}", 2),
                ("import emi, numpy; from mpi4py import MPI; options = {'comm': MPI.COMM_SELF}",
                 2)):
            with self.subTest(start):
                self.assertEqual(self.python(start, EXPERIMENT, ranks=ranks), expected)

    def test_an_exception_on_one_rank_ends_all(self):
        self.python("""
            import emi
            run = emi.Simulation(FIBRE)
            assert emi.rank() == 0
            run.finish()
            """, ranks=2, status=1)

    def test_it_works_beside_h5py_and_matplotlib(self):
        for imports in ("emi, h5py, matplotlib.figure", "h5py, matplotlib.figure, emi"):
            self.python("import " + imports, """
                with h5py.File("own.h5", "w") as own:
                    run = emi.Simulation(FIBRE, output="output", overwrite=True)
                    run.advance(5)
                    own["v"] = run.voltage
                    saved, = run.checkpoint().glob("checkpoint*")
                    with h5py.File(saved) as checkpoint:
                        assert len(checkpoint) > 0
                    figure = matplotlib.figure.Figure()
                    figure.gca().plot(run.finish().probes["A"])
                    figure.savefig("trace.png")
                """)

    def test_threads_and_new_processes_get_the_same_results(self):
        self.python("""
            import emi, concurrent.futures as futures, multiprocessing
            def duration(_):
                return emi.Simulation(FIBRE).run().summary["probes"]["A"]["apd90_ms"]
            if __name__ == "__main__":
                with futures.ProcessPoolExecutor(2) as pool:
                    found = set(pool.map(duration, range(3)))
                with futures.ThreadPoolExecutor(3) as pool:
                    found |= set(pool.map(duration, range(6)))
                for method in ("spawn", "fork"):
                    with futures.ProcessPoolExecutor(2,
                                                     multiprocessing.get_context(method)) as pool:
                        found |= set(pool.map(duration, range(3)))
                assert len(found) == 1
            """)

    def test_odd_values_never_crash(self):
        odd = [None, "", "\0", "\udc80", "a\nb", -1, 1e308, float("nan"), 2**70, 1j, b"\xff", [],
               [[1]], {}, {1: 2}, object(), [1] * 200, ["a"]]
        run = emi.Simulation(FIBRE)
        for value in odd:
            for call in (lambda: emi.Simulation(FIBRE, value), lambda: run.state(value),
                         lambda: emi.Simulation(FIBRE, {"Time/End": value}),
                         lambda: emi.Simulation(FIBRE, {"Output/Probes": value}),
                         lambda: emi.Simulation(FIBRE, {str(value): [1]}),
                         lambda: emi.Simulation(FIBRE, tissue=value),
                         lambda: emi.Simulation(FIBRE, comm=value), lambda: run.measure(value),
                         lambda: run.set_state("Ca", value), lambda: emi.sweep(FIBRE, value),
                         lambda: run.set("Time/Step", value)):
                try:
                    call()
                except (emi.InputError, TypeError, UnicodeError):
                    pass
        self.assertEqual(run.finish().summary["beats"]["1"]["activated_cells"], 30)

    def test_all_public_names_have_docstrings(self):
        for name in {*emi.__all__, "BDDC"} - {"__version__"}:
            item = getattr(emi, name)
            members = vars(item) if isinstance(item, type) else {}
            for own in (item,
                        *(m for key, m in members.items() if key[0] != "_" and m is not None)):
                self.assertTrue(own.__doc__, (name, own))


main()
