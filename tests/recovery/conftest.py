import shutil
from itertools import count

import pytest

from mrxsim.store.schema import FILE_NAME
from tests.support.wire import LiveVenue


class Restarts:
    """Venues with data directories. A kill is a copy of the files as they are, so the first venue runs on."""

    def __init__(self, start_venue, folder):
        self._start_venue = start_venue
        self._directories = (folder / f"run{number}" for number in count(1))

    async def start(self, **changes):
        return await self._start_venue(data_dir=next(self._directories), **changes)

    async def copy(self, venue):
        """The directory that a kill would leave now."""
        await venue.server.pipeline.sent()
        directory = next(self._directories)
        directory.mkdir()
        for name in (FILE_NAME, f"{FILE_NAME}-wal"):
            shutil.copy(venue.server.engine.store.path.with_name(name), directory)
        return directory

    async def kill(self, venue, checkpoint=False):
        """The venue that comes back."""
        venue.server.engine.checkpoint_wanted = checkpoint
        return await self.resume(await self.copy(venue), venue.server.config)

    async def resume(self, directory, config=None):
        return await self._start_venue(data_dir=directory, config=config)

    async def stopped(self, **changes):
        """The directory of a venue that took one order, KEPT, and stopped cleanly."""
        directory = next(self._directories)
        venue = await LiveVenue.start(data_dir=directory, **changes)
        await (await venue.log_on()).buy("10@1.00", {11: "KEPT"})
        await venue.stop()
        return directory


@pytest.fixture
def runs(start_venue, tmp_path):
    return Restarts(start_venue, tmp_path)


@pytest.fixture(params=[False, True], ids=["commands", "checkpoint"])
def kill(request, runs):
    return lambda venue: runs.kill(venue, request.param)
