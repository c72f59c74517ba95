import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests run a process to a core, so threads within each would only fight.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Hypothesis also draws from the constants of whichever modules are loaded, so even seeded cases change with the source
# and with the choice of tests. A property must therefore hold for every case. To try others:
#     pytest -m hypothesis --hypothesis-profile varied --hypothesis-seed 1
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40, print_blob=True)
settings.register_profile("varied", settings.get_profile("seeded"), derandomize=False, max_examples=400)
settings.load_profile("seeded")

WHOLE_RUNS = Path(__file__).parent / "workflow"


def pytest_itemcollected(item):
    if item.path.is_relative_to(WHOLE_RUNS):
        item.add_marker(pytest.mark.slow)


def pytest_collection_modifyitems(items):
    # The longest files go first, so that short ones are left to even out the workers at the end.
    items.sort(key=lambda item: not item.path.is_relative_to(WHOLE_RUNS))


def pytest_collection_finish():
    # All that is imported by now lives to the end, so the garbage collector need not go through it again and again.
    gc.freeze()
