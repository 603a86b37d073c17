"""Safety instrumented functions: PFDavg, PFH and the risk reduction factor."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from fuzzyfw.plugin import REQUIRED, Context, Document, Model, Sheet, System, hookimpl, option


class SafetyFunction(Model):
    """Voted subsystems in series. Gives `pfd_avg`, `pfh` per hour and `rrf`, also by subsystem.

    Formula: PFDavg is the mean over the mission of the probability that some subsystem is failed.
    PFH is the mean frequency of becoming failed, without the failures after which every failed
    channel is a detected one. `iec-61508` takes the simplified equations of IEC 61508-6, Annex B.

    Assumes: constant rates, and proof tests that all start together and take no time. It covers
    random hardware failure only, and neither architectural constraints nor systematic capability.

    Source: the standard itself was not at hand. Its equations were checked against PyPFD.
    """

    name = "safety-function"
    default_time_unit = "hours"
    subsystems: Mapping[str, Mapping[str, Any]] = option(
        REQUIRED, "For each subsystem, its vote, rates, beta, test interval and repair time."
    )
    mission_time: Any = option(
        None, "When everything is renewed. By default, the longest test interval."
    )
    equations: Literal["exact", "iec-61508"] = option(
        "exact", "The exact model, or the standard's simplified equations."
    )

    def build(self, context: Context) -> System:
        """Return the system whose outputs are the function's and each subsystem's measures."""
        from fuzzyfw_plugins.safety.reading import read_design
        from fuzzyfw_plugins.safety.system import SafetySystem

        design = read_design(self.subsystems, self.mission_time, context)
        return SafetySystem(design, self.equations)

    @classmethod
    def recognises_sheet(cls, headers: Sequence[str]) -> bool:
        """Return whether the table has a rate of dangerous failures for each vote or subsystem."""
        from fuzzyfw_plugins.safety.sheet_headers import read_header

        keys = {found.key for found in map(read_header, headers) if found}
        is_data_sheet = "vote" in keys or keys >= {"name", "detected", "test_interval"}
        return is_data_sheet and not keys.isdisjoint(("undetected", "dangerous"))

    @classmethod
    def read_sheet(cls, sheet: Sheet) -> Document:
        """Return the study's keys for a table with a row for each subsystem."""
        from fuzzyfw_plugins.safety.sheet import read_sheet

        return read_sheet(sheet, cls.name)


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    """Return the models that this plugin offers."""
    return [SafetyFunction]
