"""Reading the .fis files of MATLAB, of Octave's toolkit and of fuzzylite."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fuzzyfw.plugin import Document, InputError, unknown
from fuzzyfw_plugins.rule_formats import terms, words
from fuzzyfw_plugins.rule_formats.assembly import assemble, settle
from fuzzyfw_plugins.rule_formats.draft import Draft, DraftVariable, refuse_memory
from fuzzyfw_plugins.rule_formats.fis_rules import has_hedges, read_rule
from fuzzyfw_plugins.rule_formats.tools import TOOLS

_OPERATOR_KEYS = {
    "AndMethod": "conjunction",
    "OrMethod": "disjunction",
    "ImpMethod": "implication",
}

_COUNTS = ("NumInputs", "NumOutputs", "NumRules")
_METHODS = (*_OPERATOR_KEYS, "AggMethod", "DefuzzMethod")
_SYSTEM_KEYS = ("Name", "Type", "Version", *_COUNTS, *_METHODS, "DisableStructuralChecks")
_VARIABLE_KEYS = ("Name", "Range", "NumMFs", "Enabled", "LockRange")
_OUTPUT_KEYS = (*_VARIABLE_KEYS, "Default", "LockPrevious", "LockValid")
_TYPES = ("mamdani", "sugeno", "larsen", "takagi-sugeno", "tsukamoto", "hybrid")
_TERMS = terms.MATLAB | terms.FUZZYLITE_FIS

_HEADER = re.compile(r"\[\s*(?:(system|rules)|(input|output)\s*(\d{1,9}))\s*\]", re.IGNORECASE)
_BEFORE_COMMENT = re.compile(r"(?:'[^']*'|[^%#/]|/(?!/))*+")
_TERM_KEY = re.compile(r"mf(\d{1,9})", re.IGNORECASE)
_TERM = re.compile(r"""('(?:[^']|'')*+'|"[^"]*"|[^:]*+)\s*+:\s*+['"]?([^'",]*+)['"]?\s*+,(.*)""")
_DECIMAL_COMMA = re.compile(r"\d,\d")


@dataclass
class _Section:
    line: int
    lines: list[tuple[int, str]] = field(default_factory=list)


def read_fis(text: str, file: str, answers_as: str | None) -> tuple[Document, str]:
    """Return the study in a .fis text, and the tool that the file seems to come from."""
    reader = _Reader(Draft(file, answers_as == "fuzzylite", TOOLS.get(answers_as or "")))
    return reader.read(text), "fuzzylite" if reader.draft.fuzzylite else reader.origin


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.origin = "matlab"
        self.system: dict[str, tuple[int, str]] = {}

    def read(self, text: str) -> Document:
        with self.draft.placing_errors():
            sections = self._split(text)
            if ("system", 0) not in sections:
                self.draft.line = 1
                raise InputError("there is no [System] section", "Is this a .fis file?")
            self._read_system(sections["system", 0])
            for role, key in (("input", "NumInputs"), ("output", "NumOutputs")):
                found = {index: part for (kind, index), part in sections.items() if kind == role}
                self._check_count(key, self.system, len(found))
                for index, written in enumerate(sorted(found), 1):
                    self.draft.line = found[written].line
                    _check_number(role.title(), index, written)
                    self._read_variable(found[index], role, index)
            self._read_rules(sections.get(("rules", 0), _Section(1)))
        settle(self.draft)
        return assemble(self.draft, text)

    def _split(self, text: str) -> dict[tuple[str, int], _Section]:
        sections: dict[tuple[str, int], _Section] = {}
        section = None
        for self.draft.line, whole in enumerate(text.split("\n"), 1):
            line = _without_comment(whole)
            if header := _HEADER.fullmatch(line):
                key = (header[1] or header[2]).lower(), int(header[3] or 0)
                if key in sections:
                    raise InputError(f"{line} stands twice, first at line {sections[key].line}")
                section = sections[key] = _Section(self.draft.line)
            elif line.startswith("[") or (line and section is None):
                raise unknown(
                    "section", line[:60], ["[System]", "[Input1]", "[Output1]", "[Rules]"]
                )
            elif line and section:
                section.lines.append((self.draft.line, line))
        return sections

    def _entries(self, section: _Section) -> Iterator[tuple[str, str]]:
        seen = set()
        for self.draft.line, line in section.lines:
            key, equals, value = (part.strip() for part in line.partition("="))
            if not equals:
                raise InputError(f"expected Key=value, not '{line[:60]}'")
            if key.lower() in seen:
                raise InputError(f"{key} stands twice in this section", "Keep one.")
            seen.add(key.lower())
            yield key, value.removesuffix(";").rstrip()

    def _read_system(self, section: _Section) -> None:
        block = self.draft.add_block()
        for key, written in self._entries(section):
            if key.lower() == "typereductionmethod":
                raise InputError("type-2 systems are not supported", "Use MATLAB's convertToType1.")
            key, value = words.known("key", key, _SYSTEM_KEYS), _unquoted(written)
            self.system[key] = self.draft.line, value
            if (key, value) == ("Version", "1.0") or (key in _METHODS and "_" in value):
                self.origin = "octave"  # MATLAB writes 2.0, and has no such operators
            if key == "Name":
                self.draft.title = value
            elif key == "Type":
                words.known("type of system", value, _TYPES)
            elif key == "Version" and not self.draft.tool:  # only fuzzylite has reached 4
                self.draft.fuzzylite = value[:1] in tuple("456789")
            elif key in _OPERATOR_KEYS:
                block.set(_OPERATOR_KEYS[key], words.meaning(_OPERATOR_KEYS[key], value, words.FIS))

    def _check_count(self, key: str, entries: dict[str, tuple[int, str]], found: int) -> None:
        if key not in entries:
            return
        self.draft.line, value = entries[key]
        stated = terms.read_number(value)
        if stated > found and key == "NumRules":
            self.draft.warn(f"{key} is {value}, but the file holds {found}. Is it cut short?")
        elif stated > found:
            hint = "Is the file cut short? If not, correct the number."
            raise InputError(f"{key} is {value}, but the file holds {found}", hint)
        if stated < found:
            self.draft.warn(f"{key} is {value}, but the file holds {found}; all are read.")

    def _read_variable(self, section: _Section, role: str, index: int) -> None:
        valid = _OUTPUT_KEYS if role == "output" else _VARIABLE_KEYS
        entries, functions = {}, {}
        for key, value in self._entries(section):
            if term_key := _TERM_KEY.fullmatch(key):
                functions[int(term_key[1])] = self.draft.line, value
            else:
                entries[words.known("key", key, valid)] = self.draft.line, _unquoted(value)
        self._check_count("NumMFs", entries, len(functions))
        self.draft.line, name = entries.get("Name", (section.line, ""))
        name = self.draft.unique(name or f"{role}{index}", self.draft.variables)
        variable = self.draft.add_variable(name, is_output=role == "output")
        for key, (self.draft.line, value) in entries.items():
            _read_variable_key(key, value, variable)
        for number, written in enumerate(sorted(functions), 1):
            self.draft.line, value = functions[written]
            _check_number("MF", number, written)
            term_name, term = _read_term(value)
            variable.add_term(self.draft.unique(term_name or f"mf{number}", variable.terms), term)
        if variable.is_output:
            self._set_methods(variable)

    def _set_methods(self, output: DraftVariable) -> None:
        self.draft.line, word = self.system.get("DefuzzMethod", (1, ""))
        defuzzifier = words.meaning("defuzzifier", word, words.FIS)
        weighted = output.is_sugeno or defuzzifier in words.WEIGHTED
        output.set(
            "defuzzifier", "average" if weighted and defuzzifier == "centroid" else defuzzifier
        )
        tool = self.draft.tool
        if tool is TOOLS["octave"] and defuzzifier == "bisector":
            self.draft.warn("Octave's toolkit 0.4.6 gives the bisector's index; this is its place.")
        if not weighted or (tool and tool.merges_equal_values):  # MATLAB counts every Sugeno rule
            self.draft.line, word = self.system.get("AggMethod", (1, ""))
            output.set("aggregation", words.meaning("aggregation", word, words.FIS))

    def _read_rules(self, section: _Section) -> None:
        self._check_count("NumRules", self.system, len(section.lines))
        for self.draft.line, line in section.lines:
            rule = read_rule(line, self.draft)
            if has_hedges(rule):
                self.origin = "octave"
            if not rule.conclusions:
                self.draft.warn("this rule concludes nothing.")
            self.draft.blocks[0].rules.append((rule, self.draft.line))


def _without_comment(line: str) -> str:
    kept = _BEFORE_COMMENT.match(line)
    return kept[0].strip() if kept else ""


def _unquoted(value: str) -> str:
    quote = value[:1]
    if len(value) > 1 and quote in "'\"" and value.endswith(quote):
        return value[1:-1].replace(quote * 2, quote).strip()
    return value


def _check_number(word: str, expected: int, written: int) -> None:
    if written != expected:
        raise InputError(f"there is {word}{written} but no {word}{expected}", "Number them from 1.")


def _vector(value: str) -> list[str]:
    inner = value.strip()
    if inner.startswith("[") != inner.endswith("]"):
        raise InputError("a square bracket is missing")
    inner = inner.removeprefix("[").removesuffix("]")
    if _DECIMAL_COMMA.search(inner) and len(inner.split()) > 1 + inner.count(", "):
        return inner.split()  # these commas do not separate; read_number refuses them
    return inner.replace(",", " ").split()


def _read_variable_key(key: str, value: str, variable: DraftVariable) -> None:
    match key:
        case "Range":
            variable.set_range(_vector(value))
        case "Default":
            variable.set_default(value)
        case "Enabled":
            variable.set_enabled(bool(terms.read_number(value)))
        case "LockRange":
            variable.set("clip", bool(terms.read_number(value)) or None)
        case "LockPrevious" | "LockValid" if terms.read_number(value):
            raise refuse_memory(key, "Set it to 0.")


def _read_term(value: str) -> tuple[str, terms.TermKeys]:
    parts = _TERM.fullmatch(value)
    if parts is None:
        raise InputError("cannot read this term", "Write it as MF1='low':'trimf',[0 1 2].")
    name = _unquoted(parts[1].strip())
    word = words.known("membership function", parts[2].strip(), _TERMS)
    if word == "function":
        return name, {"formula": parts[3].strip().removeprefix("[").removesuffix("]")}
    signature = _TERMS[word]
    numbers = [terms.read_number(number) for number in _vector(parts[3])]
    if signature.size and len(numbers) == 4 and not any(numbers[signature.size :]):
        del numbers[signature.size :]  # early versions of MATLAB pad with zeros
    return name, _term_of_crossed_points(word, numbers) or terms.read_term(word, signature, numbers)


def _term_of_crossed_points(word: str, numbers: list[float]) -> terms.TermKeys | None:
    """Return the term that MATLAB makes of points out of order, or None if they are in order."""
    match word, numbers:
        case "trapmf", [a, b, c, d] if -math.inf < a <= b > c <= d < math.inf and a < d:
            height = (d - a) / (b - a + d - c)
            return {"triangular": [a, min(a + height * (b - a), d), d], "height": height}
        case "smf" | "zmf", [a, b] if a > b:
            return {word: [(a + b) / 2] * 2}
        case "pimf", [a, b, c, d] if a > b or c > d:
            rise, fall = ([(x + y) / 2] * 2 if x > y else [x, y] for x, y in ((a, b), (c, d)))
            return {word: rise + fall}
    return None
