"""The methods that one study may choose from."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from itertools import groupby
from pathlib import Path
from typing import Any, cast

from fuzzyfw.core.errors import InputError, inside, suggest
from fuzzyfw.files.validation import shown
from fuzzyfw.host.admission import checked_method_class
from fuzzyfw.host.context import Kind
from fuzzyfw.host.discovery import (
    Entry,
    Offer,
    PluginFile,
    installed_methods,
    merge_offers,
    methods_of_plugins,
)
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.method import BUILT_IN, REQUIRED, Method, blaming, options_of


class Registry:
    """The installed methods and those of `plugins`. Nothing is shared between registries."""

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        alone = isinstance(plugins, str) or not isinstance(plugins, Iterable)
        self.plugins = (plugins,) if alone else tuple(plugins)
        self._read = [
            PluginFile.read(Path(x)) if isinstance(x, str | os.PathLike) else x
            for x in self.plugins
        ]
        extra = methods_of_plugins(self._read)
        fresh = tuple(entry for entry in extra.entries if not _is_installed(entry))
        self.entries, self.faults = merge_offers([installed_methods(), Offer(fresh, extra.faults)])

    def __reduce__(self) -> tuple[Any, ...]:
        """Return what pickle needs to rebuild the registry in a worker."""
        return Registry, (self._read,)

    def of_kind(self, kind: str) -> list[Entry]:
        """Return the entries of all methods of one kind."""
        return [entry for entry in self.entries if entry.kind == kind]

    def names(self, kind: str) -> list[str]:
        """Return a name that picks each method of a kind: `package:name` where two share one."""
        entries = self.of_kind(kind)
        plain = [entry.name for entry in entries]
        return [e.name if plain.count(e.name) == 1 else f"{e.package}:{e.name}" for e in entries]

    def find(self, kind: str, name: str) -> Entry:
        """Return the entry of this name, or raise InputError if there is none or more than one."""
        entries = self.of_kind(kind)
        found = [
            entry for entry in entries if name in (entry.name, f"{entry.package}:{entry.name}")
        ]
        if len(found) > 1:
            raise _clash_error(found)
        if not found:
            faults = "".join(f" Note that {fault.rstrip('.')}." for fault in self.faults)
            raise InputError(f"unknown {kind} '{name}'", suggest(name, self.names(kind)) + faults)
        return found[0]

    def clashes(self) -> list[str]:
        """Return a sentence for each name that several methods of one kind share."""
        groups = (list(group) for _, group in groupby(self.entries, lambda entry: entry[:2]))
        return [str(_clash_error(group)) for group in groups if len(group) > 1]

    def default(self, kind: str, choice: Any) -> Any:
        """Return a default choice, made to mean the built-in if another method has its name."""
        if isinstance(choice, Method):
            return choice
        name, options = split_choice(choice)
        own = f"{BUILT_IN}:{name}"
        return {"name": own, **options} if own in self.names(kind) else choice

    def create(self, base: type[Kind], choice: Any) -> Kind:
        """Return the method for a name, a mapping of `name` and options, a class or an instance."""
        if isinstance(choice, Method):
            return cast(Kind, self._with_inner_methods(self._entry_of(base, type(choice)), choice))
        if isinstance(choice, type):
            entry, name, options = self._entry_of(base, choice), None, dict[str, Any]()
        else:
            name, options = split_choice(choice)
            entry = self.find(base.kind, name)
        method = entry.method.__new__(entry.method)
        vars(method).update(_package=entry.package, _chosen_as=name or entry.name)
        with blaming(method):
            type(method).__init__(method, **self._create_inner_methods(entry.method, options))
        return cast(Kind, method)

    def _entry_of(self, base: type[Method], method: type) -> Entry:
        """Return the entry of a method class, or a new entry if the class is not registered."""
        if not issubclass(method, base):
            raise InputError(f"{method.__name__} is no subclass of {base.__name__}")
        known = next((entry for entry in self.entries if entry.method is method), None)
        return known or Entry(
            base.kind, checked_method_class(base.kind, method).name, method.__module__, method
        )

    def _with_inner_methods(self, entry: Entry, method: Method) -> Method:
        """Return the instance, or a copy in which options that name methods hold those methods."""
        held = {key: getattr(method, key) for key, x in options_of(entry.method).items() if x.kind}
        if all(isinstance(value, Method | None) for value in held.values()):
            return method
        completed = copy(method)
        vars(completed).update(self._create_inner_methods(entry.method, held))
        return completed

    def _create_inner_methods(
        self, method: type[Method], options: dict[str, Any]
    ) -> dict[str, Any]:
        """Return the options, with each that chooses another method replaced by that method."""
        for key, spec in options_of(method).items():
            if spec.default is None and options.get(key) is None:
                continue
            if spec.kind and (key in options or spec.default is not REQUIRED):
                with inside(key):
                    choice = (
                        options[key] if key in options else self.default(spec.kind, spec.default)
                    )
                    options[key] = self.create(KINDS[spec.kind], choice)
        return options


def _is_installed(entry: Entry) -> bool:
    """Return whether the entry is an installed method, given again as a class or as its file."""

    def origin(method: type[Method]) -> object:
        """Return the real path of the file that defines the class, or else the class itself."""
        file = getattr(sys.modules.get(method.__module__), "__file__", None)
        return os.path.realpath(file) if file else method

    rivals = (other for other in installed_methods().entries if other[:2] == entry[:2])
    return any(origin(other.method) == origin(entry.method) for other in rivals)


def _clash_error(rivals: Sequence[Entry]) -> InputError:
    """Return the error that says that several packages offer one name, and how to pick one."""
    packages = " and ".join(f"'{entry.package}'" for entry in rivals)
    picks = " or ".join(f"'{entry.package}:{entry.name}'" for entry in rivals)
    kind, name = rivals[0][:2]
    return InputError(f"{packages} each offer the {kind} '{name}'", f"Pick one as {picks}.")


def split_choice(choice: Any) -> tuple[str, dict[str, Any]]:
    """Return the name and the options of a choice, which is a name or a mapping with `name`."""
    options = dict(choice) if isinstance(choice, Mapping) else {"name": choice}
    name = options.pop("name", None)
    if not isinstance(name, str):
        hint = "Write a name, or {name: ..., option: value}."
        if isinstance(choice, list):
            hint = "To try several, list them under `compare`."
        raise InputError(f"{shown(choice)} does not name a method", hint)
    return name, options
