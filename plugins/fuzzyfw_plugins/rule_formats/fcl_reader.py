"""Reading the Fuzzy Control Language of IEC 61131-7, of jFuzzyLogic and of fuzzylite."""

import re
from collections.abc import Iterator

from fuzzyfw.plugin import Document, InputError, unknown
from fuzzyfw_plugins.rule_formats import terms, words
from fuzzyfw_plugins.rule_formats.assembly import assemble, read_sentences, settle
from fuzzyfw_plugins.rule_formats.draft import Block, Draft, DraftVariable, refuse_memory
from fuzzyfw_plugins.rule_formats.fcl_statements import Statement, statements
from fuzzyfw_plugins.rule_formats.fcl_terms import read_singletons, read_term
from fuzzyfw_plugins.rule_formats.function_blocks import join_blocks
from fuzzyfw_plugins.rule_formats.sentences import declared_name
from fuzzyfw_plugins.rule_formats.tools import TOOLS

_CLOSERS = {
    "VAR": "END_VAR",
    "VAR_INPUT": "END_VAR",
    "VAR_OUTPUT": "END_VAR",
    "FUZZIFY": "END_FUZZIFY",
    "DEFUZZIFY": "END_DEFUZZIFY",
    "RULEBLOCK": "END_RULEBLOCK",
}
_FUZZIFY_KEYS = ("TERM", "RANGE", "LOCK", "ENABLED")
_KEYS = {
    "FUZZIFY": _FUZZIFY_KEYS,
    "DEFUZZIFY": (*_FUZZIFY_KEYS, "METHOD", "ACCU", "DEFAULT"),
    "RULEBLOCK": (*words.FCL_OPERATOR_KEYS, "ACCU", "ENABLED", "RULE"),
}
_TYPES = ("REAL", "LREAL", "INT", "SINT", "DINT", "LINT", "UINT", "UDINT")

_KEY = re.compile(r"(RULE(?=\d)|\w*)\s*(?::?=|:)?\s*(.*)", re.DOTALL | re.IGNORECASE)


def read_fcl(text: str, file: str, answers_as: str | None) -> tuple[Document, str]:
    """Return the study in an FCL text, and the tool that the file seems to come from."""
    readers = [_Reader(Draft(file, answers_as == "fuzzylite", TOOLS.get(answers_as or "")))]
    stream = statements(text, file)
    while following := readers[-1].gather(stream):
        readers.append(_Reader(Draft(file, answers_as == "fuzzylite", readers[0].draft.tool)))
        readers[-1].begin(following)
    drafts = [reader.read() for reader in readers]
    with drafts[0].placing_errors():
        draft = join_blocks(drafts)
    return assemble(draft, text), "fuzzylite" if draft.fuzzylite else "jfuzzylogic"


