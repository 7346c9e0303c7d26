"""Options 3, Section 10(c)."""

import pytest

from tests.support.mirror import on_both_sides

market = on_both_sides()
fixed_market = on_both_sides(settings={"pro_rata": "fixed"})
market_with_small_orders_of_3 = on_both_sides(settings={"small_order_size": 3})


def three_makers_offer(market):
    market.quote("PM1", ask="20@1.10")
    market.quote("CM1", ask="50@1.10")
    market.quote("CM2", ask="30@1.10")


def firms_offer(market, *sizes):
    for name, size in zip("ABCDE", sizes, strict=False):
        market.sell(f"{size}@1.10", name)


# Price, then Priority Customers


def test_the_best_price_trades_first_whoever_waits_behind_it(market):
    market.sell("10@1.11", "customer", capacity="customer")
    market.quote("PM1", ask="10@1.12")
    market.sell("10@1.10", "firm")
    assert market.buy("25@1.12").priced_fills == [
        ("firm", 10, "1.10"),
        ("customer", 10, "1.11"),
        ("PM1", 5, "1.12"),
    ]


def test_a_priority_customer_who_joins_last_fills_first(market):
    three_makers_offer(market)
    market.sell("5@1.10", "customer", capacity="customer")
    bought = market.buy("25@1.10")
    assert bought.fills == [("customer", 5), ("PM1", 8), ("CM1", 8), ("CM2", 4)]
    assert bought.steps == ["priority-customer", "primary-entitlement", "pro-rata", "pro-rata"]


def test_priority_customers_fill_in_time_order_whatever_their_size(market):
    for name, size in (("first", 3), ("second", 50), ("third", 10)):
        market.sell(f"{size}@1.10", name, capacity="customer")
    assert market.buy("10@1.10").fills == [("first", 3), ("second", 7)]
    assert market.buy("45@1.10").fills == [("second", 43), ("third", 2)]


@pytest.mark.parametrize("capacity", ["professional", "broker-dealer", "away-market-maker", "market-maker"])
def test_professionals_and_every_other_capacity_share_one_pro_rata_pool(market, capacity):
    market.sell("20@1.10", "other", capacity=capacity)
    market.sell("30@1.10", "firm")
    market.quote("CM1", ask="50@1.10")
    assert market.buy("10@1.10").fills == [("CM1", 5), ("firm", 3), ("other", 2)]


# (B) The Primary Market Maker


def test_primary_market_maker_gets_40_percent_against_two_others(market):
    three_makers_offer(market)
    assert market.buy("20@1.10").fills == [("PM1", 8), ("CM1", 8), ("CM2", 4)]


@pytest.mark.parametrize(
    ("others", "fills"),
    [
        (0, [("PM1", 20)]),
        (1, [("PM1", 12), ("A", 8)]),
        (2, [("PM1", 8), ("A", 6), ("B", 6)]),
        (3, [("PM1", 6), ("A", 5), ("B", 5), ("C", 4)]),
        (4, [("PM1", 6), ("A", 4), ("B", 4), ("C", 3), ("D", 3)]),
    ],
)
def test_primary_market_maker_gets_60_40_or_30_percent_by_the_number_of_others(market, others, fills):
    firms_offer(market, *[100] * others)
    market.quote("PM1", ask="30@1.10")
    assert market.buy("20@1.10").fills == fills


def test_primary_market_maker_gets_its_pro_rata_share_if_that_is_greater(market):
    market.quote("PM1", ask="80@1.10")
    market.quote("CM1", ask="20@1.10")
    assert market.buy("20@1.10").fills == [("PM1", 16), ("CM1", 4)]


@pytest.mark.parametrize(("quoted", "entitled"), [(11, 11), (12, 12), (13, 12)])
def test_an_entitlement_is_capped_at_the_size_of_the_quote(market, quoted, entitled):
    market.quote("PM1", ask=f"{quoted}@1.10")
    market.quote("CM1", ask="50@1.10")
    assert market.buy("20@1.10").fills == [("PM1", entitled), ("CM1", 20 - entitled)]


@pytest.mark.parametrize(
    ("size", "fills"),
    [(10, [("PM1", 4), ("CM1", 4), ("CM2", 2)]), (11, [("PM1", 5), ("CM1", 4), ("CM2", 2)])],
)
def test_an_entitlement_rounds_up(market, size, fills):
    three_makers_offer(market)
    assert market.buy(f"{size}@1.10").fills == fills


def test_priority_customers_do_not_count_among_the_others(market):
    market.quote("PM1", ask="20@1.10")
    market.quote("CM1", ask="50@1.10")
    market.sell("2@1.10", "first", capacity="customer")
    market.sell("3@1.10", "second", capacity="customer")
    assert market.buy("15@1.10").fills == [("first", 2), ("second", 3), ("PM1", 6), ("CM1", 4)]


