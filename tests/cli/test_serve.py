"""A few tests run a real process. Each costs a second or two, so each checks several things."""

import asyncio
import json
import os
import re
import resource
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from typer.testing import CliRunner

from mrxsim.cli import app, running
from mrxsim.cli.banner import banner
from tests.support.venues import VENUE_FILE
from tests.support.wire import Client

ROOT = Path(__file__).parents[2]
FREE_PORTS = ("--fix-port", 0, "--http-port", 0)
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")


@pytest.fixture(autouse=True)
def no_variables(monkeypatch):
    for name in [name for name in os.environ if name.startswith("MRXSIM_")]:
        monkeypatch.delenv(name)


@pytest.fixture
async def spawn():
    processes = []

    async def start(*words, stderr=subprocess.PIPE, **variables):
        command = (sys.executable, "-m", "mrxsim", "serve", *map(str, words))
        environment = os.environ | variables
        processes.append(
            await asyncio.create_subprocess_exec(*command, cwd=ROOT, env=environment, stderr=stderr)
        )
        return processes[-1]

    yield start
    for process in processes:
        if process.returncode is None:
            process.kill()
            await process.wait()


@pytest.fixture
def serve_here(monkeypatch):
    """For starts that fail, or whose run is replaced. It leaves this process's signals and logs alone."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(running, "configure_logs", lambda: None)
    return lambda *words, **variables: CliRunner().invoke(app, ["serve", *map(str, words)], env=variables)


async def next_event(process):
    return json.loads(await asyncio.wait_for(process.stderr.readline(), 30))


async def ending(process):
    """Its exit code and the rest of its log, every line of which must be JSON."""
    _, log = await asyncio.wait_for(process.communicate(), 30)
    return process.returncode, [json.loads(line) for line in log.splitlines()]


async def log_on(fix_port, comp_id="ORD1"):
    client = Client(comp_id, *await asyncio.open_connection("127.0.0.1", int(fix_port)))
    client.send("A", {98: 0, 108: 30})
    return client


async def answer_logout(client):
    assert (await client.receive())[35] == "5"
    client.send("5")
    assert await client.receive() is None
    client.close()


async def status(http_port, path, token=""):
    async with httpx.AsyncClient(trust_env=False, verify=False) as http:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return (await http.get(f"http://127.0.0.1:{http_port}{path}", headers=headers)).status_code


def assert_refused(result, *causes):
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    assert result.stderr.startswith("mrxsim: ") and "Traceback" not in result.stderr
    assert all(str(cause) in result.stderr for cause in causes), result.stderr


async def test_it_logs_json_and_sigterm_logs_sessions_out(spawn, tmp_path):
    injected = {"MRXSIM_PORT": "tcp://127.0.0.1:1", "MRXSIM_SERVICE_HOST": "x"}
    process = await spawn(*FREE_PORTS, MRXSIM_TOKEN="sesame", TMPDIR=str(tmp_path), **injected)
    ready = await next_event(process)
    assert (ready["event"], ready["host"]) == ("ready", "127.0.0.1")
    http_port = ready["http_port"]
    assert await status(http_port, "/healthz") == 200
    assert [await status(http_port, "/api/v1/clock", token) for token in ("", "sesame")] == [401, 200]
    for _ in range(12):
        with socket.create_connection(("127.0.0.1", http_port), 10) as not_http:
            not_http.sendall(b"8=FIX.4.2\x01\r\n\r\n")
            assert not_http.recv(12) == b"HTTP/1.1 400"
    with socket.create_connection(("127.0.0.1", http_port)) as unfinished:
        unfinished.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n")
        client = await log_on(ready["fix_port"])
        assert (await client.receive())[35] == "A"
        assert any(tmp_path.iterdir())

        process.send_signal(signal.SIGTERM)
        await answer_logout(client)
        code, events = await ending(process)

    assert code == 0 and not any(tmp_path.iterdir())
    # uvicorn's warnings are JSON too, and are cut off at ten. There is no access log.
    assert [event["level"] for event in events[:10]] == ["warning"] * 10
    assert [event["event"] for event in events[10:]] == ["logon", "stopping", "disconnected"]


async def test_a_terminal_gets_a_banner_and_ctrl_c_logs_sessions_out(spawn):
    screen, terminal = os.openpty()
    process = await spawn(*FREE_PORTS, stderr=terminal, NO_COLOR="1")
    os.close(terminal)
    text = ""
    while "Ctrl-C" not in text:
        text += (await asyncio.wait_for(asyncio.to_thread(os.read, screen, 4096), 30)).decode()
    fix_port, http_port = re.search(r"ready +host=127.0.0.1 fix_port=(\d+) http_port=(\d+)", text).groups()
    assert f"127.0.0.1:{fix_port}, with TargetCompID 56=MCRY" in text
    assert f"http://127.0.0.1:{http_port}/docs" in text and re.search(r"drop +49=DRP1", text)
    assert await status(http_port, "/api/v1/clock") == 200

    # What the banner says is enough to trade.
    client = await log_on(fix_port, re.search(r"order +49=(\w+)", text)[1])
    assert (await client.receive())[35] == "A"
    series = {int(tag): value for tag, value in re.findall(r" (55|541|201|202)=(\S+)", text)}
    offer = re.search(r"offers \d+ at (\d+\.\d\d)", text)[1]
    assert (await client.buy(f"1@{offer}", series))[-1].pick(39, 31) == ("2", offer)

    process.send_signal(signal.SIGINT)
    await answer_logout(client)
    process.send_signal(signal.SIGINT)
    assert await asyncio.wait_for(process.wait(), 30) == 0
    os.close(screen)


async def test_beyond_loopback_a_token_is_generated_and_logged(spawn):
    process = await spawn(*FREE_PORTS, "--host", "0.0.0.0", "--config", VENUE_FILE)
    token = (await next_event(process))["token"]
    http_port = (await next_event(process))["http_port"]
    assert len(token) >= 32 and await status(http_port, "/healthz") == 200
    assert [await status(http_port, "/api/v1/clock", offered) for offered in ("", token)] == [401, 200]


@linux_only
async def test_a_store_that_cannot_be_written_ends_the_venue_with_exit_1(spawn, tmp_path):
    process = await spawn(*FREE_PORTS, "--config", VENUE_FILE, "--data-dir", tmp_path)
    ready = await next_event(process)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, 1))

    client = await log_on(ready["fix_port"])

    assert await client.receive() is None  # nothing is sent that was not stored
    client.close()
    code, events = await ending(process)
    assert code == 1 and events[-1]["cause"].startswith(f"cannot write to {tmp_path}")


@linux_only
async def test_a_start_on_a_full_disk_leaves_no_store(spawn, tmp_path):
    process = await spawn(*FREE_PORTS, "--data-dir", tmp_path, PYTHONDONTWRITEBYTECODE="1")
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, 1))
    await asyncio.wait_for(process.communicate(), 30)
    assert (process.returncode, list(tmp_path.iterdir())) == (2, [])


def test_flags_beat_variables_which_beat_the_file(serve_here, monkeypatch, tmp_path):
    runs = []
    monkeypatch.setattr(running, "run", lambda *arguments: runs.append(arguments) or True)
    file = tmp_path / "venue.toml"
    text = VENUE_FILE.read_text().replace("9878", "1001").replace("9880", "1002")
    file.write_text(text.replace("127.0.0.1", "127.0.0.2"))
    variables = {"MRXSIM_CONFIG": str(file), "MRXSIM_DATA_DIR": "variable", "MRXSIM_HOST": "127.0.0.3"}
    variables |= {"MRXSIM_FIX_PORT": "2001", "MRXSIM_HTTP_PORT": "0"}

    serve_here(MRXSIM_HOST="", MRXSIM_FIX_PORT="")
    serve_here("--config", file, MRXSIM_CONFIG="missing.toml")
    serve_here(**variables)
    serve_here("--host", "::1", "--fix-port", 0, "--http-port", 3002, "--data-dir", "flag", **variables)

    assert [(at.host, at.fix_port, at.http_port, data_dir) for _, at, data_dir, *_ in runs] == [
        ("127.0.0.1", 9878, 9880, None),
        ("127.0.0.2", 1001, 1002, None),
        ("127.0.0.3", 2001, 0, Path("variable")),
        ("::1", 0, 3002, Path("flag")),
    ]
    assert [config.clock.mode for config, *_ in runs] == ["real", "manual", "manual", "manual"]


@pytest.mark.parametrize(("flag", "what"), [("--fix-port", "FIX"), ("--http-port", "HTTP")])
def test_a_port_in_use_is_named_and_leaves_no_store(serve_here, tmp_path, flag, what):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = serve_here(*FREE_PORTS, flag, port, "--data-dir", tmp_path)
    assert_refused(result, f"{what} on 127.0.0.1:{port}", "in use", flag)
    assert not any(tmp_path.iterdir())


def test_other_bad_starts_are_named_and_leave_no_store(serve_here, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    for words, cause in [
        (("--fix-port", port, "--http-port", port), "in use"),
        (("--host", "two..dots"), "'two..dots'"),
        (("--config", tmp_path / "missing.toml"), "missing.toml"),
    ]:
        assert_refused(serve_here(*FREE_PORTS, *words, "--data-dir", tmp_path), cause)
    assert_refused(serve_here(*FREE_PORTS, MRXSIM_TOKEN="two words"), "MRXSIM_TOKEN")
    assert not any(tmp_path.iterdir())


def test_a_used_data_directory_is_left_untouched(serve_here, tmp_path):
    (tmp_path / "venue.sqlite3").write_bytes(b"an earlier run")
    assert_refused(serve_here(*FREE_PORTS, "--data-dir", tmp_path), tmp_path, "--data-dir")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "venue.sqlite3": b"an earlier run"
    }


async def test_the_banner_of_a_venue_with_no_house_promises_no_quote(venue):
    text = banner(venue.server, "::", 9880, has_token=True)
    assert "http://[::1]:9880/docs (needs the token)" in text
    assert "XYZ271217C00100000: 55=XYZ 541=20271217 201=1 202=100" in text and "book is empty" in text


def test_other_commands_do_not_load_the_http_server():
    code = "import sys, mrxsim.cli; print({'fastapi', 'starlette', 'uvicorn'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
