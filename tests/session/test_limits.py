"""Each limit on a FIX client. The large ones are lowered, to keep the tests quick."""

import asyncio

import pytest

from mrxsim import limits
from tests.support.session import framed, picks
from tests.support.sockets import (
    LOGON,
    orders,
    stop_reading,
    until,
    until_closed,
    until_free,
    venue_transport,
)
from tests.support.tap import tap_writes
from tests.support.wire import SERIES, utc_now

TOO_LONG = b"8=FIX.4.2\x019=%d\x0135=" % (limits.MESSAGE_BYTES + 1)
GARBLED = framed("35=0|", length=1)


def subscription(name, depth=1):
    return [(262, name), (263, 1), (264, depth), (267, 1), (269, 0), (146, 1), (55, "XYZ")]


def mass_quote(count):
    entries = [pair for n in range(count) for pair in ((299, n), *SERIES.items(), (133, "1.10"), (135, 1))]
    return [(117, "Q"), (296, 1), (302, 1), (311, "XYZ"), (295, count), *entries]


@pytest.mark.parametrize(
    ("sent", "text"),
    [
        (TOO_LONG, f"limit is {limits.MESSAGE_BYTES} bytes"),
        (framed("35=D|" + "|" * limits.MESSAGE_FIELDS), f"limit of {limits.MESSAGE_FIELDS} fields"),
        (GARBLED * (limits.GARBLED_IN_A_ROW + 1), f"Over {limits.GARBLED_IN_A_ROW} garbled"),
    ],
    ids=["bytes", "fields", "garbled"],
)
async def test_input_over_a_limit_gets_a_logout_after_the_earlier_reports(venue, sent, text):
    client = await venue.log_on()
    client.writer.write(orders(client, 1) + sent)
    report, logout = await until_closed(client)
    assert (report[35], logout[35]) == ("8", "5") and text in logout[58]


async def test_a_good_message_restarts_the_count_of_garbled_ones_and_the_log_is_not_flooded(
    venue, complaints
):
    client = await venue.log_on()
    for _ in range(2):
        client.writer.write(GARBLED * limits.GARBLED_IN_A_ROW)
        assert await client.sync() == []
    assert "control API" in complaints()[limits.LOG_LINES_PER_WINDOW]["event"]
    assert len(complaints()) <= 2 * (limits.LOG_LINES_PER_WINDOW + 1)


@pytest.mark.parametrize(
    "sent", [TOO_LONG, GARBLED * (limits.GARBLED_BEFORE_LOGON + 1)], ids=["long", "garbled"]
)
async def test_before_logon_it_closes_the_connection(venue, complaints, sent):
    client = await venue.connect()
    client.writer.write(sent)
    assert await until_closed(client) == []
    assert complaints()[-1]["detail"].startswith("no valid Logon: BodyLength(9)")


async def test_early_messages(venue, monkeypatch):
    monkeypatch.setattr(limits, "EARLY_MESSAGES", 5)
    client = await venue.log_on()
    client.next_out += 1
    client.writer.write(orders(client, 6))
    request, logout = await until_closed(client)
    assert request[35] == "2" and "More than 5 messages" in logout[58]


async def test_group_entries(venue):
    data = await venue.log_on("DAT1")
    most = [(262, "R"), (263, 0), (264, 1), (267, 1), (269, 0), (146, limits.GROUP_ENTRIES)]
    assert picks(await data.ask("V", most + list(SERIES.items()) * limits.GROUP_ENTRIES), 35) == ["35=W"]
    (reject,) = await data.ask("V", [*most[:-1], (146, limits.GROUP_ENTRIES + 1)])
    assert reject[371] == "146" and f"limit is {limits.GROUP_ENTRIES}" in reject[58]


async def test_mass_quote_entries(venue, complaints):
    maker = await venue.log_on("QPM1")
    assert picks(await maker.ask("i", mass_quote(limits.MASS_QUOTE_ENTRIES)), 297) == ["297=0"]
    assert picks(await maker.ask("i", mass_quote(limits.MASS_QUOTE_ENTRIES + 1)), 297) == ["297=5"]
    assert f"1 to {limits.MASS_QUOTE_ENTRIES} entries" in complaints()[0]["detail"]


async def test_remembered_quote_ids(venue, monkeypatch):
    monkeypatch.setattr(limits, "REMEMBERED_QUOTE_IDS", 2)
    maker = await venue.log_on("QPM1")
    for name in "ABCDE":
        await maker.quote(ask="1@1.10", fields={117: name})
    again = [await maker.quote(ask="1@1.10", fields={117: name, 97: "Y"}) for name in "EDA"]
    assert [len(answers) for answers in again] == [0, 0, 1]


