"""Lets pip build the module with CMake, against the system's deal.II."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]
if not (ROOT / "include/emi").is_dir():
    sys.exit("The module is built from a whole clone of deal.EMI. Install its folder"
             " source/python, with pip 21.3 or later.")


def n_compilers() -> int:
    """One can take 2 GiB on deal.II's headers."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return max(1, min(len(os.sched_getaffinity(0)), memory >> 31))


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        if shutil.which("cmake") is None:
            sys.exit("CMake is missing. On Debian, contrib/run installs all that a build needs.")
        options = [f"-DPython3_EXECUTABLE={sys.executable}", "-DEMI_BUILD_PYTHON=ON",
                   "-DEMI_BUILD_TESTS=OFF", "-DEMI_PYTHON_DIRECTORY=.",
                   "-DCMAKE_INSTALL_LIBDIR=emi", *os.environ.get("CMAKE_ARGS", "").split()]
        if importlib.util.find_spec("pybind11"):
            import pybind11
            options.append(f"-Dpybind11_ROOT={pybind11.get_cmake_dir()}")
        if shutil.which("ninja"):
            options += ["-G", "Ninja"]
        target = Path(self.get_ext_fullpath(extension.name)).resolve().parent
        target.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as build:
            for command in (["-S", str(ROOT), "-B", build, *options],
                            ["--build", build, "-j", str(n_compilers())],
                            ["--install", build, "--prefix", f"{build}/prefix"]):
                subprocess.run(["cmake", *command], check=True)
            # The library lies beside the module. A wheel cannot hold the links to it.
            for file in Path(build, "prefix/emi").glob("*.so*"):
                if not file.is_symlink():
                    shutil.copy(file, target)


version = re.findall(r"project\(emi VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
setup(version=version, ext_modules=[Extension("emi._core", [])],
      cmdclass={"build_ext": BuildWithCMake})
