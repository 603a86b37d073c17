"""A study as plain data, which remembers where each part was written."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from fuzzyfw.core.errors import InputError, KeyPath, Place


@dataclass
class Document:
    """The keys of a study, with where each was written.

    Attributes
    ----------
    data : dict
        Dicts, lists, text and numbers, as in a study file.
    places : dict
        The `Place` of each path of keys. The empty path names the file.
    if_replaced : dict
        By an input's name, a warning for a study that gives that input another value.
    review : callable, optional
        Returns warnings of what shows only when the model is run. It is called once, with a
        function from a study's keys to its working system. What it passes to `warn` is dropped.
    finish : callable, optional
        For a model file. It is given the keys of the whole study that uses the file, after all
        settings are applied, and may change them or raise an InputError.
    """

    data: dict[str, Any]
    places: dict[KeyPath, Place] = field(default_factory=dict)
    if_replaced: dict[str, str] = field(default_factory=dict)
    review: Callable[[Any], list[str]] | None = None
    finish: Callable[[dict[str, Any]], None] | None = None

    def place_of(self, keys: KeyPath) -> Place | None:
        """Return where `keys` was written, or else where the nearest key above it was."""
        prefixes = (keys[:length] for length in range(len(keys), -1, -1))
        return next((self.places[prefix] for prefix in prefixes if prefix in self.places), None)

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """Give a file and a line to an InputError that has only its keys."""
        try:
            yield
        except InputError as error:
            error.place = error.place or self.place_of(error.at)
            raise
