import pytest

from tests.cli.test_ctl import ctl, run
from tests.support.api import get, listening, post, refusal
from tests.support.venues import CALL

CALL_105 = "XYZ271217C00105000"
SELL = {"series": CALL, "side": "sell", "size": 4, "price": "1.00"}
SPREAD = [{"series": CALL, "side": "buy"}, {"series": CALL_105, "side": "sell"}]
REVERSED = [{"series": CALL, "side": "sell"}, {"series": CALL_105, "side": "buy"}]


async def test_faults_are_armed_listed_logged_and_cleared(api):
    await post(api, "/sessions/ORD1/faults", {"kind": "garble", "count": 2})
    await post(api, "/sessions/ORD1/faults", {"kind": "delay", "jitter_ms": 5})
    armed = (await get(api, "/sessions/ORD1/faults"))["faults"]
    assert [(row["kind"], row["count"], row["ms"]) for row in armed] == [
        ("garble", 2, None),
        ("delay", None, 1000),
    ]
    assert await get(api, "/sessions/ORD2/faults") == {"faults": []}
    assert (await api.delete("/api/v1/sessions/ORD1/faults")).json() == {"faults": []}
    log = (await get(api, "/sessions/ORD1/messages"))["messages"]
    assert [row["reason"]["title"] for row in log] == ["Injected fault"] * 3


@pytest.mark.parametrize(
    ("comp_id", "body", "status", "words"),
    [
        ("NONE", {"kind": "garble"}, 404, "not configured"),
        ("ORD1", {"kind": "explode"}, 422, "'resend-request'"),
        ("ORD1", {"kind": "garble", "ms": 5}, 422, "ms: garble takes count"),
        ("ORD1", {"kind": "skip", "count": 0}, 422, "count: expected 1 to 10000"),
        ("ORD1", {"kind": "delay", "ms": -1}, 422, "ms: expected 0 to"),
        ("ORD1", {"kind": "logout", "text": "a\x0135=8"}, 422, "printable ASCII"),
        ("DRP1", {"kind": "reject"}, 422, "drop session"),
        ("ORD1", {"kind": "disconnect"}, 409, "not logged on"),
    ],
)
async def test_a_wrong_fault_is_refused_and_leaves_no_trace(api, comp_id, body, status, words):
    found, text = refusal(await api.post(f"/api/v1/sessions/{comp_id}/faults", json=body))
    assert found == status and words in text
    assert (await get(api, "/sessions/ORD1/messages"))["messages"] == []


async def test_house_orders_part_fill_then_fill_and_the_rest_is_cancelled(venue, api):
    client = await venue.log_on()
    await client.buy("10@1.00")
    first = await post(api, "/house/orders", SELL)
    second = await post(api, "/house/orders", SELL | {"size": 9})
    assert [(row["filled"], row["open"]) for row in (first, second)] == [(4, 0), (6, 3)]
    assert [m.pick(32, 39) for m in await client.sync()] == [("4", "1"), ("6", "2")]
    assert (await get(api, "/house/orders"))["orders"] == [second]
    cancelled = (await api.delete(f"/api/v1/house/orders/{second['id']}")).json()
    assert (cancelled["filled"], cancelled["open"]) == (6, 0)
    assert (await get(api, f"/series/{CALL}"))["asks"] == []
    assert (await api.delete(f"/api/v1/house/orders/{second['id']}")).status_code == 404


async def test_a_firms_order_cannot_be_cancelled_as_the_houses(venue, api):
    [ack] = await (await venue.log_on()).buy("10@1.00")
    assert (await api.delete(f"/api/v1/house/orders/{ack[37]}")).status_code == 404


async def test_an_unfilled_ioc_says_why_and_open_orders_are_paged(api):
    answer = await post(api, "/house/orders", SELL | {"time_in_force": "ioc"})
    assert (answer["filled"], answer["open"]) == (0, 0) and answer["cancelled"]["code"]
    ids = [(await post(api, "/house/orders", SELL))["id"] for _ in range(3)]
    page = await get(api, "/house/orders", limit=2)
    rest = await get(api, "/house/orders", after=page["next"])
    assert [row["id"] for row in page["orders"] + rest["orders"]] == ids


