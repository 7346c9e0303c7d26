import pytest

from tests.support.replies import rows

FIGURES = (37, 17, 11, 41, 150, 39, 32, 31, 14, 151, 6, 60)


def drop_of(firm, **keys):
    return {"DRP2": {"firm": firm, "role": "drop", **keys}}


async def test_a_drop_session_has_all_its_firms_sessions_and_nobody_elses(start_venue):
    venue = await start_venue(sessions=drop_of("BBBB"))
    stranger, first, second, drop = [await venue.log_on(name) for name in ("ORD1", "ORD2", "ORD4", "DRP2")]
    reports = await first.sell("5@1.10", {11: "A"})
    await stranger.buy("2@1.10")
    reports += await first.replace("A", 2, "5@1.20")
    reports += await second.buy("1@1.00", {59: 3})
    await first.cancel("NOBODY")
    await first.buy("1@1.001")

    copies = await drop.sync()

    assert rows(copies, *FIGURES) == rows(reports, *FIGURES)
    assert rows(copies, 35, 150, 50, 57, 847) == [f"8 {kind} INET BBBB DNR" for kind in "01504"]


async def test_a_copy_adds_the_contra_and_shows_fok_as_all_or_none(start_venue):
    venue = await start_venue(sessions=drop_of("MMPA"), firms={"MMPA": {"occ_number": 777}})
    firm, maker, ours, theirs = [await venue.log_on(name) for name in ("ORD1", "QPM1", "DRP1", "DRP2")]
    await maker.quote(ask="5@1.10", fields={117: "Q"})
    await firm.buy("5@1.10", {59: 4, 204: 0, 76: 123, 439: 456})
    assert rows(await ours.sync(), 150, 59, 18, 9404, 9176) == ["0 3 G - -", "2 3 G 5 777"]
    assert rows(await theirs.sync(), 150, 117, 9404, 9176, 9439) == ["2 Q 0 123 456"]


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        ({"copies": "trades"}, "A2 B2"),
        ({"copies": "orders"}, "A0 B0 C0"),
        ({"accounts": ["ONE"]}, "A0 A2"),
        ({"occ_numbers": [22]}, "B0 B2"),
        ({"cmtas": ["033"]}, "C0"),
        ({"accounts": ["ONE", "TWO"], "copies": "trades", "occ_numbers": [22]}, "B2"),
    ],
)
async def test_filters(start_venue, wanted, expected):
    venue = await start_venue(sessions={"DRP1": {"filter": wanted}})
    firm, drop = await venue.log_on(), await venue.log_on("DRP1")
    await firm.buy("1@1.00", {11: "A", 1: "ONE"})
    await firm.sell("1@1.00", {11: "B", 1: "TWO", 76: 22})
    await firm.buy("1@1.00", {11: "C", 439: 33})
    assert " ".join(copy[11] + copy[150] for copy in await drop.sync()) == expected


async def test_what_happened_before_logon_and_during_an_absence_comes_by_resend(venue, firm, other):
    reports = await firm.buy("5@1.00")
    drop = await venue.log_on("DRP1")
    await venue.disconnect(drop)
    await other.sell("2@1.00")
    reports += await firm.sync()

    back = await venue.log_on("DRP1", next_out=drop.next_out)
    resent = await back.ask("2", {7: 1, 16: 0})

    assert rows(resent, 35, 34, 43, 50) == ["8 1 Y INET", "4 2 Y -", "8 3 Y INET", "4 4 Y -"]
    assert rows(resent[::2], *FIGURES) == rows(reports, *FIGURES)


async def test_a_drop_session_cannot_trade(venue, book):
    assert rows(await (await venue.log_on("DRP1")).buy("1@1.00"), 35, 380) == ["j 3"]
    assert await book(venue) == ([], [])