@pytest.mark.parametrize(("limit", "value"), [("SUBSCRIPTIONS", 2), ("SUBSCRIBED_SERIES", 12)])
async def test_subscriptions(venue, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    data = await venue.log_on("DAT1")
    for name in "AB":
        assert picks(await data.ask("V", subscription(name)), 35) == ["35=W"] * 6
    (reject,) = await data.ask("V", subscription("C"))
    assert reject[35] == "Y" and f" {value} " in reject[58]


async def test_depth(venue):
    (reject,) = await (await venue.log_on("DAT1")).ask("V", subscription("A", limits.DEPTH_LEVELS + 1))
    assert reject[35] == "Y" and f"from 0 to {limits.DEPTH_LEVELS}" in reject[58]


async def test_connections(venue, monkeypatch, complaints):
    monkeypatch.setattr(limits, "CONNECTIONS", 2)
    first, second = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    assert await until_closed(await venue.connect()) == []
    assert "limit of 2 connections" in complaints()[0]["detail"]
    await venue.disconnect(second)
    assert await (await venue.log_on("ORD3")).sync() == await first.sync() == []


async def test_remembered_refused_connections(venue):
    for number in range(limits.REMEMBERED_REFUSED_CONNECTIONS + 1):
        client = await venue.connect(f"X{number}")
        client.send("A", LOGON)
        await until_closed(client)
    refused = venue.server.pipeline.refusals.connections
    assert len(refused) == limits.REMEMBERED_REFUSED_CONNECTIONS and "'X1'" in refused[0].why.detail


async def test_a_log_line_is_short_whatever_the_client_sent(venue, complaints):
    await (await venue.log_on()).buy("1@1.00", {55: "X" * 100_000})
    assert len(complaints()[0]["detail"]) <= limits.LOG_TEXT_CHARS


async def clog(venue, client):
    """Leave the venue holding output that the client is not reading."""
    stop_reading(venue, client)
    for _ in range(10):
        client.send("1", {112: "x" * 100_000})
    await until(lambda: venue.server.engine.ports[client.comp_id].session.next_in == client.next_out)
    await venue.server.pipeline.sent()
    assert venue_transport(venue, client.comp_id).get_write_buffer_size()


async def test_pending_resends(venue, monkeypatch, complaints):
    monkeypatch.setattr(limits, "PENDING_RESENDS", 3)
    client = await venue.log_on()
    await clog(venue, client)
    client.writer.write(b"".join(client.encode("2", {7: 1, 16: 0}) for _ in range(4)))
    await until_free(venue, "ORD1")
    assert "over 3 ResendRequests" in complaints()[0]["detail"]


@pytest.mark.parametrize("resending", [False, True])
async def test_a_client_that_logs_out_but_does_not_read_is_cut_off(venue, monkeypatch, resending):
    monkeypatch.setattr(limits, "CLOSE_WAIT_S", 0.1)
    trader, drop = await venue.log_on("ORD1"), await venue.log_on("DRP1")
    await clog(venue, drop)
    if resending:
        drop.send("2", {7: 1, 16: 0})
    drop.send("5")
    async with asyncio.timeout(10):
        while "DRP1" in venue.server.gateway.by_comp_id:
            await trader.buy("1@1.00")  # copies that are stored for it do not prolong the wait


async def test_a_client_that_is_being_closed_can_log_on_again_at_once(venue):
    client = await venue.log_on()
    await clog(venue, client)
    client.send("5")
    await until(lambda: venue.server.gateway.by_comp_id["ORD1"].leaving)
    assert await (await venue.log_on(next_out=client.next_out)).sync() == []


async def test_a_resend_of_large_messages_is_written_a_little_at_a_time(venue, monkeypatch):
    sizes = []
    tap_writes(monkeypatch, lambda data: sizes.append(len(data)))
    client = await venue.log_on()
    for _ in range(10):
        await client.buy("1@1.00", {11: "x" * 100_000})
    sizes.clear()
    assert picks(await client.ask("2", {7: 1, 16: 0}), 35).count("35=8") == 10
    assert max(sizes) < limits.RESEND_TURN_BYTES + limits.MESSAGE_BYTES < sum(sizes)


async def test_one_clients_backlog_does_not_hold_up_another(venue):
    busy, other = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    count = 8 * limits.TURN_MESSAGES
    busy.writer.write(orders(busy, count))
    assert picks(await other.sell("1@2.00"), 150) == ["150=0"]
    assert venue.server.engine.ports["ORD1"].session.next_in < count


async def test_a_message_of_many_tiny_fields_takes_a_whole_turn(venue):
    client = await venue.log_on()
    header = f"35=0|49=ORD1|56=MCRY|52={utc_now()}|"
    client.writer.write(b"".join(framed(f"{header}34={number}|" + "|" * 9_000) for number in range(2, 7)))
    client.next_out, first_batch = 7, venue.server.pipeline.batch
    assert picks(await client.sync(), 35) == ["35=3"] * 5
    assert venue.server.pipeline.batch - first_batch >= 5