async def test_a_house_quote_outbids_a_firm_with_the_house_off_and_is_pulled(venue, api):
    await (await venue.log_on()).buy("10@1.00")
    path = f"/api/v1/house/quotes/{CALL}"
    bbo = (await api.put(path, json={"bid": "1.01", "bid_size": 7})).json()["bbo"]
    assert (bbo["bid"], bbo["bid_size"], bbo["ask"]) == ("1.01", 7, None)
    assert (await api.put(path, json={})).json()["bbo"]["bid"] == "1.00"
    crossed = {"bid": "1.10", "bid_size": 1, "ask": "1.05", "ask_size": 1}
    assert [(await api.put(path, json=body)).status_code for body in (crossed, {"bid": "1.00"})] == [422, 422]


async def test_with_the_house_off_a_quote_that_trades_is_not_refilled(venue, api):
    await api.put(f"/api/v1/house/quotes/{CALL}", json={"ask": "1.00", "ask_size": 7})
    await (await venue.log_on()).buy("7@1.00")
    await venue.advance(1000)
    assert (await get(api, f"/series/{CALL}"))["asks"] == []


async def test_a_debit_and_a_credit_for_the_same_spread_trade(api):
    for series, bid, ask in ((CALL, "2.00", "2.20"), (CALL_105, "1.00", "1.20")):
        quote = {"bid": bid, "bid_size": 10, "ask": ask, "ask_size": 10}
        await api.put(f"/api/v1/house/quotes/{series}", json=quote)
    credit = await post(api, "/house/orders", {"legs": REVERSED, "size": 5, "price": "-1.00"})
    debit = await post(api, "/house/orders", {"legs": SPREAD, "size": 2, "price": "1.00"})
    assert (credit["price"], credit["open"], debit["price"], debit["filled"]) == ("-1.00", 5, "1.00", 2)
    assert (await api.delete(f"/api/v1/house/orders/{credit['id']}")).json()["filled"] == 2


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (SELL | {"price": "1.001"}, 422),
        (SELL | {"price": "-1.00"}, 422),
        (SELL | {"legs": SPREAD}, 422),
        (SELL | {"series": "XYZ"}, 404),
        ({"series": CALL, "side": "buy", "size": 1}, 422),
        ({"series": CALL, "size": 1, "price": "1.00"}, 422),
        ({"legs": [SPREAD[0], SPREAD[0]], "size": 1, "price": "1.00"}, 422),
        ({"legs": [{"series": "XYZ", "side": "buy"}] * 2, "size": 1, "price": "1.00"}, 422),
        ({"legs": [{"series": "NKL", "side": "buy"}, SPREAD[1]], "size": 1, "price": "1.00"}, 422),
        (SELL | {"side": "buy", "price": None}, 409),
    ],
)
async def test_a_wrong_house_order_is_refused(api, body, status):
    assert (await api.post("/api/v1/house/orders", json=body)).status_code == status


async def test_ctl_has_each_call(venue):
    async with listening(venue) as port:
        assert (await ctl(port, "inject", "ORD1", "garble", "--count", 2))[-1] == "garble 2 - - -"
        assert await ctl(port, "faults", "ORD1", "--clear") == ["No fault is armed."]
        assert (await ctl(port, "house-order", CALL, "sell", "4@1.00"))[1] == f"1 4@1.00 firm 0 4 sell {CALL}"
        assert (await ctl(port, "house-order", CALL, "buy", "1@1.00"))[1] == f"2 1@1.00 firm 1 0 buy {CALL}"
        await ctl(port, "house-cancel", 1)
        await ctl(port, "house-complex-order", "3@-0.50", f"sell,{CALL}", f"buy,{CALL_105},2")
        assert (await ctl(port, "house-orders"))[1:] == [f"3 3@-0.50 firm 0 3 sell,{CALL},1 buy,{CALL_105},2"]
        assert "bbo 5@0.10 -" in await ctl(port, "house-quote", CALL, "--bid", "5@0.10")
        assert (await run("house-order", CALL, "buy", "4", "--http-port", port)).exit_code == 2
