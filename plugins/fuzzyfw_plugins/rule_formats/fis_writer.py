"""Writing MATLAB's .fis files, with fuzzylite's additions only where MATLAB has no word."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from fuzzyfw.plugin import KeyPath, listing, warn
from fuzzyfw.rules import Clause, Junction, Rule
from fuzzyfw_plugins.rule_formats import names, phrasing, terms, words
from fuzzyfw_plugins.rule_formats.export import Export, ExportedVariable, Target
from fuzzyfw_plugins.rule_formats.spelling import numerals, spell_term

_FIS = Target("A .fis file", words.FIS, names.for_fis, "%")
_MATLAB_WORDS = {"min", "prod", "max", "probor", "sum"}
_CODES = {hedges: code for code, hedges in words.FIS_HEDGES.items()}
_POWER_CODES: dict[tuple[str, ...], int] = {(f"^{code / 10:g}",): code for code in range(1, 100)}


def write_fis(study: Mapping[str, Any]) -> str:
    """Return the rule base as the text of a .fis file."""
    return _Writer(Export(study, _FIS)).write()


class _Writer:
    def __init__(self, export: Export) -> None:
        self.export = export
        self.additions: dict[str, None] = {}
        self.dialects: dict[bool, KeyPath] = {}  # by whether a hedge needs fuzzylite's meaning
        self.numbers = {
            name: {term: number for number, term in enumerate(variable.terms, 1)}
            for name, variable in export.variables.items()
        }
        self.rules = [
            (replace(rule, condition=phrasing.without_negated_brackets(export, rule, at)), at)
            for whole, at in export.rules
            for rule in self._split_into_rows(whole)
        ]

    def _split_into_rows(self, rule: Rule) -> list[Rule]:
        """Return the rule as one or more rules that each fit a row of the file.

        A row has one cell for each output, and hedges on its strength carry on to the right.
        """
        ends = {end.variable: end for end in rule.conclusions}
        if len(ends) < len(rule.conclusions):
            return phrasing.one_per_conclusion(rule)
        outputs = [output for output in self.export.outputs if output.name in ends]
        if not any(ends[x.name].hedges and x.keys["hedges"] == "strength" for x in outputs):
            return [rule]
        in_order = tuple(ends[output.name] for output in outputs)
        return phrasing.without_carried_hedges(replace(rule, conclusions=in_order))

    def write(self) -> str:
        export, sections = self.export, []
        for role, variables in (("Input", export.inputs), ("Output", export.outputs)):
            for number, variable in enumerate(variables, 1):
                sections += ["", f"[{role}{number}]", *self._variable(variable)]
        rows = [self._row(rule, at) for rule, at in self.rules]
        lines = ["[System]", *self._system(), *sections, "", "[Rules]", *rows]
        if self.additions:
            lacking = listing(self.additions)
            warn(f"MATLAB lacks {lacking}; the file has fuzzylite's or Octave's word for it.")
        return export.text(lines)

    def _system(self) -> list[str]:
        export, outputs = self.export, self.export.outputs
        for output in outputs:
            if output.is_tsukamoto:
                raise _FIS.refuse("a Tsukamoto output", output.at, "Write FLL.")
            if export.merges_rules(output):
                what = f"the aggregation '{output.keys['aggregation']}' on a Sugeno output"
                raise _FIS.refuse(what, output.at, "MATLAB adds up rules with the same term.")
        if len(self.dialects) > 1:
            what = "powers or hedged sets beside `extremely`, `seldom` or hedged strengths"
            raise _FIS.refuse(what, self.dialects[False], "It has Octave's hedges or fuzzylite's.")
        defuzzifier = self._common_word("defuzzifier", [(x.method, x.at) for x in outputs])
        sugeno = outputs[0].is_weighted
        aggregations = [("sum" if sugeno else x.keys["aggregation"], x.at) for x in outputs]
        implication = "prod" if sugeno else self._operator("implication", self.rules)
        return [
            f"Name='{export.title}'",
            f"Type='{'sugeno' if sugeno else 'mamdani'}'",
            f"Version={'6.0' if True in self.dialects else '2.0'}",
            f"NumInputs={len(export.inputs)}",
            f"NumOutputs={len(outputs)}",
            f"NumRules={len(self.rules)}",
            f"AndMethod='{self._operator('conjunction', self._joined_by('and'))}'",
            f"OrMethod='{self._operator('disjunction', self._joined_by('or'))}'",
            f"ImpMethod='{implication}'",
            f"AggMethod='{self._common_word('aggregation', aggregations)}'",
            f"DefuzzMethod='{defuzzifier}'",
        ]

    def _joined_by(self, word: str) -> list[tuple[Rule, KeyPath]]:
        found = [(rule, at) for rule, at in self.rules if _connective(rule) == word]
        return found or self.rules[:1]

    def _operator(self, key: str, rules: Iterable[tuple[Rule, KeyPath]]) -> str:
        return self._common_word(key, [(rule.operators[key], at) for rule, at in rules])

    def _common_word(self, key: str, choices: list[tuple[str, KeyPath]]) -> str:
        """Return the file's word for a choice that all must share, or refuse if they differ."""
        first, first_at = choices[0]
        for choice, at in choices:
            if choice != first:
                what = f"more than one {key} ('{first}' and '{choice}')"
                raise _FIS.refuse(what, at, "Write FLL or FCL.")
        word = _FIS.word(key, first, first_at)
        if key != "defuzzifier" and word not in _MATLAB_WORDS:
            self.additions[word] = None
        return word

    def _variable(self, variable: ExportedVariable) -> list[str]:
        if "range" not in variable.keys:
            if variable.terms and not variable.is_weighted:
                raise _FIS.refuse("a variable with no range", variable.at, "Give it one.")
            variable.optional["range"] = None  # the line is required, but no answer rests on it
        lines = [
            f"Name='{variable.name}'",
            f"Range=[{numerals(variable.keys.get('range', [0, 1]))}]",
            f"NumMFs={len(variable.terms)}",
        ]
        for name, number in self.numbers[variable.name].items():
            term = spell_term(self.export, variable, name, terms.MATLAB, terms.FUZZYLITE_FIS)
            if term.word not in terms.MATLAB:
                self.additions[term.word] = None
            lines.append(f"MF{number}='{name}':'{term.word}',[{term.text()}]")
        return lines

    def _row(self, rule: Rule, at: KeyPath) -> str:
        if not _is_flat(rule.condition, _connective(rule)):
            hint = "Split the rule, or write FLL or FCL."
            raise _FIS.refuse("both 'and' and 'or' in one rule", at, hint)
        codes: dict[str, str] = {}
        for clause in rule.clauses:
            if self.export.variables[clause.variable].is_output:
                raise _FIS.refuse(f"an output in a condition ('{clause}')", at, "Write FLL or FCL.")
            if clause.variable in codes:
                hint = "Split the rule, or write FLL or FCL."
                raise _FIS.refuse(f"'{clause.variable}' twice in one condition", at, hint)
            codes[clause.variable] = self._code(clause, at)
        for end in rule.conclusions:
            self._note_hedges(end, at)
            codes[end.variable] = self._code(end, at)
        inputs, outputs = (
            " ".join(codes.get(variable.name, "0") for variable in variables)
            for variables in (self.export.inputs, self.export.outputs)
        )
        connective = 2 if _connective(rule) == "or" else 1
        return f"{inputs}, {outputs} ({numerals([rule.weight])}) : {connective}"

    def _note_hedges(self, end: Clause, at: KeyPath) -> None:
        acts_on = self.export.variables[end.variable].keys["hedges"]
        if end.hedges:
            self.dialects.setdefault(acts_on == "strength", at)
        if end.hedges and acts_on == "strength":
            self.additions["hedges on a rule's strength"] = None

    def _code(self, clause: Clause, at: KeyPath) -> str:
        negated = clause.hedges[:1] == ("not",)
        hedges = clause.hedges[negated:]
        code = _CODES.get(hedges, _POWER_CODES.get(hedges))
        if code is None or (hedges and clause.term is None):
            raise _FIS.refuse(f"the hedges in '{clause}'", at, "Write FLL or FCL.")
        if code in (1, 30) or hedges not in _CODES:
            self.dialects.setdefault(hedges in _CODES, at)
        if clause.term is None:
            number, hundredths = 0, words.FIS_ANY
        else:
            number, hundredths = self.numbers[clause.variable][clause.term], code
        if hundredths:
            self.additions[f"'{' '.join(hedges) or 'any'}'"] = None
        sign, decimals = "-" if negated else "", f".{hundredths:02}" if hundredths else ""
        return f"{sign}{number}{decimals}"


def _connective(rule: Rule) -> str:
    return rule.condition.word if isinstance(rule.condition, Junction) else ""


def _is_flat(part: Clause | Junction, word: str) -> bool:
    if isinstance(part, Clause):
        return True
    return part.word == word and all(_is_flat(inner, word) for inner in part.parts)
