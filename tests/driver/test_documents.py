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
            for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page}: {name}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                    anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                    self.assertIn(anchor, anchors, f"{page}: {name}")


class Architecture(unittest.TestCase):
    def test_includes_follow_the_table(self):
        page = (ROOT / "doc" / "architecture.md").read_text()
        rooms = re.findall(r"^\| `(\w+)` \|", page.split("## Rooms")[1].split("\n## ")[0], re.M)
        self.assertEqual(rooms[-1], "compat")
        faults = []
        for tree in ROOT / "include" / "gsf", ROOT / "source":
            self.assertLessEqual({path.name for path in tree.iterdir()}, {*rooms, "main.cc"})
            for file in tree.glob("*/**/*.[hc]*"):
                place = file.relative_to(tree).parts
                for name in re.findall(r'^# *include ([<"].*)[>"]', file.read_text(), re.M):
                    if not self.may_include(rooms, place, name, tree.name == "gsf"):
                        faults.append(f"{file.relative_to(ROOT)}: {name[1:]}")
        self.assertEqual(faults, [])

    @staticmethod
    def may_include(rooms, place, name, is_installed):
        room, is_private = rooms.index(place[0]), name[0] == '"'
        if not is_private and not name.startswith("<gsf/"):
            return not name.startswith("<deal.II") or room > rooms.index("physics")
        target = name[1:].removeprefix("gsf/").split("/")
        in_other_job = place[0] == target[0] == "jobs" and len(target) > 2 and target[1] != place[1]
        return (rooms.index(target[0]) <= room
                and not (is_private and (is_installed or in_other_job)))


if __name__ == "__main__":
    unittest.main()
