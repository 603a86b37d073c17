"""A rule: what it says, and how that is written."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, TypeAlias

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError, suggest, unknown
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.core.tokens import Tokenizer
from fuzzyfw.rules.operators import HEDGES, hedged, is_hedge

Vocabulary: TypeAlias = Mapping[str, Collection[str]]
"""The names of each variable's terms."""

MOST_NESTING = 100

_TOKENIZER = Tokenizer(quoted=r'"(?:[^"]|"")*"', word=r'[^\s(),"]+')
_STOPS = frozenset(["if", "is", "and", "or", "then", "with", "(", ")", ",", '"', ""])
_RESERVED = _STOPS | {*HEDGES, "any"}
_FORM = "A rule reads: if a is very low and b is not high then y is low with 0.5"


@dataclass(frozen=True)
class Clause:
    """A statement such as `wear is not very high`.

    Parameters
    ----------
    variable : str
    term : str or None
        None stands for `any`, which always holds.
    hedges : tuple of str
        As written. The last one acts first.
    """

    variable: str
    term: str | None
    hedges: tuple[str, ...] = ()

    @staticmethod
    def parse(variable: str, words: str, vocabulary: Vocabulary | None = None) -> "Clause":
        """Return the clause in which the variable is described by words such as `very high`."""
        if vocabulary and words in vocabulary.get(variable, ()):
            return Clause(variable, words)
        parser = _RuleParser(words, vocabulary)
        clause = parser.description(variable)
        parser.expect("")
        return clause

    def hedged(self, grades: Array) -> Array:
        """Return the grades after this clause's hedges are applied."""
        for hedge in reversed(self.hedges):
            grades = hedged(hedge, grades.clip(0, 1))
        return grades

    def __str__(self) -> str:
        term = "any" if self.term is None else _quote_if_needed(self.term)
        return " ".join([_quote_if_needed(self.variable), "is", *self.hedges, term])


@dataclass(frozen=True)
class Junction:
    """Conditions joined by `and` or `or`, or one under `not`.

    Parameters
    ----------
    word : {"and", "or", "not"}
    parts : tuple of Clause or Junction
    """

    word: Literal["and", "or", "not"]
    parts: tuple["Clause | Junction", ...]

    def __str__(self) -> str:
        if self.word == "not":
            return f"not ({self.parts[0]})"
        return f" {self.word} ".join(
            f"({part})" if isinstance(part, Junction) and part.word != "not" else str(part)
            for part in self.parts
        )


@dataclass(frozen=True)
class Rule:
    """A rule, `if condition then conclusions with weight`. `str` writes it as a study does.

    Parameters
    ----------
    condition : Clause or Junction
        The antecedent.
    conclusions : tuple of Clause
        The consequents.
    weight : float
        A factor on the firing strength, from 0 to 1.
    operators : mapping of str to str
        The `conjunction`, `disjunction` and `implication` of its block, if that has any.
    """

    condition: Clause | Junction
    conclusions: tuple[Clause, ...]
    weight: float = 1.0
    operators: Mapping[str, str] = field(default_factory=dict, hash=False)

    @staticmethod
    def parse(
        text: str, vocabulary: Vocabulary | None = None, *, left_to_right: bool = False
    ) -> "Rule":
        """Return the rule that the text states, or raise InputError.

        Parameters
        ----------
        text : str
        vocabulary : mapping, optional
            The names of each variable's terms. If given, the rule's names are checked.
        left_to_right : bool
            Give `and` no precedence over `or`.
        """
        return _RuleParser(text.strip().removesuffix(";"), vocabulary, left_to_right).rule()

    def with_clauses(self, change: Callable[[Clause], Clause]) -> "Rule":
        """Return the rule with `change` applied to each clause, conclusions included."""

        def apply_change(part: Clause | Junction) -> Clause | Junction:
            """Return the condition with `change` applied to each of its clauses."""
            if isinstance(part, Clause):
                return change(part)
            return Junction(part.word, tuple(map(apply_change, part.parts)))

        conclusions = tuple(map(change, self.conclusions))
        return replace(self, condition=apply_change(self.condition), conclusions=conclusions)

    @property
    def clauses(self) -> list[Clause]:
        """Return the clauses of the condition, from left to right."""
        return _clauses(self.condition)

    def __str__(self) -> str:
        weight = "" if self.weight == 1 else f" with {self.weight}"
        return f"if {self.condition} then {' and '.join(map(str, self.conclusions))}{weight}"


def _clauses(condition: Clause | Junction) -> list[Clause]:
    """Return all the clauses within a condition, from left to right."""
    if isinstance(condition, Clause):
        return [condition]
    return [clause for part in condition.parts for clause in _clauses(part)]


@lru_cache(maxsize=1024)
def _quote_if_needed(name: str) -> str:
    """Return a name as a rule must write it: in quotes, unless it is one unreserved word."""
    if (
        _TOKENIZER(name) == [("word", name, 0)]
        and name.lower() not in _RESERVED
        and name[-1] != ";"
    ):
        return name
    return '"' + name.replace('"', '""') + '"'


def _name_from_tokens(tokens: list[str]) -> str:
    """Return the name that the tokens spell, with their quotes removed."""
    return " ".join(
        token[1:-1].replace('""', '"') if token[0] == '"' else token for token in tokens
    )


def _any_of(groups: list[list[Clause | Junction]]) -> Clause | Junction:
    """Return the condition that joins each group by `and`, and the groups by `or`."""
    parts = [Junction("and", tuple(group)) if group[1:] else group[0] for group in groups]
    return Junction("or", tuple(parts)) if parts[1:] else parts[0]