def test_an_order_for_the_whole_level_fills_everyone_in_full(market):
    three_makers_offer(market)
    assert market.buy("101@1.10").fills == [("PM1", 20), ("CM1", 50), ("CM2", 30)]
    assert (market.bids(), market.asks()) == (["1@1.10"], [])


def test_an_order_of_the_primary_market_makers_firm_has_no_entitlement(market):
    market.sell("20@1.10", "order", firm="MMPA", capacity="market-maker")
    market.quote("CM1", ask="80@1.10")
    assert market.buy("10@1.10").fills == [("CM1", 8), ("order", 2)]


@pytest.mark.parametrize("preferred", ["", "PM1"])
def test_a_quote_behind_the_best_price_on_arrival_has_no_entitlement(market, preferred):
    market.quote("CM1", ask="5@1.09")
    market.quote("PM1", ask="20@1.10")
    market.quote("CM2", ask="30@1.10")
    assert market.buy("15@1.10", preferred=preferred).fills == [("CM1", 5), ("CM2", 6), ("PM1", 4)]


# (C) The Preferred Market Maker


def test_preferred_market_maker_gets_60_percent_against_one_other(market):
    market.quote("CM1", ask="50@1.10")
    market.quote("CM2", ask="30@1.10")
    bought = market.buy("20@1.10", preferred="CM2")
    assert bought.fills == [("CM2", 12), ("CM1", 8)]
    assert bought.steps == ["preferred-entitlement", "pro-rata"]


def test_preferred_market_maker_gets_40_percent_and_the_primary_only_pro_rata(market):
    three_makers_offer(market)
    assert market.buy("20@1.10", preferred="CM2").fills == [("CM2", 8), ("CM1", 9), ("PM1", 3)]


@pytest.mark.parametrize(
    ("preferred", "fills"),
    [
        ("CM2", [("CM2", 8), ("CM1", 8), ("PM1", 3), ("A", 1)]),
        ("PM1", [("PM1", 8), ("CM1", 7), ("CM2", 4), ("A", 1)]),
    ],
)
def test_preferred_market_maker_keeps_40_percent_against_three_others(market, preferred, fills):
    three_makers_offer(market)
    firms_offer(market, 10)
    assert market.buy("20@1.10", preferred=preferred).fills == fills


def test_preferred_market_maker_gets_its_pro_rata_share_if_that_is_greater(market):
    three_makers_offer(market)
    assert market.buy("20@1.10", preferred="CM1").fills == [("CM1", 10), ("CM2", 6), ("PM1", 4)]


def test_preferred_market_maker_comes_after_priority_customers_and_is_capped(market):
    market.quote("CM1", ask="50@1.10")
    market.quote("CM2", ask="3@1.10")
    market.sell("5@1.10", "customer", capacity="customer")
    assert market.buy("25@1.10", preferred="CM2").fills == [("customer", 5), ("CM2", 3), ("CM1", 17)]


@pytest.mark.parametrize("offer", ["30@1.11", "0@0"])
@pytest.mark.parametrize(("size", "fills"), [(20, [("PM1", 12), ("CM1", 8)]), (5, [("PM1", 5)])])
def test_an_order_preferenced_to_a_maker_off_the_best_price_is_unpreferenced(market, offer, size, fills):
    market.quote("PM1", ask="20@1.10")
    market.quote("CM1", ask="50@1.10")
    market.quote("CM2", ask=offer)
    assert market.buy(f"{size}@1.11", preferred="CM2").fills == fills


def test_an_order_preferenced_to_a_badge_that_is_not_appointed_is_refused(market):
    three_makers_offer(market)
    assert market.buy("20@1.10", preferred="ZZZ").refused == "unknown-preferred"
    assert market.asks() == ["100@1.10"]


# (D) Orders of five contracts or fewer


@pytest.mark.parametrize("preferred", ["", "PM1"])
@pytest.mark.parametrize(
    ("size", "fills"), [(4, [("PM1", 4)]), (5, [("PM1", 5)]), (6, [("PM1", 3), ("CM1", 2), ("CM2", 1)])]
)
def test_an_order_of_five_or_fewer_goes_wholly_to_the_primary_market_maker(market, preferred, size, fills):
    three_makers_offer(market)
    assert market.buy(f"{size}@1.10", preferred=preferred).fills == fills


def test_a_small_order_fills_priority_customers_and_then_the_primary_market_maker(market):
    three_makers_offer(market)
    market.sell("2@1.10", "customer", capacity="customer")
    bought = market.buy("5@1.10")
    assert bought.fills == [("customer", 2), ("PM1", 3)]
    assert bought.steps == ["priority-customer", "small-order"]


def test_a_small_order_beyond_the_primary_market_makers_size_goes_on_pro_rata(market):
    three_makers_offer(market)
    market.quote("PM1", ask="2@1.10")
    assert market.buy("5@1.10").fills == [("PM1", 2), ("CM1", 2), ("CM2", 1)]


