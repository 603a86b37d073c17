"""Reading fuzzylite's own language, as versions 4 to 8 write it."""

from fuzzyfw.plugin import Document, InputError, unknown
from fuzzyfw_plugins.rule_formats import terms, words
from fuzzyfw_plugins.rule_formats.assembly import assemble, read_sentences, settle
from fuzzyfw_plugins.rule_formats.draft import Block, Draft, DraftVariable, refuse_memory
from fuzzyfw_plugins.rule_formats.tools import TOOLS

_SECTIONS = ("Engine", "InputVariable", "OutputVariable", "RuleBlock")
_INPUT_KEYS = ("description", "enabled", "range", "lock-range", "term")
_OUTPUT_KEYS = (*_INPUT_KEYS, "aggregation", "defuzzifier", "default", "lock-previous")
_OPERATORS = ("conjunction", "disjunction", "implication")
_BLOCK_KEYS = ("description", "enabled", *_OPERATORS, "activation", "rule")
_FORMER_KEYS = {"accumulation": "aggregation", "lock-valid": "lock-previous"}
_WEIGHTINGS = ("Automatic", "TakagiSugeno", "Tsukamoto")
_FOLDED_SECTIONS = {section.lower(): section for section in _SECTIONS}


def read_fll(text: str, file: str, answers_as: str | None) -> tuple[Document, str | None]:
    """Return the study in an FLL text, and the tool to compare its answers with.

    That is `fuzzylite`, or None if the file itself fixes how that tool defuzzifies.
    """
    draft = Draft(file, True, TOOLS.get(answers_as or ""))
    part: DraftVariable | Block | None = None
    with draft.placing_errors():
        for draft.line, line in enumerate(text.split("\n"), 1):
            if line := line.partition("#")[0].strip():
                part = _read_line(line, part, draft)
        read_sentences(draft)
    settle(draft)
    sets = [x.keys for x in draft.variables.values() if x.is_output and "weighted" not in x.keys]
    fixed = all("resolution" in keys and keys.get("defuzzifier") == "centroid" for keys in sets)
    read = (term for name in draft.inputs for term in draft.variables[name].terms.values())
    # Curved tails give strengths so small that fuzzylite drops them.
    curved = any(isinstance(parameters, dict) for term in read for parameters in term.values())
    return assemble(draft, text), None if fixed and not curved else "fuzzylite"


def _read_line(
    line: str, part: DraftVariable | Block | None, draft: Draft
) -> DraftVariable | Block | None:
    """Read a line of `part`, and return the part that the next line belongs to."""
    key, colon, value = line.partition(":")
    if not colon:
        raise InputError(f"expected 'key: value', not '{line[:60]}'", "Start a comment with #.")
    key, value = key.strip().lower(), value.strip()
    key = _FORMER_KEYS.get(key, key)
    if key in _FOLDED_SECTIONS:
        return _start(_FOLDED_SECTIONS[key], value, draft)
    if isinstance(part, Block):
        _read_block_key(key, value, part, draft)
    elif isinstance(part, DraftVariable):
        _read_variable_key(key, value, part)
    elif key != "description":
        raise unknown("section", key[:60], _SECTIONS)
    return part


def _start(section: str, name: str, draft: Draft) -> DraftVariable | Block | None:
    if section == "RuleBlock":
        return draft.add_block()
    if section != "Engine":
        return draft.add_variable(name, is_output=section == "OutputVariable")
    if draft.title and draft.variables:
        raise InputError("a second Engine is not supported", "Give each engine a file.")
    draft.title = name
    return None


def _read_variable_key(key: str, value: str, variable: DraftVariable) -> None:
    valid = _OUTPUT_KEYS if variable.is_output else _INPUT_KEYS
    if key not in valid:
        raise unknown("key", key[:60], (*valid, *_SECTIONS))
    match key:
        case "term":
            name, term = _read_term(value)
            variable.add_term(variable.draft.unique(name, variable.terms), term)
        case "description":
            variable.set("label", value or None)
        case "enabled":
            variable.set_enabled(_read_flag(value))
        case "range":
            variable.set_range(value.split())
        case "lock-range":
            variable.set("clip", _read_flag(value) or None)
        case "lock-previous" if _read_flag(value):
            raise refuse_memory("lock-previous", "Set it to false.")
        case "default":
            variable.set_default(value)
        case "aggregation":
            variable.set(key, words.meaning(key, value, words.FLL))
        case "defuzzifier":
            _read_defuzzifier(value, variable)


def _read_term(value: str) -> tuple[str, terms.TermKeys]:
    parts = value.split(maxsplit=2)
    if len(parts) < 3:
        raise InputError("this term is incomplete", "Write it as 'term: low Triangle 0 1 2'.")
    name, word, parameters = parts
    word = words.known("term type", word, terms.FUZZYLITE)
    if word == "Function":
        return name, {"formula": parameters}
    return name, terms.read_fuzzylite_term(word, list(map(terms.read_number, parameters.split())))


def _read_defuzzifier(value: str, variable: DraftVariable) -> None:
    word, parameter = [*value.split(maxsplit=1), "", ""][:2]
    defuzzifier = words.meaning("defuzzifier", word, words.FLL)
    variable.set("defuzzifier", defuzzifier)
    if parameter and defuzzifier in words.WEIGHTED:
        kind = words.known("kind of weighting", parameter, _WEIGHTINGS)
        variable.wants_sugeno = kind == "TakagiSugeno"
    elif parameter:
        resolution = terms.read_number(parameter)
        if not resolution.is_integer():
            raise InputError(f"the resolution must be a whole number, not {parameter}")
        variable.set("resolution", int(resolution))


def _read_block_key(key: str, value: str, block: Block, draft: Draft) -> None:
    if key == "activation" and value in words.FLL["implication"]:
        key = "implication"  # its name before version 6
    if key == "rule":
        block.sentences.append((value, draft.line))
    elif key in _OPERATORS:
        block.set(key, words.meaning(key, value, words.FLL))
    elif key == "enabled":
        block.enabled = _read_flag(value)
    elif key == "activation":
        if value.lower() not in ("general", "none", ""):
            hint = "Every rule fires to its own degree here; write 'activation: General'."
            raise InputError(f"the activation '{value[:60]}' is not supported", hint)
    elif key != "description":
        raise unknown("key", key[:60], (*_BLOCK_KEYS, *_SECTIONS))


def _read_flag(value: str) -> bool:
    if value.lower() not in ("true", "false"):
        raise InputError(f"expected true or false, not '{value[:60]}'")
    return value.lower() == "true"
