"""What a BIF property may hold, and the network formats that are known but not read."""

import pytest

import fuzzyfw

XMLBIF = '<?xml version="1.0"?>\n<BIF VERSION="0.3"><NETWORK><NAME>n</NAME></NETWORK></BIF>'
HUGIN = 'net { }\nnode A { states = ("y" "n"); }\npotential (A) { data = (0.1 0.9); }'


@pytest.mark.parametrize(
    "text", ["levels = {open, shut}", 'note "a; b"', 'size = 3" pipe', "url = http://a/b", "x }"]
)
def test_a_property_is_any_text_up_to_its_semicolon(tmp_path, text):
    (tmp_path / "a.bif").write_text(
        f"network n {{ property {text}; }}\n"
        f"variable V {{ type discrete [ 2 ] {{ open, shut }}; // remark\n property {text};\n}}\n"
        f"probability ( V ) {{ property {text};\n table 0.2, 0.8; }}"
    )
    assert fuzzyfw.load(tmp_path / "a.bif").run().output("V=open").crisp == pytest.approx(0.2)


def test_a_state_may_be_called_property(tmp_path):
    (tmp_path / "a.bif").write_text(
        "variable Loss { type discrete [2] { property , life }; } probability (Loss) {table .9 .1;}"
    )
    assert fuzzyfw.load(tmp_path / "a.bif").run().output("Loss=life").crisp == pytest.approx(0.1)


@pytest.mark.parametrize("in_study", [False, True])
@pytest.mark.parametrize(
    ("name", "text", "called"),
    [
        *((f"a.{suffix}", XMLBIF, "XMLBIF") for suffix in ("xml", "bif", "xmlbif", "bifxml")),
        *((f"a.{suffix}", HUGIN, "Hugin") for suffix in ("net", "hugin")),
    ],
)
def test_another_format_is_refused_by_name(tmp_path, name, text, called, in_study):
    (tmp_path / name).write_text(text)
    source = {"model": {"file": str(tmp_path / name)}} if in_study else tmp_path / name
    with pytest.raises(fuzzyfw.InputError, match=f"{name}: .*{called} format.*save it as BIF"):
        fuzzyfw.load(source)
