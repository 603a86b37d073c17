"""The rules of FLL and FCL, where they differ from a study's."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace

from fuzzyfw.plugin import InputError
from fuzzyfw.rules import Clause, Rule

_MOST_HEDGES = 100
_THEN = re.compile(r"(?<![^\s)])then(?![^\s(])", re.IGNORECASE)
_WEIGHT = re.compile(r"(?<!\S)with\s", re.IGNORECASE)
_NO_BRACKETS = str.maketrans("()", "  ")


def read_sentence(
    sentence: str, terms: Mapping[str, Collection[str]], left_to_right: bool = False
) -> list[Rule]:
    """Return one rule, or one for each conclusion if these have weights of their own."""
    condition, *after = _THEN.split(sentence, maxsplit=1)
    texts = [sentence]
    if after:
        ends = after[0].translate(_NO_BRACKETS)
        weighted_early = _WEIGHT.search(ends.rpartition(",")[0])
        texts = [
            f"{condition} then {end}" for end in (ends.split(",") if weighted_early else [ends])
        ]
    rules = (Rule.parse(text, left_to_right=left_to_right) for text in texts)
    return [rule.with_clauses(lambda clause: _declared(clause, terms)) for rule in rules]


def declared_name(name: str, names: Collection[str]) -> str:
    """Return the declared name that this one means, ignoring case if that is unambiguous.

    The standard gives letter case no meaning, but most tools tell `A` from `a`.
    """
    if name in names:
        return name
    alike = [other for other in names if _folded(other) == _folded(name)]
    return alike[0] if len(alike) == 1 else name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def _declared(clause: Clause, terms: Mapping[str, Collection[str]]) -> Clause:
    variable = declared_name(clause.variable, terms)
    names = terms.get(variable, ())
    term = declared_name("any" if clause.term is None else clause.term, names)
    return Clause(variable, term if term in names else clause.term, clause.hedges)


def with_hedges_carried_on(rule: Rule) -> Rule:
    """Return the rule with each conclusion's hedges added to later ones, as fuzzylite does."""
    carried: tuple[str, ...] = ()
    conclusions = []
    for conclusion in rule.conclusions:
        carried = conclusion.hedges + carried
        if len(carried) > _MOST_HEDGES:
            raise InputError(f"the conclusions have over the limit of {_MOST_HEDGES} hedges")
        conclusions.append(replace(conclusion, hedges=carried))
    return replace(rule, conclusions=tuple(conclusions))


class _QuotedClause(Clause):
    def __str__(self) -> str:
        return f'{super().__str__().removesuffix(self.term or "")}"{self.term}"'


def study_text(rule: Rule, terms: Mapping[str, Collection[str]]) -> str:
    """Return the rule as a study writes it.

    A study takes `not hot` for a term of that name, if it has one, so `hot` is then quoted.
    """

    def plain(clause: Clause) -> Clause:
        words, names = [*clause.hedges, str(clause.term)], terms.get(clause.variable, ())
        clashes = any(" ".join(words[start:]) in names for start in range(len(clause.hedges)))
        bare = clashes and not str(clause).endswith('"')
        return _QuotedClause(clause.variable, clause.term, clause.hedges) if bare else clause

    hedged = any(clause.hedges for clause in (*rule.clauses, *rule.conclusions))
    return str(rule.with_clauses(plain) if hedged else rule)
