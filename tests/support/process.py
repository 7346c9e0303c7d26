"""`mrxsim` as a real process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
_PATIENCE_S = 60


def _environment():
    """Without the MRXSIM_ variables of whoever runs the tests."""
    return {name: value for name, value in os.environ.items() if not name.startswith("MRXSIM_")}


def run_python(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=ROOT, env=_environment() | variables, capture_output=True, text=True, timeout=_PATIENCE_S
    )


def run_mrxsim(*arguments):
    return run_python("-m", "mrxsim", *arguments)


@dataclass
class VenueProcess:
    process: subprocess.Popen
    log: Path
    fix_port: int
    http_port: int


@contextmanager
def venue_process(*arguments):
    """`mrxsim serve` on free ports. Afterwards it gets SIGTERM, and must exit with 0."""
    command = [sys.executable, "-m", "mrxsim", "serve", "--fix-port", "0", "--http-port", "0"]
    with tempfile.TemporaryDirectory() as folder:
        # A file, because a pipe that nobody reads would stall the venue.
        log = Path(folder, "venue.log")
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*command, *map(str, arguments)], cwd=ROOT, env=_environment(), stdout=output, stderr=output
            )
        try:
            ready = _await_ready(process, log)
            yield VenueProcess(process, log, ready["fix_port"], ready["http_port"])
            process.terminate()
            assert process.wait(_PATIENCE_S) == 0, log.read_text()
        finally:
            process.kill()
            process.wait()


def _await_ready(process, log):
    deadline = time.monotonic() + _PATIENCE_S
    while process.poll() is None and time.monotonic() < deadline:
        for line in log.read_text().split("\n")[:-1]:
            if line.startswith("{") and (event := json.loads(line))["event"] == "ready":
                return event
        time.sleep(0.02)
    raise AssertionError(f"the venue did not start:\n{log.read_text()}")
