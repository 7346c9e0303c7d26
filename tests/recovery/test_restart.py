"""What FIX clients see of a restart."""

import asyncio
from contextlib import closing
from datetime import datetime

import pytest

from mrxsim import limits
from mrxsim.exchange import reasons
from mrxsim.exchange.prices import BUY, SELL
from mrxsim.exchange.times import SECOND
from mrxsim.server.recovery import resumed_config
from mrxsim.store.reader import StoreReader
from mrxsim.store.schema import FILE_NAME
from tests.recovery.clients import history, log_on_again, resent, shown, stay_down
from tests.recovery.states import differences, picture
from tests.support.api import api_client, get, patch, post
from tests.support.auctions import cross
from tests.support.opening import ms_until, on_schedule
from tests.support.replies import rows
from tests.support.venues import CALL, venue_config

_ENVELOPE = (9, 10, 43, 52, 122)


def content(message):
    return [pair for pair in message.pairs if pair[0] not in _ENVELOPE]


async def go_to(venue, moment):
    await venue.advance(ms_until(f"2027-06-{moment}", venue.server.engine.clock.now()))


async def test_numbers_carry_on_and_what_was_sent_is_sent_again(runs, kill):
    venue = await runs.start()
    client = await venue.log_on()
    seen = await client.buy("10@1.00") + await client.sell("4@1.00") + await client.buy("0@1.00")
    client = await log_on_again(await kill(venue), client)
    assert client.logon[34] == "10"  # after a Logon, five reports and three Heartbeats
    again = await resent(client)
    assert list(map(content, again)) == list(map(content, seen))
    assert [message.pick(43, 122) for message in again] == [("Y", message[52]) for message in seen]
    assert rows(await client.sell("6@1.00"), 37, 17, 14) == ["4 E4 0", "1 T2B 10", "4 T2S 6"]


async def test_nothing_is_applied_twice(runs, kill):
    venue = await runs.start()
    client = await venue.log_on()
    order = client.order_fields(1, "10@1.00")
    await client.ask("D", order)
    venue = await kill(venue)
    client = await log_on_again(venue, client)
    assert await client.ask("D", order | {34: 2, 43: "Y", 122: order[60]}) == []
    assert await client.ask("D", order | {97: "Y"}) == []
    assert shown(venue, BUY) == [(100, 10)]


async def test_a_reset_of_the_numbers_is_kept(runs, kill):
    venue = await runs.start()
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "OLD"})
    await venue.disconnect(client)
    client = await venue.log_on(fields={141: "Y"})
    await client.buy("1@1.00", {11: "NEW"})
    assert await history(await kill(venue), client, 34, 11) == ["2 NEW"]


async def test_ids_that_were_refused_before_the_market_stay_used(runs, kill):
    venue = await runs.start()
    client = await venue.log_on()
    await client.buy("1.5@1.00", {11: "SIZE"})
    await client.cancel("NOBODY", {11: "CANCEL"})
    await client.buy("1@1.00", {11: "UNLISTED", 202: "101"})
    await post(api_client(venue), "/sessions/ORD1/faults", {"kind": "reject"})
    assert rows(await client.ask("s", cross("P", "1@1.00")), 150) == ["8", "8"]
    client = await log_on_again(await kill(venue), client)
    answers = [rows(await client.buy("1@1.00", {11: name}), 150) for name in ("SIZE", "CANCEL", "UNLISTED")]
    assert answers == [[], [], ["0"]]
    assert rows(await client.ask("s", cross("P", "1@1.05")), 150) == ["8", "8"]  # for its CrossID


