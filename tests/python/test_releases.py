"""The promises to earlier releases that are quick to check. long/test_packaging.py has the rest."""

import importlib.util
import inspect
import re
import sys
import unittest

from program import BUILD, SOLVER
from releases import RELEASES, ReleaseTest, installed_headers

sys.path.insert(0, str(BUILD / "python"))
import gsf  # noqa: E402


class Promises(ReleaseTest):
    def test_headers_are_at_their_old_paths(self):
        include = self.install() / "include"
        wanted = {header for version in RELEASES
                  for header in installed_headers(self.unpack(version))}
        self.assertGreater(len(wanted), 90)
        # An old path leads to today's, and no installed header may need one that is not installed.
        for header in include.rglob("*.h"):
            wanted.update(re.findall(r'#include [<"](gsf/.*?|.*?(?="))[>"]', header.read_text()))
        self.assertEqual([header for header in wanted if not (include / header).is_file()], [])

    def test_parameter_files_are_accepted(self):
        trees = [self.unpack(version) for version in RELEASES]
        files = {file.read_text(): file for tree in trees for file in tree.glob("prm/**/*.prm")}
        self.assertGreater(len(files), 10)
        for file in files.values():
            with self.subTest(file):
                self.execute([SOLVER, "--dry-run", file])

    def check_calls(self, old, new):
        """Whatever arguments the old function took, the new one takes, with the same meaning."""
        before, now = (list(inspect.signature(call).parameters.values()) for call in (old, new))
        by_name = {parameter.name: parameter for parameter in now}
        for position, parameter in enumerate(before):
            today = by_name.pop(parameter.name)
            if parameter.kind != parameter.KEYWORD_ONLY:
                self.assertEqual(today.kind, parameter.kind)
            if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
                self.assertEqual(now.index(today), position)
            if parameter.default is not parameter.empty:
                self.assertIsNot(today.default, today.empty)
        self.assertEqual([added for added in by_name.values()
                          if added.default is added.empty and added.kind != added.VAR_KEYWORD], [])

    def test_python_names_and_signatures(self):
        spec = importlib.util.spec_from_file_location(
            "released", self.unpack("0.3.0") / "contrib/python/gsf/__init__.py")
        released = sys.modules["released"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(released)
        self.assertLessEqual(set(released.__all__), set(gsf.__all__))
        for name in released.__all__:
            old, new = getattr(released, name), getattr(gsf, name)
            with self.subTest(name):
                if not inspect.isclass(old) or name == "ForceTable":
                    self.check_calls(old, new)
                if inspect.isclass(old):
                    self.assertEqual(getattr(new, "_fields", None), getattr(old, "_fields", None))
                    for member in (member for member in vars(old) if member[0] != "_"):
                        self.assertTrue(hasattr(new, member), member)
                        if inspect.isfunction(getattr(old, member)):
                            self.check_calls(getattr(old, member), getattr(new, member))

    def test_python_keywords_name_the_same_keys(self):
        manual, keys = (self.unpack("0.3.0") / "doc/parameters.md").read_text(), {}
        for section, table in re.findall(r"^## (.*)\n\n((?:\|.*\n)+)", manual, re.M):
            for name in re.findall(r"^\| `(.*?)`", table, re.M):
                keys[re.sub("[ -]", "_", name.lower())] = section, name
        self.assertGreater(len(keys), 50)
        self.assertEqual({keyword: gsf.keywords()[keyword][:2] for keyword in keys}, keys)


if __name__ == "__main__":
    unittest.main()