class _RuleParser:
    """Reads the text of one rule by recursive descent. `next` is the index of the next token."""

    def __init__(
        self, text: str, vocabulary: Vocabulary | None, left_to_right: bool = False
    ) -> None:
        self.left_to_right = left_to_right
        self.tokens = [*_TOKENIZER.texts(text), ""]
        self.keys = [token.lower() for token in self.tokens]
        self.next = 0
        self.vocabulary = vocabulary

    def rule(self) -> Rule:
        """Read the whole text, and return it as a rule."""
        self.expect("if")
        condition = self.condition(depth=0)
        self.take(",")
        self.expect("then")
        conclusions = [self.conclusion()]
        while self.take("and") or self.take(","):
            conclusions.append(self.conclusion())
        weight = self.weight() if self.take("with") else 1.0
        self.expect("")
        return Rule(condition, tuple(conclusions), weight)

    def condition(self, depth: int) -> Clause | Junction:
        """Read operands joined by `and` and `or`, and return them as one condition."""
        groups = [[self.operand(depth)]]  # `and` joins within a group, and `or` between them
        while (word := self.keys[self.next]) in ("and", "or") and self.take(word):
            if word == "or":
                groups.append([])
            elif self.left_to_right and groups[1:]:
                groups, depth = [[_any_of(groups)]], depth + 1
            groups[-1].append(self.operand(depth))
        return _any_of(groups)

    def operand(self, depth: int) -> Clause | Junction:
        """Read and return a clause, a negation or a condition in brackets."""
        if depth > MOST_NESTING:
            raise InputError(f"the rule is nested past the limit of {MOST_NESTING}", "Split it.")
        if self.take("not"):
            return Junction("not", (self.operand(depth + 1),))
        if self.take("("):
            inner = self.condition(depth + 1)
            self.expect(")")
            return inner
        return self.clause()

    def conclusion(self) -> Clause:
        """Read and return one clause of the part after `then`."""
        bracketed = self.take("(")
        clause = self.clause()
        if bracketed:
            self.expect(")")
        if clause.term is None:
            raise InputError("a rule cannot conclude 'any'", "Name a term.")
        return clause

    def clause(self) -> Clause:
        """Read `variable is hedges term`, and return it as a clause."""
        variable = _name_from_tokens(self.words("a variable"))
        self.expect("is")
        if self.vocabulary is not None and variable not in self.vocabulary:
            raise unknown("variable", variable, self.vocabulary)
        return self.description(variable)

    def description(self, variable: str) -> Clause:
        """Read the hedges and the term after `is`, and return the clause on `variable`.

        A term that is itself called `very low` takes precedence over a hedge and a term.
        """
        words, hedges = self.words("a term"), list[str]()
        terms = self.vocabulary[variable] if self.vocabulary else ()
        while len(words) > 1 and (words[-1][0] == '"' or _name_from_tokens(words) not in terms):
            if len(hedges) > MOST_NESTING:
                raise InputError(f"a term has over the limit of {MOST_NESTING} hedges")
            if is_hedge(words[0].lower()):
                hedges.append(words.pop(0).lower())
            elif " ".join(words[:3]).lower() == "more or less" and words[3:]:
                hedges.append("somewhat")
                del words[:3]
            else:
                break
        term = _name_from_tokens(words)
        if term not in terms and [word.lower() for word in words] == ["any"]:
            return Clause(variable, None, tuple(hedges))
        if self.vocabulary and term not in terms:
            raise InputError(f"{variable} has no term '{term[:60]}'", suggest(term, terms))
        return Clause(variable, term, tuple(hedges))

    def words(self, what: str) -> list[str]:
        """Read and return the tokens up to the next keyword or sign. There must be at least one."""
        start = self.next
        while self.keys[self.next] not in _STOPS or self.is_within_more_or_less():
            self.next += 1
        if self.next == start:
            raise self.syntax_error(what)
        return self.tokens[start : self.next]

    def is_within_more_or_less(self) -> bool:
        """Return whether the next token is the `or` of the hedge `more or less`."""
        around = self.keys[self.next - 1 : self.next + 3]
        return around[:3] == ["more", "or", "less"] and around[3] != "is"

    def weight(self) -> float:
        """Read and return the number after `with`, which must lie between 0 and 1."""
        weight = parse_number(self.tokens[self.next])
        if weight is None:
            raise self.syntax_error("a weight")
        if not 0 <= weight <= 1:
            raise InputError(f"the weight is {weight:g}", "A weight lies between 0 and 1.")
        self.next += 1
        return weight

    def take(self, key: str) -> bool:
        """Move past the next token if it is `key`, and return whether it was."""
        found = self.keys[self.next] == key
        if found:
            self.next += 1
        return found

    def expect(self, key: str) -> None:
        """Move past the token `key`, or raise InputError. An empty key means the end."""
        if not self.take(key):
            raise self.syntax_error(f"'{key}'" if key else "the end")

    def syntax_error(self, wanted: str) -> InputError:
        """Return the error that says what was `wanted` at the next token, and what was found."""
        token = self.tokens[self.next][:40]
        found = f"'{token}'" if token else "the end"
        before = " ".join(self.tokens[max(self.next - 4, 0) : self.next])[-60:]
        after = f" after '{before}'" if before else ""
        return InputError(f"expected {wanted}{after}, but found {found}", _FORM)
