from mrxsim import limits
from tests.support.api import away, get, post, refusal, set_away
from tests.support.venues import CALL, NICKEL_CALL


def top(bbo):
    return [(bbo[side], bbo[f"{side}_size"], bbo[f"{side}_firm"]) for side in ("bid", "ask")]


async def test_the_nbbo_adds_up_our_display_and_the_firm_away_quotes(venue, api):
    await (await venue.log_on("QPM1")).quote("10@1.00", "20@1.10")
    quotes = [away("5@1.00", "7@1.09"), away("3@0.95", "2@1.09", "X"), away("9@1.04", "9@1.05", "B", False)]

    series = await set_away(api, *quotes)

    assert top(series["bbo"]) == top(series["internal_bbo"]) == [("1.00", 10, True), ("1.10", 20, True)]
    assert top(series["nbbo"]) == [("1.00", 15, True), ("1.09", 9, True)]
    assert series["away"] == quotes
    assert series == await get(api, f"/series/{CALL}")


async def test_repriced_interest_is_better_inside_than_on_display(venue, api):
    await set_away(api, away("10@1.00", "10@1.10"))
    await (await venue.log_on()).buy("6@1.15")

    series = await get(api, f"/series/{CALL}")

    assert top(series["bbo"]) == [("1.09", 6, True), (None, 0, False)]
    assert top(series["internal_bbo"])[0] == ("1.10", 6, True)
    assert top(series["nbbo"]) == [("1.09", 6, True), ("1.10", 10, True)]


async def test_the_side_opposite_a_posting_period_is_not_firm_unless_an_away_market_joins_it(venue, api):
    seller = await venue.log_on("ORD2")
    await seller.sell("10@1.00")
    await seller.sell("10@1.30")
    await (await venue.log_on()).buy("15@1.45")

    series = await get(api, f"/series/{CALL}")

    for key in ("bbo", "internal_bbo", "nbbo"):
        assert top(series[key]) == [("1.20", 5, True), ("1.30", 10, False)]
    assert top((await set_away(api, away(ask="1@1.30")))["nbbo"])[1] == ("1.30", 11, True)


async def test_a_call_replaces_every_quote_and_a_reset_clears_them(api):
    await set_away(api, away("1@1.00"), away("1@1.01", exchange="X"))
    assert (await set_away(api, away(ask="2@1.20")))["away"] == [away(ask="2@1.20")]
    assert (await set_away(api))["nbbo"]["ask"] is None
    await set_away(api, away("1@1.00"))
    await post(api, "/reset")
    assert (await get(api, f"/series/{CALL}"))["away"] == []


async def test_a_crossed_market_a_zero_bid_and_prices_as_numbers_are_accepted(api):
    crossed = await set_away(api, away("1@1.20", "1@1.30"), away("1@1.00", "1@1.10", "X"))
    assert top(crossed["nbbo"]) == [("1.20", 1, True), ("1.10", 1, True)]
    zero_bid = await set_away(api, {"exchange": "C", "bid": 0, "bid_size": 5, "ask": 1.1, "ask_size": 5})
    assert top(zero_bid["nbbo"]) == [(None, 0, False), ("1.10", 5, True)]


async def test_a_bad_quote_names_its_field_and_changes_nothing(api):
    before = await set_away(api, away("10@1.00", "10@1.10"), series=NICKEL_CALL)
    path = f"/api/v1/series/{NICKEL_CALL}/away"
    for bad, cause in [
        (away("1@1.00", exchange="J"), "exchange: 'J' is MRX itself"),
        (away("1@1.00", exchange="CBOE"), "exchange: 'CBOE' is not a LastMkt(30) code"),
        (away("1@1.00", exchange="X"), "exchange: X has more than one quote"),
        ({"bid": "1.00", "bid_size": 1}, "exchange: Field required"),
        (away("1@1.01"), "bid: 1.01 is not a multiple of 0.05"),
        (away(ask="1@3.05"), "ask: 3.05 is not a multiple of 0.10"),
        (away("1@-1.00"), "bid: -1.00 is not a price"),
        (away(ask="1@0"), "ask: 0.00 is not from 0.01"),
        (away(ask="1@cheap"), "ask: 'cheap' is not a decimal number"),
        (away("0@1.00"), "bid_size: a price needs a size"),
        ({"exchange": "C", "ask": "1.00"}, "ask_size: a price needs a size"),
        (away(ask="5"), "ask: a size needs a price"),
        (away("-1@1.00"), "bid_size: "),
        (away("1000000@1.00"), "bid_size: "),
        (away("1@1.00", firm="no"), "firm: "),
        (away("1@1.00") | {"offer": "1.10"}, "offer: this call has no such field"),
    ]:
        status, text = refusal(await api.put(path, json={"quotes": [away("1@0.50", exchange="X"), bad]}))
        assert status == 422 and text.startswith(f"quotes.1.{cause}"), text
    status, text = refusal(await api.put(path, json={"quotes": [away()] * (limits.AWAY_QUOTES + 1)}))
    assert status == 422 and text.startswith(f"quotes: List should have at most {limits.AWAY_QUOTES}")
    assert refusal(await api.put(path, json={})) == (422, "quotes: Field required")
    assert refusal(await api.put("/api/v1/series/XYZ/away", json={"quotes": []}))[0] == 404
    assert await get(api, f"/series/{NICKEL_CALL}") == before
