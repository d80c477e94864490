import re
import unittest

from harness import ROOT, main


def includes(file):
    return re.findall(r'#include ["<]((?<=")\w+|emi/\w+)/', file.read_text())


class Layout(unittest.TestCase):
    def test_folders_include_only_what_the_architecture_allows(self):
        table = (ROOT / "doc/architecture.md").read_text()
        rows = dict(re.findall(r"^\| `([a-z]+)` \|[^|]*\|([^|]*)\|$", table, re.MULTILINE))
        self.assertEqual(set(rows), {path.name for path in ROOT.glob("source/*") if path.is_dir()})
        for folder, allowed in rows.items():
            allowed = set(rows) if "all" in allowed else {
                folder, "base", *allowed.replace(",", "").replace("`", "").split()}
            allowed |= {f"emi/{name}" for name in allowed}
            for file in [*ROOT.glob(f"source/{folder}/**/*.[ch]*"),
                         *ROOT.glob(f"include/emi/{folder}/*.h")]:
                self.assertLessEqual(set(includes(file)), allowed, file)

    def test_public_headers_avoid_private_and_changing_names(self):
        headers = list(ROOT.glob("include/emi/*/*.h"))
        self.assertGreater(len(headers), 10)
        for file in headers:
            self.assertNotRegex(file.read_text(), 'SmartPointer|Subscriptor|#include ("|<Epetra)')

    def test_the_published_method_needs_none_of_our_additions(self):
        files = [file for file in ROOT.glob("source/bddc/*/*") if file.parent.name != "tailored"]
        self.assertGreater(len(files), 30)
        for file in files:
            self.assertNotIn("bddc/tailored", file.read_text(), file)

    def test_bddc_has_no_word_of_hearts(self):
        files = [*ROOT.glob("source/bddc/**/*.*"), *ROOT.glob("include/emi/bddc/*")]
        self.assertGreater(len(files), 10)
        for file in files:
            self.assertNotRegex(file.read_text().lower(), r"\b(bath|membrane|tissue|cells?)\b")


main()
