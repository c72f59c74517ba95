"""Writing the config of a new project."""

from typing import Any

import yaml


def guessed_text(settings: dict[str, Any]) -> str:
    """The config.yaml for settings that were guessed from a user's files."""
    text = yaml.dump(
        {"format_version": 1} | settings, Dumper=_Writer, sort_keys=False, allow_unicode=True, width=10_000
    )
    return f"# Guessed from the files: check it before you trust a result.\n{text}"


class _Writer(yaml.SafeDumper):
    """Writes what a header of counts holds on one line, and everything else a setting to a line."""

    def represent_mapping(self, tag: str, mapping: Any, flow_style: bool | None = None) -> yaml.MappingNode:
        node = super().represent_mapping(tag, mapping, flow_style)
        for name, value in node.value:
            for _, held in value.value if name.value == "counts" and isinstance(value, yaml.MappingNode) else ():
                held.flow_style = True
        return node

    def ignore_aliases(self, data: Any) -> bool:
        return True
