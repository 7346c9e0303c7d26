"""CM3's thresholds, over five seconds: percentage 150, volume 100, delta 70 and vega 90."""

import pytest

from tests.support.api import api_client, post, reasons_of
from tests.support.replies import outline, rows
from tests.support.requests import NICKEL_SERIES, PUT_SERIES, mass_quote
from tests.support.venues import CALL, NICKEL_CALL, PUT
from tests.support.wire import SERIES

EMPTY = ([], [])


async def quoting(venue, size=500):
    maker = await venue.log_on("QCM3")
    everywhere = [(series, f"{size}@1.00", f"{size}@1.10") for series in (SERIES, PUT_SERIES, NICKEL_SERIES)]
    assert outline(await maker.ask("i", mass_quote("M", *everywhere))) == ["accepted"]
    return maker


async def test_the_trade_that_passes_the_volume_completes_and_then_the_class_is_purged(
    venue, api, firm, book
):
    maker = await quoting(venue)
    await firm.buy("60@1.10")
    await venue.advance(4999)

    assert outline(await firm.sell("41@1.00")) == ["accepted", "41@1.00"]

    replies = await maker.sync()
    assert outline(replies) == ["60@1.10", "41@1.00", "purged: VOLUME THRESHOLD"]
    assert rows(replies[2:], 35, 297, 55) == ["b 3 XYZ"]
    assert await book(venue, CALL) == await book(venue, PUT) == EMPTY
    assert await book(venue, NICKEL_CALL) == (["500@1.00"], ["500@1.10"])
    why = ("volume-threshold", "CM3 reached 101 in XYZ within 5000 ms, above its 100")
    assert (await reasons_of(api, "QCM3", "M"))[-1] == why


@pytest.mark.parametrize(("wait_ms", "size"), [(0, 40), (5000, 41)])
async def test_volume_at_the_limit_or_beyond_the_period_purges_nothing(venue, firm, wait_ms, size):
    maker = await quoting(venue)
    await firm.buy("60@1.10")
    await venue.advance(wait_ms)
    await firm.sell(f"{size}@1.00")
    assert outline(await maker.sync()) == ["60@1.10", f"{size}@1.00"]


@pytest.mark.parametrize(
    ("size", "calls", "puts", "threshold"),
    [(20, 15, 15, "PERCENTAGE"), (500, 70, 0, "DELTA"), (500, 45, 45, "VEGA")],
)
async def test_one_contract_past_each_other_threshold_purges(venue, firm, size, calls, puts, threshold):
    maker = await quoting(venue, size)
    await firm.buy(f"{calls}@1.10")
    if puts:
        await firm.buy(f"{puts}@1.10", PUT_SERIES)
    assert all(reply[35] == "8" for reply in await maker.sync())
    await firm.buy("1@1.10")
    assert outline(await maker.sync()) == ["1@1.10", f"purged: {threshold} THRESHOLD"]


async def test_a_purged_class_needs_the_reentry_indicator_once(venue, firm, book):
    maker = await quoting(venue)
    await firm.buy("101@1.10")
    await maker.sync()
    assert outline(await maker.quote("1@1.00")) == ["rejected: REENTRY REQUIRED"]
    assert outline(await maker.quote("1@1.00", fields=NICKEL_SERIES)) == ["accepted"]
    assert outline(await maker.ask("i", mass_quote("N", (PUT_SERIES, "1@1.00", "0@0"), reentry=True))) == [
        "accepted"
    ]
    assert outline(await maker.quote("2@1.00")) == ["accepted"]
    assert await book(venue) == (["2@1.00"], [])


async def test_too_many_purges_remove_every_class_until_the_firm_is_reenabled(start_venue):
    venue = await start_venue(firms={"MMCC": {"market_wide_quotes": {"purges": 1}}})
    firm, maker = await venue.log_on(), await quoting(venue)
    await firm.buy("101@1.10")
    replies = await maker.quote(ask="500@1.10", fields={20001: "Y"})
    assert outline(replies) == ["101@1.10", "purged: VOLUME THRESHOLD", "accepted"]

    await firm.buy("101@1.10")

    assert rows((await maker.sync())[1:], 297, 55, 58) == [
        "3 XYZ VOLUME THRESHOLD",
        "3 NKL MARKET WIDE PURGE",
    ]
    assert outline(await maker.quote("1@1.00", fields={20001: "Y"})) == ["rejected: MARKET WIDE PURGE"]
    await post(api_client(venue), "/firms/MMCC/reenable")
    assert outline(await maker.quote("1@1.00", fields={20001: "Y"})) == ["accepted"]


async def test_a_disconnect_purges_every_class_and_needs_no_reentry(venue, api, book):
    maker = await quoting(venue)
    await venue.disconnect(maker)
    assert await book(venue, CALL) == await book(venue, NICKEL_CALL) == EMPTY
    assert [code for code, _ in await reasons_of(api, "QCM3", "M")] == ["cancel-on-disconnect"] * 2
    back = await venue.log_on("QCM3", next_out=maker.next_out)
    # The Logon, the ack and a Heartbeat were 1 to 3.
    notices = ["3 XYZ CANCEL ON DISCONNECT", "3 NKL CANCEL ON DISCONNECT"]
    assert rows(await back.ask("2", {7: 4, 16: 5}), 297, 55, 58) == notices
    assert outline(await back.quote("1@1.00")) == ["accepted"]


async def test_quotes_stay_after_a_disconnect_if_the_session_says_so(start_venue, book):
    venue = await start_venue(sessions={"QCM3": {"cancel_on_disconnect": False}})
    await venue.disconnect(await quoting(venue))
    assert await book(venue) == (["500@1.00"], ["500@1.10"])


@pytest.mark.parametrize(
    ("level", "kept_apart"),
    [("badge", ["CM1"]), ("account", ["CM1", "CM8"]), ("firm", ["CM1", "CM8", "CM9"])],
)
@pytest.mark.parametrize("badge", ["CM1", "CM8", "CM9"])
async def test_anti_internalization_removes_the_resting_quote(start_venue, level, kept_apart, badge):
    badges = [{"id": "CM1", "account": "A"}, {"id": "CM8", "account": "A"}, {"id": "CM9", "account": "B"}]
    venue = await start_venue(
        firms={"MMCA": {"badges": badges, "anti_internalization": level}}, sessions={"ORD5": {"firm": "MMCA"}}
    )
    maker, desk = await venue.log_on("QCM1"), await venue.log_on("ORD5")
    await maker.quote(ask="5@1.10")

    reports = await desk.buy("5@1.10", {204: 5, 440: badge})

    expected = ([], ["removed: ANTI-INTERNALIZATION"]) if badge in kept_apart else (["5@1.10"], ["5@1.10"])
    assert (outline(reports[1:]), outline(await maker.sync())) == expected
