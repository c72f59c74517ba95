"""Settings as a flat list, to show or to compare."""

import json
from typing import Any


def flattened(settings: Any, prefix: str = "") -> dict[str, str]:
    """Each setting that has a value, under its dotted name."""
    if isinstance(settings, list) and any(isinstance(item, dict) for item in settings):
        settings = settings[0] if len(settings) == 1 else dict(enumerate(settings, start=1))
    if isinstance(settings, dict):
        parts = (flattened(value, f"{prefix}.{key}" if prefix else key) for key, value in settings.items())
        return {name: text for part in parts for name, text in part.items()}
    if settings in (None, "", []) or (settings is False and prefix.startswith("inputs.")):
        return {}
    return {
        prefix: " ".join(settings.split()) if isinstance(settings, str) else json.dumps(settings, ensure_ascii=False)
    }
