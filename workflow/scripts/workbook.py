"""Write the result tables as one workbook."""

import pyarrow.parquet as pq

from salmostat.project.job import Job
from salmostat.report.formats.outline import masthead
from salmostat.report.formats.workbook import write_workbook
from salmostat.schema.results.dictionary import load_dictionary


def main(job: Job) -> None:
    tables = {
        name: pq.read_table(path).to_pandas().drop(columns="geometry", errors="ignore")
        for name, path in job.inputs.items()
        if path.suffix == ".parquet"
    }
    write_workbook(job.path("tables.xlsx"), masthead(job.config), tables, load_dictionary())
