"""Which table inputs are read by one job."""

from collections.abc import Iterable

from salmostat.schema.inputs import adults, environment, populations, rivers

_GROUPS = {"rivers": rivers, "environment": environment, "adults": adults, "populations": populations}
# The catches are the largest table and change most often.
_TOPICS = {spec.name: topic for topic, group in _GROUPS.items() for spec in group.SPECS}
_TOPICS |= {"catches": "catches", "visits": "catches"}


def by_topic(names: Iterable[str]) -> dict[str, list[str]]:
    topics: dict[str, list[str]] = {}
    for name in names:
        topics.setdefault(_TOPICS.get(name, "survey"), []).append(name)
    return topics
