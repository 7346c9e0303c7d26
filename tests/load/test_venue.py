"""`mrxsim load` and Locust against a real venue. Locust runs only in other processes, because of gevent."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from datetime import date
from importlib.util import find_spec

import httpx
import pytest

from mrxsim.config.default import default_text
from tests.support.process import ROOT, venue_process

needs_locust = pytest.mark.skipif(find_spec("locust") is None, reason="the locust extra is not installed")


@pytest.fixture(scope="module")
def built_in():
    with venue_process() as venue:
        yield venue


def call(venue, path, method="GET"):
    url = f"http://127.0.0.1:{venue.http_port}/api/v1{path}"
    return httpx.request(method, url, trust_env=False, timeout=30).raise_for_status().json()


def used_sessions(venue):
    return {row["comp_id"]: row for row in call(venue, "/sessions")["sessions"] if row["next_in"] > 1}


def test_it_runs_on_the_built_in_venue_again_and_again(built_in, load):
    call(built_in, "/reset", "POST")
    for _ in range(2):
        result = load("--fix-port", built_in.fix_port, "--duration", 0.5)
        report = result.report
        assert (result.exit_code, report["answered"], report["rejects"]) == (0, 500, {}), result.stdout
        assert list(report["kinds"]) == ["orders", "cancels", "replaces", "quotes", "auctions"]
    assert set(used_sessions(built_in)) == {"LQ0001", *(f"LD{number:04}" for number in range(1, 11))}


def test_what_the_venue_lacks_is_named(built_in, load):
    stranger = load("--fix-port", built_in.fix_port, "--comp-id", "NOBODY")
    assert stranger.exit_code == 1 and "closed at the Logon of NOBODY" in stranger.stderr
    unlisted = load("--fix-port", built_in.fix_port, "--series", "NOPE271217C00100000")
    assert unlisted.exit_code == 1 and "does not list NOPE271217C00100000" in unlisted.stderr


def test_the_venue_for_load_tests_trades_and_is_left_empty(tmp_path, load):
    (tmp_path / "v.toml").write_text(default_text(date.today(), "load_test"))
    with venue_process("--config", tmp_path / "v.toml") as venue:
        options = ("--config", "v.toml", "--fix-port", venue.fix_port, "--sessions", 40)
        result = load(*options, "--rate", 4000, "--duration", 0.5, "--timeout", 30)
        assert (result.exit_code, result.report["answered"], result.report["rejects"]) == (0, 2000, {})
        assert len(used_sessions(venue)) == 44 and call(venue, "/trades")["trades"]
        books = [series["bbo"] for series in call(venue, "/series")["series"]]
        assert {(book["bid"], book["ask"]) for book in books} == {(None, None)}


def locust(processes, folder, file, *options):
    command = [sys.executable, "-m", "locust", "-f", file, *options]
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("MRXSIM_", "LOCUST_"))}
    log = processes.enter_context((folder / "locust.log").open("ab"))
    process = subprocess.Popen(
        list(map(str, command)), cwd=folder, env=kept | {"PYTHONPATH": str(ROOT)}, stdout=log, stderr=log
    )
    processes.callback(process.wait)
    processes.callback(process.kill)
    return process


def statistics(folder):
    """Requests and failures, by name."""
    rows = json.loads((folder / "run.json").read_text())
    return {row["name"]: (row["num_requests"], row["num_failures"]) for row in rows}


@needs_locust
def test_a_locust_master_and_two_workers_share_the_sessions(built_in, tmp_path):
    call(built_in, "/reset", "POST")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    example = ROOT / "examples" / "locustfile.py"
    with ExitStack() as processes:
        master = locust(
            processes,
            tmp_path,
            example,
            *f"--master --master-bind-host 127.0.0.1 --master-bind-port {port} --expect-workers 2".split(),
            *f"--headless --users 4 --spawn-rate 100 --run-time 3s -H 127.0.0.1:{built_in.fix_port}".split(),
            *("--stop-timeout", 20, "--json-file", "run"),
        )
        joining = ("--worker", "--master-host", "127.0.0.1", "--master-port", port)
        workers = [locust(processes, tmp_path, example, *joining) for _ in range(2)]
        codes = [process.wait(90) for process in (master, *workers)]
    assert codes == [0, 0, 0], (tmp_path / "locust.log").read_text()
    counts = statistics(tmp_path)
    assert counts["logon"] == (4, 0) and counts["order"][0] > 0 and counts["order"][1] == 0
    # One worker takes the odd sessions, and the other the even.
    assert set(used_sessions(built_in)) == {"LD0001", "LD0002", "LD0003", "LD0004"}
    assert "gevent" not in sys.modules


@needs_locust
def test_locust_counts_each_request_each_reject_and_a_user_with_no_session(built_in, tmp_path):
    (tmp_path / "users.py").write_text(USERS)
    with ExitStack() as processes:
        options = f"--headless --users 3 --spawn-rate 100 -H 127.0.0.1:{built_in.fix_port} --json-file run"
        assert locust(processes, tmp_path, "users.py", *options.split()).wait(90) == 1
    assert statistics(tmp_path) == {
        "logon": (3, 1),
        "order": (1, 0),
        "replace": (1, 0),
        "cancel": (1, 0),
        "quote": (2, 1),
    }, (tmp_path / "locust.log").read_text()


USERS = """
from locust import events, task
import gevent
from mrxsim.locust import MrxUser

seen = []

@events.init.add_listener
def quit_after_eight(environment, **_):
    @events.request.add_listener
    def count(**_):
        seen.append(1)
        if len(seen) == 8:
            gevent.spawn_later(0.1, environment.runner.quit)

class Trader(MrxUser):
    @task
    def once(self):
        self.order()
        self.replace()
        self.cancel()
        self.quote()  # refused on an order session
        gevent.sleep(60)

class Maker(MrxUser):
    role, price = "quote", "1.00"

    @task
    def once(self):
        self.quote()
        gevent.sleep(60)

class Stranger(Trader):
    comp_ids = ["NOBODY"]
"""
