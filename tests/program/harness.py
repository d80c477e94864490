"""Runs the program as a user does."""

import base64
import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
import unittest.mock
from pathlib import Path

import numpy

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EMI_BUILD_DIR", ROOT / "build"))
STRAND = ROOT / "prm/strand.prm"
FIBRE = ROOT / "prm/fibre.prm"
REDUCED = "Tissue/Resolution=reduced"


def on_ranks(ranks):
    return [] if ranks == 1 else [os.environ.get("EMI_MPIEXEC", "mpiexec"), "-n", str(ranks)]


def read_mesh(path):
    """meshio.read(). That lets the decoder find the end of an appended array by its padding,
    which newer versions of Python no longer do."""
    import meshio
    decode = base64.b64decode
    with unittest.mock.patch("base64.b64decode",
                             lambda text: decode(re.match("[^=]*=*", text)[0])):
        return meshio.read(path)


class ProgramTest(unittest.TestCase):
    program = BUILD / "emi"

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.output = self.folder / "output"

    def command(self, *arguments, ranks=1):
        """Arguments with an '=' become --set, unless they are options themselves."""
        words = [*on_ranks(ranks), str(self.program)]
        for argument in map(str, arguments):
            is_entry = "=" in argument and not argument.startswith("--")
            words += ["--set", argument] if is_entry else [argument]
        return words

    def emi(self, *arguments, ranks=1, status=0, **options):
        result = subprocess.run(self.command(*arguments, ranks=ranks), cwd=self.folder, timeout=600,
                                capture_output=True, text=True, **options)
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertEqual(result.stderr.count("Error: "), status not in (0, 4), result.stderr)
        return result

    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    def warnings(self):
        return " ".join(self.summary()["warnings"])

    def refusal(self, *arguments, **options):
        return self.emi(*arguments, status=2, **options).stderr

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def table(self, name):
        with open(self.output / name) as file:
            rows = list(csv.reader(file))
        return numpy.array([[float(field or "nan") for field in row] for row in rows[1:]])

    def rows(self, name="study.csv"):
        with open(self.output / name, newline="") as file:
            return list(csv.DictReader(file))

    def column(self, name):
        """Of study.csv."""
        return numpy.array([float(row[name] or "nan") for row in self.rows()])

    def drive_report(self, script):
        """Runs a script on the report in a browser. Returns the title and the page."""
        driven = self.folder / "driven.html"
        driven.write_text((self.output / "report.html").read_text().replace(
            "</body>", f"<script>{script}</script></body>"))
        browser = subprocess.run(
            [shutil.which("chromium"), "--headless", "--disable-gpu", "--no-first-run",
             "--disable-quic", "--disable-background-networking", "--disable-component-update",
             "--disable-sync", f"--user-data-dir={self.folder}/profile", "--enable-logging=stderr",
             *(["--no-sandbox"] if os.geteuid() == 0 else []), "--dump-dom", driven.as_uri()],
            capture_output=True, text=True, timeout=120)
        self.assertNotIn("CONSOLE", browser.stderr)
        return re.search("<title>(.*)</title>", browser.stdout)[1], browser.stdout


def main():
    result = unittest.main(exit=False).result
    sys.exit(1 if not result.wasSuccessful() or result.testsRun == 0
             else 77 if len(result.skipped) == result.testsRun else 0)
