"""Each injected fault as a client sees it, and the client's recovery from it."""

import asyncio
from random import Random

import pytest

from mrxsim.exchange.prices import CENT, SELL
from mrxsim.server import faults, house_orders
from mrxsim.server.faults import Fault
from tests.support.auctions import cross
from tests.support.sockets import until_closed, until_free
from tests.support.venues import CALL
from tests.support.wire import Received


async def inject(venue, kind, comp_id="ORD1", **terms):
    await faults.inject(venue.server, comp_id, Fault(kind, **terms))


async def house_sells(venue, size):
    await house_orders.place_order(venue.server, CALL, SELL, size, 100 * CENT)


async def logged(venue):
    await venue.server.pipeline.sent()
    engine = venue.server.engine
    entries = engine.reader.entries(engine.ports["ORD1"].session.number)
    return [entry[6] for _, entry in entries if entry[5] == "injected"]


async def stays_quiet(client):
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(client.reader.read(1), 0.05)
    return True


@pytest.fixture
async def client(venue):
    """It has had message 1, the Logon; 2, the acknowledgement of a bid for 10; and 3, a Heartbeat."""
    client = await venue.log_on()
    await client.buy("10@1.00", {11: "B1"})
    return client


async def test_a_fill_after_a_dropped_connection_is_recovered(venue, client):
    await inject(venue, "disconnect")
    assert await until_closed(client) == []
    await house_sells(venue, 4)
    client = await venue.log_on(next_out=client.next_out)
    assert client.logon[34] == "5"
    assert [m.pick(34, 43, 32) for m in await client.ask("2", {7: 4, 16: 4})] == [("4", "Y", "4")]
    assert await logged(venue) == ["disconnect: asked for"]


async def test_a_dropped_connection_has_cancelled_on_disconnect_by_the_answer(venue):
    await (await venue.log_on("ORD4")).buy("10@1.00")
    await inject(venue, "disconnect", "ORD4")
    assert venue.server.engine.exchange.markets["XYZ"].floor.orders == {}


async def test_a_forced_logout_has_its_text_and_the_numbers_carry_on(venue, client):
    await inject(venue, "logout", text="Maintenance")
    assert (await client.receive()).pick(35, 34, 58) == ("5", "4", "Maintenance")
    client.send("5")
    assert await until_closed(client) == []
    await until_free(venue, "ORD1")
    assert (await venue.log_on(next_out=client.next_out)).logon[34] == "5"


async def test_a_silent_venue_still_trades_and_sends_it_all_when_cleared(venue, client):
    await inject(venue, "silence")
    client.send("D", client.order_fields(1, "1@0.50"))
    await house_sells(venue, 4)
    assert await stays_quiet(client)
    await faults.clear(venue.server, "ORD1")
    assert [m[34] for m in await client.sync()] == ["4", "5"]
    assert await logged(venue) == ["silence: asked for", "cleared: silence"]


async def test_a_timed_silence_takes_the_place_of_an_endless_one_and_ends(venue, client):
    await inject(venue, "silence")
    await house_sells(venue, 4)
    await inject(venue, "silence", ms=20)
    assert [m[32] for m in await client.sync()] == ["4"]
    assert faults.armed(venue.server, "ORD1") == []


@pytest.mark.parametrize("logs_out", [False, True])
async def test_silence_ends_with_the_connection_and_what_it_held_is_recovered(venue, client, logs_out):
    await inject(venue, "silence")
    await house_sells(venue, 4)
    if logs_out:
        client.send("5")
        assert await until_closed(client) == []
    await venue.disconnect(client)
    client = await venue.log_on(next_out=client.next_out)
    assert [m.pick(43, 32) for m in await client.ask("2", {7: 4, 16: 4})] == [("Y", "4")]


async def test_skipped_numbers_are_gap_filled_and_the_fill_after_them_is_resent(venue, client):
    await inject(venue, "skip", count=5)
    await house_sells(venue, 4)
    assert [m.pick(35, 34) for m in await client.sync()] == [("0", "9"), ("8", "10")]
    again = await client.ask("2", {7: 4, 16: 10})
    assert [m.pick(35, 34, 36) for m in again] == [("4", "4", "10"), ("8", "10", None)]
    assert [m.pick(34, 36) for m in await client.ask("2", {7: 5, 16: 6})] == [("5", "7")]


async def test_numbers_skipped_between_connections_show_in_the_logon(venue):
    await inject(venue, "skip", count=3)
    client = await venue.log_on()
    assert client.logon[34] == "4"
    assert [m.pick(35, 34, 36) for m in await client.ask("2", {7: 1, 16: 0})] == [("4", "1", "5")]


async def test_an_order_that_the_venue_asked_for_again_is_not_entered_twice(venue, client):
    await inject(venue, "resend-request", count=2)
    assert (await client.receive()).pick(35, 7, 16) == ("2", "2", "0")
    again = {43: "Y", 122: "20200101-00:00:00"}
    client.send("D", client.order_fields(1, "10@1.00", {11: "B1", 34: 2} | again))
    assert await client.ask("4", {34: 3, 123: "Y", 36: 4} | again) == []
    await house_sells(venue, 20)
    assert [m[32] for m in await client.sync()] == ["10"]


