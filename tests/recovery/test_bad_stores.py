"""Each is refused with its cause, and nothing in the directory is lost."""

import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app
from mrxsim.exchange.prices import BUY
from mrxsim.server.recovery import resumed_config
from mrxsim.store.schema import FILE_NAME, StoreError
from tests.recovery.clients import shown
from tests.recovery.test_salvage import change_a_rule
from tests.support.opening import on_schedule
from tests.support.venues import venue_config

PAGE = 4096


def contents(directory):
    """SQLite's index of the log, and an empty log, hold nothing."""
    files = [path for path in directory.iterdir() if not path.name.endswith("-shm")]
    return {path.name: path.read_bytes() for path in files if path.stat().st_size}


def edit(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


def sql(statement):
    def run(path):
        with closing(sqlite3.connect(path)) as db, db:
            db.execute(statement)

    return run


DAMAGE = {
    "empty": (edit(lambda data: b""), "it is empty"),
    "text": (edit(lambda data: b"not a store\n" * 100), "is damaged"),
    "cut at a page": (edit(lambda data: data[: 3 * PAGE]), "is damaged"),
    "cut in a page": (edit(lambda data: data[:-100]), "is damaged"),
    "a page overwritten": (edit(lambda data: data[: 5 * PAGE] + b"x" * PAGE + data[6 * PAGE :]), "damaged"),
    "a message changed": (edit(lambda data: data.replace(b"38=10", b"38=90")), "log fails its checksum"),
    "a command changed": (edit(lambda data: data.replace(b"\xa4KEPT", b"\xa4LOST")), "log fails its"),
    "a bad checkpoint": (sql("UPDATE checkpoint SET state = substr(state, 2)"), "checkpoint fails its"),
    "a checkpoint of nothing": (sql("UPDATE checkpoint SET state = x'', crc32 = 0"), "is damaged"),
    "a bad index": (sql("UPDATE log_indexed SET last_id = last_id + 1"), "log and log_index disagree"),
    "a bad table": (edit(lambda data: data.replace(b"NOT NULL", b"NOT NU\xccL")), "list of tables"),
    "no table": (sql("DROP TABLE client_ids"), "is damaged"),
    "no start": (sql("DELETE FROM venue WHERE key = 'started'"), "is damaged"),
    "no configuration": (sql("UPDATE venue SET value = '{' WHERE key = 'config'"), "its configuration"),
    "another program's": (sql("PRAGMA application_id = 7"), "not an mrxsim store"),
    "newer": (sql("PRAGMA user_version = 2"), "format 2, from a newer release"),
}


def replay(path):
    result = CliRunner().invoke(app, ["replay", str(path)], catch_exceptions=False)
    return result.exit_code, " ".join(result.output.split())


@pytest.mark.parametrize("damage", DAMAGE)
async def test_a_store_that_cannot_be_trusted(runs, damage):
    spoil, cause = DAMAGE[damage]
    directory = await runs.stopped()
    spoil(directory / FILE_NAME)
    before = contents(directory)
    with pytest.raises(StoreError, match=cause):
        await runs.resume(directory)
    if damage != "a checkpoint of nothing":  # a replay needs none
        code, text = replay(directory)
        assert (code, cause in text) == (2, True), text
    assert contents(directory) == before


@pytest.mark.parametrize(
    "spoil", [edit(lambda data: b""), edit(lambda data: data[:1]), lambda path: path.unlink()]
)
async def test_the_log_of_a_killed_store_outlives_the_loss_of_its_file(runs, spoil):
    directory = await runs.copy(await runs.start())
    spoil(directory / FILE_NAME)
    before = contents(directory)
    with pytest.raises(StoreError):
        await runs.resume(directory)
    assert contents(directory) == before


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"settings": {"auction_ms": 200}}, "settings.auction_ms was 100, and is now 200"),
        ({"sessions": {"ORD2": {"firm": "AAAA"}}}, r'sessions\[2\].firm was "BBBB", and is now "AAAA"'),
        ({"firms": {"MORE": {}}}, "firms had 7 entries, and now has 8"),
    ],
)
async def test_a_changed_configuration(runs, changes, cause):
    venue = await runs.start()
    await (await venue.log_on()).buy("10@1.00")
    directory = await runs.copy(venue)
    before = contents(directory)
    with pytest.raises(StoreError, match=cause):
        await runs.resume(directory, venue_config(**changes))
    assert contents(directory) == before
    assert resumed_config(directory) == venue.server.config
    assert shown(await runs.resume(directory), BUY) == [(100, 10)]


async def test_a_second_venue_leaves_the_first_running(runs):
    venue = await runs.start()
    client = await venue.log_on()
    with pytest.raises(StoreError, match="another venue is running"):
        await runs.resume(venue.server.engine.store.path.parent)
    await client.buy("10@1.00")
    assert shown(await runs.kill(venue), BUY) == [(100, 10)]


async def traded(runs):
    venue = await runs.start()
    client = await venue.log_on()
    for name in "ABC":
        await client.buy("10@1.00", {11: name})
    await client.sell("4@1.00")
    return venue


async def test_replay_of_a_running_venue_a_killed_one_and_a_run_put_away(runs):
    venue = await traded(runs)
    # Four acknowledgements, and both sides of three trades; and the drop copy of each.
    same = (0, "The same: 4 commands gave the 20 stored reports again.")
    path = venue.server.engine.store.path
    assert replay(path.parent) == same
    killed = await runs.copy(venue)
    before = contents(killed)
    assert replay(killed) == same
    assert contents(killed) == before
    await venue.server.reset()
    assert replay(path.with_name("venue-1.sqlite3")) == same


async def test_replay_shows_the_first_difference(runs):
    directory = await runs.copy(await traded(runs))
    change_a_rule(directory, pro_rata="fixed")
    code, text = replay(directory)
    stored, replayed = text.split("stored:")[1].split("replayed:")
    assert (code, text[:29]) == (1, "Command 4, at 2027-01-04 10:0")
    assert "|11=B|31=1.00|32=1|" in stored
    assert "|11=B|31=1.00|32=2|" in replayed


async def test_replay_notices_a_missing_batch(runs):
    directory = await runs.copy(await traded(runs))
    sql("DELETE FROM log WHERE key = 2")(directory / FILE_NAME)
    code, text = replay(directory)
    assert (code, "the commands after number 1 are missing" in text) == (2, True)


@pytest.mark.parametrize("name", [".", "nothing"])
def test_replay_of_no_store(tmp_path, name):
    code, text = replay(tmp_path / name)
    assert (code, "there is no store" in text, list(tmp_path.iterdir())) == (2, True, [])


async def test_replay_across_restarts_and_a_night_in_a_living_market(runs):
    venue = await runs.start(**on_schedule("2027-06-14 15:59"), house={}, living={"order_percent": 100})
    for ms in (1000, 17 * 3600 * 1000 + 32 * 60 * 1000):
        await venue.advance(ms)
        client = await venue.log_on()
        await client.buy("1@0.05", {59: 1})
        assert (await client.buy("1"))[-1][150] == "2"
        await venue.disconnect(client)
        venue = await runs.kill(venue)
    assert replay(venue.server.engine.store.path)[0] == 0
