"""Write the spatial results as one GeoPackage."""

from salmostat.project.job import Job
from salmostat.report.blocks.results import Results
from salmostat.report.formats.geopackage import write_geopackage


def main(job: Job) -> None:
    names = [name for name, path in job.inputs.items() if path.suffix == ".parquet" and name != "boundaries"]
    write_geopackage(job.path("layers.gpkg"), Results(job.config, job.inputs), names)
