"""The report as a page, a PDF, a workbook and a GeoPackage."""