def test_a_small_order_preferenced_to_another_maker_follows_the_preference(market):
    three_makers_offer(market)
    assert market.buy("5@1.10", preferred="CM2").fills == [("CM2", 2), ("CM1", 3)]


def test_a_small_order_is_pro_rata_when_the_primary_market_maker_is_off_the_best_price(market):
    three_makers_offer(market)
    market.quote("PM1", ask="20@1.11")
    assert market.buy("4@1.11").fills == [("CM1", 3), ("CM2", 1)]


def test_five_or_fewer_means_the_orders_size_and_not_what_customers_leave(market):
    three_makers_offer(market)
    market.sell("5@1.10", "customer", capacity="customer")
    assert market.buy("8@1.10").fills == [("customer", 5), ("PM1", 2), ("CM1", 1)]


@pytest.mark.parametrize(("size", "fills"), [(3, [("PM1", 3)]), (4, [("PM1", 2), ("CM1", 2)])])
def test_the_exchange_may_reduce_the_size_of_a_small_order(market_with_small_orders_of_3, size, fills):
    three_makers_offer(market_with_small_orders_of_3)
    assert market_with_small_orders_of_3.buy(f"{size}@1.10").fills == fills


# (E) Size Pro-Rata


def test_pro_rata_starts_with_the_largest_and_rounds_up(market):
    firms_offer(market, 10, 60, 30)
    assert market.buy("15@1.10").fills == [("B", 9), ("C", 5), ("A", 1)]


def test_equal_sizes_go_in_time_order(market):
    firms_offer(market, 10, 10, 10)
    assert market.buy("2@1.10").fills == [("A", 1), ("B", 1)]
    assert market.buy("1@1.10").fills == [("C", 1)]


@pytest.mark.parametrize(
    ("sizes", "size", "shares"), [((10, 10, 10), 10, [4, 3, 3]), ((50, 30, 20), 7, [4, 2, 1])]
)
def test_pro_rata_shares_are_recomputed_after_each_one(market, sizes, size, shares):
    firms_offer(market, *sizes)
    assert market.buy(f"{size}@1.10").fills == list(zip("ABC", shares, strict=True))


@pytest.mark.parametrize(
    ("sizes", "size", "shares"), [((10, 10, 10), 10, [4, 4, 2]), ((50, 30, 20), 7, [4, 3])]
)
def test_fixed_pro_rata_takes_every_share_from_the_first_totals(fixed_market, sizes, size, shares):
    firms_offer(fixed_market, *sizes)
    assert fixed_market.buy(f"{size}@1.10").fills == list(zip("ABC", shares, strict=False))


def test_the_holder_of_an_entitlement_is_left_out_of_the_pro_rata_pool(fixed_market):
    fixed_market.quote("PM1", ask="10@1.10")
    firms_offer(fixed_market, 10, 10, 10)
    # 30% of 15 is 5, which leaves 10 x 10/30 each.
    assert fixed_market.buy("15@1.10").fills == [("PM1", 5), ("A", 4), ("B", 4), ("C", 2)]


# Hidden size


def test_pro_rata_counts_shown_size_only(market):
    market.sell("500@1.10", "reserve", display_size=10)
    market.sell("30@1.10", "firm")
    assert market.buy("20@1.10").fills == [("firm", 15), ("reserve", 5)]


@pytest.mark.parametrize(("size", "hidden"), [(40, []), (41, [("customer", 1)])])
def test_hidden_size_trades_only_after_all_shown_size(market, size, hidden):
    market.sell("100@1.10", "customer", capacity="customer", display_size=10)
    market.sell("30@1.10", "firm")
    assert market.buy(f"{size}@1.10").fills == [("customer", 10), ("firm", 30), *hidden]


def test_hidden_size_is_shared_pro_rata_from_the_largest_remaining(market):
    market.sell("50@1.10", "A", display_size=20)
    market.sell("80@1.10", "B", display_size=10)
    bought = market.buy("45@1.10")
    assert bought.fills == [("A", 20), ("B", 10), ("B", 11), ("A", 4)]
    assert bought.steps[2:] == ["hidden-pro-rata"] * 2


def test_priority_customers_hidden_size_goes_first_in_time_order(market):
    market.sell("100@1.10", "firm", display_size=5)
    market.sell("10@1.10", "first", capacity="customer", display_size=5)
    market.sell("20@1.10", "second", capacity="customer", display_size=5)
    assert market.buy("36@1.10").fills[3:] == [("first", 5), ("second", 15), ("firm", 1)]


def test_hidden_size_trades_before_a_worse_price(market):
    market.sell("30@1.10", "reserve", display_size=10)
    market.sell("10@1.11", "customer", capacity="customer")
    assert market.buy("31@1.11").prints == ["10@1.10", "20@1.10", "1@1.11"]
