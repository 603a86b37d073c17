"""The report's section on the methods that played a part."""

from collections.abc import Iterator

from fuzzyfw.report.html.blocks import Block, Facts
from fuzzyfw.results.record import Record
from fuzzyfw.results.text import choice

_MOST_SETTINGS_LISTED = 12


def blocks(record: Record) -> Iterator[Block]:
    """Yield a block for each method, with its formula, assumptions, source and options."""
    for method in record.background.methods():
        told = {key: text.replace("`", "") for key, text in method.documentation.items()}
        pairs = {"": " ".join(filter(None, [told["summary"], told.get("details")]))}
        pairs |= {key.title(): told[key] for key in ("formula", "assumes", "source") if key in told}
        for option in method.options:
            if values := [*dict.fromkeys(map(choice, option.values))]:
                more = ", …" if len(values) > _MOST_SETTINGS_LISTED else ""
                listed = ", ".join(values[:_MOST_SETTINGS_LISTED]) + more
                pairs[f"Option {option.name}"] = f"{listed}. {option.description}".replace("`", "")
        origin = "" if method.package == "fuzzyfw" else f", from {method.package}"
        yield Facts(pairs, method.name, method.kind + origin)