async def test_a_duplicate_has_the_number_and_body_of_the_original(venue, client):
    await inject(venue, "duplicate")
    assert await client.sync() == []  # a Heartbeat does not use it up
    await house_sells(venue, 4)
    await house_sells(venue, 1)
    first, copy, later = await client.sync()
    assert (first[43], copy[43], copy[122], later[32]) == (None, "Y", first[52], "1")
    changed = (9, 10, 43, 52, 122)
    assert [p for p in copy.pairs if p[0] not in changed] == [p for p in first.pairs if p[0] not in changed]
    assert (await logged(venue))[1].startswith("duplicate: message 5 ")


async def test_a_garbled_fill_is_followed_by_a_heartbeat_and_resent_whole(venue, client):
    await inject(venue, "garble", count=2)
    await house_sells(venue, 4)
    raw = await client.reader.readuntil(b"\x0110=") + await client.reader.readexactly(4)
    assert int(raw[-4:-1]) != sum(raw[:-7]) % 256
    assert (await client.receive()).pick(35, 34) == ("0", "5")
    [whole] = await client.ask("2", {7: 4, 16: 4})
    assert whole.pick(34, 17, 32) == ("4", Received(raw)[17], "4")
    assert faults.armed(venue.server, "ORD1") == [Fault("garble", count=1)]


async def test_delayed_reports_keep_their_order_and_the_seed_gives_the_jitter(venue, client):
    await inject(venue, "delay", ms=20, jitter_ms=30, seed=7)
    started = asyncio.get_running_loop().time()
    for _ in range(5):
        await house_sells(venue, 1)
    assert [m[14] for m in await client.sync()] == ["1", "2", "3", "4", "5"]
    random = Random(7)
    waits = [20 + random.randint(0, 30) for _ in range(5)]
    assert asyncio.get_running_loop().time() - started >= (max(waits) - 1) / 1000
    assert (await logged(venue))[1:] == [
        f"delay: message {n} is held for {ms} ms" for n, ms in enumerate(waits, 4)
    ]


async def test_a_delay_holds_up_no_other_session_and_clearing_ends_it(venue, client):
    drop = await venue.log_on("DRP1")
    await inject(venue, "delay", ms=600_000, count=1)
    await house_sells(venue, 4)
    assert [m[32] for m in await drop.sync()] == ["4"]
    assert await stays_quiet(client)
    await faults.clear(venue.server, "ORD1")
    assert [m[32] for m in await client.sync()] == ["4"]


async def test_the_end_of_a_silence_does_not_end_a_delay(venue, client):
    await inject(venue, "delay", ms=600_000)
    await house_sells(venue, 4)
    await inject(venue, "silence")
    await inject(venue, "silence", ms=0)
    assert await stays_quiet(client)
    await faults.clear(venue.server, "ORD1")
    assert [m[32] for m in await client.sync()] == ["4"]


async def test_the_end_of_a_delay_does_not_end_a_silence(venue, client):
    await inject(venue, "silence")
    await inject(venue, "delay", ms=0)
    await house_sells(venue, 4)
    assert await stays_quiet(client)
    await inject(venue, "silence", ms=0)
    assert [m[32] for m in await client.sync()] == ["4"]


async def test_a_client_that_leaves_during_a_delay_is_released_at_once(venue, client, monkeypatch):
    monkeypatch.setattr(venue.server.gateway.by_comp_id["ORD1"], "_close_wait_s", 600.0)
    await inject(venue, "delay", ms=600_000)
    await house_sells(venue, 4)
    client.writer.write_eof()
    await until_free(venue, "ORD1")
    assert faults.armed(venue.server, "ORD1")[0].kind == "delay"


async def test_only_the_next_sound_order_is_rejected(venue, client):
    await inject(venue, "reject")
    assert await client.buy("1@1.00", {11: "B1"}) == []  # a repeated ClOrdID
    assert [m[150] for m in await client.cancel("B1")] == ["4"]
    assert [m.pick(11, 150, 58) for m in await client.buy("1@1.00", {11: "B2"})] == [
        ("B2", "8", "INJECTED FAULT")
    ]
    assert venue.server.engine.exchange.markets["XYZ"].floor.orders == {}
    assert [m[150] for m in await client.buy("1@1.00")] == ["0"]
    assert venue.server.gateway.armed == {}


async def test_a_reject_armed_before_the_logon_takes_both_sides_of_a_cross(venue):
    await inject(venue, "reject")
    client = await venue.log_on()
    answers = await client.ask("s", cross("P", "5@1.00"))
    assert [m.pick(11, 150, 58) for m in answers] == [(side, "8", "INJECTED FAULT") for side in "AC"]


async def test_a_reset_disarms_everything(venue):
    await inject(venue, "garble")
    await venue.server.reset()
    assert faults.armed(venue.server, "ORD1") == []
