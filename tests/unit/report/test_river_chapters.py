"""The chapter on the river network."""

import numpy as np
from river_support import CRS, TREE, build, config_of, points, settings

from salmostat.core.problems import Problems
from salmostat.report.blocks.document import Finding, LeftOut
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.rivers import network
from salmostat.rivers.covariates import node_covariates
from salmostat.rivers.faults import Faults
from salmostat.rivers.sites import site_covariates


def test_a_report_of_rivers_alone_leads_with_them_and_says_what_is_missing():
    rivers = build(TREE, local_area=np.nan)[0]
    tables = {
        "network": rivers,
        "network_faults": Faults().to_frame(CRS),
        "node_covariates": node_covariates(rivers, None, settings(), None, None),
        "site_covariates": site_covariates(points([(5, 500)]), rivers, None, settings(), Problems()),
    }
    blocks = list(network.write(Results(config_of(), tables=tables)))
    assert sum(block.headline for block in blocks if isinstance(block, Finding)) == 2
    assert [block.what.split()[0] for block in blocks if isinstance(block, LeftOut)] == [
        "Catchment",
        "Altitude",
        "Land",
    ]
