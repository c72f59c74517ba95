"""One module for each chapter. A module that sets `CHAPTER` is found by `salmostat.report.blocks.catalogue`."""
