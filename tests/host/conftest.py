import sys
import textwrap

import pytest

from fuzzyfw.host.discovery import _load_entry_points

HEADER = "from fuzzyfw.plugin import *\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays a package out as pip does, in a folder of its own at the front of the path."""
    modules = []

    def install(package, source):
        module = package.replace("-", "_")
        record = tmp_path / package / f"{module}-1.0.dist-info"
        record.mkdir(parents=True, exist_ok=True)
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text(f"[fuzzyfw]\nshapes = {module}\n")
        (record.parent / f"{module}.py").write_text(HEADER + textwrap.dedent(source))
        monkeypatch.syspath_prepend(record.parent)
        _load_entry_points.cache_clear()
        modules.append(module)
        return record.parent / f"{module}.py"

    yield install
    _load_entry_points.cache_clear()
    for module in modules:
        sys.modules.pop(module, None)


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text("inputs: {x: {triangular: [0.2, 0.5, 0.6]}}\nmodel: {kind: blocks, top: x}\n")
    return path
