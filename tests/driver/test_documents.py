"""The manual and the examples."""

import re
import unittest

from program import ROOT, SOLVER, ProgramTest


class Documents(ProgramTest):
    def test_parameter_manual_is_current(self):
        self.assertEqual(self.execute([SOLVER, "--print-manual"]).stdout,
                         (ROOT / "doc" / "parameters.md").read_text(),
                         "Run: gsf_solver --print-manual > doc/parameters.md")

    def test_examples_are_valid(self):
        for prm in (ROOT / "prm").rglob("*.prm"):
            self.assertRegex(self.execute([SOLVER, "--dry-run", prm]).stdout,
                             "Expected time|Inspiral from")
        self.assertFalse((self.folder / "output").exists())

    def test_links_lead_somewhere(self):
        for page in [ROOT / "README.md", *(ROOT / "doc").glob("*.md")]:
            for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")


if __name__ == "__main__":
    unittest.main()
