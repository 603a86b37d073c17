"""A study's names as the format's identifiers, and its labels as XML text."""

import re
from collections.abc import Iterable, Mapping
from xml.etree import ElementTree as Xml

from fuzzyfw.plugin import legal_names, listing, warn
from fuzzyfw_plugins.openpsa.probabilities import node

_NOT_IN_XML = re.compile("[^\t\n -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NOT_IN_NAMES = re.compile(r"[^A-Za-z0-9_À-ÖØ-öø-ıΑ-ΡΣ-ώА-яぁ-ゔァ-ヺ一-龥가-힣-]+")  # noqa: RUF001


class Naming(dict[str, str]):
    """A distinct identifier for each name of one name space."""

    def __init__(self, names: Iterable[str], labels: Mapping[str, object]) -> None:
        super().__init__(legal_names(names, identifier))
        self._labels = labels
        if changed := [name for name, written in self.items() if name != written]:
            pairs = listing(f"'{name}' as {self[name]}" for name in changed)
            warn(f"some names do not suit Open-PSA, and are written otherwise: {pairs}")

    def of(self, names: Iterable[str]) -> "Naming":
        """Return a separate name space for these names, with the same labels."""
        return Naming(names, self._labels)

    def definition(self, tag: str, name: str) -> Xml.Element:
        """Return an element that defines a name. A changed name is kept as its default label."""
        label = self._labels.get(name) or (name if self[name] != name else "")
        return labelled(node(tag, name=self[name]), str(label))


def labelled(element: Xml.Element, label: str) -> Xml.Element:
    """Add a <label> to the element unless the text is blank, and return the element."""
    if text := " ".join(_NOT_IN_XML.sub(" ", label).split()):
        Xml.SubElement(element, "label").text = text
    return element


def identifier(name: str) -> str:
    """Return a name with no space, dot or sign but single hyphens, and no leading digit."""
    text = re.sub("-+", "-", "_".join(filter(None, _NOT_IN_NAMES.split(name)))).strip("-")
    return text if text and not text[0].isdigit() else f"_{text}"
