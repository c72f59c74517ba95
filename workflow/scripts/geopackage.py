"""Write the results that have a place as one GeoPackage."""

from salmostat.pipeline.job import Job
from salmostat.report.geopackage import write_geopackage
from salmostat.report.results import Results


def main(job: Job) -> None:
    names = [name for name, path in job.inputs.items() if path.suffix == ".parquet" and name != "boundaries"]
    write_geopackage(job.path("layers.gpkg"), Results(job.config, job.inputs), names)
