"""CMake names a library that is too old or too new, before anything compiles."""

import re
import subprocess

from harness import BUILD, ROOT, ProgramTest, main

CACHE = (BUILD / "CMakeCache.txt").read_text()


def cached(name):
    return re.search(rf"^{re.escape(name)}:\w+=(.*)$", CACHE, re.MULTILINE)[1]


class Requirements(ProgramTest):
    def refusal(self, option):
        result = subprocess.run(["cmake", "-GNinja", "-S", ROOT, "-B", self.folder / "b", option],
                                capture_output=True, text=True)
        self.assertNotEqual(result.returncode, 0)
        return " ".join(result.stderr.split())

    def test_deal_ii(self):
        for version, verdict in (("9.3.3", "too old"), ("9.8.0", "too new")):
            (self.folder / "deal.IIConfig.cmake").write_text(f"set(DEAL_II_VERSION {version})")
            self.assertIn(f"deal.II {version} is {verdict}",
                          self.refusal(f"-Ddeal.II_DIR={self.folder}"))

    def test_trilinos(self):
        folder = cached("EMI_Epetra_Operator.h").rpartition("/")[0]
        self.assertIn("has no Epetra", self.refusal(f"-DCMAKE_IGNORE_PATH={folder}"))

    def test_libtiff(self):
        (self.folder / "tiffio.h").write_text("extern TIFF *TIFFOpen(const char *, const char *);")
        self.assertIn("needs 4.5", self.refusal(f"-DEMI_tiff_INCLUDE_DIR={self.folder}"))

    def test_hdf5(self):
        (self.folder / "FindHDF5.cmake").write_text("set(HDF5_VERSION 1.10.6)")
        self.assertIn("HDF5 1.10.6 is too old", self.refusal(f"-DCMAKE_MODULE_PATH={self.folder}"))


main()
