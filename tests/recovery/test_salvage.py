"""A store whose commands no longer give its reports, as after a release that corrects a rule."""

import json
import sqlite3
from contextlib import closing
from datetime import datetime
from random import Random

import pytest
from msgspec.structs import replace

from mrxsim.exchange.commands import Tick
from mrxsim.exchange.prices import BUY, SELL
from mrxsim.fix.message import parse
from mrxsim.fix.outbox import SENT
from mrxsim.server.recovery import resumed_config
from mrxsim.server.replay import Difference, Replay
from mrxsim.store.schema import FILE_NAME
from tests.recovery.clients import log_on_again, resent, shown, stay_down
from tests.recovery.flows import FLOWS, Restartable, recorded
from tests.recovery.test_flows import ACTIONS, SEEDS
from tests.support.api import api_client, post
from tests.support.opening import ms_until, on_schedule
from tests.support.replies import rows
from tests.support.venues import CALL, PUT, break_series

POINTS = ACTIONS // 100
EXPOSED = ("exposure", "agency")


@pytest.fixture
def other_rules(monkeypatch):
    monkeypatch.setattr(Replay, "run", lambda replay: Difference(1, 0, Tick(""), "", b"", b""))


def change_a_rule(directory, **settings):
    with closing(sqlite3.connect(directory / FILE_NAME)) as db, db:
        config = json.loads(db.execute("SELECT value FROM venue WHERE key = 'config'").fetchone()[0])
        config["settings"] |= settings
        db.execute("UPDATE venue SET value = ? WHERE key = 'config'", (json.dumps(config),))


def figures(order, leg_notionals):
    """An auction's id is given on acceptance, so only the order's part in it is compared."""
    terms = order.terms
    paid = {series: amount for series, amount in leg_notionals if amount} if terms.complex else order.notional
    in_auction = terms.auction is not None and (terms.auction.mechanism, terms.auction.role) != EXPOSED
    lasts = not in_auction and terms.time_in_force not in ("ioc", "fok", "opg")
    return replace(terms, auction=None), order.filled, paid, order.elected, lasts


def open_orders(engine):
    floors = [market.floor for market in engine.exchange.markets.values()]
    return {o.id: figures(o, o.leg_notionals()) for floor in floors for o in floor.orders.values()}


def check_salvage(steady, salvaged):
    """An order that was held short of its limit may trade when it is put back, and must then be reported."""
    before, after = open_orders(steady), open_orders(salvaged)
    stored = list(salvaged.reader.commands())[-1][0]
    salvaged.commit()
    [(_, _, batch)] = salvaged.reader.commands(stored)
    assert {o.id: figures(o, o.leg_notionals) for _, command in batch for o in command.orders} == before
    reported = {
        int(fields[37]): fields
        for name, port in salvaged.ports.items()
        for _, entry in salvaged.reader.entries(
            port.session.number, steady.ports[name].session.stored_entries
        )
        if entry[0] == SENT and (fields := parse(entry[4]).fields)[35] == "8"
    }
    assert {key: order for key, order in before.items() if key not in reported} == {
        key: order for key, order in after.items() if key not in reported
    }
    for key, (*_, lasts) in before.items():
        assert lasts or (reported[key][58], key in after) == ("SYSTEM RESTART", False)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("flow", FLOWS)
def test_every_open_order_is_back_as_last_reported(flow, seed, tmp_path, other_rules):
    steady, calls = recorded(flow, seed, ACTIONS)
    random = Random(f"{flow}/{seed}")
    kills = set(random.sample(range(len(calls)), POINTS)) | {len(calls) - 1}
    checkpoint = random.randrange(len(calls))
    venue = Restartable(steady.config, tmp_path / "run")
    for number, (method, arguments) in enumerate(calls):
        method(venue, *arguments)
        if number == checkpoint or number in kills:
            venue.engine.checkpoint_wanted = number == checkpoint
            venue.engine.commit()
        if number in kills:
            with venue.copy(tmp_path / str(number)) as salvaged:
                check_salvage(venue.engine, salvaged)
    venue.close()


