"""The built-in methods use nothing of the host or the toolkits that another plugin could not.

`lint-imports` holds that for modules. This holds it for the private members of what they import.
"""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
NAMED_TUPLES_OWN = {"_replace", "_asdict", "_fields", "_make"}


def private_names(source):
    """The private members that the source reads or imports, and those that it defines."""
    read, defined = set(), set()
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Attribute(attr=name, ctx=ast.Load()) | ast.alias(name=name):
                read.add(name)
            case (
                ast.Attribute(attr=name)
                | ast.Name(id=name, ctx=ast.Store())
                | ast.FunctionDef(name=name)
                | ast.ClassDef(name=name)
            ):
                defined.add(name)
    return {name for name in read if name[0] == "_" and not name.endswith("__")}, defined


def borrowed(sources):
    read, defined = (set().union(*x) for x in zip(*map(private_names, sources), strict=True))
    return read - defined - NAMED_TUPLES_OWN


def test_a_private_member_of_another_package_is_noticed():
    source = "from a import _b\nclass C(D):\n def _e(self): self._f = self._g + self._e() + self._f"
    assert borrowed([source]) == {"_b", "_g"}


def test_each_built_in_defines_every_private_member_that_it_uses():
    for subject in (ROOT / "plugins" / "fuzzyfw_plugins").iterdir():
        files = [subject] if subject.suffix == ".py" else list(subject.rglob("*.py"))
        if files:
            assert not borrowed(file.read_text("utf-8") for file in files), subject.name
