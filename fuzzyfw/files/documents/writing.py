"""A study as YAML, JSON or TOML text that reads back the same, here and in other programs."""

import io
import json
import re
from typing import Any

import yaml

from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.files.documents.yaml_reader import NUMBER_STARTS

_WIDTH = 100
_LOST_ON_READING = re.compile("[\xa0\ufeff\x7f-\x9f]")


def dump_document(data: dict[str, Any], suffix: str) -> str:
    """Return the text of a study, in the syntax that a file's suffix names."""
    writers = {".yaml": _yaml, ".yml": _yaml, ".json": _json, ".toml": _toml}
    if suffix.lower() not in writers:
        raise unknown("kind of study file", suffix, writers)
    return _LOST_ON_READING.sub(lambda x: f"\\u{ord(x[0]):04x}", writers[suffix.lower()](data))


def dump_value(value: Any) -> str:
    """Return a value as one line of YAML, which `parse_value` reads back."""
    root = _Dumper(io.StringIO(), sort_keys=False).represent_data([value])
    root.flow_style = True
    return str(yaml.serialize(root, Dumper=_Dumper, width=1 << 30, allow_unicode=True)).strip()[
        1:-1
    ]


def _json(data: dict[str, Any]) -> str:
    text = json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    return re.sub(r"Infinity(?=,?\n)", "1e999", text)  # strict JSON has no word for infinity


def _toml(data: dict[str, Any]) -> str:
    import tomli_w

    try:
        return tomli_w.dumps(data, indent=2)
    except TypeError:
        raise InputError("TOML cannot hold an empty value", "Write YAML or JSON instead.") from None


def _yaml(data: dict[str, Any]) -> str:
    root = _Dumper(io.StringIO(), sort_keys=False).represent_data(data)
    for node in [root, *(value for _, value in root.value if value.id == "mapping")]:
        node.flow_style = False
    return str(yaml.serialize(root, Dumper=_Dumper, width=_WIDTH, allow_unicode=True))


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> Any:
        if isinstance(data, str):
            # PyYAML follows YAML 1.1, and would leave bare what our reader takes for a number.
            quoted = data[:1] in NUMBER_STARTS or _LOST_ON_READING.search(data)
            text = data.encode("utf-8", "backslashreplace").decode()
            return self.represent_scalar("tag:yaml.org,2002:str", text, '"' if quoted else None)
        node = super().represent_data(float(data) if isinstance(data, float) else data)
        if isinstance(data, dict | list | tuple):
            node.flow_style = _is_short(data)
        return node


def _is_short(value: Any) -> bool:
    """Return whether a list or mapping reads well on one line, as sentences and nests do not."""
    items = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict) and all(isinstance(item, int | float) for item in items):
        return True
    bulky = any(isinstance(x, dict) or (isinstance(x, str) and x.count(" ") > 1) for x in items)
    return not bulky and len(repr(value)) <= _WIDTH - 20
