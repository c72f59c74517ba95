"""The tests' one stand-in for a job, which runs the workflow's scripts in this process and without Snakemake."""

import runpy
from pathlib import Path

from salmostat.inputs.load import load_tables
from salmostat.project.job import Job
from salmostat.project.paths import SCRIPTS
from salmostat.schema.config.load import load_config

JUVENILE_SCRIPTS = ("samples", "capture_model", "site_densities", "estimates", "capture_effects")


class FakeJob(Job):
    """A job with no rule. It starts with a project's checked inputs, and a script may read all that was written before.

    Tables go through Parquet files as they do in a run, and `tables` holds them as they read back.
    """

    def __init__(self, root):
        super().__init__(config=load_config(root), inputs={}, outputs={}, root=root)
        self.tables = {}
        self.given = {}
        for name in (name for name in self.config.inputs if name != "capture_model"):
            for made, table in load_tables(name, self.config, root, self.problems).items():
                self.write(f"inputs/{name}" if made == name else made, table)
                self.given |= {name: table} if made == name else {}

    @property
    def said(self):
        return "\n".join(map(str, self.problems))

    def path(self, name):
        self.inputs[name] = self.root / "written" / (name if Path(name).suffix else f"{name}.parquet")
        self.inputs[name].parent.mkdir(parents=True, exist_ok=True)
        return self.inputs[name]

    def write(self, name, table):
        super().write(name, table)
        self.tables[name] = self.read(name)

    def run(self, *scripts, **tables):
        """Run scripts in turn. Keywords are tables that stand for the results of earlier scripts."""
        for name, table in tables.items():
            self.write(name, table)
        for script in scripts:
            runpy.run_path(str(SCRIPTS / f"{script}.py"))["main"](self)
        return self
