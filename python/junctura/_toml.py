"""Python's values as TOML, each on one line, since that is what an override takes."""

import datetime
import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import ScenarioError


def document(table: Mapping[str, Any]) -> str:
    """A line for each key. One whose value is `None` is left out."""
    return "\n".join(_entries(table))


def value(item: Any) -> str:
    """One value. NumPy's numbers and arrays, paths and ranges are taken too."""
    item = item.tolist() if hasattr(item, "tolist") else item
    if isinstance(item, bool):
        return "true" if item else "false"
    if isinstance(item, numbers.Real):
        return str(item) if isinstance(item, numbers.Integral) else repr(float(item))
    if isinstance(item, str | os.PathLike | datetime.time):
        return json.dumps(str(item), ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(item, Mapping):
        return "{ " + ", ".join(_entries(item)) + " }"
    if isinstance(item, Iterable) and not isinstance(item, bytes | set | frozenset):
        return "[" + ", ".join(map(value, item)) + "]"
    raise ScenarioError(f"a scenario cannot hold {item!r}; give a number, text, list or dict")


def _entries(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(str(key))} = {value(item)}" for key, item in table.items() if item is not None]


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else value(key)
