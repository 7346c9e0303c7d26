import pytest

from tests.support.api import api_client, away, post, set_away, set_state
from tests.support.auctions import cross, picks
from tests.support.corrections import OBVIOUS_BUY, trade
from tests.support.opening import PRE_OPEN, on_schedule
from tests.support.wire import SERIES

DROPS = {"DRP2": {"firm": "BBBB", "role": "drop"}, "DRP3": {"firm": "MMPA", "role": "drop"}}
SWEEP = {18: "f", 59: 3}
HOUR_MS = 3_600_000


@pytest.fixture
async def venue(start_venue):
    return await start_venue(sessions=DROPS, settings={"atr_amount": "1.00"})


async def log_on(venue, names):
    return [await venue.log_on(name) for name in names.split()]


def assert_busts(report, fill):
    assert report.pick(35, 20, 19, 150, 39, 14, 151, 6) == ("8", "1", fill[17], "2", "2", "0", "0", "0")
    same = (37, 11, 117, 54, 55, 541, 201, 202, 31, 32, 1, 9730)
    assert report.pick(*same) == fill.pick(*same) and report[76] and report[17] != fill[17]


def assert_corrects(reports, fill, price):
    bust, new = reports
    assert_busts(bust, fill)
    assert (*new.pick(20, 19), float(new[31])) == ("0", fill[17], float(price))
    same = (37, 11, 117, 54, 32, 1, 9730)
    assert new.pick(*same) == fill.pick(*same) and new[17] not in (fill[17], bust[17])


@pytest.mark.parametrize("seller_is_customer", [False, True])
async def test_100_bought_at_3_00_against_2_50_become_2_80_unless_a_customer_sold(
    venue, api, seller_is_customer
):
    clients = await log_on(venue, "ORD1 ORD2 DRP1 DRP2")
    await set_away(api, away("10@2.40", "10@2.50"))
    fills = await trade(*clients[:2], buy=SWEEP | {1: "ACC"}, sell={204: 0 if seller_is_customer else 1})
    for drop in clients[2:]:
        await drop.sync()

    ruling = await post(api, "/trades/1/review", OBVIOUS_BUY)

    outcome = ("nullified", None) if seller_is_customer else ("adjusted", "2.80")
    assert (ruling["outcome"], ruling["price"], ruling["theoretical_price"]) == (*outcome, "2.50")
    assert "2.50 + 0.15 x 2 = 2.80" in ruling["reason"]
    for client, fill in zip(clients, fills * 2, strict=True):
        reports = await client.sync()
        if seller_is_customer:
            assert_busts(*reports, fill)
        else:
            assert_corrects(reports, fill, "2.80")
            assert reports[1].pick(150, 39, 14, 151, 6) == ("2", "2", "100", "0", reports[1][31])


async def on_the_book(venue, api, clients):
    await clients["ORD2"].sell("10@1.10")
    clients["ORD1"].send("D", clients["ORD1"].order_fields(1, "10@1.10"))


async def against_a_quote(venue, api, clients):
    await clients["QPM1"].quote("10@1.00", "30@1.10")
    clients["ORD1"].send("D", clients["ORD1"].order_fields(1, "10@1.10"))


async def in_the_opening(venue, api, clients):
    await clients["QPM1"].quote("10@1.05", "10@1.12")
    await clients["ORD2"].sell("10@1.10")
    await clients["ORD1"].buy("10@1.10")
    await set_state(api, "open")
    await venue.advance(100)


async def in_an_auction(venue, api, clients):
    await clients["QPM1"].quote("10@1.00", "10@1.20")
    await clients["ORD1"].ask("s", cross("P", "50@1.10"))
    await venue.advance(100)


@pytest.mark.parametrize("make", [on_the_book, against_a_quote, in_the_opening, in_an_auction])
async def test_each_kind_of_trade_is_corrected_and_busted_for_both_parties_and_their_drops(start_venue, make):
    venue = await start_venue(sessions=DROPS, **PRE_OPEN if make is in_the_opening else {})
    api = api_client(venue)
    clients = {client.comp_id: client for client in await log_on(venue, "ORD1 ORD2 QPM1 DRP1 DRP2 DRP3")}
    await make(venue, api, clients)
    fills = {name: [m for m in await c.sync() if m[150] in ("1", "2")] for name, c in clients.items()}
    assert sorted(fill[17] for found in fills.values() for fill in found) == ["T1B", "T1B", "T1S", "T1S"]

    await post(api, "/trades/1/adjust", {"price": "1.075"})
    await post(api, "/trades/1/bust")

    for name, client in clients.items():
        reports = await client.sync()
        assert len(reports) == 3 * len(fills[name])
        for fill in fills[name]:
            first, new, last = (report for report in reports if report[54] == fill[54])
            assert_corrects([first, new], fill, "1.075")
            assert_busts(last, new)
            assert last.pick(50, 57, 9404) == fill.pick(50, 57, 9404)


