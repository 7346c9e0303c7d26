"""The opening and halts, as FIX clients see them."""

import asyncio
from datetime import date, datetime

import pytest

from mrxsim.config.default import default_text
from mrxsim.config.load import parse_config
from tests.support.api import api_client, away, get, set_away, set_state
from tests.support.opening import PRE_OPEN, TO_ROUTING_MS, ms_until
from tests.support.replies import entries, outline, rows
from tests.support.requests import market_data
from tests.support.venues import CALL
from tests.support.wire import TIMEOUT_S

LAST_EXPIRY = {541: "20281215"}  # of the default venue
SWEEP = {59: 2, 204: 5, 440: "PM1A"}


@pytest.fixture
async def venue(start_venue):
    return await start_venue(**PRE_OPEN)


@pytest.fixture
async def maker(venue):
    maker = await venue.log_on("QPM1")
    await maker.quote("10@1.00", "10@1.10")
    return maker


async def open_xyz(venue):
    await set_state(api_client(venue), "open")
    await venue.advance(100)


async def states(venue):
    return {row["state"] for row in (await get(api_client(venue), "/series"))["series"]}


def default_venue(start, mode="manual", at="2027-06-14T09:00:00"):
    text = default_text(date(2027, 6, 14)).replace('mode = "real"', f'mode = "{mode}"\nstart = {at}')
    return parse_config(f'{text}\n[market]\nstart = "{start}"\n', "a test")


async def test_two_orders_trade_in_the_opening_with_its_own_liquidity_code(venue, api, maker, firm, other):
    drop = await venue.log_on("DRP1")
    assert outline(await firm.buy("10@1.06") + await other.sell("10@1.04")) == ["accepted"] * 2
    await set_state(api, "open")
    await venue.advance(99)
    assert await firm.sync() == []

    await venue.advance(1)

    fills = await firm.sync() + await other.sync() + (await drop.sync())[1:]
    assert rows(fills, 150, 32, 31, 9730, 60) == ["2 10 1.05 6 20270614-13:30:00.100"] * 3
    assert rows(await maker.sync(), 35, 55, 541, 201, 202, 326) == ["f XYZ 20271217 1 100 17"]
    assert (await get(api, f"/series/{CALL}"))["state"] == "open"


async def test_imbalance_messages_go_to_the_quote_and_data_sessions_that_are_logged_on(venue, maker, firm):
    data = await venue.log_on("DAT1")
    await firm.sell("25@0.80")
    await open_xyz(venue)
    await venue.advance(1000)

    expected = ["f 8 1.00 10 15", *["f 8 0.90 10 15"] * 3, "f 17 - - -"]
    assert rows(await data.sync(), 35, 326, 31, 20002, 20003) == expected
    to_maker = await maker.sync()
    assert rows(to_maker[:4] + to_maker[5:], 35, 326, 31, 20002, 20003) == expected
    assert rows(to_maker[4:5], 35, 54, 32, 31, 9730) == ["8 1 10 0.90 6"]
    assert outline(await firm.sync()) == ["10@0.90", "cancelled: PRICED THROUGH OPENING PRICE"]
    late = await venue.log_on("QCM1")
    assert (late.logon[34], await late.sync()) == ("1", [])


async def test_an_imbalance_of_nothing_is_sent_as_a_buy(venue, maker, firm):
    await maker.quote("10@1.00", "10@1.20")
    await firm.sell("10@1.00")
    await open_xyz(venue)
    assert rows(await maker.sync(), 326, 31, 20002, 20003) == ["7 1.00 10 0"]


async def test_a_customers_order_routes_in_the_opening(venue, api, maker, firm):
    await set_away(api, away("10@1.00", "4@1.05"))
    await firm.buy("12@1.10", {204: 0, 847: "FIND"})
    await open_xyz(venue)
    await venue.advance(TO_ROUTING_MS)
    assert rows(await firm.sync(), 32, 31, 30, 9730, 151) == ["4 1.05 C 10 8", "8 1.10 - 6 0"]


async def test_market_data_is_empty_unless_the_series_is_open(venue, api, maker, firm, other):
    data = await venue.log_on("DAT1")
    await firm.buy("12@1.06")
    [snapshot] = await data.ask("V", market_data())
    await other.sell("10@1.04")
    assert (snapshot[268], await data.sync()) == ("0", [])

    async def updates():
        sent = [message for message in await data.sync() if message[35] == "X"]
        return sorted(entry for message in sent for entry in entries(message, 279, 269, 270))

    await open_xyz(venue)
    assert await updates() == ["0 0 1.00", "0 0 1.06", "0 1 1.10", "0 2 1.06"]
    await set_state(api, "halted")
    assert await updates() == ["2 0 1.00", "2 0 1.06", "2 1 1.10"]


