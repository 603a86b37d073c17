"""A study's rule base, made ready for a writer: plain keys, legal names and one list of rules."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fuzzyfw.plugin import InputError, KeyPath, NotApplicable, legal_names, listing, warn
from fuzzyfw.rules import Rule, parse_rules
from fuzzyfw_plugins.rule_formats.remarks import Remark
from fuzzyfw_plugins.rule_formats.renaming import renamed_rule
from fuzzyfw_plugins.rule_formats.terms import TermKeys, depends_on_inputs, is_sugeno

_OPERATORS = ("conjunction", "disjunction", "implication")
_OPTIONAL_KEYS = (
    "label",
    "meaning",
    "clip",
    "default",
    "resolution",
    "grid",
    "accumulation",
    "merge",
    "threshold",
    "variants",
)


@dataclass(frozen=True)
class Target:
    """A format as messages call it, its words for operators, and how it makes a name legal."""

    name: str
    words: Mapping[str, Mapping[str, str]]
    legal: Callable[[str], str]
    comment: str

    def refuse(self, what: str, at: KeyPath, hint: str = "") -> InputError:
        """Return the error for something that this format cannot hold."""
        return NotApplicable(f"{self.name} cannot hold {what}", hint, at=at)

    def word(self, key: str, meaning: str, at: KeyPath) -> str:
        """Return the format's word for an operator or a defuzzifier, or raise an error."""
        for word, known in self.words[key].items():
            if known == meaning:
                return word
        hint = f"It has: {listing(dict.fromkeys(self.words[key].values()))}."
        raise self.refuse(f"the {key} '{meaning}'", at, hint)


@dataclass
class ExportedVariable:
    """A variable to be written. `name` and the keys of `terms` are as the file will have them.

    A writer takes from `optional` what its format has a place for; the rest go in a comment.
    """

    name: str
    true_name: str
    true_terms: dict[str, str]
    terms: dict[str, TermKeys]
    keys: dict[str, Any]
    is_output: bool
    optional: dict[str, Any] = field(default_factory=dict)

    @property
    def at(self) -> KeyPath:
        return ("model", "variables", self.true_name)

    @property
    def is_weighted(self) -> bool:
        return "weighted" in self.keys

    @property
    def is_tsukamoto(self) -> bool:
        return self.is_weighted and not any(map(is_sugeno, self.terms.values()))

    @property
    def method(self) -> str:
        return str(self.keys.get("weighted") or self.keys["defuzzifier"])


