"""The installed forms of evidence: which keys they declare, and which form reads an input."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, cast

from fuzzyfw.core.errors import InputError, inside, listing
from fuzzyfw.core.evidence import Evidence
from fuzzyfw.files.tables.frames import Frame
from fuzzyfw.files.validation import validated
from fuzzyfw.host.discovery import Entry
from fuzzyfw.host.evidence import InputForm, InputKey, key_sets_of
from fuzzyfw.host.method import BUILT_IN, blaming, fault_of
from fuzzyfw.host.registry import Registry


class EvidenceForms:
    """The one source of the keys of evidence, for studies, the schema, tables and workbooks.

    Attributes
    ----------
    keys : dict of str to InputKey
        Every form's keys. A key that forms share has the headers of them all, and otherwise the
        first declaration, with the built-in forms first. Each key has at least one header.
    key_sets : list of tuple of str
        Each set of keys that makes a whole input.
    """

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._entries: dict[frozenset[str], list[Entry]] = {}
        self._made: dict[Entry, InputForm] = {}
        self._fitting: dict[str, list[Entry]] = {}
        self.keys: dict[str, InputKey] = {}
        self.key_sets: list[tuple[str, ...]] = []
        for entry in sorted(registry.of_kind("evidence"), key=lambda x: x.package != BUILT_IN):
            form = cast(type[InputForm], entry.method)
            if form.under:
                self._fitting.setdefault(form.under, []).append(entry)
                continue
            for name, key in form.keys.items():
                first = self.keys.get(name, key)
                headers = [*(first.headers or [name.replace("_", " ").capitalize()]), *key.headers]
                self.keys[name] = replace(first, headers=tuple(dict.fromkeys(headers)))
            for key_set in key_sets_of(form):
                self._entries.setdefault(frozenset(key_set), []).append(entry)
                self.key_sets.append(key_set)

    def form_for(self, keys: Collection[str]) -> InputForm | None:
        """Return the form whose whole input is these keys, or None if there is none."""
        return self._one_of(self._entries.get(frozenset(keys), []), keys)

    def fitting_form(self, under: str, written: Any) -> InputForm | None:
        """Return the form that fits what is written under a lifetime or a parameter, or None."""
        keys = ["file"] if isinstance(written, Frame) else written
        if not isinstance(written, Frame | Mapping):
            return None
        entries = [
            entry
            for entry in self._fitting.get(under, ())
            if any(set(x) <= set(keys) for x in key_sets_of(cast(type[InputForm], entry.method)))
        ]
        return self._one_of(entries, keys)

    def keys_under(self, name: str) -> list[str]:
        """Return the keys of the forms that fit what is written under this name."""
        forms = (cast(type[InputForm], entry.method) for entry in self._fitting.get(name, ()))
        return [key for form in forms for key in form.keys]

    def _one_of(self, entries: list[Entry], keys: Collection[str]) -> InputForm | None:
        """Return the form that wins among those that read these keys, or None if none does."""
        if not entries:
            return None
        first = entries[0]
        # Installing a package must not change what a study means, so a built-in form always wins.
        if len(entries) > 1 and first.package != BUILT_IN:
            rivals = listing(f"'{entry.package}:{entry.name}'" for entry in entries)
            cause = f"the forms of evidence {rivals} each read {{{', '.join(keys)}}}"
            raise InputError(cause, "Keep only one of these plugins.")
        if first not in self._made:
            self._made[first] = self._registry.create(InputForm, f"{first.package}:{first.name}")
        return self._made[first]


def read_evidence(form: InputForm, written: Mapping[str, Any]) -> Evidence:
    """Return the evidence that the form reads, after checking each value against its type."""
    checked = checked_values(written, {name: key.type for name, key in form.keys.items()})
    with blaming(form):
        evidence = form.read(checked)
        if not isinstance(evidence, Evidence):
            raise fault_of(form, f"returned {evidence!r:.60}, not Evidence")
    return evidence


def checked_values(written: Mapping[str, Any], types: Mapping[str, Any]) -> dict[str, Any]:
    """Return each written value as the type of its key, or raise InputError at that key."""
    values = {}
    for key, value in written.items():
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
        with inside(key):
            values[key] = validated(int(value) if is_whole else value, types[key])  # as 1e6 trials
    return values
