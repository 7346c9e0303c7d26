from datetime import datetime
from itertools import pairwise
from math import log, sqrt
from statistics import pstdev

import pytest

from mrxsim import limits
from mrxsim.exchange.commands import EnterQuotes, SetAway, SetUnderlying
from mrxsim.exchange.prices import BUY, DOLLAR, SELL
from mrxsim.exchange.times import SECOND, to_ns
from mrxsim.server.pricing import Pricing
from tests.support.sockets import until
from tests.support.venues import CALL, venue_config

BUSY = {"house": {}, "living": {"order_percent": 100, "auction_percent": 30}}
DAY_MS = 24 * 3600 * 1000


def watch(venue):
    """The commands that the venue applies from now on."""
    house, seen = venue.server.engine.house, []
    commands = house.commands

    def record(symbol, now):
        made = commands(symbol, now)
        seen.extend(made)
        return made

    house.commands = record
    return seen


def trades(venue):
    return [
        (r.trade.time, r.trade.series, r.trade.price, r.trade.size)
        for r in venue.server.engine.reader.trades()
    ]


def prices(venue):
    exchange = venue.server.engine.exchange
    book = exchange.book(CALL)
    return exchange.markets["XYZ"].floor.stock, book.away_best, book.quotes["HS2", SELL].limit


@pytest.mark.parametrize("lag_s", [1, 60])
def test_the_stock_moves_at_about_the_configured_volatility_and_stays_near_its_price(lag_s):
    pricing, start = Pricing(venue_config(living={})), to_ns(datetime(2027, 1, 4))
    path = [pricing.spot("XYZ", start + step * lag_s * SECOND) for step in range(600)]
    yearly = pstdev(log(after / before) for before, after in pairwise(path)) * sqrt(252 * 23_400 / lag_s)
    assert 0.24 < yearly < 0.36
    assert 90 * DOLLAR < pricing.spot("XYZ", start + 10**8 * SECOND) < 110 * DOLLAR


async def test_it_is_off_by_default(start_venue):
    venue = await start_venue(house={})
    seen = watch(venue)
    await venue.advance(60_000)
    assert seen == []


async def test_quotes_and_away_markets_follow_the_stock(start_venue):
    venue = await start_venue(house={}, living={"order_percent": 0, "auction_percent": 0, "tick_ms": 600_000})
    exchange, seen = venue.server.engine.exchange, []
    book = exchange.book(CALL)
    for _ in range(12):
        await venue.advance(600_000)
        bid, ask = (book.sides[side].best.price for side in (BUY, SELL))
        assert book.away_best[BUY] < bid < ask < book.away_best[SELL]
        seen.append((exchange.markets["XYZ"].floor.stock.bid, bid))
    bids = [bid for _, bid in sorted(seen)]
    assert bids == sorted(bids) and bids[0] < bids[-1]
    assert trades(venue) == []


async def test_the_seed_decides_the_run(start_venue):
    runs = []
    for seed, steps in ((1, [20_000]), (1, [500] * 40), (2, [20_000])):
        venue = await start_venue(**BUSY, market={"seed": seed})
        for ms in steps:
            await venue.advance(ms)
        runs.append(trades(venue))
    assert runs[0] == runs[1] != runs[2] and len(runs[0]) > 10


async def test_a_venue_that_starts_later_has_the_same_prices_and_repeats_no_order(start_venue):
    first = await start_venue(**BUSY)
    await first.advance(3_600_000)
    later = await start_venue(**BUSY, clock={"start": datetime(2027, 1, 4, 11)})
    assert prices(first) == prices(later)
    assert trades(later) == [] and later.server.engine.exchange.markets["XYZ"].floor.orders == {}


async def test_a_client_sees_auctions_and_is_traded_with_and_resting_orders_stay_bounded(start_venue):
    venue = await start_venue(living={"order_percent": 100, "auction_percent": 30})
    data, client = await venue.log_on("DAT1"), await venue.log_on()
    floor = venue.server.engine.exchange.markets["XYZ"].floor
    await client.buy(f"500@{floor.books[CALL].away_best[SELL] / DOLLAR - 0.1:.2f}")
    for _ in range(8):
        await venue.advance(30_000)
        assert 0 < sum(not order.terms.auction for order in floor.orders.values()) <= limits.LIVING_ORDERS + 1
    assert "1" in {message[150] for message in await client.sync()}
    assert "6" in {message[35] for message in await data.sync()}


async def test_a_jump_of_days_plays_only_the_last_ticks(start_venue):
    venue = await start_venue(**BUSY)
    await venue.advance(30 * DAY_MS)
    now = venue.server.engine.clock.now()
    assert now - limits.LIVING_JUMP_TICKS * SECOND < trades(venue)[0][0] <= now


async def test_after_a_long_move_the_house_is_at_its_new_prices_at_once(start_venue):
    venue = await start_venue(
        house={}, living={"order_percent": 0, "auction_percent": 0, "tick_ms": 3_600_000}
    )
    engine = venue.server.engine
    pricing, book = Pricing(engine.config), engine.exchange.book(CALL)
    for _ in range(24):
        await venue.advance(3_600_000)
        best = tuple(book.sides[side].best.price for side in (BUY, SELL))
        assert best == pricing.market(book.series, engine.clock.now())


async def test_a_tick_of_a_large_listing_is_bounded_and_every_series_gets_its_turn(start_venue):
    listed = {f"U{n}": {"expiries": ["2027-12-17"], "strikes": list(range(80, 110))} for n in range(18)}
    venue = await start_venue(living={}, underlyings=listed)
    seen = watch(venue)
    await venue.advance(1000)
    assert (
        0 < sum(isinstance(one, SetAway) for one in seen) <= limits.LIVING_UNDERLYINGS * limits.LIVING_SERIES
    )
    await venue.advance(3000)  # 20 underlyings take two ticks, and 60 series two turns
    exchange = venue.server.engine.exchange
    assert all(exchange.book(name).away for name in exchange.series)
    assert not any(isinstance(one, EnterQuotes) for one in seen)


async def test_nothing_moves_in_a_halt_and_the_series_reopen(start_venue):
    venue = await start_venue(**BUSY)
    await venue.server.pipeline.call(SetUnderlying("XYZ", "halted"))
    seen = watch(venue)
    await venue.advance(5000)
    assert {command.underlying for command in seen} == {"NKL"}
    await venue.server.pipeline.call(SetUnderlying("XYZ", "open"))
    await venue.advance(10_000)
    assert venue.server.engine.exchange.book(CALL).state == "open"


async def test_it_opens_and_trades_on_the_next_scheduled_day(start_venue):
    venue = await start_venue(**BUSY, market={"start": "schedule"}, clock={"start": datetime(2027, 1, 4, 9)})
    await venue.advance(10_000)
    assert venue.server.engine.exchange.book(CALL).away == ()
    await venue.advance(DAY_MS + 3_600_000)
    assert venue.server.engine.exchange.book(CALL).state == "open" and trades(venue)


async def test_it_runs_on_the_real_clock(start_venue):
    venue = await start_venue(living={"tick_ms": 100, "order_percent": 100}, clock={"mode": "real"})
    await until(lambda: venue.server.engine.exchange.common.last_order_id >= 3)
    assert venue.server.engine.exchange.book(CALL).away
