import pytest

from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.decoding import decode
from fuzzyfw.files.text import write_atomically
from fuzzyfw.files.validation import validated
from fuzzyfw.plugin import InputError, parse_number, read_text


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        *(("Kühler", name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("Kühler", "mac_roman"),
        ("Größe", "cp1252"),
        ("Охлаждение двигателя", "cp1251"),
        ("冷却水ポンプ", "cp932"),
        ("冷却水泵", "gbk"),
        ("冷卻水泵", "big5"),
        ("냉각수 펌프", "cp949"),
        ("Αντλία", "cp1253"),
    ],
)
def test_usual_encodings_are_read_and_a_guess_is_told(tmp_path, word, encoding):
    path = tmp_path / "table.csv"
    path.write_bytes(f"name,n\r\n{word},3\r".encode(encoding))
    with taking_notes() as notes:
        assert read_text(path) == f"name,n\n{word},3\n"
    assert bool(notes.warnings) != encoding.startswith("utf")


@pytest.mark.parametrize("size", range(4, 12))
def test_blocks_may_end_anywhere(size):
    data = "aü\r\nb€\r\n\r\nc\rd".encode()
    blocks = [data[start : start + size] for start in range(0, len(data), size)]
    assert "".join(decode(blocks, "file")) == "aü\nb€\n\nc\nd"


def test_a_stray_byte_does_not_garble_utf8():
    with pytest.raises(InputError, match="file:2: this line is not UTF-8"):
        list(decode(["Größe é\n".encode() + "é".encode("cp1252") + b"\n"], "file"))


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "pumps.csv").touch()
    with pytest.raises(InputError, match=r"Did you mean.*pumps\.csv"):
        read_text(tmp_path / "pump.csv")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)


def test_a_write_leaves_only_the_file(tmp_path):
    for text in ("old", "né"):
        write_atomically(tmp_path / "out.txt", text)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == ["né".encode()]
    with pytest.raises(InputError, match="folder first"):
        write_atomically(tmp_path / "nowhere" / "out.txt", "")


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[
            ("7 %", 0.07),
            ("−2", -2),
            ("3×10⁻⁴", 3e-4),
            ("2 x 10^-3", 2e-3),
            (".5", 0.5),
            ("10²", 100),
        ],
        *[(text, None) for text in ("nan", "inf", "1e999", "", "1,5", "5²", "1-2", "2x10-3")],
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert parse_number(text) == number


def test_a_backup_keeps_whatever_the_user_wrote(tmp_path):
    path = tmp_path / "model.xml"
    with taking_notes() as notes:
        for own in ("a week's work", "edited"):
            path.write_text(own)
            write_atomically(path, "converted", backup=True)
        write_atomically(path, "converted", backup=True)
    kept = {file.name: file.read_text() for file in tmp_path.glob("*.bak*")}
    assert kept == {"model.xml.bak": "a week's work", "model.xml.bak1": "edited"}
    assert ["model.xml.bak" in warning for warning in notes.warnings] == [True, True]


def test_a_huge_integer_is_refused_by_any_version_of_msgspec():
    with pytest.raises(InputError, match="out of range"):
        validated([10**400], list[float])
