"""The process log, on stderr: readable on a terminal, JSON lines otherwise."""

import logging
import os
import sys
from time import monotonic

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from mrxsim import limits
from mrxsim.cli.terminal import printable


def configure_logs() -> None:
    terminal = sys.stderr.isatty()
    stamp = structlog.processors.TimeStamper("%H:%M:%S" if terminal else "iso", utc=not terminal)
    common: list[Processor] = [structlog.stdlib.add_log_level, stamp, structlog.processors.format_exc_info]
    render: list[Processor] = [structlog.processors.JSONRenderer()]
    if terminal:
        colors = sys.platform != "win32" and not os.environ.get("NO_COLOR")
        plain = structlog.dev.plain_traceback
        render = [
            _escape,
            structlog.dev.ConsoleRenderer(0, colors, exception_formatter=plain, sort_keys=False),
        ]
    # Through `logging`, which takes uvicorn's and asyncio's records too, and survives a closed pipe.
    formatter = structlog.stdlib.ProcessorFormatter
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        formatter(processors=[formatter.remove_processors_meta, *render], foreign_pre_chain=common)
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logging.getLogger("mrxsim").setLevel(logging.INFO)
    logging.getLogger("uvicorn.error").addFilter(_Throttle())
    structlog.configure(
        processors=[*common, formatter.wrap_for_formatter],
        logger_factory=lambda *_: logging.getLogger("mrxsim"),
        wrapper_class=structlog.stdlib.BoundLogger,
        cache_logger_on_first_use=True,
    )


def _escape(logger: WrappedLogger, method: str, event: EventDict) -> EventDict:
    for key, value in event.items():
        if isinstance(value, str):
            event[key] = "\n".join(map(printable, value.split("\n") if key == "exception" else [value]))
    return event


class _Throttle(logging.Filter):
    """uvicorn warns of every malformed request, and a flood of them must not fill the disk."""

    def __init__(self) -> None:
        super().__init__()
        self._start = monotonic()
        self._lines = 0

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno > logging.WARNING:
            return True
        if monotonic() - self._start > limits.LOG_WINDOW_S:
            self._start, self._lines = monotonic(), 0
        self._lines += 1
        return self._lines <= limits.LOG_LINES_PER_WINDOW
