"""Finding paths such as //host/share in a stored result. Windows connects to look at one."""

import re
from typing import Any

_NETWORK_PATH = re.compile(r"""(?:^|[\s=,\[{"'])([/\\]{2}[^\s,\]}"']+)""")
_FILE_KEYS = ("data", "file", "study")


def network_path_in(text: str) -> str | None:
    """Return the first path on another machine in a file name or an option, or None."""
    found = _NETWORK_PATH.search(text)
    return found[1] if found else None


def network_path_in_study(keys: Any, names_file: bool = False) -> str | None:
    """Return the first path on another machine that a study would read, or None."""
    if isinstance(keys, str):
        return network_path_in(keys) if names_file else None
    found: list[str | None] = []
    if isinstance(keys, dict):
        for key, item in keys.items():
            found.append(network_path_in(key) if names_file else None)
            found.append(network_path_in_study(item, key in (*_FILE_KEYS, "studies")))
    elif isinstance(keys, list):
        found = [network_path_in_study(item, names_file) for item in keys]
    return next(filter(None, found), None)
