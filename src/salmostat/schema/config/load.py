"""Reading config.yaml, with every fault listed at its line."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError

from salmostat.core.names import nearest
from salmostat.core.problems import Problem, SalmostatError
from salmostat.schema.config.model import Config
from salmostat.schema.inputs import SPECS

CONFIG_FILE = "config/config.yaml"
UNANSWERED = "FILL IN:"  # starts a value that holds a question of `init`, in place of its answer
_ANSWER = "Put the answer in place of the question there."
_MAX_BYTES = 1_000_000
_MAX_VALUES = 200_000  # aliases of aliases can stand for billions of values

Location = tuple[str | int, ...]
Fault = tuple[Location, str, str]


class _Loader(yaml.SafeLoader):
    """Keeps every plain value as the text that was typed, for the config model to convert.

    YAML would otherwise read the code `no` as false, the site `007` as 7 and the time `10:30` as 630.
    """

    yaml_implicit_resolvers = {
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def load_config(root: Path) -> Config:
    """The checked config of the project in the folder `root`."""
    text = config_text(root)
    given, lines, faults = _parse(text)
    found = [Problem("error", CONFIG_FILE, lines.get(where), "", asked, _ANSWER) for where, asked in questions(given)]
    if found:
        raise SalmostatError("\n".join(dict.fromkeys(map(str, found))))
    return _checked(given, lines, faults)


def read_settings(text: str) -> dict[str, Any]:
    """The settings in a config, unchecked. Every value is the text that was typed."""
    return _parse(text)[0]


def answered_config(text: str) -> Config:
    """The checked config, without the settings that still hold a question."""
    given, lines, faults = _parse(text)
    return _checked(without_questions(given), lines, faults)


def questions(setting: object, where: Location = ()) -> Iterator[tuple[Location, str]]:
    """The place and the words of each question that `init` has left among some settings."""
    if isinstance(setting, dict | list):
        for name, value in setting.items() if isinstance(setting, dict) else enumerate(setting):
            yield from questions(value, (*where, name))
    elif isinstance(setting, str) and setting.startswith(UNANSWERED):
        yield where, setting.removeprefix(UNANSWERED).strip()


def without_questions(setting: Any) -> Any:
    if isinstance(setting, dict):
        asked = [name for name, value in setting.items() if isinstance(value, str) and value.startswith(UNANSWERED)]
        return {name: without_questions(value) for name, value in setting.items() if name not in asked}
    return [*map(without_questions, setting)] if isinstance(setting, list) else setting


def _parse(text: str) -> tuple[dict[str, Any], dict[Location, int], list[Fault]]:
    try:
        lines, faults = _index(yaml.compose(text, _Loader))
        given = yaml.load(text, _Loader) or {}
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise SalmostatError(_syntax_message(error)) from None
    if not isinstance(given, dict):
        raise SalmostatError(f"error: {CONFIG_FILE}: This is not a list of settings. Write each as `key: value`.")
    return given, lines, faults


def _checked(given: dict[str, Any], lines: dict[Location, int], faults: list[Fault]) -> Config:
    config = None
    try:
        config = Config.model_validate({key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        faults += [_explain(detail) for detail in error.errors()]
    faults += _unknown_inputs(given.get("inputs"))
    if faults or config is None:
        found = [Problem("error", CONFIG_FILE, _line(where, lines), "", text, remedy) for where, text, remedy in faults]
        raise SalmostatError("\n".join(dict.fromkeys(map(str, sorted(found, key=lambda problem: problem.line or 0)))))
    return config


def config_text(root: Path) -> str:
    path = root / CONFIG_FILE
    if not path.is_file():
        raise SalmostatError(
            f"error: {root} is not a project: it has no {CONFIG_FILE}. Make one with `salmostat init`."
        )
    if path.stat().st_size > _MAX_BYTES:
        raise SalmostatError(f"error: {CONFIG_FILE}: The file is larger than 1 MB. Keep data in input files.")
    content = path.read_bytes()
    try:
        return content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise SalmostatError(f"error: {CONFIG_FILE}, line {line}: This is not UTF-8 text. Save it as UTF-8.") from None


def _syntax_message(error: Exception) -> str:
    mark = getattr(error, "problem_mark", None)
    place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
    cause = getattr(error, "problem", None) or error
    return (
        f"error: {CONFIG_FILE}{place}: This is not valid YAML ({cause}). "
        "Indent with spaces, and put single quotes round text that holds any of : { } [ ] # * \\."
    )


def _index(tree: yaml.Node | None) -> tuple[dict[Location, int], list[Fault]]:
    """The line of every key, and the keys given twice, of which YAML would silently keep the last."""
    lines: dict[Location, int] = {}
    faults: list[Fault] = []
    pending: list[tuple[Location, yaml.Node | None]] = [((), tree)]
    while pending:
        where, node = pending.pop()
        for key, line, child in _children(node):
            if (*where, key) in lines and key != "<<":
                problem = f"The key '{key}' is also on line {lines[*where, key]}."
                faults.append(((*where, key), problem, "Keep one, or join the two."))
            lines[*where, key] = line
            pending.append(((*where, key), child))
        if len(lines) > _MAX_VALUES or len(where) > 20:
            raise ValueError("its aliases stand for too many values")
    return lines, faults


def _children(node: yaml.Node | None) -> Iterator[tuple[str | int, int, yaml.Node]]:
    if isinstance(node, yaml.MappingNode):
        yield from ((str(key.value), key.start_mark.line + 1, value) for key, value in node.value)
    elif isinstance(node, yaml.SequenceNode):
        yield from ((index, item.start_mark.line + 1, item) for index, item in enumerate(node.value))


def _line(where: Location, lines: dict[Location, int]) -> int | None:
    """The line of the deepest part of a location that was typed; the model adds parts of its own."""
    found: Location = ()
    for part in where:
        for key in part.split(".", 1) if isinstance(part, str) and found == ("inputs",) else [part]:
            if (*found, key) in lines:
                found = (*found, key)
    return lines.get(found)


def _explain(detail: Any) -> Fault:
    where = detail["loc"]
    name = ".".join(part for part in where if isinstance(part, str) and not re.search(r"\[|^(str|int|float)$", part))
    if detail["type"] == "extra_forbidden":
        return where, f"Unknown key '{name}'.", nearest(str(where[-1]), _keys_at(where[:-1]))
    if detail["type"] == "missing":
        return where, f"The key '{name}' is missing.", "Add it."
    if name == "format_version":
        return where, "The project is in a format that this version does not know.", "Upgrade salmostat."
    advice = re.sub(r" or instance of \w+", "", detail["msg"]).removeprefix("Value error, ")
    advice = advice.replace("Input should", "It should").replace("a valid dictionary", "a set of `key: value` lines")
    typed = f" cannot be '{detail['input']}'" if isinstance(detail["input"], str) else " is not valid"
    return where, f"'{name or 'The config'}'{typed}.", advice.rstrip(".") + ("" if advice.endswith("?") else ".")


def _keys_at(where: Location) -> list[str]:
    model: type[BaseModel] = Config
    for part in where:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[str(part)].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _unknown_inputs(inputs: Any) -> list[Fault]:
    names = [str(name) for name in inputs] if isinstance(inputs, dict) else []
    return [
        (("inputs", name), f"Unknown input '{name}'.", nearest(name, list(SPECS)))
        for name in names
        if name not in SPECS
    ]
