from decimal import Decimal

from tests.support.api import api_client, get
from tests.support.replies import outline

HOUSE = {"enabled": True, "size": 10, "refill_ms": 100}


async def test_the_house_offers_every_series_and_calls_get_cheaper_as_the_strike_rises(start_venue):
    listed = (await get(api_client(await start_venue(house=HOUSE)), "/series", underlying="XYZ"))["series"]
    quotes = [(Decimal(row["bbo"]["bid"]), Decimal(row["bbo"]["ask"])) for row in listed]
    calls, puts = quotes[::2], quotes[1::2]
    assert len(quotes) == 6 and all(0 < ask - bid <= Decimal("0.40") for bid, ask in quotes)
    assert calls == sorted(calls, reverse=True) and puts == sorted(puts)
    assert calls[1] == puts[1]  # at the money, with no interest or dividend


async def test_a_lone_client_trades_with_the_house_which_then_refills(start_venue, book):
    venue = await start_venue(house=HOUSE)
    bids, asks = await book(venue)
    assert [level.partition("@")[0] for level in asks] == ["10", "20"]

    assert outline(await (await venue.log_on()).buy("10")) == ["accepted", asks[0]]

    await venue.advance(99)
    assert await book(venue) == (bids, asks[1:])
    await venue.advance(1)
    assert await book(venue) == (bids, asks)
