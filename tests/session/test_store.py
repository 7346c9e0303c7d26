"""The store, read as docs/store.md describes it and without the venue's own reader."""

import sqlite3
from contextlib import closing

import msgspec
import pytest

from mrxsim import __version__, limits
from mrxsim.store.schema import StoreError
from tests.support.session import cut
from tests.support.sockets import orders, until_closed
from tests.support.tap import tap_writes
from tests.support.wire import LiveVenue

RECEIVED, SENT = 0, 1


def query(directory, sql, *values):
    with closing(sqlite3.connect(directory / "venue.sqlite3")) as db:
        return db.execute(sql, values).fetchall()


def stored(directory, comp_id):
    """Both next numbers, and the log."""
    rows = query(
        directory,
        "SELECT next_in, next_out, batch FROM log JOIN sessions ON key >> 44 = number "
        "WHERE comp_id = ? ORDER BY key",
        comp_id,
    )
    return *rows[-1][:2], [entry for row in rows for entry in msgspec.msgpack.decode(row[2])]


def commands(directory):
    found = {}
    for last, batch in query(directory, "SELECT key, batch FROM log WHERE key >> 44 = 0"):
        pairs = msgspec.msgpack.decode(batch)
        found.update(enumerate((command for _, command in pairs), last - len(pairs) + 1))
    return found


async def test_a_message_its_numbers_and_its_command_are_stored_before_the_write(
    start_venue, tmp_path, monkeypatch
):
    seen = []

    def look(data):
        for message in cut([data]):
            seen.append((message, stored(tmp_path, message.fields[56]), commands(tmp_path)))

    tap_writes(monkeypatch, look)
    venue = await start_venue(data_dir=tmp_path)
    seller, buyer, drop = [await venue.log_on(name) for name in ("ORD2", "ORD1", "DRP1")]
    await seller.sell("5@1.00", {11: "S"})
    await buyer.buy("5@1.00", {11: "B"})
    await drop.sync()

    causes = []
    for message, (next_in, next_out, log), applied in seen:
        (entry,) = [entry for entry in log if entry[4] == message.raw]
        assert entry[:2] == [SENT, int(message.fields[34])] and next_out > entry[1]
        assert next_in == 1 + sum(entry[0] == RECEIVED for entry in log)
        if message.type == "8":
            causes.append((message.fields[56], message.fields[150], applied[entry[2]]["terms"]["client_id"]))
    assert sorted(causes) == [
        ("DRP1", "0", "B"),
        ("DRP1", "2", "B"),
        ("ORD1", "0", "B"),
        ("ORD1", "2", "B"),
        ("ORD2", "0", "S"),
        ("ORD2", "2", "B"),
    ]


async def test_what_cannot_be_stored_is_never_sent(tmp_path):
    venue = await LiveVenue.start(data_dir=tmp_path)
    client = await venue.log_on()
    query(tmp_path, "CREATE TRIGGER refuse BEFORE INSERT ON log BEGIN SELECT RAISE(FAIL, 'no room'); END")
    client.writer.write(orders(client, 1))
    assert f"cannot write to {tmp_path}" in await venue.server.fatal_error
    await venue.server.stop()
    assert await until_closed(client) == []
    assert stored(tmp_path, "ORD1")[:2] == (2, 2)
    client.close()


async def test_a_client_that_vanishes_mid_stream_has_a_command_for_each_number_used(start_venue, tmp_path):
    venue = await start_venue(data_dir=tmp_path)
    client = await venue.log_on()
    client.writer.write(b"".join(orders(client, 1, fields=f) for f in [{}, {55: "NKL", 202: 50}] * 300))
    await client.receive()
    await venue.disconnect(client)
    next_in, next_out, _ = stored(tmp_path, "ORD1")
    assert next_in == next_out == 2 + len(commands(tmp_path)) > 2


async def test_the_store_names_its_format_and_its_writer(start_venue, tmp_path):
    await start_venue(data_dir=tmp_path)
    assert query(tmp_path, "PRAGMA user_version") == [(1,)]
    assert query(tmp_path, "PRAGMA application_id") == [(int.from_bytes(b"MRXS"),)]
    assert query(tmp_path, "SELECT value FROM venue WHERE key = 'mrxsim'") == [(__version__,)]


async def test_a_second_venue_leaves_a_running_ones_store_alone(start_venue, tmp_path):
    client = await (await start_venue(data_dir=tmp_path)).log_on()
    with pytest.raises(StoreError):
        await LiveVenue.start(data_dir=tmp_path)
    await client.buy("1@1.00")
    assert len(commands(tmp_path)) == 1


async def test_a_directory_may_have_any_name(start_venue, tmp_path):
    client = await (await start_venue(data_dir=tmp_path / "é #1 '100%'")).log_on()
    assert [fill[36] for fill in await client.ask("2", {7: 1, 16: 0})] == ["2"]


@pytest.mark.parametrize("unindexed_bytes", [0, 3000, 1 << 30])
async def test_the_log_reads_the_same_however_much_of_it_is_indexed(
    start_venue, tmp_path, monkeypatch, unindexed_bytes
):
    monkeypatch.setattr(limits, "UNINDEXED_BYTES", unindexed_bytes)
    venue = await start_venue(data_dir=tmp_path)
    clients = [await venue.log_on(name) for name in ("ORD1", "ORD2")]
    for number in range(20):
        await clients[number % 2].buy("1@1.00", {11: f"N{number}."})
    ((indexed, rows),) = query(tmp_path, "SELECT last_id, (SELECT count(*) FROM log) FROM log_indexed")
    assert {0: indexed == rows, 3000: rows > indexed > rows // 2}.get(unindexed_bytes, indexed < rows // 2)

    reader, session = venue.server.engine.reader, venue.server.engine.ports["ORD2"].session.number
    log = list(enumerate(map(tuple, stored(tmp_path, "ORD2")[2]), 1))
    assert reader.last_entry(session) == len(log) > 20
    for count in range(len(log) + 1):
        assert list(reader.entries(session, count)) == log[count:]
        assert list(reader.entries_back(session, count)) == log[:count][::-1]
    assert [len(list(reader.entries(session, 0, b"N%d." % n))) for n in (0, 1, 18, 19)] == [0, 2, 0, 2]
    assert [last for last, _, _ in reader.commands()] == list(range(1, 21))
    assert [reader.command_time(number) is None for number in (0, 1, 20, 21)] == [True, False, False, True]
