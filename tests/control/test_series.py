from tests.support.api import get, refusal
from tests.support.venues import CALL

NO_PRICES = {"bid": None, "bid_size": 0, "bid_firm": False, "ask": None, "ask_size": 0, "ask_firm": False}
NKL = [f"NKL271217{kind}000{strike}" for strike in ("47500", "50000") for kind in "CP"]
XYZ = [f"XYZ271217{kind}00{strike}000" for strike in ("095", "100", "105") for kind in "CP"]


def ids(page):
    return [series["id"] for series in page["series"]]


async def test_an_untouched_series_is_open_with_no_prices(api):
    assert await get(api, "/series/NKL271217P00047500") == {
        "id": "NKL271217P00047500",
        "underlying": "NKL",
        "expiry": "2027-12-17",
        "put_or_call": "put",
        "strike": "47.50",
        "state": "open",
        **dict.fromkeys(("waiting_for", "opened", "previous_close")),
        **dict.fromkeys(("bbo", "internal_bbo", "nbbo"), NO_PRICES),
        "away": [],
        "bids": [],
        "asks": [],
    }


async def test_the_book_shows_displayed_size_best_first(venue, api):
    await (await venue.log_on("QPM1")).quote("10@1.00", "20@1.10")
    firm = await venue.log_on()
    await firm.buy("100@1.00", {111: 7})
    await firm.buy("3@0.90")
    await firm.sell("4@1.20")

    series = await get(api, f"/series/{CALL}")

    # The reserve order shows 7 of its 100.
    top = {"bid": "1.00", "bid_size": 17, "bid_firm": True, "ask": "1.10", "ask_size": 20, "ask_firm": True}
    assert series["bbo"] == series["internal_bbo"] == series["nbbo"] == top
    assert series["bids"] == [{"price": "1.00", "size": 17}, {"price": "0.90", "size": 3}]
    assert series["asks"] == [{"price": "1.10", "size": 20}, {"price": "1.20", "size": 4}]
    assert series in (await get(api, "/series"))["series"]


async def test_the_list_has_ten_levels_and_one_series_has_them_all(venue, api):
    firm = await venue.log_on()
    for cents in range(10, 22):
        await firm.buy(f"1@0.{cents}")
    bids = (await get(api, f"/series/{CALL}"))["bids"]
    assert len(bids) == 12
    assert (await get(api, "/series", after=XYZ[1], limit=1))["series"][0]["bids"] == bids[:10]


async def test_pages_cover_every_series_once(api):
    first = await get(api, "/series", limit=5)
    second = await get(api, "/series", limit=5, after=first["next"])
    assert (ids(first) + ids(second), second["next"]) == (XYZ + NKL, None)


async def test_the_list_filters_by_underlying(api):
    assert ids(await get(api, "/series", underlying="NKL")) == NKL
    page = await get(api, "/series", underlying="NKL", after=NKL[0], limit=2)
    assert (ids(page), page["next"]) == (NKL[1:3], NKL[2])
    assert await get(api, "/series", underlying="NKL", after=NKL[3]) == {"series": [], "next": None}


async def test_looking_keeps_no_books(venue, api):
    await get(api, "/series")
    await get(api, f"/series/{CALL}")
    assert [market.floor.books for market in venue.server.engine.exchange.markets.values()] == [{}, {}]


async def test_a_bad_request_names_its_cause(api):
    for path, expected, cause in [
        ("/series/XYZ", 404, f"series 'XYZ' is not listed; an id looks like {XYZ[0]}"),
        ("/series?underlying=ABC", 404, "underlying: 'ABC' is not listed; try XYZ, NKL"),
        ("/series?symbol=XYZ", 422, "symbol: this call has no such parameter"),
        (f"/series?underlying=NKL&after={CALL}", 422, f"after: '{CALL}' is not a series in this list"),
        ("/series?limit=0", 422, "limit: "),
        ("/series?limit=10001", 422, "limit: "),
        ("/serie", 404, "there is no call GET '/api/v1/serie'"),
        ("/reset", 405, "there is no call GET '/api/v1/reset'"),
    ]:
        status, text = refusal(await api.get(f"/api/v1{path}"))
        assert status == expected and text.startswith(cause), text
