import re
import subprocess

from harness import ROOT, ProgramTest, main

PAGES = [ROOT / "README.md", *ROOT.glob("doc/*.md"), *ROOT.glob("doc/tutorial/**/README.md")]


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)}


class Manual(ProgramTest):
    def test_doxygen_has_no_warning(self):
        settings = (ROOT / "doc/Doxyfile").read_text() + f'\nOUTPUT_DIRECTORY = "{self.folder}"\n'
        result = subprocess.run(["doxygen", "-"], input=settings, cwd=ROOT, capture_output=True,
                                text=True)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertTrue((self.folder / "api/classemi_1_1PreconditionBDDC.html").exists())

    def test_links_lead_somewhere(self):
        links = [(page, link) for page in PAGES
                 for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text())]
        self.assertGreater(len(links), 30)
        for page, link in links:
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            self.assertTrue(target.exists(), f"{page}: {link}")
            if anchor:
                self.assertIn(anchor, anchors(target), f"{page}: {link}")


main()
