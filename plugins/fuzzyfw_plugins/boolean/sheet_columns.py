"""What the columns of a sheet of gates hold, and which unknown ones may bear on the logic."""

import re
from collections.abc import Sequence

_NEGATION = r"negat(?:e|ed|ion)|invert(?:ed)?|inversion|complement(?:ed)?|not"
_ROLES = {
    "negated inputs": rf"(?:{_NEGATION})(?:inputs?|children)\d*|inputs?\d*(?:{_NEGATION})",
    "negation": rf"(?:is|output|gate)?(?:{_NEGATION})(?:output|gate|flag)?",
    "condition": r"(?:inhibit|gate|enabling)?condition(?:s|al|ing)?(?:event|input|id)?"
    r"|enablingevent|enabler",
    "type": r"(?:gate|node|block)?(?:type|logic|operator|kind)|configuration|arrangement|structure",
    "inputs": r"(?:gate)?(?:inputs?|children|child|arguments?|members|parts|components|causes)"
    r"(?:events?|ids?|gates?)?\d*",
    "parent": r"parent(?:gate|id|event)?s?\d*|feeds(?:into)?|inputto",
    "formula": r"formula|expression",
    "k": r"k|m|votes?|voting|threshold|atleast|(?:no|number|units|min|minimum)?(?:required|needed)"
    r"|koon|moon|kofn|k(?:value|outofn)|min|minimum",
    "n": r"n|outof|(?:number|no)ofinputs",
    "label": r"(?:gate|event)?description|label|text|desc",
    "name": r"(?:gate|node|event|subsystem|block|output|intermediateevent)?"
    r"(?:name|id|no|code|tag)?",
}
YES = re.compile(r"y|yes|true|1|x|✓|✔|not|negated|inverted", re.IGNORECASE)
NO = re.compile(r"|n|no|false|0|0%|-|–|—|none|n/?a", re.IGNORECASE)
_ONE = re.compile(r"|1|100%|-|–|—|n/?a", re.IGNORECASE)
_ON = re.compile(r"|y|yes|true|1|x|✓|✔|on|active|enabled|included", re.IGNORECASE)
_NO_STANDBY = re.compile(rf"{NO.pattern}|active|hot", re.IGNORECASE)
# A header, the cells under it that change nothing, what the others do, and the remedy.
_BEARING = (
    (
        r"qty|quantity|count|copies|multiplicity|trains|installed",
        _ONE,
        "counts like parts",
        "Give each part a name of its own, and list them all.",
    ),
    (
        r"enabled?|active|included?|in use|used$",
        _ON,
        "switches gates off",
        "Remove those gates, or add a house event to their inputs.",
    ),
    (
        r"disabled?|excluded?|bypass(?:ed)?|house|forced?|overrid\w+|set to",
        NO,
        "fixes the state of gates",
        "Remove those gates, or add a house event to their inputs.",
    ),
    (
        r"ccf|common (?:cause|mode)|beta|β|depend\w+",
        NO,
        "states a dependence",
        "Add the common cause to the inputs, as an event of its own.",
    ),
    (
        r"standby|spares?|dormancy|switch\w*|delay|coverage|redundancy|load sharing",
        _NO_STANDBY,
        "describes redundancy or timing",
        "Say it in the type, as in 2 of 3, or write a dynamic fault tree.",
    ),
    (
        rf"conditions?|only if|unless|when|logic|vot\w+|polarity|sense|{_NEGATION}",
        NO,
        "seems to hold part of the logic",
        "Write it into the type or the inputs, as in not(A).",
    ),
)


def column_roles(headers: Sequence[str]) -> dict[str, list[int]]:
    """Return the columns that have each role, such as "type" or "inputs"."""
    roles: dict[str, list[int]] = {}
    for at, header in enumerate(headers):
        # An aside in brackets is dropped, unless it changes the role, as in "Inputs (negated)".
        whole = re.sub(r"[\W_]", "", header[:200]).lower()
        bare = re.sub(r"\(.*\)|[\W_]", "", header[:200]).lower()
        role = "negated inputs" if re.fullmatch(_ROLES["negated inputs"], whole) else None
        role = role or next((x for x in _ROLES if bare and re.fullmatch(_ROLES[x], bare)), None)
        if not header and roles.get("inputs", [-2])[-1] == at - 1:
            role = "inputs"
        if role:
            roles.setdefault(role, []).append(at)
    names = roles.get("name", [])
    if len(names) > 1 and "type" not in roles and headers[names[-1]].lower() == "gate":
        roles["type"] = [names.pop()]  # as in Event, Gate, Inputs
    return roles


def bearing_on_logic(header: str, cells: Sequence[str]) -> tuple[str, str] | None:
    """Return how an unread column may change the gates, and the remedy, or None if it may not."""
    for words, neutral, reason, remedy in _BEARING:
        is_named = re.search(rf"\b(?:{words})\b", header[:200].replace("_", " "), re.IGNORECASE)
        if is_named and not all(map(neutral.fullmatch, cells)):
            return reason, remedy
    return None
