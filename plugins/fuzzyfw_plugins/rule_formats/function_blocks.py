"""Joining the function blocks of one FCL file into one rule base."""

from fuzzyfw.plugin import InputError, find_cycle
from fuzzyfw_plugins.rule_formats.draft import Draft, DraftVariable
from fuzzyfw_plugins.rule_formats.renaming import renamed_rule, renamed_term


def join_blocks(drafts: list[Draft]) -> Draft:
    """Return one draft made of all the function blocks.

    Blocks share inputs by name, and an input named as another block's output takes its answer.

    Where a name is taken, the block's name is put before it.
    """
    if len(drafts) == 1:
        return drafts[0]
    whole = Draft(drafts[0].file, drafts[0].fuzzylite)
    makers: dict[str, int] = {}  # the first block with each output
    for index, draft in enumerate(drafts):
        for name in draft.variables.keys() - set(draft.inputs):
            makers.setdefault(name, index)
    circular = _is_circular(drafts, makers)
    titles = [draft.title for draft in drafts]
    for index, draft in enumerate(drafts):
        prefix = draft.title if titles.count(draft.title) == 1 and draft.title else f"b{index + 1}"
        names = {}
        for name, variable in draft.variables.items():
            whole.line, maker = variable.line, makers.get(name, index)
            if maker != index:
                names[name] = variable.name = f"{prefix}.{name}"
                if variable.is_output or (circular and maker > index):
                    whole.warn(
                        f"another block has an output '{name}', so this is '{variable.name}'."
                    )
                else:
                    variable.set("source", name)
                    whole.warn(
                        f"the input '{name}' takes the answer of the block that has that output."
                    )
        terms = {old: _add(x, whole, prefix, names) for old, x in draft.variables.items()}
        for block in draft.blocks:
            block.draft = whole
            block.rules = [(renamed_rule(rule, names, terms), line) for rule, line in block.rules]
        whole.blocks += draft.blocks
    return whole


def _is_circular(drafts: list[Draft], makers: dict[str, int]) -> bool:
    feeding = {
        i: {makers[x] for x in draft.inputs if x in makers} for i, draft in enumerate(drafts)
    }
    return bool(find_cycle(feeding, feeding.__getitem__))


def _add(
    variable: DraftVariable, whole: Draft, prefix: str, names: dict[str, str]
) -> dict[str, str]:
    """Add the variable, or its terms to the input of its name. Return the terms' new names."""
    whole.line, variable.draft = variable.line, whole
    variable.terms = {key: renamed_term(term, names) for key, term in variable.terms.items()}
    first = whole.variables.setdefault(variable.name, variable)
    if first.keys != variable.keys:
        if "clip" in first.keys | variable.keys:
            cause = f"the blocks lock '{variable.name}' to different ranges"
            raise InputError(cause, "Give it one range, or two names.")
        ends = [end for x in (first, variable) for end in x.keys.get("range", ())]
        first.keys["range"] = [min(ends), max(ends)]
    renamed = {}
    for key, term in list(variable.terms.items()):
        renamed[key] = key if first.terms.get(key, term) == term else f"{prefix}.{key}"
        first.terms[renamed[key]] = term
        first.term_lines.setdefault(renamed[key], variable.term_lines[key])
    return renamed