class Export:
    """A rule base as the writers need it, from the keys that `RuleBase.for_export` gives.

    Each of `rules` has all three operators, and comes with the keys that lead to it.
    """

    def __init__(self, study: Mapping[str, Any], target: Target) -> None:
        self.target, self.study = target, study
        model = study.get("model", {})
        if model.get("kind") != "rules":
            kind = f"a model of the kind '{model.get('kind')}'"
            raise target.refuse(kind, ("model",), "It is a format for rule bases.")
        rules, chosen = parse_rules(model), self._chosen_methods()
        self.names = legal_names(map(str, model["variables"]), target.legal)
        self.variables = {
            name: self._variable(name, true_name, keys, chosen)
            for (true_name, name), keys in zip(
                self.names.items(), model["variables"].values(), strict=True
            )
        }
        self.inputs = [variable for variable in self.variables.values() if not variable.is_output]
        self.outputs = [variable for variable in self.variables.values() if variable.is_output]
        self.rules = list(
            zip(self._rules_to_write(rules, chosen), _paths(model, ("model",)), strict=True)
        )
        self.title = target.legal(str(study.get("title") or "rules"))

    def _chosen_methods(self) -> dict[str, Any]:
        """Return the keys that the study's `methods` impose on the rules and outputs."""
        methods = self.study.get("methods") or {}
        inference = methods.get("inference") or "mamdani"
        chosen = dict(inference) if isinstance(inference, Mapping) else {"name": inference}
        if chosen["name"] not in ("mamdani", "sugeno"):
            raise self.target.refuse(f"the inference '{chosen['name']}'", ("methods", "inference"))
        chosen["defuzzifier"] = methods.get("defuzzifier")
        return {key: value for key, value in chosen.items() if value is not None}

    def _variable(
        self,
        name: str,
        true_name: str,
        written: Mapping[str, Any],
        chosen: dict[str, Any],
    ) -> ExportedVariable:
        keys = {key: value for key, value in written.items() if value is not None}
        terms = {str(key): dict(term) for key, term in keys.pop("terms", {}).items()}
        at = ("model", "variables", true_name)
        if "source" in keys:
            raise self.target.refuse("an input that takes an output's answer", at)
        if any(depends_on_inputs(term) and not is_sugeno(term) for term in terms.values()):
            raise self.target.refuse("a term whose parameters are inputs", at)
        spelt = legal_names(terms, self.target.legal)
        if is_output := keys.get("role") == "output":
            keys = (_weighted_keys if "weighted" in keys else _mamdani_keys)(keys, chosen)
        optional = {key: keys[key] for key in _OPTIONAL_KEYS if keys.get(key, False) is not False}
        if keys.get("merge") == "value":  # the merge is by this aggregation, so they go together
            optional["aggregation"] = keys["aggregation"]
        true_terms = {new: old for old, new in spelt.items()}
        terms = {spelt[key]: term for key, term in terms.items()}
        return ExportedVariable(name, true_name, true_terms, terms, keys, is_output, optional)

    def _rules_to_write(self, rules: Sequence[Rule], chosen: dict[str, Any]) -> Iterator[Rule]:
        """Yield each rule with the file's names, and with all three of its operators."""
        model = self.study["model"]
        shared = {key: model[key] for key in _OPERATORS}
        imposed = {key: chosen[key] for key in _OPERATORS if key in chosen}
        terms = {
            variable.true_name: {old: new for new, old in variable.true_terms.items()}
            for variable in self.variables.values()
        }
        for rule in rules:
            operators = {**shared, **rule.operators, **imposed}
            yield replace(renamed_rule(rule, self.names, terms), operators=operators)

    def merges_rules(self, output: ExportedVariable) -> bool:
        """Return whether a weighted output would answer otherwise if it counted every rule."""
        if not output.is_weighted or output.keys["aggregation"] == "sum":
            return False
        ends = (end for rule, _ in self.rules for end in rule.conclusions)
        terms = [end.term for end in ends if end.variable == output.name]
        return len(set(terms)) < len(terms)

    def text(self, lines: Iterable[str]) -> str:
        """Return the whole file. What the format cannot hold goes in comments, with a warning."""
        body, remarks = list(lines), list(self._remarks())
        comments = [f"{self.target.comment} {remark}" for remark in remarks]
        if kept := [what for remark in remarks for what in _describe(remark)]:
            warn(
                f"{self.target.name} has no place for {listing(kept)}. Comments at the file's end "
                "keep that for fuzzyfw; other tools go without."
            )
        methods = set(self.study.get("methods") or ()) - {"inference", "defuzzifier"}
        left = [key for key in self.study if key not in ("title", "format", "model", "methods")]
        if self.study["model"].get("learnt"):
            left.append("model.learnt (the held-out errors and the ranges of the data)")
        if left := left + [f"methods.{key}" for key in sorted(methods)]:
            warn(f"{self.target.name} holds only the rule base, so it lacks: {listing(left)}.")
        return "\n".join([*body, *([""] if comments else []), *comments, ""])

    def _remarks(self) -> Iterator[Remark]:
        if (title := str(self.study.get("title") or self.title)) != self.title:
            yield Remark(name=title)
        for name, variable in self.variables.items():
            true_name = variable.true_name if variable.true_name != name else ""
            terms = {new: old for new, old in variable.true_terms.items() if new != old}
            if true_name or terms or variable.optional:
                yield Remark(name, true_name, terms, variable.optional)


def _weighted_keys(own: dict[str, Any], chosen: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a Sugeno or Tsukamoto output under the study's chosen methods."""
    keys = own | (chosen if chosen["name"] == "sugeno" else {})
    return {key: value for key, value in keys.items() if key not in ("resolution", "grid")}


def _mamdani_keys(own: dict[str, Any], chosen: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a Mamdani output under the study's chosen methods.

    `resolution` is kept only for a sampled set, and `grid` only if it is not `midpoints`.
    """
    imposed = chosen if chosen["name"] == "mamdani" else {}
    starts_sampling = "resolution" in imposed and own["grid"] == "exact"
    keys = own | ({"grid": "midpoints"} if starts_sampling else {}) | imposed
    choice = chosen.get("defuzzifier", own["defuzzifier"])
    has_only_name = isinstance(choice, dict) and len(choice) == 1
    keys["defuzzifier"] = choice["name"] if has_only_name else choice
    if keys["grid"] == "exact":
        del keys["resolution"]
    if keys["grid"] in ("exact", "midpoints"):
        del keys["grid"]
    return keys


def _describe(remark: Remark) -> list[str]:
    """Return a phrase for each thing that a comment keeps, for the warning."""
    names = {remark.variable: remark.name} if remark.variable and remark.name else {}
    return [f"the name '{old}' (written {new})" for new, old in (names | remark.terms).items()] + [
        f"the {key} of {remark.variable}" for key in remark.keys
    ]


def _paths(block: Mapping[str, Any], at: KeyPath, variables: object = None) -> Iterator[KeyPath]:
    """Yield the keys that lead to each rule. For a rule in a table they lead to the table."""
    variables = variables or block["variables"]
    for index, entry in enumerate(block["rules"]):
        if isinstance(entry, str):
            yield (*at, "rules", index)
        elif "rules" in entry:
            yield from _paths(entry, (*at, "rules", index), variables)
        else:
            cells = parse_rules({"variables": variables, "rules": [entry]})
            yield from [(*at, "rules", index)] * len(cells)