async def test_ids_that_have_left_memory_are_known_until_the_end_of_the_day(runs, kill, monkeypatch):
    monkeypatch.setattr(limits, "CLIENT_IDS_HELD", 2)
    venue = await runs.start(**on_schedule("2027-06-14 08:00"))
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "GONE"})
    await client.cancel("GONE")
    await client.buy("1@1.00", {11: "GTC", 59: 1})
    for _ in range(8):
        await client.buy("1@0.50")
    assert all(venue.server.engine.reader.client_id(1, name) for name in ("GONE", "GTC"))
    for _ in range(2):
        assert await client.buy("1@1.00", {11: "GONE"}) == await client.buy("1@1.00", {11: "GTC"}) == []
        assert rows(await client.cancel("GONE"), 35, 37, 39) == ["9 1 4"]
        venue = await kill(venue)
        client = await log_on_again(venue, client)
    await venue.disconnect(client)
    await go_to(venue, "15 08:00")
    client = await (await kill(venue)).log_on()
    assert rows(await client.sync(), 11, 150) == ["GTC D"]
    assert await client.buy("1@1.00", {11: "GTC"}) == []
    assert rows(await client.cancel("GONE"), 35, 37) == ["9 Unknown"]
    assert rows(await client.buy("1@1.00", {11: "GONE"}), 150) == ["0"]
    assert rows(await client.cancel("GTC"), 150) == ["4"]


async def test_the_manual_clock_and_an_auctions_timer_are_where_they_were(runs, kill):
    venue = await runs.start()
    client = await venue.log_on()
    await client.ask("s", cross("P", "10@1.05"))
    await venue.advance(60)
    venue = await kill(venue)
    client = await log_on_again(venue, client)
    await venue.advance(39)
    assert await client.sync() == []
    await venue.advance(1)
    assert rows(await client.sync(), 32, 60) == ["10 20270104-15:00:00.100"] * 2


async def test_the_real_clock_has_run_on_so_a_timer_fires_at_once(runs):
    start = datetime(2027, 1, 4, 10)
    venue = await runs.start(clock={"mode": "real", "start": start}, settings={"auction_ms": 1000})
    client = await venue.log_on()
    began = venue.server.engine.clock.now()
    await client.ask("s", cross("P", "10@1.05"))
    directory = await runs.copy(venue)
    stay_down(directory, hours=1)
    venue = await runs.resume(directory, venue.server.config)
    assert venue.server.engine.clock.now() >= began + 3600 * SECOND
    assert await history(venue, client, 150) == ["0", "0", "2", "2"]


async def test_risk_counts_and_blocks(runs, kill):
    venue = await runs.start()
    client = await venue.log_on("ORD3")  # three orders a second
    for _ in range(3):
        await client.buy("1@1.00")
    venue = await kill(venue)
    client = await log_on_again(venue, client)
    assert rows(await client.buy("1@1.00"), 150) == ["0", "4", "4", "4", "4"]
    await venue.advance(5000)
    client = await log_on_again(await kill(venue), client)
    assert rows(await client.buy("1@1.00"), 150) == ["8"]


async def test_settings_trades_and_a_bust(runs, kill):
    venue = await runs.start()
    client, api = await venue.log_on(), api_client(venue)
    settings = await patch(api, "/settings", {"max_order_size": 20_000, "atr_amount": "0.30"})
    await client.buy("10@1.00")
    await client.sell("4@1.00")
    await post(api, "/trades/1/adjust", {"price": "0.99"})
    await client.sync()
    trades = await get(api, "/trades")
    venue = await kill(venue)
    client, api = await log_on_again(venue, client), api_client(venue)
    assert (await get(api, "/settings"), await get(api, "/trades")) == (settings, trades)
    await post(api, "/trades/1/bust")
    assert rows(await client.sync(), 20, 19, 31) == ["1 T1B-1.1 0.99", "1 T1S-1.1 0.99"]
    assert rows(await client.buy("20000@0.50"), 150) == ["0"]


