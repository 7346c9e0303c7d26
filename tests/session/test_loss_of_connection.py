"""Section 18, on the wall clock. tests/fix/test_heartbeats.py has the exact times."""

import asyncio
import socket
import time

from mrxsim import limits
from mrxsim.server.armed import Armed, Fault
from tests.support.session import picks
from tests.support.sockets import LOGON, orders, stop_reading, until_closed, until_free


async def log_on_with(venue, comp_id, then):
    """In one write, so that a slow machine cannot make the client silent in between."""
    client = await venue.connect(comp_id)
    client.writer.write(client.encode("A", LOGON) + then(client))
    return client


async def test_a_silent_session_is_logged_out_and_its_orders_are_cancelled(start_venue):
    venue = await start_venue(sessions={"ORD4": {"silence_ms": 100}})
    client = await log_on_with(venue, "ORD4", lambda client: orders(client, 1))
    _, ack, logout = await until_closed(client)
    assert ack[150] == "0" and "silence_ms" in logout[58]
    back = await venue.connect("ORD4")
    back.next_out = client.next_out
    back.writer.write(back.encode("A", LOGON) + back.encode("2", {7: 4, 16: 4}))
    assert picks([await back.receive(), await back.receive()], 35, 150) == ["35=A", "35=8|150=4"]


async def test_a_day_that_ends_during_a_refused_logon_spares_no_later_connection(venue):
    port = venue.server.engine.ports["ORD4"]
    port.session.state = "closing"
    port.end_day()
    port.session.disconnected()
    venue.server.pipeline.disconnected(port, False)
    client = await venue.log_on("ORD4")
    await client.buy("1@1.00")
    client.writer.close()
    await until_free(venue, "ORD4")
    assert picks(await (await venue.log_on("ORD1")).sell("1@1.00"), 150) == ["150=0"]


async def test_garbage_is_no_sign_of_life(start_venue, complaints):
    venue = await start_venue(sessions={"ORD1": {"silence_ms": 100}})
    client = await venue.log_on()
    closed = asyncio.ensure_future(until_closed(client))
    while not closed.done():
        client.writer.write(b"8=FIX?")
        await asyncio.wait([closed], timeout=0.02)
    assert any("silence_ms" in line.get("detail", "") for line in complaints())


async def test_the_cancel_does_not_wait_for_a_frozen_client_to_read(start_venue, monkeypatch):
    monkeypatch.setattr(limits, "CLOSE_WAIT_S", 3600.0)
    venue = await start_venue(sessions={"ORD4": {"silence_ms": 300}})
    client = await venue.connect("ORD4")
    logon = client.encode("A", LOGON)
    rest = orders(client, 1) + b"".join(client.encode("1", {112: "x" * 100_000}) for _ in range(10))
    client.writer.write(logon)
    await client.receive()
    stop_reading(venue, client)
    client.writer.write(rest)
    await until_free(venue, "ORD4")
    assert picks(await (await venue.log_on("ORD1")).sell("1@1.00"), 150) == ["150=0"]


async def test_a_pause_of_the_venues_own_is_not_the_clients_silence(start_venue):
    venue = await start_venue(sessions={"ORD1": {"silence_ms": 300}})
    client = await venue.log_on()
    loop, (idle, ready) = asyncio.get_running_loop(), socket.socketpair()

    def pause_while_reading_another_socket():
        loop.remove_reader(ready)
        with client.writer.get_extra_info("socket").dup() as direct:  # uvloop would hold a write back
            direct.send(client.encode("1", {112: "T"}))
        time.sleep(0.35)

    with idle, ready:
        idle.send(b"x")
        loop.add_reader(ready, pause_while_reading_another_socket)
        assert picks([await client.receive()], 35, 112) == ["35=0|112=T"]


async def test_nor_is_a_long_answer(start_venue, monkeypatch):
    def slow_answer(*_):
        end = time.monotonic() + 0.2
        while time.monotonic() < end:
            yield None

    venue = await start_venue(sessions={"DAT1": {"silence_ms": 100}})
    # The translator may be compiled, so the slow answer comes from what stands in for it.
    monkeypatch.setattr(Armed, "decode", slow_answer)
    engine = venue.server.gateway.pipeline.engine
    armed = venue.server.gateway.armed["DAT1"] = Armed(engine.ports["DAT1"], engine.translator)
    armed.arm(Fault("reject", count=1))
    client = await log_on_with(venue, "DAT1", lambda c: c.encode("c", {320: "R"}) + c.encode("1", {112: "T"}))
    assert picks([await client.receive(), await client.receive()], 35) == ["35=A", "35=0"]


async def test_heartbeats_run_on_the_wall_clock_while_the_venues_clock_stands(venue):
    client = await venue.log_on(fields={108: 1})
    assert (await client.receive())[35] in ("0", "1")


async def test_a_quick_reconnect_keeps_its_new_order_and_loses_the_old(venue):
    client = await venue.log_on("ORD4")
    await client.buy("1@1.00", {11: "OLD"})
    back = await venue.connect("ORD4")
    back.next_out = client.next_out
    client.writer.write_eof()
    await until_closed(client)
    back.writer.write(back.encode("A", LOGON) + orders(back, 1, fields={11: "NEW"}))
    await back.sync()
    await (await venue.log_on("ORD1")).sell("2@1.00")
    assert picks(await back.sync(), 11, 150) == ["11=NEW|150=2"]
