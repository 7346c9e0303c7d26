"""A real server for a benchmark."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
HOST = "127.0.0.1"
PATIENCE_S = 120


@contextmanager
def serving(venue: str) -> Iterator[tuple[int, int]]:
    """`venue` is the text of a venue file. Gives the FIX port and the HTTP port."""
    with TemporaryDirectory() as folder:
        config, log = Path(folder, "venue.toml"), Path(folder, "venue.log")
        config.write_text(venue, encoding="utf-8")
        command = [sys.executable, "-m", "mrxsim", "serve", "--config", str(config), "--host", HOST]
        with log.open("wb") as output:
            server = subprocess.Popen(
                [*command, "--fix-port", "0", "--http-port", "0"], cwd=ROOT, stdout=output, stderr=output
            )
        try:
            yield _ports(server, log)
        finally:
            server.terminate()
            server.wait()


def _ports(server: subprocess.Popen[bytes], log: Path) -> tuple[int, int]:
    deadline = time.monotonic() + PATIENCE_S
    while server.poll() is None and time.monotonic() < deadline:
        for line in log.read_text(encoding="utf-8").split("\n")[:-1]:
            if line.startswith("{") and (event := json.loads(line))["event"] == "ready":
                return event["fix_port"], event["http_port"]
        time.sleep(0.05)
    sys.exit(f"the venue did not start:\n{log.read_text(encoding='utf-8')}")