async def test_restatements_wait_through_a_restart_and_go_out_once(runs, kill):
    venue = await runs.start(**on_schedule("2027-06-14 08:00"))
    client = await venue.log_on()
    await client.buy("10@1.00", {11: "GTC", 59: 1})
    await venue.disconnect(client)
    await go_to(venue, "14 20:00")
    venue = await kill(venue)
    await go_to(venue, "15 08:00")
    venue = await kill(venue)
    client = await venue.log_on()
    assert rows([client.logon, *await client.sync()], 34, 150) == ["1 -", "2 D"]
    client = await log_on_again(await kill(venue), client)
    assert await client.sync() == []
    assert rows(await client.cancel("GTC"), 150, 424) == ["4 10"]


@pytest.mark.parametrize("living", [False, True])
async def test_the_house_carries_on_as_if_it_had_never_stopped(runs, kill, living):
    busy = {"enabled": living, "order_percent": 100, "auction_percent": 30}
    steady = await runs.start(house={"enabled": True}, living=busy)
    await steady.advance(2500)
    api = api_client(steady)
    client = await steady.log_on()
    await client.buy("20")
    answer = await api.put(f"/api/v1/house/quotes/{CALL}", json={"bid": "0.05", "bid_size": 1})
    assert answer.status_code == 200, answer.text
    await steady.disconnect(client)
    await steady.advance(50)  # half way to the refill
    restarted = await kill(steady)
    for _ in range(2):
        assert differences(picture(steady.server.engine), picture(restarted.server.engine)) == []
        for venue in (steady, restarted):
            await venue.advance(2000)


async def test_cancel_on_disconnect_is_for_those_that_chose_it_and_happens_once(runs, kill):
    venue = await runs.start()
    careful, usual = await venue.log_on("ORD4"), await venue.log_on("ORD1")
    await careful.buy("1@1.01")
    await usual.buy("2@1.00")
    venue = await kill(await kill(venue))
    assert shown(venue, BUY) == [(100, 2)]
    assert await history(venue, careful, 150) == ["0", "4"]


async def until_purged(venue, bids):
    async with asyncio.timeout(10):
        while shown(venue, BUY) != bids:
            await asyncio.sleep(0.01)


async def test_quotes_wait_for_their_session_to_log_on_again(runs, kill):
    choices = {"QCM2": {"cancel_on_disconnect": True}, "QCM3": {"cancel_on_disconnect": False}}
    venue = await runs.start(sessions=choices)
    makers = [await venue.log_on(name) for name in ("QPM1", "QCM1", "QCM2", "QCM3")]
    for maker, size in zip(makers, (1, 2, 4, 8), strict=True):
        await maker.quote(f"{size}@1.00")
    venue = await kill(venue)
    assert shown(venue, BUY) == [(100, 1 + 2 + 8)]
    await log_on_again(venue, makers[0])
    venue.server.end_quote_grace()
    await venue.server.pipeline.sent()
    assert shown(venue, BUY) == [(100, 1 + 8)]


async def test_a_refused_logon_does_not_save_quotes_from_the_purge(runs, monkeypatch):
    venue = await runs.start()
    await (await venue.log_on("QCM1")).quote("1@1.00")
    venue = await runs.kill(venue)
    forgetful = await venue.connect("QCM1")
    forgetful.send("A", {98: 0, 108: 30})
    assert (await forgetful.receive())[35] == "5"
    await venue.disconnect(forgetful)
    monkeypatch.setattr(limits, "QUOTE_GRACE_S", 0)
    await until_purged(await runs.kill(venue), [])


async def test_a_range_of_sessions(runs):
    venue = await runs.start(sessions={"LOAD": {"firm": "AAAA", "role": "order", "count": 12}})
    name = venue.server.config.sessions[-1].comp_id
    client = await venue.log_on(name)
    await client.sell("3@1.00", {11: "MINE"})
    directory = await runs.copy(venue)
    venue = await runs.resume(directory, resumed_config(directory))
    assert await history(venue, client, 56, 11) == [f"{name} MINE"]
    assert shown(venue, SELL) == [(100, 3)]


