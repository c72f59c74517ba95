"""A project's own rules. The step `custom_rules` runs this file, once all of salmostat's results are made."""

from pathlib import Path

from salmostat.engine.custom_rules import note_rules
from salmostat.schema.config.load import load_config

config.update(load_config(Path()).model_dump(mode="json", by_alias=True))

for _file in config["custom_rules"]:

    include: str(Path(_file).absolute())


note_rules(workflow.rules)
