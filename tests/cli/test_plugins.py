"""`fuzzyfw plugins`, and the pages of the docs that must follow the declarations."""

import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from fuzzyfw import plugin, testing
from fuzzyfw.host.hooks import HOOK_OF_KIND
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.registry import Registry
from fuzzyfw.report.catalogue import as_markdown

DOCS = Path(__file__).parents[2] / "docs"


def test_the_list_has_every_kind_and_loads_no_heavy_library():
    script = (
        "import sys; from fuzzyfw.cli import main; main(['plugins', '--json']); main(['schema']);"
        "sys.exit(' '.join({'scipy', 'skfuzzy', 'matplotlib', 'oxidd'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    listed = json.loads(done.stdout.splitlines()[0])
    assert {row["kind"] for row in listed} == set(KINDS)
    assert all(list(row) == ["kind", "name", "package", "summary"] for row in listed)
    assert all(row["summary"] for row in listed)


def test_a_method_is_described(cli):
    out = " ".join(cli("plugins", "pentagon").out.split())
    for part in ("(shape, from fuzzyfw)", "formula", "assumes", "Mohana", "shoulder", "below 1"):
        assert part in out


@pytest.mark.parametrize(
    ("name", "kinds"),
    [("sugeno", ["inference", "aggregator"]), ("fuzzyfw:markov", ["evaluator", "model"])],
)
def test_a_name_shows_every_kind_that_has_it(name, kinds, cli):
    assert [row["kind"] for row in json.loads(cli("plugins", name, "--json").out)] == kinds


def test_a_kind_lists_its_methods(cli):
    assert {row["kind"] for row in json.loads(cli("plugins", "shapes", "--json").out)} == {"shape"}


def test_a_misspelt_name_gets_the_nearest(cli):
    status, _, err = cli("plugins", "centriod")
    assert status == 2
    assert "Did you mean 'centroid'?" in err


def test_a_strangers_docstring_stays_text(cli, tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "from fuzzyfw.plugin import *\nclass Mine(Evaluator):\n '[red]x[/]'\n name = '[b]'"
    )
    assert re.search(r"\[b\] +mine.py +\[red\]x\[/\]", cli("plugins", "--plugin", file).out)


def test_the_catalogue_is_current():
    assert (DOCS / "methods.md").read_text("utf-8") == as_markdown(Registry()), "run `make docs`"


def subjects(text):
    """The names that code spans are about: `f(x)` gives f but not x, and `a.b` gives both."""
    heads = (re.match(r"@?([\w.]*)", span)[1] for span in re.findall(r"`([^`\n]+)`", text))
    return {name for head in heads for name in head.split(".")}


def section(title):
    """The text of hooks.md from this heading to the next."""
    text = (DOCS / "hooks.md").read_text("utf-8")
    return re.search(rf"(?ims)^#+ {title}$(.*?)(?=^#+ |\Z)", text)[1]


def test_the_reference_introduces_every_public_name():
    pages = [DOCS / "hooks.md", DOCS / "contracts.md", *DOCS.glob("*-toolkit.md")]
    introduced = subjects("".join(page.read_text("utf-8") for page in pages))
    names = {*plugin.__all__, *testing.__all__} - set(plugin._EARLIER_NAMES)
    assert not names - introduced


@pytest.mark.parametrize(("kind", "base"), KINDS.items())
def test_each_kind_has_a_row_for_its_hook_and_a_row_of_its_promises(kind, base):
    assert f"| `{HOOK_OF_KIND[kind]}` | [`{base.__name__}`](#{kind}) |" in section("Hooks")
    rows = re.findall(r"(?m)^\| ([^|]+) \|(.*)", (DOCS / "contracts.md").read_text("utf-8"))
    listed = subjects("".join(text for title, text in rows if title in (kind, "all")))
    assert not set(testing._CONTRACTS[kind].promises()) - listed


@pytest.mark.parametrize(
    ("title", "base"), [*KINDS.items(), ("model", plugin.Context), ("systems", plugin.System)]
)
def test_each_member_is_described_under_its_own_class_with_its_real_arguments(title, base):
    text = section(title)
    if base in (plugin.Model, plugin.System):  # the members that serve rule bases
        text += (DOCS / "rules-toolkit.md").read_text("utf-8").split("## What the host asks")[1]
    members = {name for name in (*vars(base), *base.__annotations__) if name[0] != "_"}
    shared, earlier = {"kind", "takes_batches"}, {"part", "roles"}
    assert not members - shared - earlier - subjects(text)
    for name, written in re.findall(r"(?m)^\| `(?:context\.)?(\w+)\(([^`]*)\)`", text):
        if name in members and inspect.isroutine(getattr(base, name, None)):
            parameters = inspect.signature(getattr(base, name)).parameters.values()
            named = [x.name for x in parameters if x.name != "self" and x.kind < x.VAR_POSITIONAL]
            assert re.findall(r"(?:^|, )(\w+)", written)[: len(named)] == named, name
