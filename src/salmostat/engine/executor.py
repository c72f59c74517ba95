"""A Snakemake executor plugin for one machine. Snakemake schedules the jobs, and this hands ours to the workers."""

import subprocess
import sys
import threading
from typing import Any

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.real import RealExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings, ExecMode

from salmostat.engine.workers import run_in_worker, stop_all
from salmostat.project.steps import TRIGGER_RULES, load_plan

common_settings = CommonSettings(
    non_local_exec=False,
    implies_no_shared_fs=False,
    job_deploy_sources=False,
    auto_deploy_default_storage_provider=False,
)


class Executor(RealExecutor):
    def __post_init__(self) -> None:
        self._steps, targets = load_plan()
        self._no_command = {*targets, *TRIGGER_RULES}

    def run_jobs(self, jobs: list[Any]) -> None:
        # The first gets the worker that has imported most.
        super().run_jobs(sorted(jobs, key=lambda job: -job.priority))

    def run_job(self, job: Any) -> None:
        submitted = SubmittedJobInfo(job)
        self.report_job_submission(submitted)
        threading.Thread(target=self._see_through, args=[submitted], daemon=True).start()

    def _see_through(self, submitted: SubmittedJobInfo) -> None:
        try:
            message = self._run(submitted.job)
        except Exception as error:  # Snakemake would otherwise wait for the job for ever
            message = f"error: The step '{submitted.job.name}' could not be started: {error}"
        if message == "":
            self.report_job_success(submitted)
        else:
            self.report_job_error(submitted, message)

    def _run(self, job: Any) -> str | None:
        if job.name in self._steps:
            return run_in_worker(job.name, job.threads, fresh=bool(job.resources.get("own_process")))
        if job.name in self._no_command:
            return ""
        # A rule that was added to the workflow is left to a Snakemake of its own, as on a cluster.
        failed = subprocess.run(self.format_job_exec(job), shell=True, check=False).returncode
        return f"error: The rule '{job.name}' failed. Run with `-- --printshellcmds` to see why." if failed else ""

    @property
    def cores(self) -> Any:
        return self.workflow.resource_settings.cores

    def get_exec_mode(self) -> Any:
        return ExecMode.SUBPROCESS

    def get_python_executable(self) -> str:
        return f'"{sys.executable}"'

    def shutdown(self) -> None:
        stop_all()

    def cancel(self) -> None:
        stop_all()
