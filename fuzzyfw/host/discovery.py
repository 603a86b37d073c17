"""Finding plugins and asking them for their methods, so that a broken one harms no other."""

import inspect
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import pluggy

from fuzzyfw.core.errors import InputError, Place, PluginError, suggest
from fuzzyfw.files.text import read_text
from fuzzyfw.host.admission import checked_method_class
from fuzzyfw.host.hooks import HOOK_OF_KIND, Hooks
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.method import BUILT_IN, Method, summarize_error


class Entry(NamedTuple):
    """A method, and the package that offers it."""

    kind: str
    name: str
    package: str
    method: type[Method]


class Offer(NamedTuple):
    """The methods of some plugins, and a sentence for each thing in them that is broken."""

    entries: tuple[Entry, ...] = ()
    faults: tuple[str, ...] = ()


class PluginFile(NamedTuple):
    """A file that the user named. It travels to workers as text, so they need no copy."""

    path: Path
    source: str

    @staticmethod
    def read(path: Path) -> "PluginFile":
        """Return the path and the text of a .py file, or raise InputError."""
        if path.suffix.lower() != ".py":
            hint = "Give a .py file, or install the package with pip."
            raise InputError("this is not a Python file", hint, place=Place(str(path)))
        return PluginFile(path.resolve(), read_text(path))

    def run(self) -> ModuleType:
        """Run the source as a new module, under a name that hides no other, and return it."""
        module = ModuleType(f"fuzzyfw_file_{os.urandom(6).hex()}")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module  # dataclasses and type hints look it up there
        exec(compile(self.source, module.__file__, "exec"), vars(module))
        return module


_importing = threading.RLock()


def installed_methods() -> Offer:
    """Return the methods of all installed packages, with the faults of any broken ones."""
    with _importing:  # another thread's half-imported plugin would look broken
        return _load_entry_points()


@cache
def _load_entry_points() -> Offer:
    """Return what the entry points in the group `fuzzyfw` offer. They are loaded only once."""
    # pluggy's own loader skips a second entry point of one name and lets import errors escape.
    points = metadata.entry_points(group="fuzzyfw")
    names = {dist: dist.name for dist in {point.dist for point in points} if dist}
    return merge_offers(
        _Loader(names[point.dist] if point.dist else point.module).load(point.load)
        for point in sorted(points, key=lambda point: point.value)
    )


def methods_of_plugins(plugins: Iterable[object]) -> Offer:
    """Return the methods that classes, modules, objects with hooks and `PluginFile`s offer."""
    plugins = list(plugins)
    files = dict.fromkeys(plugin for plugin in plugins if isinstance(plugin, PluginFile))
    names = [file.path.name for file in files]
    offers = [
        _Loader(name if names.count(name) == 1 else str(file.path)).load(file.run)
        for name, file in zip(names, files, strict=True)
    ]
    return merge_offers(
        [*offers, *(_offer_of_object(x) for x in plugins if not isinstance(x, PluginFile))]
    )


def merge_offers(offers: Iterable[Offer]) -> Offer:
    """Return several offers as one, with each class once.

    It is sorted, so that the order of installation changes nothing.
    """
    offers = list(offers)
    entries = [entry for offer in offers for entry in offer.entries]
    entries.sort(key=lambda entry: (entry.package == BUILT_IN, entry.package))
    once = {entry.method: entry for entry in entries}
    return Offer(
        tuple(sorted(once.values(), key=lambda entry: entry[:3])),
        tuple(sorted({fault for offer in offers for fault in offer.faults})),
    )


def _offer_of_object(plugin: object) -> Offer:
    """Return the methods that one class, module or object with hooks offers."""
    owner = getattr(plugin, "__name__" if inspect.ismodule(plugin) else "__module__", "python")
    return _Loader(owner).load(lambda: plugin)


class _Loader:
    """Loads one plugin. A broken hook or method is reported, and the others are kept."""

    def __init__(self, package: str) -> None:
        self._package = package
        self._entries: dict[tuple[str, str], Entry] = {}
        self._causes: list[str] = []

    def load(self, load: Callable[[], object]) -> Offer:
        """Return what the plugin that `load()` gives offers, with a sentence for each fault."""
        with self._noting_faults():
            self._collect_plugin(load())
        state = "is partly broken" if self._entries else "is broken and was left out"
        faults = (f"the plugin '{self._package}' {state}: {cause}" for cause in self._causes)
        return Offer(tuple(self._entries.values()), tuple(faults))

    def _collect_plugin(self, plugin: object) -> None:
        """Collect the methods of a class, of a plugin's hooks, or of a module without hooks."""
        if isinstance(plugin, Method) or (isinstance(plugin, type) and issubclass(plugin, Method)):
            return self._collect_methods(plugin.kind, [plugin])
        manager = pluggy.PluginManager("fuzzyfw")  # one each: a failed register leaves traces
        manager.add_hookspecs(Hooks)
        manager.register(plugin)
        callers = manager.get_hookcallers(plugin) or []
        hooks: list[tuple[str, Callable[[], object] | None]]
        hooks = [(caller.name, x.function) for caller in callers for x in caller.get_hookimpls()]
        hooks += [
            (name, None)
            for name in dir(plugin)
            if name.startswith("fuzzyfw_")
            and callable(getattr(plugin, name))
            and manager.parse_hookimpl_opts(plugin, name) is None
        ]
        if not hooks:
            for method in _methods_defined_in(plugin):
                self._collect_methods(method.kind, [method])
        kinds = {hook: kind for kind, hook in HOOK_OF_KIND.items()}
        for hook, function in hooks:
            with self._noting_faults():
                if hook not in kinds:
                    raise PluginError(f"there is no hook '{hook}'. {suggest(hook, kinds)}")
                if function is None:
                    raise PluginError(f"'{hook}' lacks the decorator @hookimpl")
                self._collect_methods(kinds[hook], function())
        return None

    def _collect_methods(self, kind: str, methods: object) -> None:
        """Check and collect the classes that one hook returned, and note each faulty one."""
        if isinstance(methods, str | type) or not isinstance(methods, Iterable):
            answer = getattr(methods, "__name__", f"{methods!r:.60}")
            raise PluginError(f"{HOOK_OF_KIND[kind]} returned {answer}, not a list of classes")
        for offered in methods:
            with self._noting_faults():
                # Reading options takes time at every start, and the tests read the built-ins'.
                method = checked_method_class(kind, offered, with_options=self._package != BUILT_IN)
                entry = Entry(kind, method.name, self._package, method)
                if self._entries.setdefault(entry[:2], entry) != entry:
                    del self._entries[entry[:2]]
                    raise PluginError(f"two of its {kind}s are called '{method.name}'")

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        """Within a `with` block, catch any error and note it as a fault of this plugin."""
        try:
            yield
        except (Exception, SystemExit) as error:
            self._causes.append(
                str(error) if isinstance(error, PluginError) else summarize_error(error)
            )


def _methods_defined_in(plugin: object) -> list[type[Method]]:
    """Return the method classes that a module itself defines, except unnamed base classes."""
    methods: list[Any] = [
        value
        for _, value in inspect.getmembers(plugin, inspect.isclass)
        if issubclass(value, tuple(KINDS.values()))
        and value.__module__ == getattr(plugin, "__name__", None)
    ]
    if not methods:
        raise PluginError("it has no hook and defines no method")
    return [method for method in methods if "name" in vars(method) or not method.__subclasses__()]
