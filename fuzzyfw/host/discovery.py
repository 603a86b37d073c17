"""Finding plugins and asking them for their methods, so that a broken one harms no other."""

import inspect
import os
import sys
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import pluggy

from fuzzyfw.core.errors import PluginError, suggest
from fuzzyfw.core.files import read_text
from fuzzyfw.host.hooks import HOOK_OF_KIND, Hooks
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.method import Method


class Entry(NamedTuple):
    """A method, and the package that offers it."""

    kind: str
    name: str
    package: str
    method: type[Method]


class Offer(NamedTuple):
    """The methods of some plugins, and a sentence for each plugin that is broken."""

    entries: tuple[Entry, ...] = ()
    faults: tuple[str, ...] = ()


@cache
def installed() -> Offer:
    # pluggy's own loader skips a second entry point of one name and lets import errors escape.
    points = metadata.entry_points(group="fuzzyfw")
    names = {dist: dist.name for dist in {point.dist for point in points} if dist}
    return joined(
        _ask(names[point.dist] if point.dist else point.module, point.load) for point in points
    )


def given(plugin: object) -> Offer:
    """What a method's class, a module, an object with hooks or a `.py` file offers."""
    if isinstance(plugin, str | os.PathLike):
        path = Path(plugin)
        return _ask(path.name, partial(_run_file, path, read_text(path)))
    owner = getattr(
        plugin, "__name__" if isinstance(plugin, ModuleType) else "__module__", "python"
    )
    return _ask(owner, lambda: plugin)


def joined(offers: Iterable[Offer]) -> Offer:
    """Sorted, so that the order of installation changes nothing."""
    offers = list(offers)
    entries = {entry.method: entry for offer in offers for entry in offer.entries}
    return Offer(
        tuple(sorted(entries.values(), key=lambda entry: entry[:3])),
        tuple(sorted({fault for offer in offers for fault in offer.faults})),
    )


def _ask(package: str, load: Callable[[], object]) -> Offer:
    try:
        return Offer(tuple(_entry(package, *offered) for offered in _offered(load())))
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"
        return Offer(faults=(f"the plugin '{package}' is broken and was left out: {cause}",))


def _offered(plugin: object) -> list[tuple[str, object]]:
    """Each class with the kind that it is offered as."""
    if isinstance(plugin, type) and issubclass(plugin, Method):
        return [(getattr(plugin, "kind", "shape"), plugin)]
    manager = pluggy.PluginManager("fuzzyfw")  # its own, since a failed register leaves traces
    manager.add_hookspecs(Hooks)
    manager.register(plugin)
    hooks = {caller.name for caller in manager.get_hookcallers(plugin) or ()}
    for name in sorted(hooks - set(HOOK_OF_KIND.values())):
        raise PluginError(f"there is no hook '{name}'. {suggest(name, HOOK_OF_KIND.values())}")
    for name in dir(plugin):
        if name.startswith("fuzzyfw_") and name not in hooks and callable(getattr(plugin, name)):
            raise PluginError(f"'{name}' lacks the decorator @hookimpl")
    if not hooks:
        return _defined_in(plugin)
    offered: list[tuple[str, object]] = []
    for kind, hook in HOOK_OF_KIND.items():
        if hook in hooks:
            answer = next(iter(getattr(manager.hook, hook)()), None)
            if isinstance(answer, str | type) or not isinstance(answer, Iterable):
                raise PluginError(f"{hook} returned {answer!r:.60}, not a list of classes")
            offered += [(kind, method) for method in answer]
    return offered


def _defined_in(plugin: object) -> list[tuple[str, object]]:
    """A module without hooks offers every named method that it defines."""
    methods = [
        value
        for _, value in inspect.getmembers(plugin, inspect.isclass)
        if issubclass(value, Method) and value.__module__ == getattr(plugin, "__name__", None)
    ]
    named = [method for method in methods if "name" in vars(method)] or methods
    if not named:
        raise PluginError("it has no hook and defines no method")
    return [(method.kind, method) for method in named]


def _entry(package: str, kind: str, method: object) -> Entry:
    base = KINDS[kind]
    if not (isinstance(method, type) and issubclass(method, base)):
        raise PluginError(
            f"{method!r:.60} is offered as a {kind} but is no subclass of {base.__name__}"
        )
    name = getattr(method, "name", None)
    if not isinstance(name, str) or not name or ":" in name:
        raise PluginError(f"{method.__name__} needs a `name`: text without a colon")
    lacking = sorted(getattr(method, "__abstractmethods__", ()))
    lacking += [key for key in base.__annotations__ if not hasattr(method, key)]
    if lacking:
        raise PluginError(f"the {kind} '{name}' does not define {', '.join(lacking)}")
    return Entry(kind, name, package, method)


def _run_file(path: Path, source: str) -> ModuleType:
    """Run a plugin file that the user named, under a name that hides no other module."""
    module = ModuleType(f"fuzzyfw_file_{path.stem}_{os.urandom(4).hex()}")
    module.__file__ = str(path.resolve())
    sys.modules[module.__name__] = module  # dataclasses and type hints look it up there
    exec(compile(source, module.__file__, "exec"), vars(module))
    return module
