"""Options 3, Section 7: cancels, and Cancel and Replace Orders."""

import pytest

from mrxsim.exchange.events import Cancelled
from mrxsim.exchange.prices import BUY
from tests.support.mirror import on_both_sides
from tests.support.venues import CALL, PUT

market = on_both_sides()


def two_customers_offer(market, **terms):
    market.sell("10@1.10", "first", capacity="customer", **terms)
    market.sell("10@1.10", "second", capacity="customer")


def next_to_trade(market):
    [(name, _)] = market.buy("1@1.10").fills
    return name


def test_a_cancel_removes_what_is_left_shown_and_hidden(market):
    market.sell("50@1.10", "order", display_size=10)
    market.buy("4@1.10")
    assert market.cancel("order").cancels == [("order", "requested")]
    assert market.buy("1@1.10").fills == []


@pytest.mark.parametrize(("client_id", "asker"), [("X", "the member"), ("", "a certification case")])
def test_a_cancel_says_who_asked(market, client_id, asker):
    market.sell("10@1.10", "order")
    [cancelled] = market.cancel("order", client_id=client_id).of(Cancelled)
    assert cancelled.why.detail.startswith(f"{asker} asked")


def test_a_finished_order_can_be_neither_cancelled_nor_revived(market):
    market.sell("10@1.10", "filled")
    market.buy("10@1.10")
    market.sell("10@1.10", "cancelled")
    market.cancel("cancelled")
    for name in ("filled", "cancelled"):
        assert market.cancel(name).refused == "target-not-found"
        assert market.replace(name, "20@1.10").refused == "target-not-found"
    assert market.asks() == []


@pytest.mark.parametrize("stranger", [{"session": "ORD2"}, {"firm": "BBBB"}])
def test_only_the_session_and_firm_that_entered_an_order_can_change_it(market, stranger):
    market.sell("10@1.10", "order")
    assert market.cancel("order", **stranger).refused == "target-not-found"
    assert market.replace("order", "5@1.11", **stranger).refused == "target-not-found"
    assert market.asks() == ["10@1.10"]


def test_a_cancel_that_states_a_series_must_state_the_orders(market):
    market.sell("10@1.10", "order")
    assert market.cancel("order", series=PUT).refused == "series-mismatch"
    assert market.cancel("order", series=CALL).cancels == [("order", "requested")]


@pytest.mark.parametrize(("size", "next_up"), [(9, "first'"), (10, "first'"), (11, "second")])
def test_a_replace_keeps_priority_unless_the_size_rises(market, size, next_up):
    two_customers_offer(market)
    market.replace("first", f"{size}@1.10")
    assert market.asks() == [f"{size + 10}@1.10"]
    assert next_to_trade(market) == next_up


@pytest.mark.parametrize("price", ["1.09", "1.11"])
def test_a_new_price_loses_priority(market, price):
    two_customers_offer(market)
    market.replace("first", f"10@{price}", "away")
    market.replace("away", "10@1.10", "back")
    assert next_to_trade(market) == "second"


@pytest.mark.parametrize(("size", "next_up"), [(10, "A'"), (11, "B")])
def test_priority_after_a_replace_breaks_ties_in_the_pro_rata_pool(market, size, next_up):
    market.sell("10@1.10", "A")
    market.sell(f"{size}@1.10", "B")
    market.replace("A", f"{size}@1.10")
    assert next_to_trade(market) == next_up


@pytest.mark.parametrize(("before", "after"), [("day", "gtc"), ("gtc", "day")])
def test_a_change_between_day_and_gtc_keeps_priority(market, before, after):
    two_customers_offer(market, time_in_force=before)
    market.replace("first", "10@1.10", time_in_force=after)
    assert next_to_trade(market) == "first'"


@pytest.mark.parametrize(
    ("size", "shown", "next_up"),
    [
        (10, 5, "first'"),
        (9, 5, "second"),
        (11, 5, "second"),
        (10, 4, "second"),
        (10, 6, "second"),
        (10, None, "second"),
    ],
)
def test_any_change_to_a_reserve_orders_sizes_loses_priority(market, size, shown, next_up):
    two_customers_offer(market, display_size=5)
    market.replace("first", f"{size}@1.10", display_size=shown)
    assert market.asks() == [f"{10 + (shown or size)}@1.10"]
    assert next_to_trade(market) == next_up


@pytest.mark.parametrize(("size", "asks"), [(12, ["8@1.10"]), (5, ["1@1.10"]), (4, []), (3, [])])
def test_a_replace_leaves_the_new_size_less_what_has_filled(market, size, asks):
    market.sell("10@1.10", "order")
    market.buy("4@1.10")
    replaced = market.replace("order", f"{size}@1.10")
    assert market.asks() == asks
    assert replaced.cancels == ([] if asks else [("order", "replaced-below-filled")])


@pytest.mark.parametrize("order", ["10@1.10", "10"])
def test_a_replace_to_a_marketable_price_trades_as_an_incoming_order(market, order):
    market.quote("PM1", bid="10@1.00", ask="20@1.10")
    market.quote("CM1", ask="50@1.10")
    market.buy("10@1.05", "order")
    assert market.replace("order", order).fills == [("PM1", 6), ("CM1", 4)]
    assert market.bids() == ["10@1.00"]


@pytest.mark.parametrize("before", ["day", "gtc"])
@pytest.mark.parametrize(("price", "prints"), [("1.05", []), ("1.10", ["4@1.10"])])
def test_a_replace_to_ioc_trades_what_it_can_and_cancels_the_rest(market, before, price, prints):
    market.sell("4@1.10")
    market.buy("10@1.05", "order", time_in_force=before)
    replaced = market.replace("order", f"10@{price}", time_in_force="ioc")
    assert (replaced.prints, replaced.cancels) == (prints, [("order'", "immediate-or-cancel")])
    assert market.bids() == []


def test_a_replaced_order_answers_to_its_latest_id_only(market):
    market.sell("10@1.10", "old")
    market.replace("old", "8@1.10", "new")
    assert market.cancel("old").refused == "target-not-found"
    assert market.cancel("new").cancels == [("new", "requested")]


@pytest.mark.parametrize(
    ("order", "change", "reason"),
    [
        ("10@1.10", {"series": PUT}, "series-changed"),
        ("10@1.10", {"side": BUY}, "side-mismatch"),
        ("10@1.10", {"capacity": "professional"}, "capacity-mismatch"),
        ("10@1.10", {"time_in_force": "fok"}, "time-in-force-mismatch"),
        ("10@1.10", {"time_in_force": "ioc", "all_or_none": True}, "instruction-mismatch"),
        ("0@1.10", {}, "invalid-size"),
    ],
)
def test_a_change_that_no_replace_may_make_leaves_the_original_in_its_place(market, order, change, reason):
    two_customers_offer(market)
    replaced = market.replace("first", order, **change)
    assert (replaced.refused, replaced.cancels) == (reason, [])
    assert next_to_trade(market) == "first"


@pytest.mark.parametrize(
    ("order", "change", "reason"),
    [
        ("10@1.105", {}, "minimum-increment"),
        ("10001@1.10", {}, "size-limit"),
        ("10@1.10", {"display_size": 10}, "invalid-reserve"),
    ],
)
def test_a_replacement_that_fails_an_order_check_cancels_the_original(market, order, change, reason):
    market.sell("10@1.10", "order")
    replaced = market.replace("order", order, **change)
    assert (replaced.refused, replaced.cancels) == (reason, [("order", "replace-refused")])
    assert market.asks() == []
