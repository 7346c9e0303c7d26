"""A venue in a process of its own, so it shares no loop, logging or interpreter lock with a test."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Final, Self
from urllib.parse import quote

from mrxsim.cli.api import Api, CallFailed
from mrxsim.client.session import FixClient
from mrxsim.testing._client import Client, Price, Side, price_text

_PATIENCE_S: Final = 120
# It stops when its standard input closes, so it does not outlive a test run that is killed.
_SERVE: Final = """
import os, signal, sys, threading
sys.path.append(sys.argv.pop(1))
from mrxsim.cli import main
threading.Thread(target=lambda: (os.read(0, 1), os.kill(os.getpid(), signal.SIGTERM)), daemon=True).start()
main()
"""


class ControlError(Exception):
    """The venue did not start, or it refused a control call. The text names the cause."""


class Venue:
    """Starts at once, on free ports of 127.0.0.1. Leaving a `with` block stops it."""

    def __init__(self, config: Path | str | None = None) -> None:
        self.host: str = "127.0.0.1"
        self._sessions: list[FixClient] = []
        with ExitStack() as stack:
            self._log = Path(stack.enter_context(TemporaryDirectory(prefix="mrxsim-")), "venue.log")
            source = Path(config).absolute() if config else files("mrxsim.testing").joinpath("venue.toml")
            command = [sys.executable, "-P", "-c", _SERVE, str(Path(__file__).parents[2]), "serve"]
            command += ["--config", str(source), "--host", self.host, "--fix-port", "0", "--http-port", "0"]
            variables = {name: value for name, value in os.environ.items() if not name.startswith("MRXSIM_")}
            # A file, because a pipe that nobody reads would stall the venue.
            with self._log.open("wb") as output:
                self._process = subprocess.Popen(
                    command, env=variables, stdin=subprocess.PIPE, stdout=output, stderr=output
                )
            stack.callback(self._stop)
            ready = self._await_ready()
            self._cleanup = stack.pop_all()
        self.fix_port: int = ready["fix_port"]
        self.http_port: int = ready["http_port"]
        self._api = Api(self.host, self.http_port, "")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def log_on(self, comp_id: str = "ORD1") -> Client:
        """Both sequence numbers start at 1. Raises ClientError."""
        with ExitStack() as on_failure:
            session = on_failure.enter_context(FixClient(self.host, self.fix_port, comp_id, _PATIENCE_S / 4))
            session.log_on()
            on_failure.pop_all()
        self._sessions.append(session)
        return Client(session)

    def call(self, method: str, path: str, body: object = None) -> dict[str, Any]:
        """Any call of the control API, by its path under /api/v1. Raises ControlError."""
        try:
            return self._api.send(method, f"/api/v1/{path.lstrip('/')}", body)
        except CallFailed as error:
            raise ControlError(str(error)) from None

    def advance(self, ms: int) -> None:
        """Move the manual clock."""
        self.call("POST", "/clock/advance", {"ms": ms})

    def book(self, series: str) -> dict[str, Any]:
        """The series' state, best prices and depth."""
        return self.call("GET", f"/series/{quote(series, safe='')}")

    def house_order(
        self, series: str, side: Side, size: int, price: Price | None, **terms: object
    ) -> dict[str, Any]:
        body = {
            "series": series,
            "side": side,
            "size": size,
            "price": None if price is None else price_text(price),
        }
        return self.call("POST", "/house/orders", body | terms)

    def inject(self, comp_id: str, kind: str, **terms: object) -> None:
        """Inject a fault into a session."""
        self.call("POST", f"/sessions/{quote(comp_id, safe='')}/faults", {"kind": kind, **terms})

    def reset(self) -> None:
        """Back to the configured start. Every session is dropped."""
        try:
            self.call("POST", "/reset")
        finally:
            self._drop_sessions()

    def log(self) -> str:
        """The venue's log so far, with the reason for each refusal. Empty once closed."""
        return self._log.read_text(encoding="utf-8", errors="replace") if self._log.exists() else ""

    def close(self) -> None:
        self._drop_sessions()
        self._cleanup.close()

    def _drop_sessions(self) -> None:
        while self._sessions:
            self._sessions.pop().drop()

    def _await_ready(self) -> Any:
        deadline = time.monotonic() + _PATIENCE_S
        while self._process.poll() is None and time.monotonic() < deadline:
            for line in self.log().split("\n")[:-1]:
                if line.startswith("{") and (event := json.loads(line)).get("event") == "ready":
                    return event
            time.sleep(0.01)
        raise ControlError(f"the venue did not start: {self.log().strip() or 'it logged nothing'}")

    def _stop(self) -> None:
        try:
            self._process.communicate(timeout=_PATIENCE_S / 4)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
