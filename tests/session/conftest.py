import asyncio
import sys

import pytest
from structlog.testing import capture_logs


def pytest_asyncio_loop_factories(config, item):
    """`serve` uses either loop, and they order reads, writes and timers differently."""
    if sys.platform == "win32":
        return {"asyncio": asyncio.new_event_loop}
    import uvloop

    return {"asyncio": asyncio.new_event_loop, "uvloop": uvloop.new_event_loop}


@pytest.fixture
def complaints():
    """Call it for the warnings and errors in the process log so far."""
    with capture_logs() as lines:
        yield lambda: [line for line in lines if line["log_level"] != "info"]
