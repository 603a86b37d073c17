"""The key that is solved for: its present value, and the settings that give it another."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fuzzyfw.compare.sweep import Reload
from fuzzyfw.core.errors import InputError, listing
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.validation import shown
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.settings import split_path, value_at


class SolvedKey:
    """A numeric key of a study.

    Attributes
    ----------
    present : float or None
        Its value in the study, or None if the study does not give it one.
    remark : str
        A sentence on anything else that changes with the key, or an empty text.
    """

    def __init__(self, path: str, analysis: Analysis, reload: Reload, has_range: bool) -> None:
        self.path, self._reload = path, reload
        self._keys, self.remark = split_path(path), ""
        self._failures: int | None = None
        data = {"spread": analysis.definition.spread, **analysis.definition.document.data}
        try:
            written = value_at(data, self._keys)
        except InputError as error:
            if not has_range or self._keys[0] == "inputs":
                error.at, error.place = (), None
                if self._keys[0] != "inputs":
                    error.hint += " A key that the study leaves out needs a range: --between A,B."
                raise
            written = None
        self.present = self._as_number(written, analysis, has_range)
        if self._keys[-1] == "trials":
            self._hold_failures(value_at(data, self._keys[:-1]))

    def settings(self, value: float) -> dict[str, Any]:
        """Return the settings that give the key this value."""
        number = int(value) if float(value).is_integer() and abs(value) < 2**53 else value
        if self._failures is None:
            return {self.path: number}
        successes = ".".join(f'"{key}"' for key in (*self._keys[:-1], "successes"))
        return {self.path: number, successes: number - self._failures}

    def is_whole(self, near: float) -> bool:
        """Return whether the study refuses a fraction here, as it does for a count."""
        if self.present is not None and not float(self.present).is_integer():
            return False
        for value in (round(near) + 0.5, round(near) - 0.5):
            with suppress(InputError), taking_notes():
                self._reload(self.settings(value)).choose()
                return False
        if self.present is None:  # no whole number is known to be allowed either
            with suppress(InputError), taking_notes():
                self._reload(self.settings(max(2, round(near)))).choose()
                return True
            return False
        return True

    def _as_number(self, written: Any, analysis: Analysis, has_range: bool) -> float | None:
        """Return the number that the key holds or, for an uncertain input, its best estimate."""
        if self._keys == ["times"] and analysis.definition.times:
            return analysis.definition.times[-1]
        if written is None or (isinstance(written, int | float) and not isinstance(written, bool)):
            if written is None and not has_range:
                raise InputError(f"the study gives no {self.path}", "Add --between A,B.")
            return written
        if isinstance(written, str) and (with_unit := analysis.inputs.units.number(written)):
            self.remark = f"Times are in {analysis.definition.time_unit}."
            return float(with_unit.value)
        with taking_notes():
            parameters = analysis.pipeline().quantified().parameters
        names = (".".join(self._keys[start:]) for start in range(1, len(self._keys)))
        if name := next((x for x in names if x in parameters), None):
            lower, upper = parameters[name].number.support
            if lower < upper:
                self.remark = f"The value is taken as exact, in place of the uncertain {name}."
            return float(parameters[name].best)
        if isinstance(written, str) and has_range:
            return None
        inner = (
            listing(f"{self.path}.{key}" for key in written) if isinstance(written, Mapping) else ""
        )
        hint = f"Name a key inside it: {inner}." if inner else "Name a key that holds a number."
        raise InputError(f"{self.path} holds {shown(written)}, not a number", hint)

    def _hold_failures(self, record: Any) -> None:
        """Let `successes` follow `trials`, or further trials would count as failures."""
        if isinstance(record, Mapping) and isinstance(record.get("successes"), int | float):
            self._failures = int(record["trials"] - record["successes"])
            self.remark = f"The number of failures stays at {self._failures:,}."
