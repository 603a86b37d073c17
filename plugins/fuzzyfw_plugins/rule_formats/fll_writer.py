"""Writing fuzzylite's own language."""

from collections.abc import Iterator, Mapping
from typing import Any

from fuzzyfw_plugins.rule_formats import names, phrasing, terms, words
from fuzzyfw_plugins.rule_formats.export import Export, ExportedVariable, Target
from fuzzyfw_plugins.rule_formats.spelling import numerals, spell_term

_FLL = Target("FLL", words.FLL, names.for_fll, "#")


def write_fll(study: Mapping[str, Any]) -> str:
    """Return the rule base as the text of an FLL file."""
    export = Export(study, _FLL)
    lines = [f"Engine: {export.title}"]
    for variable in (*export.inputs, *export.outputs):
        lines.append(f"{'Output' if variable.is_output else 'Input'}Variable: {variable.name}")
        lines += (f"  {key}: {value}" for key, value in _variable_keys(export, variable))
    for number, (operators, sentences) in enumerate(phrasing.fuzzylite_blocks(export), 1):
        lines.append(f"RuleBlock: rules{number}")
        lines += (f"  {key}: {word}" for key, word in operators.items())
        lines += ["  activation: General", *(f"  rule: {sentence}" for sentence in sentences)]
    phrasing.note_merged_rules(export)
    phrasing.note_foreign_letters(export, "the C++ fuzzylite")
    return export.text(lines)


def _variable_keys(export: Export, variable: ExportedVariable) -> Iterator[tuple[str, str]]:
    optional = variable.optional
    label = str(optional.get("label", ""))
    if label and label.isprintable() and "#" not in label:
        yield "description", optional.pop("label")
    if "range" in variable.keys:
        yield "range", numerals(variable.keys["range"])
    yield "lock-range", "true" if optional.pop("clip", False) else "false"
    if variable.is_output:
        yield "aggregation", _aggregation(variable)
        defuzzifier = _FLL.word("defuzzifier", variable.method, variable.at)
        yield "defuzzifier", f"{defuzzifier} {optional.pop('resolution', '')}".strip()
        yield "default", numerals([optional.pop("default", "nan")])
    for name in variable.terms:
        term = spell_term(export, variable, name, terms.FUZZYLITE)
        yield "term", f"{name} {term.word} {term.text()}"


def _aggregation(output: ExportedVariable) -> str:
    if output.is_weighted and output.keys["aggregation"] == "sum":
        return "none"
    return _FLL.word("aggregation", output.keys["aggregation"], output.at)
