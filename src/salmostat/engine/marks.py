"""How jobs and the Snakefile speak to the user. `salmostat run` picks these lines out of Snakemake's output."""

import sys

MESSAGE = "salmostat| "
PROGRESS = "salmostat> "
DONE = "salmostat= "
REUSED = " (unchanged)"


def marked(message: str, mark: str = MESSAGE) -> str:
    return "".join(f"{mark}{line}\n" for line in message.splitlines())


def tell(message: str, mark: str = MESSAGE) -> None:
    # One write, so that the lines of two jobs cannot mix.
    sys.stderr.write(marked(message, mark))
    sys.stderr.flush()
