"""The life of a `serve` process: listen, say so, wait for a signal, log everyone out."""

import asyncio
import gc
import secrets
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from pathlib import Path
from ssl import SSLContext

import structlog

from mrxsim import limits
from mrxsim.certify.runs import stop_all
from mrxsim.cli.banner import banner
from mrxsim.cli.logs import configure_logs
from mrxsim.config.models import Config, Server
from mrxsim.control.app import create_app
from mrxsim.control.listener import HttpServer, bind
from mrxsim.server.pipeline import VenueFault
from mrxsim.server.venue import Venue

log = structlog.get_logger()
_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SPARE_FILES = 256
_YOUNG_OBJECTS = 20_000  # more than one batch makes, so that its objects are gone before a collection


def run(config: Config, server: Server, data_dir: Path | None, token: str, tls: SSLContext | None) -> bool:
    """False if the venue had to stop. Raises ListenError or StoreError if it cannot start."""
    configure_logs()
    main = _run(config, server, data_dir, token, tls)
    if sys.platform == "win32":
        return asyncio.run(main)
    import uvloop

    _allow_enough_files()
    return uvloop.run(main)


async def _run(
    config: Config, server: Server, data_dir: Path | None, token: str, tls: SSLContext | None
) -> bool:
    # HTTP is bound first, so that a port in use leaves no store behind.
    with _signals() as signalled, bind(server.host, server.http_port) as listener:
        address, http_port, *_ = listener.getsockname()
        generated = not token and not ip_address(address).is_loopback
        if generated:
            token = secrets.token_urlsafe(24)
        venue = Venue(config, data_dir)
        app = create_app(venue, token, server.host)
        http = HttpServer(app, tls)
        # A name may stand for several addresses. FIX takes the one that HTTP took.
        with suppress(VenueFault):  # a first commit that fails is reported as venue.fatal_error
            await venue.start(address, server.fix_port, tls)
        try:
            if not venue.fatal_error.done():
                await http.start(listener)
                # What start-up built lives for ever, so the collector need never pause to look at it again.
                gc.collect()
                gc.freeze()
                gc.set_threshold(_YOUNG_OBJECTS)
                if generated:
                    log.info("generated a token for the control API", token=token)
                log.info("ready", host=server.host, fix_port=venue.fix_port, http_port=http_port)
                if sys.stderr.isatty():
                    print(banner(venue, address, http_port, bool(token), bool(tls)), file=sys.stderr)
            ends: list[asyncio.Future[str]] = [signalled, venue.fatal_error]
            await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
            if signalled.done():
                log.info("stopping", signal=signalled.result())
        finally:
            await stop_all(app.state.context.certification_runs)  # or a restart would resume a case's halt
            await http.stop()
            with suppress(VenueFault):
                await venue.stop()
    if venue.fatal_error.done():
        log.error("the venue cannot go on", cause=venue.fatal_error.result())
    return not venue.fatal_error.done()


@contextmanager
def _signals() -> Iterator["asyncio.Future[str]"]:
    """The name of the first signal. Later ones are ignored, since stopping takes only seconds."""
    loop = asyncio.get_running_loop()
    signalled: asyncio.Future[str] = loop.create_future()

    def note(number: int) -> None:
        if not signalled.done():
            signalled.set_result(signal.Signals(number).name)

    for number in _SIGNALS:
        # Not loop.add_signal_handler, which Windows lacks.
        signal.signal(number, lambda received, _: loop.call_soon_threadsafe(note, received))
    try:
        yield signalled
    finally:
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)


def _allow_enough_files() -> None:
    """The usual soft limit, 1,024 or 256, is below the venue's own limits on connections."""
    import resource

    wanted = limits.CONNECTIONS + limits.HTTP_CONNECTIONS + _SPARE_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
