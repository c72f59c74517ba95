"""The entries under `inputs`, as they are typed in the config: a path, a mapping, or a list of these."""

from copy import deepcopy
from typing import Any

Settings = dict[str, Any]  # a whole config, in which every value is text
Entry = dict[str, Any]  # the settings of one source


def entries_of(settings: Settings, name: str) -> list[Entry]:
    """Copies of the entries of one input, each as a mapping."""
    given = (settings.get("inputs") or {}).get(name) or []
    listed = given if isinstance(given, list) else [given]
    return [{"path": one} if isinstance(one, str) else deepcopy(one) for one in listed]


def with_entries(settings: Settings, name: str, entries: list[Entry]) -> Settings:
    """The settings with these entries for one input. An entry that has not changed keeps the form that it had."""
    inputs = dict(settings.get("inputs") or {})
    was_list = isinstance(inputs.get(name), list)
    typed = inputs[name] if was_list else [inputs.get(name)]
    entries = [entry if entry in typed else _shortest(entry) for entry in entries]  # type: ignore[misc]
    if entries:
        inputs[name] = entries if was_list or len(entries) > 1 else entries[0]
    else:
        inputs.pop(name, None)
    return settings | {"inputs": inputs}


def with_entry(settings: Settings, name: str, place: int, entry: Entry) -> Settings:
    entries = entries_of(settings, name)
    entries[place] = entry
    return with_entries(settings, name, entries)


def put(entry: Entry, setting: str, name: str, value: object | None) -> None:
    """Set one name under a setting such as `columns`, or with None remove it."""
    if value is None:
        entry.get(setting, {}).pop(name, None)
    else:
        entry.setdefault(setting, {})[name] = value


def as_typed(value: Any) -> Any:
    """Settings as the config loader gives them, with numbers and booleans as text."""
    if isinstance(value, dict):
        return {str(name): as_typed(one) for name, one in value.items()}
    if isinstance(value, list):
        return [*map(as_typed, value)]
    if isinstance(value, bool):
        return str(value).lower()
    return value if value is None else str(value)


def _shortest(entry: Entry) -> Entry | str:
    filled = {name: value for name, value in entry.items() if value not in ({}, None)}
    return filled["path"] if filled.keys() == {"path"} else filled
