"""A study's keys as a Python program gives them."""

import os
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from fuzzyfw.core.errors import KeyPath
from fuzzyfw.files.documents.outline import read_percentage
from fuzzyfw.files.tables.frames import Frame


def from_python(value: Any, keys: KeyPath = ()) -> Any:
    """Return a copy of the data as a file would give it. Methods and classes stay as they are."""
    if type(value) in (int, float):
        return value
    if hasattr(type(value), "_as_input"):  # a Result
        return value._as_input()
    if hasattr(type(value), "itertuples"):
        return Frame.of(value)
    if keys == ("inputs",) and hasattr(type(value), "to_dict"):  # a pandas Series
        value = value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str):
        return read_percentage(value, keys)
    if isinstance(value, Real):
        return value if isinstance(value, int) else float(value)
    if isinstance(value, Mapping):
        return {str(key): from_python(item, (*keys, str(key))) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, Set | bytes):  # a set has no order
        return [from_python(item, (*keys, index)) for index, item in enumerate(value)]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
