"""The words of field data in the languages of salmon countries, kept in the YAML files beside this module.

Each file gives, for each name of ours, its spellings by language or kind, with commas between them.
"""

from functools import cache
from pathlib import Path

import yaml

Entries = dict[str, dict[str, list[str]]]


@cache
def vocabulary(topic: str) -> Entries:
    """The entries of one file: `species`, `stages`, `headers` or `words`."""
    text = Path(__file__).with_name(f"{topic}.yaml").read_text(encoding="utf-8")
    # The base loader keeps everything as text, so that `no` is Norwegian and not false.
    entries = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    return {name: {kind: words.split(", ") for kind, words in kinds.items()} for name, kinds in entries.items()}


def spellings(topic: str, *kinds: str) -> dict[str, str]:
    """Our name for each spelling of these kinds."""
    return {word: name for name, entry in vocabulary(topic).items() for kind in kinds for word in entry.get(kind, ())}
