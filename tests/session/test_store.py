"""The store, read as docs/store.md describes it and without the venue's own reader."""

import sqlite3
from contextlib import closing

import msgspec
import pytest

from mrxsim import __version__
from mrxsim.server.sender import Sender
from mrxsim.store.schema import StoreError
from tests.support.session import cut
from tests.support.sockets import orders, until_closed
from tests.support.wire import LiveVenue

RECEIVED, SENT = 0, 1


def query(directory, sql, *values):
    with closing(sqlite3.connect(directory / "venue.sqlite3")) as db:
        return db.execute(sql, values).fetchall()


def stored(directory, comp_id):
    """Both next numbers, and the log."""
    rows = query(
        directory,
        "SELECT next_in, next_out, entries FROM messages JOIN sessions ON key >> 44 = number "
        "WHERE comp_id = ? ORDER BY key",
        comp_id,
    )
    return *rows[-1][:2], [entry for row in rows for entry in msgspec.msgpack.decode(row[2])]


def commands(directory):
    found = {}
    for last, batch in query(directory, "SELECT last_number, batch FROM commands"):
        pairs = msgspec.msgpack.decode(batch)
        found.update(enumerate((command for _, command in pairs), last - len(pairs) + 1))
    return found


async def test_a_message_its_numbers_and_its_command_are_stored_before_the_write(
    start_venue, tmp_path, monkeypatch
):
    seen, write = [], Sender._write

    def look_and_write(sender, data):
        for message in cut([data]):
            seen.append((message, stored(tmp_path, message.fields[56]), commands(tmp_path)))
        write(sender, data)

    monkeypatch.setattr(Sender, "_write", look_and_write)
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
    query(tmp_path, "DROP TABLE commands")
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