async def test_a_changed_allocation_does_not_change_what_members_were_told(runs):
    venue = await runs.start()
    client, maker = await venue.log_on(), await venue.log_on("QCM1")
    for name in "ABC":
        await client.buy("10@1.00", {11: name})
    await maker.quote("5@0.90")
    # Recomputed: 10/30 of 4, rounded up, then 10/20 of 2, then the last. Fixed would give 2, 2 and none.
    assert rows(await (await venue.log_on("ORD2")).sell("4@1.00"), 32) == ["0", "2", "1", "1"]
    await client.sync()
    directory = await runs.copy(venue)
    change_a_rule(directory, pro_rata="fixed")
    venue = await runs.resume(directory, resumed_config(directory))
    assert shown(venue, BUY) == [(100, 26)]
    assert rows(await resent(await log_on_again(venue, maker)), 297, 58)[-1] == "3 SYSTEM RESTART"
    # The next restart needs no salvage.
    venue = await runs.resume(await runs.copy(venue), venue.server.config)
    client = await log_on_again(venue, client)
    assert [rows(await client.cancel(name), 14, 6) for name in "ABC"] == [["2 1.00"], ["1 1.00"], ["1 1.00"]]
    assert await client.buy("1@1.00", {11: "A"}) == []


async def test_time_priority_counts_from_a_replace_or_an_election(runs, other_rules):
    venue = await runs.start()
    client, other = await venue.log_on(), await venue.log_on("ORD2")
    await client.buy("1@1.00", {11: "STOP", 204: 0, 40: 4, 99: "1.10"})
    for name in "ABC":
        await client.buy("2@1.00", {11: name, 204: 0})
    await client.replace("A", 1, "3@1.00", {11: "MORE", 204: 0})
    await client.replace("B", 1, "1@1.00", {11: "LESS", 204: 0})
    await other.sell("1@1.10")
    await other.buy("1@1.10")
    venue = await runs.kill(venue)
    client = await log_on_again(venue, client)
    await (await log_on_again(venue, other)).sell("7@1.00")
    assert rows(await client.sync(), 11) == ["LESS", "C", "MORE", "STOP"]


async def test_the_house_quotes_again(runs, other_rules):
    venue = await runs.start(house={"enabled": True})
    offers = shown(venue, SELL)
    assert offers
    assert shown(await runs.kill(venue, checkpoint=True), SELL) == offers


@pytest.mark.parametrize("restated", [False, True])
async def test_a_morning_after_the_checkpoint(runs, other_rules, restated):
    venue = await runs.start(**on_schedule("2027-06-14 08:00"))
    client = await venue.log_on()
    await client.buy("10@1.00", {11: "GTC", 59: 1})
    await venue.disconnect(client)
    await venue.advance(ms_until("2027-06-15 08:00", venue.server.engine.clock.now()))
    if restated:
        client = await venue.log_on()
        await client.sync()
    venue = await runs.kill(venue)
    client = await (log_on_again(venue, client) if restated else venue.log_on())
    assert rows(await client.sync(), 150) == ([] if restated else ["D"])
    assert rows(await client.cancel("GTC"), 150, 424) == ["4 10"]


async def test_an_order_that_was_refused_for_a_fault_is_not_carried_out_by_a_restart(runs):
    venue = await runs.start()
    client = await venue.log_on()
    await client.buy("10@1.00")
    break_series(venue, PUT)
    assert rows(await client.buy("1@1.00", {201: 0}), 35) == ["j"]
    venue.server.pipeline.faults.clear()
    venue = await runs.kill(venue, checkpoint=True)
    assert (shown(venue, BUY), shown(venue, BUY, PUT)) == ([(100, 10)], [])


async def test_house_orders_are_dropped_since_no_report_tells_of_their_fills(runs, other_rules):
    venue = await runs.start()
    order = {"series": CALL, "side": "buy", "size": 3, "price": "1.00"}
    await post(api_client(venue), "/house/orders", order)
    venue = await runs.kill(venue, checkpoint=True)
    assert shown(venue, BUY) == []


async def test_a_day_order_does_not_outlive_a_night_that_the_venue_was_down(runs, other_rules):
    start = datetime(2027, 6, 14, 8)
    venue = await runs.start(clock={"mode": "real", "start": start}, market={"start": "schedule"})
    client = await venue.log_on()
    await client.buy("10@1.00", {11: "DAY"})
    await client.buy("3@1.00", {11: "GTC", 59: 1})
    directory = await runs.copy(venue)
    stay_down(directory, hours=24)
    venue = await runs.resume(directory, venue.server.config)
    assert list(venue.server.engine.exchange.markets["XYZ"].floor.orders) == [("ORD1", "GTC")]
    assert rows(await (await venue.log_on()).sync(), 11, 150) == ["GTC D"]
