"""The inputs of the simulated country are made when they are first needed, and are not kept under version control."""

from pathlib import Path

from salmostat.schema.config.model import Config


def provide_example(config: Config, root: Path) -> None:
    if config.example and not (root / "resources/simulated").is_dir():
        from salmostat.simulate.example import write_inputs

        write_inputs(root, config.example, config.seed)
