"""A real server for a benchmark. It is the mrxsim that this Python has installed, compiled or plain."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
HOST = "127.0.0.1"
PATIENCE_S = 120


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    fix_port: int
    http_port: int
    start_s: float

    def cpu_s(self) -> float:
        """Of all its threads. Linux only, as is `memory_mb`."""
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9

    def memory_mb(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024


@contextmanager
def serving(venue: str, folder: str | None = None) -> Iterator[Server]:
    """`venue` is the text of a venue file. The store is kept in the folder, if one is given."""
    with ExitStack() as stack:
        folder = folder or stack.enter_context(TemporaryDirectory())
        config, log = Path(folder, "venue.toml"), Path(folder, "venue.log")
        config.write_text(venue, encoding="utf-8")
        command = [sys.executable, "-m", "mrxsim", "serve", "--config", str(config), "--data-dir", "data"]
        command += ["--host", HOST, "--fix-port", "0", "--http-port", "0"]
        with log.open("wb") as output:
            process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
        try:
            yield _ready(process, log)
        finally:
            process.kill()
            process.wait()


def _ready(process: subprocess.Popen[bytes], log: Path) -> Server:
    started = time.monotonic()
    while process.poll() is None and time.monotonic() < started + PATIENCE_S:
        for line in log.read_text(encoding="utf-8").split("\n")[:-1]:
            if line.startswith("{") and (event := json.loads(line))["event"] == "ready":
                return Server(process, event["fix_port"], event["http_port"], time.monotonic() - started)
        time.sleep(0.02)
    sys.exit(f"the venue did not start:\n{log.read_text(encoding='utf-8')}")
