"""Finding the lifetime distribution that an input names."""

from collections.abc import Mapping
from typing import Any

from fuzzyfw.host.fitted import Aged
from fuzzyfw.host.lifetimes import Lifetime, SharedOut, keeps_formula
from fuzzyfw.host.method import BUILT_IN, blaming, fault_of, options_of
from fuzzyfw.host.registry import Registry


class Distributions:
    """The installed lifetimes. Each is made once, however many inputs name it."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._made: dict[str, Lifetime] = {}
        entries = registry.of_kind("lifetime")
        self.names = {name for x in entries for name in (x.name, f"{x.package}:{x.name}")}

    def named(self, name: str, options: Mapping[str, Any] | None = None) -> Lifetime:
        """Return the lifetime of this name, with these options."""
        key = repr((name, options)) if options else name
        if key not in self._made:
            choice = {**(options or {}), "name": self._full_name(name)}
            self._made[key] = self._registry.create(Lifetime, choice)
        return self._made[key]

    def read(self, name: str, written: Mapping[str, Any]) -> tuple[Lifetime, dict[str, Any]]:
        """Return the distribution of `{name: written}`, and the keys that are not its options."""
        declared = options_of(self._registry.find("lifetime", self._full_name(name)).method)
        given = {key: x for key, x in written.items() if key not in declared}
        distribution = self.named(name, {key: x for key, x in written.items() if key in declared})
        with blaming(distribution):
            variant = distribution.for_keys([key for key in given if key not in ("share", "age")])
        if not keeps_formula(distribution, variant):
            raise fault_of(
                distribution,
                "changes its parent's formula, but for these keys the inherited `for_keys` "
                "gives a lifetime without that change. Override `for_keys` too",
            )
        if "age" in given and "age" not in variant.parameters:
            variant = Aged(variant)
        shared = "share" in given and "share" not in variant.parameters
        return SharedOut(variant) if shared else variant, given

    def _full_name(self, name: str) -> str:
        """Return the built-in's full name if one has this name, and otherwise the name itself.

        Installing another package's `weibull` must not change what a study means.
        """
        built_in = f"{BUILT_IN}:{name}"
        return built_in if built_in in self.names else name