class _Reader:
    """Reads one function block."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.begun = False
        self.sections: list[tuple[Statement, list[Statement]]] = []
        self.constants: dict[str, float] = {}
        self.accumulations: list[tuple[Block, str | None, int]] = []
        self.rules_as_fuzzylite: set[bool] = set()

    def begin(self, opener: Statement) -> None:
        self.begun, self.draft.title = True, opener.text

    def gather(self, stream: Iterator[Statement]) -> Statement | None:
        """Collect the sections, and return the statement that opens the next function block."""
        with self.draft.placing_errors():
            for opener in stream:
                self.draft.line = opener.line
                if opener.heading == "FUNCTION_BLOCK":
                    if self.begun:
                        return opener
                    self.begin(opener)
                elif opener.heading in _CLOSERS:
                    self.sections.append((opener, self._body(opener, stream)))
                elif opener.heading in ("OPTION", "OPTIONS"):
                    raise InputError(f"the {opener.heading} block is not supported", "Remove it.")
                elif opener.heading != "END_FUNCTION_BLOCK":
                    word = opener.heading or opener.text.split()[0][:60]
                    raise unknown("block", word, ["FUNCTION_BLOCK", *_CLOSERS])
        return None

    def read(self) -> Draft:
        draft = self.draft
        with draft.placing_errors():
            for opener, body in sorted(self.sections, key=lambda x: "VAR" not in x[0].heading):
                draft.line = opener.line
                self._read_block(opener, body)
            draft.fuzzylite |= self.rules_as_fuzzylite == {True} and draft.tool is None
            read_sentences(draft)
            self._hand_accumulation_to_outputs()
            if not draft.fuzzylite:
                for variable in draft.variables.values():
                    read_singletons(variable)
                _note_chained_rules(draft)
            for block in draft.blocks:
                _pair_operators(block)
            settle(draft)
        return draft

    def _body(self, opener: Statement, stream: Iterator[Statement]) -> list[Statement]:
        body, closer = list[Statement](), _CLOSERS[opener.heading]
        for statement in stream:
            if statement.heading == closer:
                return body
            if statement.heading:
                break
            body.append(statement)
        raise InputError(f"this {opener.heading} block never ends", f"Close it with {closer}.")

    def _items(self, heading: str, body: list[Statement]) -> Iterator[tuple[str, str]]:
        for statement in body:
            self.draft.line = statement.line
            key, value = _key_and_value(statement.text)
            if key not in _KEYS[heading]:
                raise unknown(f"keyword of {heading}", key or value[:60], _KEYS[heading])
            if key == "RULE":  # fuzzylite writes small letters and no semicolon
                self.rules_as_fuzzylite.add(" then " in value and not statement.closed)
            yield key, value

    def _read_block(self, opener: Statement, body: list[Statement]) -> None:
        if opener.heading == "RULEBLOCK":
            block = self.draft.add_block()
            for key, value in self._items(opener.heading, body):
                self._read_rule_item(key, value, block)
        elif opener.heading.startswith("VAR"):
            self._declare(body, opener.heading)
        else:
            variable = self._declared(opener.text, is_output=opener.heading == "DEFUZZIFY")
            for key, value in self._items(opener.heading, body):
                self._read_variable_item(key, value, variable)

    def _declare(self, body: list[Statement], heading: str) -> None:
        """Add the declared variables. Under VAR, one with a value is a constant, else an input."""
        last = None
        for statement in body:
            for self.draft.line, line in _declarations(statement):
                names, colon, kind = line.partition(":")
                key, value = _key_and_value(line)
                if key == "RANGE" and last and ".." in value:
                    self._read_variable_item(key, value, last)
                    continue
                if not colon or any(len(name.split()) != 1 for name in names.split(",")):
                    raise InputError(f"expected 'name : REAL;', not '{line[:60]}'")
                kind, _, value = map(str.strip, kind.partition(":="))
                words.known("type", kind, _TYPES)
                for name in map(str.strip, names.split(",")):
                    if heading == "VAR" and value:
                        self.constants[name] = terms.read_number(value)
                    else:
                        last = self.draft.add_variable(name, heading == "VAR_OUTPUT")

    def _declared(self, name: str, is_output: bool) -> DraftVariable:
        name = declared_name(name, self.draft.variables)
        variable = self.draft.variables.get(name) or self.draft.add_variable(name, is_output)
        if variable.is_output != is_output:
            role, block = (
                ("an output", "DEFUZZIFY") if variable.is_output else ("an input", "FUZZIFY")
            )
            raise InputError(f"'{name}' is declared as {role}", f"Give its terms under {block}.")
        return variable

    def _read_variable_item(self, key: str, value: str, variable: DraftVariable) -> None:
        match key:
            case "TERM":
                variable.add_term(*read_term(value, self.draft, self.constants))
            case "RANGE":
                variable.set_range(_ends(value))
            case "METHOD":
                variable.set("defuzzifier", words.meaning("defuzzifier", value, words.ANY_FCL))
            case "ACCU":
                variable.set("aggregation", words.meaning("aggregation", value, words.ANY_FCL))
            case "DEFAULT":
                self._read_default(value, variable)
            case "ENABLED":
                variable.set_enabled(_read_flag(value))
            case "LOCK" if value.upper() == "RANGE":
                variable.set("clip", True)
            case "LOCK":
                raise refuse_memory(f"LOCK : {value[:60]}", "Only LOCK : RANGE is read.")

    def _read_default(self, value: str, variable: DraftVariable) -> None:
        if "|" in value:
            raise refuse_memory("| NC", "Remove it.")
        if value.upper() == "NC":
            self.draft.warn(
                "NC has no earlier answer to keep, since rows never affect one another. "
                f"Where no rule fires, '{variable.name}' has no answer."
            )
        else:
            variable.set_default(value)

    def _read_rule_item(self, key: str, value: str, block: Block) -> None:
        if key == "RULE":
            label, colon, sentence = value.partition(":")
            block.sentences.append((sentence if colon else label, self.draft.line))
        elif key == "ENABLED":
            block.enabled = _read_flag(value)
        elif key == "ACCU":
            accumulation = words.meaning("aggregation", value, words.ANY_FCL)
            self.accumulations.append((block, accumulation, self.draft.line))
        else:
            operator = words.FCL_OPERATOR_KEYS[key]
            if self.draft.tool and self.draft.tool.pairs and key != "ACT":
                for paired in ("conjunction", "disjunction"):
                    block.keys.pop(paired, None)
                    block.key_lines.pop(paired, None)
            block.set(operator, words.meaning(operator, value, words.ANY_FCL))

    def _hand_accumulation_to_outputs(self) -> None:
        for block, accumulation, line in self.accumulations:
            self.draft.line = line
            names = {end.variable: None for rule, _ in block.rules for end in rule.conclusions}
            for output in filter(None, map(self.draft.variables.get, names)):
                if accumulation and output.is_output:
                    output.set("aggregation", accumulation)


def _key_and_value(text: str) -> tuple[str, str]:
    parts = _KEY.fullmatch(text)
    return (parts[1].upper(), parts[2]) if parts else ("", text)


def _declarations(statement: Statement) -> list[tuple[int, str]]:
    """Return each declaration with its line. Where semicolons are missing, a line is one."""
    if statement.text.count(":") == 1:
        return [(statement.line, " ".join(statement.text.split()))]
    lines = enumerate(statement.text.split("\n"), statement.line)
    return [(number, line.strip()) for number, line in lines if line.strip()]


def _ends(span: str) -> list[str]:
    if re.search(r"\.{3}\d", span):
        raise InputError("a third dot may be a decimal point", "Write RANGE := (0 .. 10);")
    return [end.strip() for end in re.split(r"\.{2,}|,\s", span.strip("()[]"))]


def _read_flag(value: str) -> bool:
    return words.known("flag", value, ("TRUE", "FALSE")) == "TRUE"


def _note_chained_rules(draft: Draft) -> None:
    outputs = {name for name, variable in draft.variables.items() if variable.is_output}
    for rule, line in (placed for block in draft.blocks for placed in block.rules):
        if any(clause.variable in outputs for clause in rule.clauses):
            draft.line = line
            if draft.tool:
                cause = f"an output in a condition cannot be read as {draft.tool.title} reads it"
                raise InputError(cause, "Leave out answers_as.")
            draft.warn(
                "an output in a condition has the strength that earlier rules gave its term, as in "
                "fuzzylite. Other tools may differ."
            )


def _pair_operators(block: Block) -> None:
    """Fill in the missing one of AND and OR by De Morgan's law, as the standard does."""
    operators, own = block.keys, block.draft.tool.pairs if block.draft.tool else {}
    if "conjunction" in operators:
        operators.setdefault("disjunction", {**words.DUAL_OR, **own}[operators["conjunction"]])
    elif operators.get("disjunction") in words.DUAL_AND:
        partners = words.DUAL_AND | {either: both for both, either in own.items()}
        operators["conjunction"] = partners[operators["disjunction"]]
