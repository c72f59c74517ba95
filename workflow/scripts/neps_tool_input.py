"""Write the catches as the input file of Scotland's NEPS analysis tool."""

from salmostat.project.job import Job
from salmostat.project.tables import write_csv
from salmostat.status.neps_tool import tool_input


def main(job: Job) -> None:
    table = tool_input(job.read("inputs/catches"), job.read("site_table"), job.config.crs, job.problems)
    write_csv(table, job.path("neps_tool_input.csv"), for_excel=False)
