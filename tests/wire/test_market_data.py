import pytest

from tests.support.replies import entries, rows
from tests.support.requests import PUT_SERIES, market_data
from tests.support.wire import SERIES


@pytest.fixture
async def data(venue):
    return await venue.log_on("DAT1")


async def updates(data):
    """Each as its action, entry type, price and size."""
    return [entry for message in await data.sync() for entry in entries(message, 279, 269, 270, 271)]


async def test_the_series_list_is_whole_or_filtered(data):
    assert rows(await data.ask("c", {320: "L"}), 35, 320, 393) == ["d L 10"] * 10
    puts = await data.ask("c", {320: "L", 55: "NKL", 201: 0})
    assert rows(puts, 55, 541, 201, 202, 393) == ["NKL 20271217 0 47.5 2", "NKL 20271217 0 50 2"]
    assert rows(await data.ask("c", {320: "L", 55: "ABC"}), 323, 393) == ["6 0"]


async def test_a_snapshot_has_the_top_or_the_depth_and_the_last_trade_and_nothing_follows(firm, other, data):
    await firm.buy("50@1.00", {111: 5})
    await firm.buy("2@0.90")
    await other.sell("4@1.10")
    await firm.buy("1@1.10")

    [top] = await data.ask("V", market_data(kind=0, depth=1, types="01"))
    [depth] = await data.ask("V", market_data(kind=0))

    assert rows([top], 35, 262, 55, 541, 201, 202) == ["W M1 XYZ 20271217 1 100"]
    assert entries(top, 269, 270, 271) == ["0 1.00 5", "1 1.10 3"]
    assert entries(depth, 269, 270, 271) == ["0 1.00 5", "0 0.90 2", "1 1.10 3", "2 1.10 1"]
    await firm.buy("1@1.10")
    assert await data.sync() == []


async def test_depth_updates_add_change_and_delete_levels_and_report_trades(firm, other, data):
    assert rows(await data.ask("V", market_data()), 35, 268) == ["W 0"]
    await firm.buy("5@1.00")
    await firm.buy("2@0.90")
    await firm.buy("9@1.00", PUT_SERIES)
    assert await updates(data) == ["0 0 1.00 5", "0 0 0.90 2"]
    await other.sell("6@0.90")
    assert await updates(data) == ["0 2 1.00 5", "0 2 0.90 1", "2 0 1.00 -", "1 0 0.90 1"]


async def test_top_of_book_hears_only_of_the_best_price_until_it_unsubscribes(firm, data):
    await firm.buy("5@1.00", {11: "A"})
    await data.ask("V", market_data(depth=1))
    await firm.buy("2@0.90")
    assert await updates(data) == []
    await firm.cancel("A")
    assert await updates(data) == ["2 0 1.00 -", "0 0 0.90 2"]
    await data.ask("V", {262: "M1", 263: 2})
    await firm.buy("1@1.05")
    assert await updates(data) == []


async def test_a_class_can_be_watched_by_full_refresh(firm, data):
    assert len(await data.ask("V", market_data(series={55: "XYZ"}, updates=0))) == 6
    await firm.sell("9@2.00", PUT_SERIES)
    assert rows(await data.sync(), 35, 201, 269, 270, 271) == ["W 0 1 2.00 9"]


async def test_a_bad_request_is_refused_with_its_code(data):
    await data.ask("V", market_data())
    for request, code in [
        (market_data("M2", series=SERIES | {202: 101}), 0),
        (market_data("M1"), 1),
        (market_data("M3", depth=1000), 5),
    ]:
        assert rows(await data.ask("V", request), 35, 262, 281) == [f"Y {request[0][1]} {code}"]
