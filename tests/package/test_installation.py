import os
import re
import subprocess
import sys
import unittest

from harness import BUILD, ROOT, main
from installed import PREFIX, SHARE, WORK, InstalledTest, build


class Installation(InstalledTest):
    def test_the_moved_program_runs_the_examples_with_its_own_library(self):
        libraries = subprocess.run(["ldd", self.program], capture_output=True, text=True).stdout
        self.assertRegex(libraries, f"libemi.so.* => {re.escape(str(PREFIX))}")
        self.emi(SHARE / "prm/strand.prm", ranks=2)
        self.assertAlmostEqual(self.summary()["conduction_velocity"]["fitted_m_per_s"], 0.81,
                               delta=0.01)

    @unittest.skipUnless((BUILD / "python").exists(), "The module was not built.")
    def test_the_moved_module_runs_with_its_own_library(self):
        script = (f"import emi; emi.Simulation('{SHARE}/prm/strand.prm', output='output').run();"
                  "print(open('/proc/self/maps').read())")
        folder = PREFIX / "lib/python3/dist-packages"
        maps = subprocess.run([sys.executable, "-c", script], cwd=self.folder, check=True,
                              text=True,
                              env=os.environ | {"PYTHONPATH": str(folder)}, capture_output=True)
        self.assertRegex(maps.stdout, f"{re.escape(str(PREFIX))}/.*libemi.so")
        self.assertEqual(self.summary()["status"], "finished")
        self.assertTrue((folder / "emi/py.typed").exists() and (folder / "emi/_core.pyi").exists())

    def test_examples_and_manual_are_whole(self):
        for place, pattern in ((SHARE, "prm/*.prm"), (PREFIX / "share/doc/emi", "doc/**/*.md")):
            self.assertEqual(*({file.relative_to(top) for file in top.glob(pattern)}
                               for top in (place, ROOT)))

    def test_the_package_names_no_path_of_the_checkout(self):
        files = list(PREFIX.glob("lib*/**/cmake/emi/*.cmake"))
        self.assertGreater(len(files), 3)
        for file in files:
            for path in (ROOT, BUILD):
                self.assertNotIn(str(path), file.read_text(), file)

    def test_each_header_compiles_alone(self):
        project = WORK / "sources/headers"
        project.mkdir(parents=True, exist_ok=True)
        headers = [file.relative_to(PREFIX / "include") for file in PREFIX.glob("include/**/*.h")]
        self.assertEqual(len(headers), len(list(ROOT.glob("include/**/*.h"))) + 1)
        (project / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.18)\nproject(headers LANGUAGES CXX)\n"
            "find_package(emi 1.0 REQUIRED)\nfind_package(emi REQUIRED)\n"
            "add_library(headers OBJECT)\ntarget_link_libraries(headers PRIVATE emi::emi)\n"
            + "".join(f'file(CONFIGURE OUTPUT {header}.cc CONTENT "#include \\"{header}\\"")\n'
                      f"target_sources(headers PRIVATE ${{PROJECT_BINARY_DIR}}/{header}.cc)\n"
                      for header in headers))
        self.assertGreaterEqual(len(list(build(project).glob("**/*.o"))), len(headers))


main()
