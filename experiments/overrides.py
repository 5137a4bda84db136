"""Change a scenario's keys from outside its file."""

import copy
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from ..traffic.errors import InputError

# Keys that say the same thing in different ways: setting one drops the others.
_RIVALS = (
    ({"rate"}, {"flow"}, {"file", "columns", "unit", "from", "to"}),
    ({"length"}, {"merge_speed"}),
)


def parse_value(text: str) -> Any:
    """A value as TOML spells it. Anything else is text, so that names need no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def split_assignment(text: str, option: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{option} {text}: this is no assignment; write {option} NAME=VALUE")
    return key.strip(), value


def parse_overrides(assignments: Iterable[str] | None) -> dict[str, Any]:
    """From the texts after --set."""
    pairs = (split_assignment(text, "--set") for text in assignments or ())
    return {key: parse_value(value) for key, value in pairs}


def apply_overrides(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy. A number in a key counts list entries from 1, as in road.on_ramps.2.length."""
    changed = copy.deepcopy(dict(document))
    for key, value in overrides.items():
        *path, last = key.split(".")
        if not path:
            raise InputError(f"{key} names no section; write it as section.key, such as policy.cycle")
        inside: Any = changed
        for part in path:
            inside = inside.setdefault(part, {}) if isinstance(inside, dict) else inside[_index(inside, part, key)]
        if not isinstance(inside, dict):
            inside[_index(inside, last, key)] = _plain(value)
            continue
        if path[0] == "demand" or "on_ramps" in path:
            _drop_rivals(inside, last)
        inside[last] = _plain(value)
    return changed


def _index(entries: Any, part: str, key: str) -> int:
    if not isinstance(entries, list):
        raise InputError(f"{key} leads into a single value; end the key before {part!r}")
    if not (part.isdecimal() and 1 <= int(part) <= len(entries)):
        raise InputError(f"{key} leads into a list; in place of {part!r} use a number from 1 to {len(entries)}")
    return int(part) - 1


def _drop_rivals(section: dict[str, Any], key: str) -> None:
    for ways in _RIVALS:
        if any(key in way for way in ways):
            for rival in set().union(*(way for way in ways if key not in way)):
                section.pop(rival, None)


def _plain(value: Any) -> Any:
    """Tuples and numpy's numbers and arrays, as a file would give them."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(entry) for entry in value] if isinstance(value, list | tuple) else copy.deepcopy(value)
