"""A field that is added to the exchange's state must be saved, or be declared transient here."""

import pytest
from msgspec.structs import fields, replace

from mrxsim.exchange import saved
from mrxsim.exchange.auctions.auction import Auction
from mrxsim.exchange.commands import AuctionTerms
from tests.recovery.states import TRANSIENT, fields_of
from tests.support.venues import CALL

# For each class: where it is saved, the fields that are saved under another name or in another place,
# and those that the configuration or the saved ones decide.
STATE = {
    "Order": (saved.SavedOrder, "legs", "side customer"),
    "Book": (saved.SavedBook, "opening sides quotes auctions", "away_best strategies changed"),
    "Floor": (saved.SavedFloor, "", "common stock_book"),
    "Common": (saved.SavedExchange, "", "seed"),
    "Auction": (saved.SavedAuction, "", "terms id mechanism series side size price outcome"),
    "Progress": (saved.SavedBook, "messages", ""),
    "Thresholds": (saved.SavedThresholds, "left", "badge _volume _delta _vega _executed"),
    "Member": (saved.SavedMember, "", "firm badges"),
    "CountingProgram": (saved.SavedProgram, "", "name sessions cancel_orders"),
}


@pytest.mark.parametrize("kind", STATE)
def test_each_field_is_saved_or_known_to_need_no_saving(market, kind):
    market.buy("1@1.00")
    floor, members = market.exchange.markets["XYZ"].floor, market.exchange.members.by_firm
    [order] = floor.orders.values()
    order.terms = replace(order.terms, auction=AuctionTerms("pim", "agency"))
    book = floor.books[CALL]
    things = [order, book, floor, floor.common, Auction(order, None, 0, 0), book.opening]
    things += [floor.thresholds["CM3"], members["RATE"], members["RATE"].programs["ORD3"]]
    [thing] = [thing for thing in things if type(thing).__name__ == kind]
    form, elsewhere, derived = STATE[kind]
    listed = {*elsewhere.split(), *derived.split(), *TRANSIENT.get(kind, ())}
    assert fields_of(thing) - {field.name for field in fields(form)} == listed
