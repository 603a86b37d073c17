"""What a run says beside its outputs: each subsystem's share, and where the equations disagree."""

from fuzzyfw.plugin import Point, show, warn
from fuzzyfw_plugins.safety.design import Design
from fuzzyfw_plugins.safety.measures import measures
from fuzzyfw_plugins.safety.reading import require_quick_repair, warn_of_unlikely_rate

_NOTABLE_DIFFERENCE = 0.1
_LONG_REPAIR = 0.025  # as a share of the test interval, at which it adds about 5% to the PFDavg


def explain(design: Design, equations: str, best: Point) -> None:
    """Show the workings at the best estimates, and give the warnings that depend on them."""
    for name, is_bare in design.fuzzy_rates.items():  # Plain rates were checked as they were read.
        warn_of_unlikely_rate(name, best[name].item(), is_bare, design.time_unit, design.hours)
    _check_repair_times(design, equations, best)
    has_annex_b = not any(subsystem.is_diverse for subsystem in design.subsystems)
    found = {
        each: {name: x.item() for name, x in measures(design, each, best).items()}
        for each in (("exact", "iec-61508") if has_annex_b else ("exact",))
    }
    _show_subsystems(design, found[equations])
    if has_annex_b:
        _compare_equations(found["exact"], found["iec-61508"])


def _check_repair_times(design: Design, equations: str, best: Point) -> None:
    """Refuse a repair that outlasts the test interval, and warn of one that comes near to it."""
    for subsystem in design.subsystems:
        for channel in subsystem.channels:
            name = channel.parameters.get("repair_time")
            repair_time = best[name].item() if name else 0.0
            at = ("model", "subsystems", subsystem.name, "repair_time")
            require_quick_repair(repair_time, channel.test_interval, at)
            share = repair_time / channel.test_interval
            if equations == "exact" and share > _LONG_REPAIR:
                warn(
                    f"{subsystem.name}: a repair takes {share:.0%} of the test interval, but the "
                    "exact model counts no down time for a failure once a proof test has found "
                    "it; `equations: iec-61508` does"
                )


def _show_subsystems(design: Design, outputs: dict[str, float]) -> None:
    """Show each subsystem's vote, hardware fault tolerance and shares of the result."""
    columns = ["subsystem", "vote", "hardware fault tolerance"]
    rows: list[list[str | float | None]] = [
        [x.name, x.vote, x.fault_tolerance] for x in design.subsystems
    ]
    for measure in ("pfd_avg", "pfh"):
        parts = [outputs[f"{x.name}.{measure}"] for x in design.subsystems]
        columns += [measure, f"share of {measure}"]
        for row, part in zip(rows, parts, strict=True):
            row += [part, part / sum(parts) if sum(parts) else None]
    show("The subsystems, at the best estimates", columns, rows)


def _compare_equations(exact: dict[str, float], annex_b: dict[str, float]) -> None:
    """Show both sets of results side by side, and warn of those that differ by over 10%."""
    names = [name for name in exact if name != "rrf"]
    ratios = {name: annex_b[name] / exact[name] for name in names if exact[name]}
    rows = [(name, exact[name], annex_b[name], ratios.get(name)) for name in names]
    columns = ("output", "exact", "iec-61508", "iec-61508 ÷ exact")
    show("Both sets of equations, at the best estimates", columns, rows)
    apart = [name for name, ratio in ratios.items() if abs(ratio - 1) > _NOTABLE_DIFFERENCE]
    if len(names) == 4:  # The only subsystem repeats the function's own figures.
        apart = [name for name in apart if "." not in name]
    if not apart:
        return
    figures = "; ".join(f"{x} {annex_b[x]:.3g} against {exact[x]:.3g}" for x in apart[:6])
    figures += f"; and {len(apart) - 6} more" if len(apart) > 6 else ""
    message = f"the equations of IEC 61508 differ from the exact model by over 10% ({figures})"
    if any(name.endswith("pfh") and ratios[name] < 1 for name in apart):
        message += "; their PFH leaves out a detected failure that follows an undetected one"
    warn(message)
