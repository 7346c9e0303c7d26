"""The reads that the console polls: newest-first pages, the chain and the summary."""

import pytest

from mrxsim import limits
from tests.support.api import api_client, get, post, refusal
from tests.support.venues import CALL, PUT

LOG = "/sessions/ORD1/messages/latest"


@pytest.fixture(params=[0, 60], ids=["one step a call", "no hurry"])
def search_time(request, monkeypatch):
    monkeypatch.setattr(limits, "SEARCH_S", request.param)


async def every_page(api, path, **query):
    name = "messages" if "messages" in path else "trades"
    page = await get(api, path, **query)
    rows = page[name]
    while page["next"] is not None:
        page = await get(api, path, **query, before=page["next"])
        rows += page[name]
    return rows


async def test_the_log_backwards_is_the_log(venue, api, search_time):
    await (await venue.log_on("ORD2")).sync()
    assert await get(api, LOG) == {"messages": [], "last_id": 0, "next": None}
    client = await venue.log_on()
    for _ in range(4):
        client.send("D", client.order_fields(1, "1@1.00"))
    await client.sync()
    forwards = (await get(api, "/sessions/ORD1/messages"))["messages"]
    assert len(forwards) == 12
    for limit in (1, 5, 12):
        assert await every_page(api, LOG, limit=limit) == forwards[::-1]
    assert [row["id"] for row in await every_page(api, LOG, after=9)] == [12, 11, 10]
    assert await get(api, LOG, after=12, before=10**30) == {"messages": [], "last_id": 12, "next": None}


async def test_a_search_takes_whole_fields_names_reasons_and_text(venue, api, search_time):
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "A1", 58: "Café"})
    await client.buy("1@3.01", {11: "A12", 58: "Café".encode("latin-1")})

    async def found(search, **query):
        return [row["msg_type"] for row in await every_page(api, LOG, search=search, **query)]

    assert await found("11=A1") == ["8", "D"]
    assert await found("a1") == ["8", "D", "8", "D"]
    assert await found("1=A1") == []
    assert await found("35=8|11=A12") == await found("increment") == ["8"]
    assert await found("café newordersingle") == await found("35=D 58=") == ["D", "D"]
    assert await found("", heartbeats=False) == ["8", "D", "8", "D", "A", "A"]


async def test_trades_backwards_are_the_trades_as_they_now_stand(venue, api, search_time):
    buyer, seller = await venue.log_on(), await venue.log_on("ORD2")
    for put_or_call in (1, 0, 1):
        for _ in range(3):
            # A ClOrdID must not pass for the series.
            await buyer.buy("1@1.00", {201: put_or_call, 11: f"{PUT}{buyer.next_out}"})
        await seller.sell("3@1.00", {201: put_or_call})
    before = (await get(api, "/trades/latest"))["revision"]
    await post(api, "/trades/5/bust")
    assert (await get(api, "/trades/latest"))["revision"] != before
    for limit in (1, 2, 9):
        assert (
            await every_page(api, "/trades/latest", limit=limit)
            == (await get(api, "/trades"))["trades"][::-1]
        )
    for query, ids in (({"series": PUT}, [6, 5, 4]), ({"series": CALL, "after": 1}, [9, 8, 7, 3, 2])):
        assert [row["id"] for row in await every_page(api, "/trades/latest", **query)] == ids
    assert refusal(await api.get("/api/v1/trades/latest?series=NONE"))[0] == 404


async def test_a_chain_is_a_window_on_one_expirys_strikes(start_venue):
    listing = {"strikes": list(range(200, 0, -1)), "expiries": ["2027-12-17", "2026-12-18"], "price": 50}
    api = api_client(await start_venue(underlyings={"XYZ": listing}))

    async def window(**query):
        chain = await get(api, "/underlyings/XYZ/chain", limit=3, **query)
        return chain["lower"], [row["strike"] for row in chain["strikes"]], chain["higher"]

    assert await window() == (48, ["49.00", "50.00", "51.00"], 149)
    assert await window(around="0") == (0, ["1.00", "2.00", "3.00"], 197)
    assert await window(around="999") == (197, ["198.00", "199.00", "200.00"], 0)
    (row,) = (await get(api, "/underlyings/XYZ/chain", limit=1, around="100"))["strikes"]
    assert (row["call"]["id"], row["put"]["id"]) == (CALL, PUT)  # the first expiry has passed
    status, text = refusal(await api.get("/api/v1/underlyings/XYZ/chain?expiry=2027-01-15"))
    assert status == 404 and "2026-12-18, 2027-12-17" in text


async def test_the_summary_counts_and_shows_a_reset(venue, api):
    await (await venue.log_on()).buy("1@1.00")
    await (await venue.log_on("ORD2")).sell("1@1.00")
    first = await get(api, "/summary")
    assert (first["sessions"], first["sessions_connected"], first["last_trade_id"]) == (10, 2, 1)
    await post(api, "/reset")
    second = await get(api, "/summary")
    assert second["started"] != first["started"] and second["last_trade_id"] == 0
