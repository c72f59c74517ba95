"""Changing some settings in the text of a config, and keeping the others, their order and the comments."""

import io
import re
from difflib import SequenceMatcher
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import SingleQuotedScalarString

from salmostat.core.problems import SalmostatError
from salmostat.schema.config.load import CONFIG_FILE, read_settings

_COMMENT = re.compile(r"(?:^|(?<=\s))#.*")


class _AsTyped(VersionedResolver):
    """Keeps every plain value as text, as our own loader does, so that `007` and `1.50` are written back unchanged."""

    @property
    def versioned_resolver(self) -> Any:
        return {
            first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
            for first, resolvers in super().versioned_resolver.items()
        }


def edited(text: str, settings: dict[str, Any]) -> str:
    """The config, changed only as far as is needed for it to hold these settings."""
    plain, yaml, written = text.replace("\r\n", "\n"), _yaml_like(text), io.StringIO()
    try:
        yaml.dump(_merged(yaml.load(plain), read_settings(text), settings), written)
        new = _with_lost_comments(plain, written.getvalue())
        intact = read_settings(new) == settings
    except (YAMLError, SalmostatError):
        intact = False
    if not intact:
        raise SalmostatError(
            f"error: {CONFIG_FILE} is written in a way that the page cannot change safely. Use a text editor."
        )
    return new.replace("\n", "\r\n") if "\r\n" in text else new


def _yaml_like(text: str) -> YAML:
    """A reader and writer that indents as this text does."""
    yaml = YAML(pure=True)
    yaml.Resolver, yaml.preserve_quotes, yaml.width = _AsTyped, True, 10_000
    under_key = r"(?m)^( *)[^\s#-].*: *(?:#.*)?\r?\n(?: *(?:#.*)?\r?\n)*\1"
    mapping, dash = (re.search(under_key + after, text) for after in (r"( +)[^\s#-]", r"( *)- "))
    offset = len(dash[2]) if dash else 0
    yaml.indent(mapping=len(mapping[2]) if mapping else 2, sequence=offset + 2, offset=offset)
    return yaml


def _merged(node: Any, old: Any, new: Any, key: object = None) -> Any:
    """The node, made to hold `new` in place of `old`. One that an alias may share is replaced, and not changed."""
    if old == new:
        return node
    shared = isinstance(node, CommentedMap | CommentedSeq) and (node.anchor.value or getattr(node, "merge", None))
    if isinstance(node, CommentedMap) and isinstance(new, dict) and not shared:
        for name in old.keys() - new.keys():
            del node[name]
        for name, value in new.items():
            node[_fresh(name)] = _merged(node[name], old[name], value, name) if name in old else _fresh(value, name)
            if key == "counts" and name not in old:
                node[name].fa.set_flow_style()
        return node
    if isinstance(node, CommentedSeq) and isinstance(new, list) and not shared:
        if len(new) < len(old):
            return CommentedSeq(node[old.index(one)] if one in old else _fresh(one) for one in new)
        for at in (at for at, one in enumerate(old) if one != new[at]):
            node[at] = _merged(node[at], old[at], new[at])
        node.extend(map(_fresh, new[len(old) :]))
        return node
    return _fresh(new, key)


def _fresh(value: Any, key: object = None) -> Any:
    """As `init` writes them, each header of `counts` has one line."""
    if isinstance(value, dict):
        node = CommentedMap((_fresh(name), _fresh(one, name)) for name, one in value.items())
        for holds in node.values() if key == "counts" else ():
            holds.fa.set_flow_style()
        return node
    if isinstance(value, str) and re.search(r"[:?]", value) and value.isprintable():
        return SingleQuotedScalarString(value)  # our loader follows an older YAML, which is stricter about these
    return CommentedSeq(map(_fresh, value)) if isinstance(value, list) else value


def _with_lost_comments(old: str, new: str) -> str:
    """The library drops a comment with the setting before it. Put each back near where it was."""
    before, after, lines = old.splitlines(), new.splitlines(), []
    for change, start, end, new_start, new_end in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        lines += after[new_start:new_end]
        for line in before[start:end] if change != "equal" else ():
            comment = _COMMENT.search(re.sub(r"""(?<![^\s\[{,])('[^']*'|"[^"]*")""", "", line))
            if comment and new.count(comment[0].rstrip()) < old.count(comment[0].rstrip()):
                lines.append(line[: len(line) - len(line.lstrip())] + comment[0])
    return "\n".join(lines) + "\n"
