"""The kind `evidence`: a form in which a study writes data about one quantity."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from fuzzyfw.core.evidence import Evidence
from fuzzyfw.core.fits import Fit
from fuzzyfw.host.method import Method

DESCRIBING_KEYS = ("label", "source", "note")
"""The keys that describe an input to the reader, and never change the answer."""
RESERVED_KEYS = (*DESCRIBING_KEYS, "meaning", "estimator", "shape", "aggregator", "conversion")
"""The keys that may stand beside any input, so that no form can take them."""

TABLE_OPTIONS = ("sheet", "decimal", "encoding", "columns")
"""The keys that may stand beside the `file` of a form that reads a table."""


@dataclass(frozen=True)
class InputKey:
    """One key of a form of evidence. The schema, tables and workbooks all follow from it.

    Parameters
    ----------
    type
        The type that the written value is checked against, such as `int` or `list[float]`.
    description : str
        One sentence, shown by `fuzzyfw plugins` and in the schema.
    unit : {"count", "time", "quantity", None}
        How a table's column is converted. A "count" takes no unit, a "time" is converted to the
        study's unit of time, and a "quantity" has the unit of the input itself, as a mean has.
        With None, the value is a plain number or text.
    headers : sequence of str
        The headers that mean this key in a table, besides the key itself. Workbooks are written
        with the first.
    joins_rows : bool
        Whether the key lists several rows of one name. Its `headers` are then those of the column
        that tells the rows apart, and its value maps that column's text to each row's keys.
    """

    type: Any
    description: str
    unit: Literal["count", "time", "quantity"] | None = field(default=None, kw_only=True)
    headers: Sequence[str] = field(default=(), kw_only=True)
    joins_rows: bool = field(default=False, kw_only=True)


class InputForm(Method, ABC):
    """Reads evidence from the keys that a study or a table gives for an input.

    A study does not name the form. The host finds it by the set of keys that were written, so
    forms may share keys as long as each whole set belongs to one form.

    Attributes
    ----------
    keys : mapping of str to InputKey
    key_sets : sequence of tuple of str
        Each set of keys that makes a whole input. By default there is one, of all the `keys`.
    under : str, optional
        The name of a lifetime, or of a lifetime's parameter, under which the keys are written.
        The form then returns a `Fit`. It is chosen by any one of its `key_sets`, and any of its
        other `keys` may be given too. A key `file` of the type `DataTable` names a table.
    """

    kind = "evidence"
    keys: ClassVar[Mapping[str, InputKey]]
    key_sets: ClassVar[Sequence[Collection[str]]] = ()
    under: ClassVar[str | None] = None
    _plain_numbers: ClassVar[Mapping[tuple[str | int, ...], str]] = {}
    """The places inside a key's value that take no unit, each with its name for messages."""

    @abstractmethod
    def read(self, keys: Mapping[str, Any]) -> Evidence | Fit:
        """Return the evidence, or raise InputError if the values do not fit together.

        Parameters
        ----------
        keys : mapping
            One of the `key_sets`, with each value already checked against its type.
        """


def key_sets_of(form: type[InputForm]) -> list[tuple[str, ...]]:
    """Return each set of keys that makes a whole input of this form."""
    return [tuple(keys) for keys in form.key_sets or [form.keys]]


def flaw_in_keys(form: type[InputForm]) -> str:
    """Return what is wrong with the form's `keys` or `key_sets`, or "" if nothing is."""
    keys = form.keys
    if not (isinstance(keys, Mapping) and keys) or not all(
        isinstance(key, InputKey) and not isinstance(key.headers, str) for key in keys.values()
    ):
        return "needs as `keys` an InputKey(type, description, headers=[...]) for each name"
    if reserved := [name for name in keys if name in RESERVED_KEYS and not form.under]:
        return f"cannot have the key '{reserved[0]}', which may stand beside any input"
    if not all(names and set(names) <= keys.keys() for names in key_sets_of(form)):
        return "needs as `key_sets` a list of tuples of its `keys`"
    return ""
