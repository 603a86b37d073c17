"""Rules that contradict or repeat another, or that never fire, each shown at a point.

A condition is split at `or` into alternatives. Each alternative is an `and` of clauses, so where it
holds best can be found input by input, however many inputs there are.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice, product
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import warn
from fuzzyfw.rules.engine import Columns, RuleEngine
from fuzzyfw.rules.rule import Clause, Junction, Rule
from fuzzyfw.rules.variables import Variable

_Alternative: TypeAlias = frozenset[Clause]
_Row: TypeAlias = Mapping[str, float]

_MOST_LISTED = 10
_MOST_ALTERNATIVES = 256
_FIRINGS_AT_ONCE = 2_000_000
_MOST_SAMPLES = 4096
_NEARLY_FULL = 0.99  # of an alternative's best grade; curved terms reach their top at one point
_NEGLIGIBLE_STRENGTH = 1e-6


class _Branch(NamedTuple):
    """One alternative of the rule with the index `rule`."""

    rule: int
    clauses: _Alternative


def check_consistency(base: RuleEngine) -> None:
    """Warn of rules that conflict, that repeat another, or that never fire."""
    survey = _Survey(base)
    with np.errstate(all="ignore"):
        dead = dict(survey.dead_rules())
        _warn_of_first(survey.conflicts(dead), "conflicts between rules")
        _warn_of_first(survey.repetitions(dead), "repeated rules")
        _warn_of_first(iter(dead.values()), "dead rules")
    if survey.not_split:
        numbers = listing(str(index + 1) for index in survey.not_split)
        warn(
            f"these rules were compared only with rules of the same condition: {numbers}. They "
            "read an output, a term that moves, or too many alternatives"
        )


def describe_row(row: _Row) -> str:
    """Return a point as text, such as `wear = 5, heat = 2.5`."""
    return ", ".join(f"{name} = {value:.10g}" for name, value in row.items())


def _warn_of_first(findings: Iterator[str], noun: str) -> None:
    """Warn of the first few findings, and say so if there are more."""
    for finding in islice(findings, _MOST_LISTED):
        warn(finding)
    if next(findings, None):
        warn(f"there are more {noun} than the {_MOST_LISTED} that are listed")


class _Survey:
    """A rule base's alternatives, and the values of each input at which they are tried."""

    def __init__(self, base: RuleEngine) -> None:
        self.base = base
        self.axes = {name: _values_to_try(x) for name, x in base.inputs.items() if not x.source}
        self._grades: dict[Clause, Array] = {}
        self.alternatives: list[list[_Alternative]] = []
        for rule in base.rules:
            is_plain = all(map(self._has_fixed_grades, rule.clauses))
            self.alternatives.append(_alternatives(rule.condition) if is_plain else [])
        self.not_split = [index for index, own in enumerate(self.alternatives) if not own]
        self.strongest: dict[int, _Row] = {}

    def dead_rules(self) -> Iterator[tuple[int, str]]:
        """Yield the index of each rule that never fires, and a message. Fill in `strongest`."""
        rules = self.base.rules
        rows = [self._best_row(x) for own in self.alternatives for x in own]
        owners = [index for index, own in enumerate(self.alternatives) for _ in own]
        peaks = np.full(len(rules), -1.0)
        for part in chunks(len(rows), self._rows_at_once()):
            own = self._strengths(rows[part])[owners[part], np.arange(len(rows[part]))]
            for index, row, strength in zip(owners[part], rows[part], own, strict=True):
                if strength > peaks[index]:
                    peaks[index], self.strongest[index] = strength, row
        needed = np.array([self._least_useful_strength(rule) for rule in rules])
        if (peaks < needed).any():  # another operator or a chained input may peak elsewhere
            random = np.random.default_rng(0)
            count = self._rows_at_once()
            sample = {name: random.choice(axis, count) for name, axis in self.axes.items()}
            strengths = self._strengths_in(sample)
            for index in np.flatnonzero(strengths.max(axis=1) > peaks).tolist():
                best = strengths[index].argmax()
                peaks[index] = strengths[index, best]
                self.strongest[index] = {name: column[best] for name, column in sample.items()}
        for index in np.flatnonzero(peaks < needed).tolist():
            rule, where = rules[index], describe_row(self.strongest[index])
            fires = peaks[index] > rule.weight * _NEGLIGIBLE_STRENGTH
            never = "stays under the threshold" if fires else "never fires"
            found = f"its greatest strength found is {peaks[index]:.3g}, as at {where}"
            yield index, f"dead rule: rule {index + 1} ({rule}) {never}; {found}"

    def conflicts(self, dead: Mapping[int, str]) -> Iterator[str]:
        """Yield a message for rules that hold fully at one point, but conclude different things."""
        rules = self.base.rules
        forms = [_normal_form(rule.condition) for rule in rules]
        concluded: dict[Hashable, dict[Clause, int]] = defaultdict(dict)
        for index, rule in enumerate(rules):
            for clause in () if index in dead else rule.conclusions:
                concluded[forms[index], clause.variable].setdefault(clause, index)
        for found in concluded.values():
            if len(set(found.values())) > 1:
                first = min(found.values())
                claims = listing(f"{clause} (rule {index + 1})" for clause, index in found.items())
                where = describe_row(self.strongest[first])
                yield f"rules conflict: if {rules[first].condition} then {claims}, as at {where}"
        told = set()
        for one, other in self._overlapping_branches(dead):
            pair = one.rule, other.rule
            if pair in told or forms[one.rule] == forms[other.rule]:
                continue
            if clash := self._clashing_conclusions(*pair):
                row = self._best_row(one.clauses, other.clauses)
                if self._strengths([row])[list(pair)].min() > 0:
                    told.add(pair)
                    under_or = any(len(self.alternatives[index]) > 1 for index in pair)
                    kind = "rules conflict under 'or'" if under_or else "contradicted rule"
                    yield (
                        f"{kind}: at {describe_row(row)}, rule {one.rule + 1} says that {clash[0]} "
                        f"and rule {other.rule + 1} that {clash[1]}, and both hold as fully as "
                        "they can"
                    )

    def repetitions(self, dead: Mapping[int, str]) -> Iterator[str]:
        """Yield a message for each rule that concludes what an earlier one does, for one reason."""
        first: dict[Hashable, int] = {}
        for index, rule in enumerate(self.base.rules):
            parts: Sequence[_Alternative | None] = self.alternatives[index] or [None]
            for part, clause in () if index in dead else product(parts, rule.conclusions):
                reason = _normal_form(rule.condition) if part is None else part
                if (earlier := first.setdefault((reason, clause), index)) != index:
                    row = self.strongest[index] if part is None else self._best_row(part)
                    yield (
                        f"repeated rule: rule {index + 1} repeats rule {earlier + 1}; both say "
                        f"that {clause} for the same reason, as at {describe_row(row)}"
                    )
                    break

    def _overlapping_branches(self, dead: Mapping[int, str]) -> Iterator[tuple[_Branch, _Branch]]:
        """Yield each pair of alternatives of two rules that are both at their best at one point.

        Sets of alternatives are held as the bits of an integer, so that large tables stay quick.
        """
        branches = [
            _Branch(index, clauses)
            for index, own in enumerate(self.alternatives)
            for clauses in (() if index in dead else own)
        ]
        partners = [-1 << (number + 1) for number in range(len(branches))]
        for name in self.axes:
            members: dict[_Alternative, list[int]] = defaultdict(list)
            for number, branch in enumerate(branches):
                members[frozenset(x for x in branch.clauses if x.variable == name)].append(number)
            tops = np.array([self._top(name, clauses) for clauses in members], dtype=np.float32)
            bits = [sum(1 << number for number in numbers) for numbers in members.values()]
            for top, numbers in zip(tops, members.values(), strict=True):
                meeting = sum(bits[other] for other in np.flatnonzero(tops @ top))
                for number in numbers:
                    partners[number] &= meeting
        for branch, others in zip(branches, partners, strict=True):
            while others:
                other = branches[(others & -others).bit_length() - 1]
                others &= others - 1
                if other.rule != branch.rule:
                    yield branch, other

    def _clashing_conclusions(self, one: int, other: int) -> tuple[Clause, Clause] | None:
        """Return a conclusion of each rule such that the two disagree, or None if none do."""
        for a, b in product(self.base.rules[one].conclusions, self.base.rules[other].conclusions):
            output = self.base.outputs[a.variable]
            if a.variable != b.variable or output.weighted == "sum":  # a sum's parts add up
                continue
            denied = [clause.hedges.count("not") % 2 for clause in (a, b)]
            equations = [output.equations.get(str(clause.term)) for clause in (a, b)]
            first, second = (vars(x) if x else None for x in equations)
            alike = a.term == b.term or (first is not None and first == second)
            if sum(denied) == (1 if alike else 0):
                return a, b
        return None

    def _least_useful_strength(self, rule: Rule) -> float:
        """Return the strength below which the rule adds nothing to any of its outputs."""
        threshold = min(self.base.outputs[x.variable].threshold for x in rule.conclusions)
        return max(threshold, _NEGLIGIBLE_STRENGTH * (rule.weight or 1))

    def _has_fixed_grades(self, clause: Clause) -> bool:
        """Return whether the clause's grade depends on the value of one given input alone."""
        if clause.term is None:
            return True
        terms = self.base.inputs[clause.variable].terms if clause.variable in self.axes else None
        return terms is not None and not terms[clause.term].given

    def _grades_on(self, name: str, clauses: _Alternative) -> list[Array]:
        """Return the grades of each clause on this input, at the values that are tried."""
        own = [clause for clause in clauses if clause.variable == name]
        for clause in own:
            if clause not in self._grades:
                term = self.base.inputs[name].terms.get(str(clause.term)) if clause.term else None
                axis = self.axes[name]
                grades = term.grade(axis) if term else np.ones(axis.size)
                self._grades[clause] = clause.hedged(grades)
        return [self._grades[clause] for clause in own] or [np.ones(self.axes[name].size)]

    def _top(self, name: str, clauses: _Alternative) -> NDArray[np.bool_]:
        """Return a mask of this input's values at which the clauses are nearly at their best."""
        grades = np.min(self._grades_on(name, clauses), axis=0)
        return np.asarray((grades > 0) & (grades >= _NEARLY_FULL * grades.max()))

    def _best_row(self, *alternatives: _Alternative) -> _Row:
        """Return the point at which the alternatives together hold best."""
        row = {}
        for name, axis in self.axes.items():
            each = [np.min(self._grades_on(name, clauses), axis=0) for clauses in alternatives]
            row[name] = float(axis[prod(each[1:], start=each[0]).argmax()])
        return row

    def _rows_at_once(self) -> int:
        """Return how many rows' strengths are computed together, so that memory stays small."""
        return min(max(_FIRINGS_AT_ONCE // len(self.base.rules), 1), _MOST_SAMPLES)

    def _strengths(self, rows: Sequence[_Row]) -> Array:
        """Return each rule's strength at each of these points, in the shape (rules, rows)."""
        return self._strengths_in({x: np.array([row[x] for row in rows]) for x in self.axes})

    def _strengths_in(self, columns: Columns) -> Array:
        """Return each rule's strength for columns of inputs. One that is unknown counts as 0."""
        return np.nan_to_num(self.base.strengths(self.base._with_chained_inputs(columns)))


def _values_to_try(variable: Variable) -> Array:
    """Return an input's corners, the middles between them and even steps, the plainest first."""
    low, high = variable.range
    corners = np.unique(variable.corners().clip(low, high))
    corners = corners[np.argsort([len(repr(x)) for x in corners.tolist()], kind="stable")]
    if all(term.form == "discrete" for term in variable.terms.values()):
        return corners
    rising = np.sort(corners)
    return np.concatenate([corners, (rising[1:] + rising[:-1]) / 2, np.linspace(low, high, 201)])


def _alternatives(condition: Clause | Junction, negated: bool = False) -> list[_Alternative]:
    """Return the sets of clauses of which the condition needs one, or none if they are too many."""
    if isinstance(condition, Clause):
        hedges = ("not",) * negated + condition.hedges
        while hedges[:2] == ("not", "not"):
            hedges = hedges[2:]
        always = condition.term is None and not hedges
        return [frozenset(() if always else [Clause(condition.variable, condition.term, hedges)])]
    if condition.word == "not":
        return _alternatives(condition.parts[0], not negated)
    parts = [_alternatives(part, negated) for part in condition.parts]
    if (condition.word == "or") != negated:
        return list(dict.fromkeys(x for part in parts for x in part)) if all(parts) else []
    if prod(map(len, parts)) > _MOST_ALTERNATIVES:
        return []
    return list(dict.fromkeys(frozenset[Clause]().union(*each) for each in product(*parts)))


def _normal_form(condition: Clause | Junction) -> Hashable:
    """Return a key that is equal for conditions that differ only in order or bracketing."""
    if isinstance(condition, Clause):
        return condition
    parts: set[Hashable] = set()
    for part in map(_normal_form, condition.parts):
        alike = isinstance(part, tuple) and part[0] == condition.word != "not"
        parts |= part[1] if isinstance(part, tuple) and alike else {part}
    return condition.word, frozenset(parts)
