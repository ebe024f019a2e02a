"""Earlier releases, from the git history. What was written against them has to keep working."""

import subprocess

from program import BUILD, ROOT, ProgramTest

RELEASES = {"0.2.0": "2164d5a", "0.3.0": "2529c1d"}


class ReleaseTest(ProgramTest):
    def unpack(self, version):
        """The folder of that release's files."""
        commit, tree = RELEASES[version], self.folder / version
        if subprocess.run(["git", "-C", ROOT, "cat-file", "-e", commit]).returncode != 0:
            self.skipTest(f"This checkout lacks the history of release {version}.")
        tree.mkdir()
        self.execute(["git", "-C", ROOT, "archive", "--output", f"{tree}.tar", commit])
        self.execute(["tar", "-xf", f"{tree}.tar", "-C", tree])
        return tree

    def install(self):
        """The prefix of today's installation."""
        self.execute(["cmake", "--install", BUILD, "--prefix", self.folder / "prefix"])
        return self.folder / "prefix"


def installed_headers(tree):
    """As a caller includes them: gsf/physics/geodesic.h."""
    return sorted(file.relative_to(tree / "include") for file in tree.glob("include/gsf/**/*.h"))