async def test_a_clean_stop_leaves_nothing_to_replay(runs):
    directory = await runs.stopped()
    with closing(StoreReader(directory / FILE_NAME)) as reader:
        assert list(reader.commands(reader.checkpoint()[0])) == []
    assert shown(await runs.resume(directory), BUY) == [(100, 10)]


async def test_a_reset_starts_afresh_and_the_run_that_it_puts_away_can_be_resumed(runs, tmp_path):
    venue = await runs.resume(await runs.stopped())
    await venue.server.reset()
    assert shown(await runs.kill(venue), BUY) == []
    directory = tmp_path / "again"
    directory.mkdir()
    venue.server.engine.store.path.with_name("venue-1.sqlite3").rename(directory / FILE_NAME)
    assert shown(await runs.kill(await runs.resume(directory)), BUY) == [(100, 10)]


@pytest.mark.parametrize(("sync", "level"), [(False, 1), (True, 2)])
async def test_sync_commits_may_change_at_a_restart(runs, sync, level):
    directory = await runs.stopped(server={"sync_commits": not sync})
    venue = await runs.resume(directory, venue_config(server={"sync_commits": sync}))
    # SQLite's numbers for NORMAL and FULL. The setting belongs to the connection, so no other can see it.
    assert venue.server.engine.store._db.execute("PRAGMA synchronous").fetchone() == (level,)
    assert shown(venue, BUY) == [(100, 10)]


async def test_house_orders_keep_their_names_apart_across_a_restart(runs, kill):
    venue = await runs.start()
    order = {"series": CALL, "side": "buy", "size": 3, "price": "1.00"}
    await post(api_client(venue), "/house/orders", order)
    venue = await kill(venue)
    await post(api_client(venue), "/house/orders", order)
    assert len(venue.server.engine.exchange.markets["XYZ"].floor.orders) == 2


async def test_refusals_from_before_a_restart_are_not_counted_again(runs, kill):
    venue = await runs.start()
    client = await venue.log_on()
    await client.buy("20000@1.00")
    venue = await kill(venue)
    await (await log_on_again(venue, client)).cancel("NOBODY")
    metrics = (await api_client(venue).get("/metrics")).text.splitlines()
    counts = [line for line in metrics if line.startswith("mrxsim_rejects_total")]
    assert counts == [f'mrxsim_rejects_total{{reason="{reasons.TARGET_NOT_FOUND.code}"}} 1.0']


async def test_a_refused_order_with_a_cross_id_uses_up_its_own_id_only(runs, kill):
    venue = await runs.start()
    client = await venue.log_on()
    await post(api_client(venue), "/sessions/ORD1/faults", {"kind": "reject"})
    assert rows(await client.buy("1@1.00", {11: "ORDER", 548: "X"}), 150, 548) == ["8 X"]
    client = await log_on_again(await kill(venue), client)
    assert await client.buy("1@1.00", {11: "ORDER"}) == []
    assert rows(await client.ask("s", cross("P", "1@1.05")), 150) == ["0", "0"]


async def test_an_id_that_is_too_long_is_never_used_up(runs, kill):
    venue = await runs.start()
    client, name = await venue.log_on(), {11: "L" * 31}
    await client.buy("1@1.00", name)
    client = await log_on_again(await kill(venue), client)
    assert rows(await client.ask("s", cross("P", "1@1.05", agency=name)), 150) == ["8", "8"]


async def test_cancel_on_disconnect_comes_before_a_timer_that_came_due_meanwhile(runs):
    start = datetime(2027, 1, 4, 9)
    venue = await runs.start(clock={"mode": "real", "start": start}, market={"start": "schedule"})
    careful = await venue.log_on("ORD4")
    await careful.buy("5@1.00")
    directory = await runs.copy(venue)
    stay_down(directory, hours=1)
    venue = await runs.resume(directory, venue.server.config)
    # The schedule's next step after 09:00 is at 09:25, New York time.
    assert (await history(venue, careful, 150, 60))[1:] == ["4 20270104-14:24:59.999"]
