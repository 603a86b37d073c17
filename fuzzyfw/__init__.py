"""Fuzzy inference and reliability analysis, with every method a plugin."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "FuzzyNumber",
    "FuzzyfwError",
    "InputError",
    "PluginError",
    "Result",
    "Study",
    "apply",
    "by_vertices",
    "defuzzify",
    "learn",
    "load",
    "necessity",
    "number",
    "open_result",
    "possibility",
]

if TYPE_CHECKING:
    from fuzzyfw.api.learning import learn
    from fuzzyfw.api.numbers import apply, defuzzify, necessity, number, possibility
    from fuzzyfw.api.result import Result, open_result
    from fuzzyfw.api.study import Study, load
    from fuzzyfw.core.errors import FuzzyfwError, InputError, PluginError
    from fuzzyfw.core.fuzzy.number import FuzzyNumber, by_vertices
else:
    # The names are imported at their first use, so that the command line can handle Ctrl-C before
    # the slow imports start.
    _HOMES = {
        "fuzzyfw.api.learning": ("learn",),
        "fuzzyfw.api.numbers": ("apply", "defuzzify", "necessity", "number", "possibility"),
        "fuzzyfw.api.result": ("Result", "open_result"),
        "fuzzyfw.api.study": ("Study", "load"),
        "fuzzyfw.core.errors": ("FuzzyfwError", "InputError", "PluginError"),
        "fuzzyfw.core.fuzzy.number": ("FuzzyNumber", "by_vertices"),
    }

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(module), name)
                return globals()[name]
        raise AttributeError(f"module 'fuzzyfw' has no attribute '{name}'")

    def __dir__():
        return sorted({*globals(), *__all__})