async def test_a_session_that_was_away_gets_a_correction_by_resend(venue, api):
    clients = await log_on(venue, "ORD1 ORD2 DRP1 DRP2")
    fills = await trade(*clients[:2])
    for client in clients:
        await client.sync()
        await venue.disconnect(client)

    await post(api, "/trades/1/adjust", {"price": "2.80"})

    for old, fill in zip(clients, fills * 2, strict=True):
        client = await venue.log_on(old.comp_id, next_out=old.next_out)
        logon = int(client.logon[34])
        resent = await client.ask("2", {7: logon - 2, 16: logon - 1})
        assert picks(resent, 43) == [("Y",)] * 2
        assert_corrects(resent, fill, "2.80")


async def test_a_new_fill_reports_an_open_order_as_it_is_now(venue, api, firm, other, book):
    await other.sell("10@3.00", {11: "S", 1: "OLD"})
    await firm.buy("4@3.00")
    await other.replace("S", 2, "12@3.20", {11: "S2", 1: "NEW", 59: 1})
    await firm.buy("4@3.20")
    await other.sync()

    await post(api, "/trades/1/adjust", {"price": "2.90"})

    bust, new = await other.sync()
    assert bust.pick(11, 1, 20) == ("S", "OLD", "1")
    assert new.pick(11, 1, 38, 59, 150, 39, 14, 151) == ("S2", "OLD", "12", "1", "1", "1", "8", "4")
    assert float(new[6]) == 3.05
    assert await book(venue) == ([], ["4@3.20"])


async def test_a_new_fill_reports_a_finished_order_as_at_that_fill_with_nothing_open(api, firm, other):
    await other.sell("10@3.00", {11: "S"})
    await firm.buy("4@3.00")
    await other.cancel("S")

    await post(api, "/trades/1/adjust", {"price": "2.90"})

    assert (await other.sync())[1].pick(38, 39, 14, 151) == ("10", "2", "4", "0")


async def test_a_correction_of_yesterdays_fill_is_not_in_todays_average(start_venue):
    venue = await start_venue(**on_schedule("2027-06-14T09:31"))
    api = api_client(venue)

    async def open_and_sell(price):
        await (await venue.log_on("QPM1")).quote("10@0.90", "10@1.10")
        await venue.advance(6000)
        await (await venue.log_on("ORD2")).sell(price)

    await (await venue.log_on("ORD1")).buy("10@1.00", {59: 1})
    await open_and_sell("4@1.00")
    for client in venue.clients:
        await venue.disconnect(client)
    await venue.advance(22 * HOUR_MS)
    buyer = await venue.log_on("ORD1")
    await post(api, "/trades/1/adjust", {"price": "0.50"})
    await venue.advance(2 * HOUR_MS)
    await open_and_sell("4@1.00")

    reports = await buyer.sync()
    assert picks(reports, 150, 20) == [("D", "0"), ("2", "1"), ("1", "0"), ("1", "0")]
    assert [float(value) for value in reports[-1].pick(14, 6, 425, 426)] == [8, 0.75, 4, 1.00]


@pytest.mark.parametrize("hours", [9, 22], ids=["that evening", "before the next open"])
async def test_a_bust_after_the_day_has_ended_comes_by_resend_the_next_morning(start_venue, hours):
    venue = await start_venue(**on_schedule("2027-06-14T09:31"))
    await (await venue.log_on("QPM1")).quote("10@1.00", "10@1.10")
    await venue.advance(6000)
    fill = (await (await venue.log_on("ORD1")).buy("4@1.10"))[-1]
    for client in venue.clients:
        await venue.disconnect(client)
    await venue.advance(hours * HOUR_MS)

    await post(api_client(venue), "/trades/1/bust")

    await venue.advance((23 - hours) * HOUR_MS)
    for client in await log_on(venue, "ORD1 DRP1"):
        assert client.logon[34] == "2"
        assert_busts(*await client.ask("2", {7: 1, 16: 1}), fill)


async def test_market_data_changes_an_adjusted_trade_and_deletes_a_busted_one(venue, api, firm, other):
    data = await venue.log_on("DAT1")
    await data.ask(
        "V", [(262, "M"), (263, 1), (264, 0), (265, 1), (267, 1), (269, 2), (146, 1), *SERIES.items()]
    )
    await trade(firm, other)
    await post(api, "/trades/1/adjust", {"price": "2.85"})
    await post(api, "/trades/1/bust")
    assert [(m[279], float(m[270])) for m in await data.sync()] == [("0", 3.00), ("1", 2.85), ("2", 2.85)]
