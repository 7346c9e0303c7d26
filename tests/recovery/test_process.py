"""Real processes, which cost a second each."""

import asyncio
import resource
import sys

import pytest

from mrxsim.exchange.prices import dollars
from mrxsim.server.recovery import resumed_config
from tests.cli.test_serve import FREE_PORTS, ending, next_event, no_variables, spawn  # noqa: F401
from tests.recovery.clients import resent
from tests.support.process import run_python
from tests.support.wire import Client


async def log_on(ready, next_out=1):
    client = Client("ORD1", *await asyncio.open_connection("127.0.0.1", ready["fix_port"]))
    client.next_out = next_out
    client.send("A", {98: 0, 108: 30})
    assert (await client.receive())[35] == "A"
    return client


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
async def test_the_built_in_venue_through_a_second_process_and_a_full_disk(spawn, tmp_path):  # noqa: F811
    words = (*FREE_PORTS, "--data-dir", tmp_path)
    first = await spawn(*words)
    client = await log_on(await next_event(first))
    second = await spawn(*words)
    _, text = await second.communicate()
    assert (second.returncode, text.count(b"\n"), b"another venue is running" in text) == (2, 1, True)

    room = (tmp_path / "venue.sqlite3-wal").stat().st_size + 150_000
    resource.prlimit(first.pid, resource.RLIMIT_FSIZE, (room, room))
    listing = resumed_config(tmp_path).underlyings[0]
    series = {55: listing.symbol, 541: f"{listing.expiries[-1]:%Y%m%d}", 202: dollars(listing.strikes[0])}
    seen = []
    for _ in range(100):
        client.send("D", client.order_fields(1, "1@0.05", series))
        if (report := await client.receive()) is None:
            break
        seen.append(report.pick(34, 11, 37, 150))
    client.close()
    code, events = await ending(first)
    assert code == 1 and events[-1]["cause"].startswith(f"cannot write to {tmp_path}")
    assert {kind for *_, kind in seen} == {"0"}

    still_full = await spawn(*words, PYTHONDONTWRITEBYTECODE="1")
    resource.prlimit(still_full.pid, resource.RLIMIT_FSIZE, (1, 1))
    _, text = await still_full.communicate()
    assert (still_full.returncode, b"Is the disk full?" in text) == (2, True), text

    third = await spawn(*words)
    assert (await next_event(third))["event"] == "recovered"
    client = await log_on(await next_event(third), client.next_out - 1)  # the last order was not stored
    assert [report.pick(34, 11, 37, 150) for report in await resent(client)] == seen
    assert (await client.cancel(seen[0][1], {11: "LAST"}))[0][150] == "4"
    client.close()


def test_three_kills_under_load():
    result = run_python("scripts/kill_test.py", "--rounds", 3)
    assert (result.returncode, result.stdout[:15]) == (0, "Passed: 3 kills"), result.stderr