async def test_opening_sweeps_on_a_quote_session(venue, maker, firm):
    unquoted = await venue.log_on("QCM1")
    assert outline(await unquoted.buy("5@1.05", SWEEP)) == ["rejected: INVALID OPENING SWEEP"]
    assert outline(await maker.buy("9@1.05", SWEEP)) == ["accepted"]
    assert outline(await maker.buy("5@1.05", SWEEP)) == ["accepted", "cancelled: OPENING SWEEP CANCELLED"]
    await maker.buy("5@1.07", SWEEP | {11: "W"})
    assert outline(await maker.cancel("W")) == ["cancelled"]
    await firm.sell("3@1.05")

    await open_xyz(venue)

    assert outline((await maker.sync())[:2]) == ["3@1.05", "cancelled: OPENING ONLY REMAINDER CANCELLED"]
    assert outline(await maker.buy("5@1.05", SWEEP)) == ["rejected: INVALID TIME FOR ACCEPTANCE"]


async def test_a_sweep_goes_with_its_quote_when_the_connection_is_lost(venue, api, maker):
    await maker.buy("5@1.05", SWEEP)
    await venue.disconnect(maker)
    assert (await get(api, f"/series/{CALL}"))["bids"] == []


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({59: 3}, "PRE OPEN IOC NOT ALLOWED"),
        ({59: 4}, "FOK IS INVALID"),
        ({847: "POST"}, "INVALID TIME FOR ACCEPTANCE"),
    ],
)
async def test_what_is_refused_before_the_opening(firm, fields, text):
    assert rows(await firm.buy("1@1.00", fields), 150, 103, 58) == [f"8 0 {text}"]


async def test_a_halt_and_a_reopening(venue, api, maker, firm, other):
    await firm.buy("10@1.02", {11: "B"})
    await open_xyz(venue)
    await maker.sync()

    await set_state(api, "halted")

    assert rows(await maker.sync(), 35, 326, 297, 58) == ["f 2 - -"] * 6 + ["b - 3 IN TRADING HALT"]
    assert outline(await firm.replace("B", 1, "10@1.06") + await other.sell("10@1.04")) == [
        "replaced",
        "accepted",
    ]
    await maker.quote("10@1.00", "10@1.10")
    await open_xyz(venue)
    assert rows(await firm.sync(), 32, 31, 9730) == ["10 1.05 6"]
    assert rows(await maker.sync(), 326) == ["17"]
    await set_state(api, "limit-state")
    assert outline(await firm.buy("1")) == ["rejected: MKT INVALID DURING LULD"]


async def test_the_default_venue_opens_by_itself_and_again_after_a_halt(start_venue):
    venue = await start_venue(config=default_venue("pre-open"))
    api = api_client(venue)
    for state, then in (("open", "open"), ("halted", "halted"), ("open", "open")):
        for symbol in ("XYZ", "ETF", "NKL"):
            await set_state(api, state, symbol)
        await venue.advance(1100)
        assert await states(venue) == {then}


async def test_the_default_venue_opens_by_itself_each_day_on_the_schedule(start_venue):
    venue = await start_venue(config=default_venue("schedule"))
    firm = await venue.log_on()
    await firm.buy("3", LAST_EXPIRY)
    await venue.advance(30 * 60_000 + 1100)
    assert (await states(venue), rows(await firm.sync(), 32, 9730)) == ({"open"}, ["3 6"])
    for moment, state in (("14 16:20", "closed"), ("15 09:29", "pre-open"), ("15 09:31", "open")):
        await venue.advance(ms_until(f"2027-06-{moment}", venue.server.engine.clock.now()))
        assert await states(venue) == {state}


async def test_on_the_real_clock_a_venue_that_starts_just_before_0930_opens(start_venue):
    venue = await start_venue(config=default_venue("schedule", "real", "2027-06-14T09:29:59.800"))
    async with asyncio.timeout(TIMEOUT_S):
        while await states(venue) != {"open"}:
            await asyncio.sleep(0.05)
    _, fill = await (await venue.log_on()).buy("1", LAST_EXPIRY)
    assert datetime.strptime(fill[60], "%Y%m%d-%H:%M:%S.%f") >= datetime(2027, 6, 14, 13, 30, 0, 100_000)


async def test_on_the_real_clock_the_close_comes_by_itself(start_venue):
    venue = await start_venue(config=default_venue("schedule", "real", "2027-06-14T15:59:59.800"))
    async with asyncio.timeout(TIMEOUT_S):
        while await states(venue) != {"closed"}:
            await asyncio.sleep(0.05)
    assert outline(await (await venue.log_on()).buy("1", LAST_EXPIRY)) == ["rejected: NOT OPEN FOR TRADING"]
