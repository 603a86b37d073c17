"""What the columns of a table of life data stand for, judged by their headers."""

import re

from fuzzyfw.plugin import DataTable, InputError, unknown

ROLES = ("age", "status", "failed", "survived", "count", "lower", "upper", "entry", "ignore")


def _words(text: str) -> frozenset[str]:
    """Return the words of a list that spaces divide."""
    return frozenset(text.split())


_TIME = _words(
    "age ages time times life lives lifetime lifetimes duration runtime usage mileage odometer "
    "distance t ttf h hr hrs hour hours minutes days weeks months years cycles km kilometres "
    "kilometers miles revolutions starts"
)
_FAILED = _words("fail fails failed failure failures event events dead died death broken")
_SURVIVED = _words(
    "censored suspended suspension suspensions survived survivor survivors surviving unfailed alive"
)
_STATE = _words("running working operating")
_STATUS = _words("status state censor censoring cens outcome result condition delta indicator")
_COUNT = _words("count counts qty quantity n frequency freq units")
_NEGATIONS = _words("not non no without")
_FILLERS = _words("of at in to the is was has right flag f s or")
_ROLE_WORDS = {
    "entry": _words("entry entered truncation truncated"),
    "lower": _words("lower from left start begin"),
    "upper": _words("upper until end stop"),
}
_DESCRIBING = _words(
    "id serial sn name label tag note notes comment comments remark remarks description source"
)
_RUNNING_TOTAL = _words("cumulative cumulated accumulated cum cumul remaining risk")
_THINGS = _words("unit item part specimen sample component asset row index")


def roles_of(table: DataTable) -> list[str | None]:
    """Return each column's role: the one that the user gave, or else its header's, or None."""
    for chosen in filter(None, table.chosen):
        if chosen not in ROLES:
            raise unknown("role of a column", chosen, ROLES, at=("columns",))
    roles = [chosen or _role(x) for chosen, x in zip(table.chosen, table.headers, strict=True)]
    for header, role, given in zip(table.headers, roles, table.chosen, strict=True):
        is_running = _RUNNING_TOTAL.intersection(re.findall(r"[a-z]+", header.lower()))
        counts_units = role in ("failed", "survived", "count") and not has_time(header)
        if is_running and counts_units and not given:
            raise InputError(
                f"'{header}' seems to be a running total, which counts a unit in several rows",
                f"Give each age's own count, or leave it out: {table.advice(header, 'ignore')}.",
                place=table.place(),
            )
    if "lower" not in roles and "age" not in roles:  # as in "End time", beside a status
        roles = ["age" if x == "upper" and "status" in roles else x for x in roles]
    # "Time to failure" holds every unit's age, unless the survivors' ages have a column too.
    timed = [at for at, x in enumerate(table.headers) if roles[at] == "failed" and has_time(x)]
    if timed and "age" not in roles and not table.chosen[timed[0]]:
        others = [x for x, role in zip(table.headers, roles, strict=True) if role == "survived"]
        if not any(has_time(x) or _is_plural(x) for x in others):
            roles[timed[0]] = "age"
    return roles


def has_time(header: str) -> bool:
    """Return whether the header speaks of an age, outside any brackets."""
    return not _TIME.isdisjoint(_split(header))


def _is_plural(header: str) -> bool:
    """Return whether the header names several units, as "Suspensions" does."""
    return any(word.endswith("s") for word in _SURVIVED.intersection(_split(header)))


def _split(header: str) -> list[str]:
    """Return the words of a header in lower case, without what stands in brackets."""
    bare = re.sub(r"[(\[].*", "", header)
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower())


def _role(header: str) -> str | None:
    """Return the role that a header names, or None if it is not understood."""
    listed = _split(header)
    words = set(listed)
    if words & _DESCRIBING or (words & _THINGS and words <= _THINGS | {"no", "number", "nr"}):
        return "ignore"
    if words & {"date", "mode", "cause", "repair", "rate", "mean", "per", "type"}:
        return "status" if words <= {"type", *_STATUS, "event"} else None
    if words - _TIME in ({"to"}, {"right"}):
        return "upper"
    for role, own in _ROLE_WORDS.items():
        if words & own and not words & (_FAILED | _SURVIVED | _STATUS - {"state"}):
            return role
    failed, survived = words & _FAILED, words & (_SURVIVED if words & _TIME else _SURVIVED | _STATE)
    if words & {"number", "no", "num"} and words - _FILLERS <= {"number", "num", "state", *_COUNT}:
        return "count"
    if bool(failed) != bool(survived) and not words & _STATUS:
        is_negated = bool(words & _NEGATIONS) and listed[:2] != ["no", "of"]
        if is_negated and "no" in words:  # "No failures" may be their number, or their absence
            return None
        return "failed" if bool(failed) != is_negated else "survived"
    if words & _TIME:
        return "age"
    if failed or survived or words & _STATUS or words == {"f", "s"}:
        return "status"
    return "count" if words & _COUNT and words - _FILLERS <= {"no", *_COUNT} else None
