import os

from hypothesis import settings
from hypothesis.internal.conjecture import providers

# Tests run a process to a core, so threads within each would only fight.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
# Hypothesis also draws from the constants of whichever modules are loaded, so a test's cases would depend on which
# tests ran before it. It has no setting for this.
providers._get_local_constants = providers.Constants
