"""The `rules` of a study: lines of text, blocks with their own operators, and tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fuzzyfw.core.errors import InputError, inside, listing, unknown
from fuzzyfw.rules.norms import MakeNorm, operator_of
from fuzzyfw.rules.operators import OPERATORS, Operator
from fuzzyfw.rules.rule import MOST_NESTING, Clause, Junction, Rule, Vocabulary

_TABLE_KEYS = ["if", "then", "table"]


def parse_rules(model: Mapping[str, Any], make_norm: MakeNorm | None = None) -> list[Rule]:
    """Read the rules of a `rules` model, and check the names in them.

    Parameters
    ----------
    model : mapping
        The model's plain keys, with `variables` and `rules`.
    make_norm : callable, optional
        Returns the `Norm` that a block names. Without it, blocks may name only standard operators.

    Returns
    -------
    list of Rule
        In the order written, with blocks and tables expanded.
    """
    vocabulary = {
        str(name): dict.fromkeys(map(str, variable.get("terms", ())))
        for name, variable in model["variables"].items()
    }
    entries = with_block_operators(model["rules"], make_norm) if make_norm else model["rules"]
    return _read_list(entries, vocabulary)


def with_block_operators(entries: Any, make_norm: MakeNorm) -> Any:
    """Return a list of rules in which each norm that a block names is replaced by its operator."""
    if not isinstance(entries, list | tuple):
        return entries
    found = []
    for index, entry in enumerate(entries):
        if isinstance(entry, Mapping):
            with inside("rules", index):
                own = {k: operator_of(x, k, make_norm) for k, x in entry.items() if k in OPERATORS}
                if "rules" in entry:
                    own["rules"] = with_block_operators(entry["rules"], make_norm)
            found.append({**entry, **own})
        else:
            found.append(entry)
    return found


def _read_list(entries: object, vocabulary: Vocabulary) -> list[Rule]:
    """Return the rules of a list whose entries are sentences, blocks or tables."""
    if not isinstance(entries, list | tuple):
        raise InputError("expected a list of rules", "Start each with a dash.", at=("rules",))
    rules = []
    for index, entry in enumerate(entries):
        with inside("rules", index):
            if isinstance(entry, str):
                rules.append(Rule.parse(entry, vocabulary))
            elif isinstance(entry, Mapping):
                rules += _read_block(entry, vocabulary)
            else:
                raise InputError("this is not a rule", "Write: if a is low then y is high")
    return rules


def _read_block(block: Mapping[str, Any], vocabulary: Vocabulary) -> list[Rule]:
    """Return the rules of a block or a table, each with the operators that the block sets."""
    keys = ["rules"] if "rules" in block else _TABLE_KEYS
    for key, value in block.items():
        if key not in keys and key not in OPERATORS:
            raise unknown("key", key, [*keys, *OPERATORS], at=(key,))
        if key in OPERATORS and not isinstance(value, Operator) and value not in OPERATORS[key]:
            raise unknown(key, value, OPERATORS[key], at=(key,))
    if missing := [key for key in keys if key not in block]:
        raise InputError(f"'{missing[0]}' is missing", f"A table has {listing(keys)}.")
    rules = (
        _read_list(block["rules"], vocabulary)
        if "rules" in block
        else _read_table(block, vocabulary)
    )
    operators = {key: block[key] for key in OPERATORS if key in block}
    return [replace(rule, operators={**operators, **rule.operators}) for rule in rules]


def _read_table(block: Mapping[str, Any], vocabulary: Vocabulary) -> list[Rule]:
    """Return one rule for each filled cell of a rule table."""
    inputs = [
        str(name) for name in (block["if"] if isinstance(block["if"], list) else [block["if"]])
    ]
    output = str(block["then"])
    if not 0 < len(inputs) <= MOST_NESTING:
        raise InputError(f"a table takes 1 to {MOST_NESTING} inputs", at=("if",))
    for key, name in [*(("if", name) for name in inputs), ("then", output)]:
        if name not in vocabulary:
            raise unknown("variable", name, vocabulary, at=(key,))
    with inside("table"):
        return list(_read_cells(block["table"], (), [*inputs, output], vocabulary))


def _read_cells(
    cell: object, clauses: tuple[Clause, ...], variables: Sequence[str], vocabulary: Vocabulary
) -> Iterator[Rule]:
    """Yield the rules in one part of a table. `clauses` are the headings that lead to it."""
    if cell is None or cell == "-":
        return
    variable, *rest = variables
    if not isinstance(cell, Mapping | list):
        if rest:
            hint = f"Give a list with an entry for each of: {listing(vocabulary[variable])}."
            raise InputError(f"the terms of {variable} are missing here", hint)
        conclusion = Clause.parse(variable, str(cell), vocabulary)
        if conclusion.term is None:
            raise InputError("a rule cannot conclude 'any'", "Write null for no rule.")
        yield Rule(Junction("and", clauses) if clauses[1:] else clauses[0], (conclusion,))
        return
    if not rest:
        raise InputError("the table is too deep here", f"Give one term of {variable}.")
    for key, words, inner in _branches(cell, variable, list(vocabulary[variable])):
        with inside(key):
            clause = Clause.parse(variable, words, vocabulary)
            yield from _read_cells(inner, (*clauses, clause), rest, vocabulary)


def _branches(
    level: Mapping[Any, object] | list[object], variable: str, terms: list[str]
) -> list[tuple[str | int, str, object]]:
    """Return the key, the term and the content of each entry in one level of a rule table."""
    if isinstance(level, Mapping):
        return [(key, str(key), inner) for key, inner in level.items()]
    if len(level) != len(terms):
        raise InputError(
            f"this list has {len(level)} entries, but {variable} has {len(terms)} terms",
            f"Give one for each of: {listing(terms)}; null stands for no rule.",
        )
    return list(zip(range(len(terms)), terms, level, strict=True))
