"""The auditor is tested too: each check must catch a fault planted in a clean run."""

from dataclasses import replace
from decimal import Decimal
from functools import cache

import pytest

from mrxsim.exchange.events import Cancelled, Noted, QuoteRemoved, QuotesPurged, Routed, Trade
from tests.audit.auditor import audit
from tests.audit.checks import CHECKS, away, book, protections, reports
from tests.audit.flow import simulate
from tests.audit.record import BUY, SELL, Fix, Timer


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return cache(lambda seed: simulate(seed, 1200, tmp_path_factory.mktemp("audit")))


@pytest.fixture(scope="module")
def clean(simulated):
    return simulated(0)


def in_messages(prefix, where, change):
    """Each message to sessions of that prefix that has the values `where` becomes `change(message)`."""

    def plant(step):
        messages = []
        for message in step.messages:
            hit = message.session.startswith(prefix) and message.pick(*where) == tuple(where.values())
            messages += change(message) if hit else [message]
        return replace(step, messages=messages)

    return plant


def in_books(change):
    return lambda step: replace(step, books={key: change(key[1], rows) for key, rows in step.books.items()})


def in_places(change):
    return lambda step: replace(step, places={key: change(place) for key, place in step.places.items()})


def in_requests(kind, values):
    def plant(step):
        hit = step.request is not None and step.request[35] == kind
        return replace(step, request=with_values(values)(step.request)[0]) if hit else step

    return plant


def in_timers(change):
    return lambda step: replace(step, timers=change(step))


def with_values(values):
    return lambda message: [Fix(message.session, [(tag, values.get(tag, old)) for tag, old in message.pairs])]


def lost(message):
    return []


def twice(message):
    return [message, message]


def to_session(session):
    return lambda message: [Fix(session, message.pairs)]


def a_cent_worse(message):
    cent = Decimal("0.01") if message[54] == BUY else Decimal("-0.01")
    return with_values({31: str(message.number(31) + cent)})(message)


def customers_and_firms_swapped(message):
    return with_values({204: "1" if message[204] == "0" else "0"})(message)


def acks_last(step):
    return replace(step, messages=sorted(step.messages, key=lambda message: message[150] == "0"))


