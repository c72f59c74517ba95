"""A Snakemake logger plugin. It prints a line for each finished step, and notes what happened."""

from dataclasses import dataclass, field
from logging import LogRecord
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from salmostat.engine.runner import FAILED, REUSED, log_of
from salmostat.project.steps import TRIGGER_RULES, load_plan


@dataclass
class Heard:
    """What Snakemake has said in this process."""

    dry_run: bool = False
    planned: set[str] = field(default_factory=set)  # the rules that it set out to run
    jobs: dict[int, Any] = field(default_factory=dict)  # each has a `rule_name`, `input` and `output`
    failures: dict[str, str] = field(default_factory=dict)  # for each rule, a message if it left one
    errors: list[str] = field(default_factory=list)  # that belong to no job


heard = Heard()


class LogHandler(LogHandlerBase):
    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        heard.dry_run = self.common_settings.dryrun
        self._due: set[str] = set()
        self._done = 0

    def emit(self, record: LogRecord) -> None:
        event: Any = record
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO:
                heard.planned = event.stats.keys() - {"total"}
                self._due = heard.planned - {*load_plan()[1], *TRIGGER_RULES}
            case LogEvent.JOB_INFO:
                heard.jobs[event.jobid] = event
            case LogEvent.JOB_FINISHED if not heard.dry_run and event.job_id in heard.jobs:
                self._finished(heard.jobs[event.job_id].rule_name)
            case LogEvent.JOB_ERROR:
                logged = log_of(event.rule_name).partition(FAILED)[2]
                told = event.rule_msg if str(event.rule_msg).startswith("error: ") else ""
                heard.failures[event.rule_name] = heard.failures.get(event.rule_name) or told or logged
            case LogEvent.ERROR:
                heard.errors.append(record.getMessage())

    def _finished(self, rule: str) -> None:
        heard.failures.pop(rule, None)  # it succeeded when it was tried again
        if rule in self._due:
            self._done += 1
            how = " (unchanged)" if log_of(rule).startswith(REUSED) else ""
            print(f"[{self._done}/{max(self._done, len(self._due))}] {rule}{how}", flush=True)
