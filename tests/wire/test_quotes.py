import pytest

from mrxsim import limits
from tests.support.replies import entries, outline, rows
from tests.support.requests import NICKEL_SERIES, PUT_SERIES, mass_quote, quote_cancel
from tests.support.venues import CALL, NICKEL_CALL, PUT
from tests.support.wire import SERIES

THREE_SERIES = [(series, "5@1.00", "6@1.10") for series in (SERIES, PUT_SERIES, NICKEL_SERIES)]


@pytest.fixture
async def maker(venue):
    return await venue.log_on("QCM1")


async def test_a_quote_takes_the_place_of_the_last_and_size_0_pulls_a_side(venue, maker, book):
    assert rows(await maker.quote("10@1.00", "20@1.10", {117: "A"}), 35, 117, 297) == ["b A 0"]
    await maker.quote("5@1.10", "6@1.20")
    assert await book(venue) == (["5@1.10"], ["6@1.20"])
    await maker.quote("0@1.10", "6@1.20")
    assert await book(venue) == ([], ["6@1.20"])


async def test_a_quote_is_acknowledged_before_it_trades_and_its_fills_carry_its_id(firm, maker):
    await firm.sell("4@1.00")
    replies = await maker.quote("10@1.00", fields={117: "A"})
    await firm.sell("6@1.00")
    replies += await maker.sync()
    assert rows(replies, 35, 117, 54, 204, 32, 151, 9730) == [
        "b A - - - - -",
        "8 A 1 5 4 6 2",
        "8 A 1 5 6 0 1",
    ]


@pytest.mark.parametrize(
    ("bid", "fields", "expected"),
    [
        ("5@1.20", {}, "7 INVALID SPREAD"),
        ("5@1.005", {}, "8 INVALID LIMIT PRICE"),
        ("10001@1.00", {}, "3 UNACCEPTABLE VOLUME"),
        ("5@1.00", {202: 101}, "1 UNKNOWN SYMBOL"),
    ],
)
async def test_a_refused_quote_leaves_the_old_one(venue, maker, book, bid, fields, expected):
    await maker.quote("1@0.90", "1@1.30")
    assert rows(await maker.quote(bid, "5@1.20", fields), 297, 300, 58) == [f"5 {expected}"]
    assert await book(venue) == (["1@0.90"], ["1@1.30"])


async def test_only_an_appointed_badge_of_the_sessions_own_firm_may_quote(start_venue):
    venue = await start_venue(firms={"MMCA": {"badges": [{"id": "CM1"}, {"id": "CM9"}]}})
    maker = await venue.log_on("QCM1")
    assert rows(await maker.quote("1@1.00", fields={50: "CM9"}), 297, 300) == ["5 9"]
    assert rows(await maker.quote("1@1.00", fields={50: "PM1"}), 35, 371) == ["3 50"]
    assert outline(await maker.quote("1@1.00", fields={50: "CM1"})) == ["accepted"]


async def test_a_mass_quote_spans_underlyings_and_lists_only_its_refused_entries(venue, maker, book):
    unlisted, off_increment = (
        (SERIES | {202: 101}, "1@1.00", "0@0"),
        (NICKEL_SERIES | {201: 0}, "1@1.01", "0@0"),
    )
    [ack] = await maker.ask("i", mass_quote("M", *THREE_SERIES, unlisted, off_increment))
    assert (ack.pick(117, 297), ack.all(302)) == (("M", "0"), ["XYZ", "NKL"])
    assert entries(ack, 299, 368) == ["E4 1", "E5 8"]
    for series in (CALL, PUT, NICKEL_CALL):
        assert await book(venue, series) == (["5@1.00"], ["6@1.10"])
    assert rows(await maker.ask("i", mass_quote("N", unlisted)), 297) == ["5"]


async def test_a_mass_quote_holds_200_entries(maker):
    full = THREE_SERIES[:1] * limits.MASS_QUOTE_ENTRIES
    assert (len(full), outline(await maker.ask("i", mass_quote("M", *full)))) == (200, ["accepted"])
    assert outline(await maker.ask("i", mass_quote("N", *full, full[0]))) == ["rejected: LIMIT EXCEEDED"]


@pytest.mark.parametrize(
    ("kind", "target", "left"),
    [(1, SERIES, [PUT, NICKEL_CALL]), (3, {55: "XYZ"}, [NICKEL_CALL]), (4, None, [])],
)
async def test_a_quote_cancel_pulls_the_badges_own_series_underlying_or_all(
    venue, maker, book, kind, target, left
):
    await maker.ask("i", mass_quote("M", *THREE_SERIES))
    await (await venue.log_on("QCM2")).quote("1@0.50")
    assert rows(await maker.ask("Z", quote_cancel(kind, target)), 117, 297) == ["Z1 0"]
    assert [series for series in (CALL, PUT, NICKEL_CALL) if (await book(venue, series))[1]] == left
    assert await book(venue) == (["1@0.50"], [])


async def test_a_quote_cancel_must_name_something_listed(maker):
    assert rows(await maker.ask("Z", quote_cancel(3, {55: "ABC"})), 297, 300) == ["5 1"]
    assert rows(await maker.ask("Z", quote_cancel(1, {55: "XYZ"})), 35, 380) == ["j 5"]