FAULTS = [
    (reports.every_request_is_answered_unless_its_id_is_repeated, in_messages("ORD", {35: "9"}, lost)),
    (reports.an_ack_restates_the_request, in_messages("ORD", {150: "5"}, with_values({44: "1.00"}))),
    (reports.the_ack_comes_first_and_nothing_follows_the_end, acks_last),
    (reports.the_ack_comes_first_and_nothing_follows_the_end, in_messages("ORD", {150: "4"}, twice)),
    (reports.only_its_owner_hears_of_an_order, in_messages("ORD1", {150: "2"}, to_session("ORD5"))),
    (reports.exec_ids_and_order_ids_are_unique, in_messages("ORD", {150: "8"}, with_values({17: "E1"}))),
    (reports.cum_qty_and_leaves_qty_add_up, in_messages("ORD", {150: "5"}, with_values({14: "0"}))),
    (reports.cum_qty_and_leaves_qty_add_up, in_messages("Q", {150: "1"}, with_values({151: "1"}))),
    (
        reports.avg_px_is_the_mean_of_the_fills,
        in_messages("ORD", {150: "2"}, lambda m: with_values({6: m[31]})(m)),
    ),
    (book.contracts_bought_equal_contracts_sold, in_messages("Q", {150: "2"}, lost)),
    (book.no_fill_breaks_a_limit, in_messages("ORD", {150: "2"}, a_cent_worse)),
    (book.immediate_orders_never_rest, in_messages("ORD", {150: "4", 59: "3"}, lost)),
    (
        book.all_or_none_orders_never_fill_in_part,
        in_messages("ORD", {150: "4"}, lambda m: [Fix(m.session, [(18, "G"), *m.pairs])]),
    ),
    (book.better_prices_trade_first, in_places(lambda place: place._replace(price=9))),
    (book.priority_customers_trade_first, in_messages("ORD", {35: "8"}, customers_and_firms_swapped)),
    (
        book.the_book_is_never_locked_or_crossed,
        in_books(lambda side, rows: [(1, 1)] if side == SELL else rows),
    ),
    (
        book.the_displayed_book_equals_the_open_interest,
        in_books(lambda side, rows: [(p, n + 1) for p, n in rows]),
    ),
    (
        book.all_open_interest_but_a_waiting_stop_is_booked_within_its_limit,
        in_messages("ORD", {150: "4", 59: "0"}, lost),
    ),
    (book.market_data_equals_the_book, in_messages("DAT", {279: "2"}, lost)),
    (book.market_data_equals_the_book, in_messages("DAT", {279: "1", 268: "1"}, with_values({279: "0"}))),
    (book.market_data_prints_each_trade_once, in_messages("DAT", {35: "X", 269: "2"}, twice)),
    (reports.the_drop_copy_equals_the_order_sessions, in_messages("DRP3", {150: "1"}, lost)),
    (reports.the_drop_copy_equals_the_order_sessions, in_messages("DRP2", {150: "2"}, to_session("DRP1"))),
    (book.the_book_is_never_locked_or_crossed, in_places(lambda place: place._replace(price=1))),
    (
        book.all_open_interest_but_a_waiting_stop_is_booked_within_its_limit,
        in_places(lambda p: p._replace(price=9)),
    ),
    (
        away.nothing_trades_through_a_firm_away_quote_without_an_exemption,
        in_messages("ORD", {18: "f"}, with_values({18: ""})),
    ),
    (away.nothing_trades_through_a_firm_away_quote_without_an_exemption, in_requests("away", {276: "A"})),
    (
        away.nothing_is_displayed_locking_or_crossing_an_away_quote_on_entry,
        in_places(lambda p: p._replace(repriced=False)),
    ),
    (away.repriced_interest_is_booked_at_the_away_price, in_requests("away", {276: "I"})),
    (away.only_routable_orders_route_and_only_to_firm_size, in_requests("D", {847: "DNR"})),
    (away.only_routable_orders_route_and_only_to_firm_size, in_requests("away", {134: "1", 135: "1"})),
    (away.an_order_routes_only_when_one_of_its_timers_ends, in_timers(lambda step: [])),
    (away.a_srch_order_that_is_marketable_away_has_a_timer, in_timers(lambda step: [])),
    (
        protections.no_timer_outlives_its_order_or_runs_over_a_second,
        in_timers(lambda step: [Timer("route", None, step.now)]),
    ),
    (protections.interest_is_short_of_its_limit_only_for_a_reason, in_timers(lambda step: [])),
    (
        protections.an_arrival_trades_only_within_its_trade_range,
        in_messages("ORD", {9730: "2"}, a_cent_worse),
    ),
    (protections.add_liquidity_only_interest_never_takes, in_requests("D", {847: "POST"})),
    (
        protections.no_stop_waits_once_a_trade_or_the_bbo_has_reached_it,
        in_messages("ORD", {58: "INVALID STOP PRICE"}, lost),
    ),
    (
        protections.no_stop_enters_before_a_trade_or_the_bbo_has_reached_it,
        in_messages("ORD", {54: BUY}, with_values({99: "9"})),
    ),
    (protections.a_market_maker_never_trades_with_itself, in_messages("QPM1", {35: "8"}, to_session("QCM1"))),
    (
        protections.quotes_are_purged_when_volume_delta_or_vega_is_exceeded_and_only_then,
        in_messages("QCM3", {297: "3"}, lost),
    ),
    (
        protections.quotes_are_purged_when_volume_delta_or_vega_is_exceeded_and_only_then,
        in_messages("QCM3", {35: "8"}, lost),
    ),
    (protections.a_killed_firm_has_no_open_order, in_messages("ORD", {58: "KILLSWITCH TRIGGERED"}, lost)),
]


@pytest.mark.parametrize(("check", "plant"), FAULTS, ids=[check.__name__ for check, _ in FAULTS])
def test_a_planted_fault_is_caught(simulated, check, plant):
    """A rare fault needs a flow that has a place for it."""
    records = (simulated(seed).record for seed in range(4))
    spoiled = (replace(record, steps=map(plant, record.steps)) for record in records)
    assert any(next(audit(record, [check]), None) for record in spoiled)


def test_every_check_has_a_planted_fault_and_passes_without_it(clean):
    assert {check for check, _ in FAULTS} == set(CHECKS)
    assert list(audit(clean.record, CHECKS)) == []


def test_a_replay_under_other_rules_gives_other_events(clean, monkeypatch):
    settings = clean.config.settings.model_copy(update={"pro_rata": "fixed"})
    monkeypatch.setattr(clean, "config", clean.config.model_copy(update={"settings": settings}))
    assert clean.replay() != clean.events


def test_the_flow_reaches_every_kind_of_answer_and_allocation_step(clean):
    messages = [message for step in clean.record.steps for message in step.messages]
    steps = {event.why.code for events in clean.events for event in events if isinstance(event, Trade)}
    assert {message[35] for message in messages} >= set("389jbWX")
    assert {message[150] for message in messages} >= set("0124568E")
    assert steps >= {
        "priority-customer",
        "primary-entitlement",
        "preferred-entitlement",
        "small-order",
        "pro-rata",
        "hidden-customer",
        "hidden-pro-rata",
    }


def test_the_flow_reaches_every_protection(clean):
    kinds = (Cancelled, Noted, QuoteRemoved, QuotesPurged, Routed)
    codes = {event.why.code for events in clean.events for event in events if isinstance(event, kinds)}
    assert any(code.endswith("-threshold") for code in codes)
    assert codes >= {
        *("repriced", "locks-away", "route-timer", "routed", "atr-posted", "atr-returned"),
        *("elected", "electable", "add-liquidity-repriced", "would-take", "anti-internalization"),
        *("market-wide-risk", "kill-switch", "cancel-on-disconnect"),
    }
