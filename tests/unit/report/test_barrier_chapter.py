"""The chapter on barriers."""

import pandas as pd
from river_support import TREE, build, config_of, points

from salmostat.core.problems import Problems
from salmostat.report.blocks.document import Caution, Finding, LeftOut, Table
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.rivers import barriers
from salmostat.rivers.barrier_places import place_barriers
from salmostat.rivers.pieces import cut_network
from salmostat.status.barrier_table import barrier_table

NETWORK = build(TREE)[0]


def blocks_for(places, width, passable=False):
    given = points(list(places.values()), name=list(places), passable=passable, first_year=None, last_year=None)
    benchmarks = pd.DataFrame({"species": "salmon", "lifestage": "fry", "benchmark": [0.2] * 7, "source": "network"})
    placed, widths = place_barriers(NETWORK, given, 200, Problems()), pd.Series(width, NETWORK.index, dtype=float)
    table, opened = barrier_table(NETWORK, cut_network(NETWORK), placed, None, benchmarks, widths)
    tables = {"network": NETWORK, "barrier_effects": table, "opened_river": opened, "edge_benchmarks": benchmarks}
    return list(barriers.write(Results(config_of(), tables=tables)))


def texts(blocks, kind):
    return [block.text for block in blocks if isinstance(block, kind)]


def test_the_first_barrier_from_the_sea_leads_even_if_another_would_open_more():
    blocks = blocks_for({"Weir": (0, 500), "Dam": (0, 1500), "Lost": (900, 500)}, 3)
    assert texts(blocks, Finding) == [
        "The network has 2 impassable barriers, of which fish from the sea can reach 1. Removing Weir would open the "
        "most river at once: 1.0 km, which could hold about 600 salmon fry.",
        "Removing Dam would open 8.5 km, but only with the 1 barrier below it gone too.",
    ]
    assert ["1 barrier could not be placed" in text for text in texts(blocks, Caution)] == [True]
    assert [list(block.data["name"]) for block in blocks if isinstance(block, Table)] == [["Dam", "Weir"]]


def test_it_says_when_there_are_no_widths_or_no_barrier_blocks():
    assert [block.why for block in blocks_for({"Weir": (0, 500)}, None) if isinstance(block, LeftOut)] == [
        "They need a benchmark along the rivers, and a `width` on the lines or at five or more sites."
    ]
    assert blocks_for({"Weir": (0, 500)}, 3, passable=True) == [Finding("No impassable barrier stands on the network.")]
