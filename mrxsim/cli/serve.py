"""`mrxsim serve`."""

import asyncio
import signal
from datetime import date
from pathlib import Path

import structlog
import uvloop

from mrxsim.config.default import default_config
from mrxsim.config.load import load_config
from mrxsim.server.venue import Venue


def serve(
    config: Path | None = None,
    data_dir: Path | None = None,
    host: str = "127.0.0.1",
    fix_port: int = 9878,
    http_port: int = 9880,
) -> None:
    """Run the venue."""

    async def run() -> None:
        venue = Venue(load_config(config) if config else default_config(date.today()), data_dir)
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await venue.start(host, fix_port)
        structlog.get_logger().info("ready", fix_port=venue.fix_port)
        await stop.wait()
        await venue.stop()

    uvloop.run(run())
