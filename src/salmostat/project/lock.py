"""The lock that allows one run at a time.

The system frees it when its holder dies, so a killed run needs no unlocking.
"""

from pathlib import Path

from filelock import AcquireReturnProxy, FileLock, Timeout

from salmostat.core.problems import SalmostatError
from salmostat.project.paths import RELEASE_RECORD, STATE

_GRACE_SECONDS = 2  # for a run that was just killed to finish dying


def take_lock(root: Path) -> AcquireReturnProxy:
    """The project's lock, held to the end of a `with` block, or for as long as it is kept."""
    if (root / RELEASE_RECORD).is_file():
        raise SalmostatError(
            f"error: {root.resolve()} is a release, and is never changed. "
            f"Use `salmostat verify --rerun`, or work in a copy without its {RELEASE_RECORD}."
        )
    (root / STATE).mkdir(parents=True, exist_ok=True)
    lock = FileLock(root.resolve() / STATE / "lock")
    try:
        return lock.acquire(timeout=_GRACE_SECONDS)
    except Timeout:
        raise SalmostatError(
            f"error: The project {root.resolve()} is in use by another run. Wait for that to end, or stop it."
        ) from None
