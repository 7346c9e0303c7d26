"""The fixtures. Every pytest run beside mrxsim imports this, so it imports nothing else."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from mrxsim.testing import Venue


@pytest.fixture
def mrx_config() -> Path | str | None:
    """Override this to give `mrx` a venue file of your own."""
    return None


@pytest.fixture(scope="session")
def _mrx_running() -> Iterator[dict[bytes | None, "Venue"]]:
    """The last test's venue, by the text of its file. A reset is far quicker than a new process."""
    running: dict[bytes | None, Venue] = {}
    yield running
    for venue in running.values():
        venue.close()


@pytest.fixture
def mrx(mrx_config: Path | str | None, _mrx_running: dict[bytes | None, "Venue"]) -> Iterator["Venue"]:
    """A fresh simulated MRX on free ports, with the manual clock and empty books."""
    from mrxsim.testing import ControlError, Venue

    key = None if mrx_config is None else Path(mrx_config).read_bytes()
    venue = _mrx_running.pop(key, None)
    while _mrx_running:
        _mrx_running.popitem()[1].close()
    if venue is not None:
        try:
            venue.reset()
        except ControlError:  # the last test stopped it
            venue.close()
            venue = None
    venue = _mrx_running[key] = venue or Venue(mrx_config)
    logged = len(venue.log())
    yield venue
    sys.stderr.write(venue.log()[logged:])  # pytest shows it if the test failed
