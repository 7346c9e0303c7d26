"""The auditor is tested too: each check must catch a fault planted in a clean run."""

from dataclasses import replace
from decimal import Decimal

import pytest

from mrxsim.exchange.events import Trade
from tests.audit import checks
from tests.audit.flow import simulate
from tests.audit.record import BUY, SELL, Fix


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return simulate(0, 400, tmp_path_factory.mktemp("audit"))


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
    (checks.every_request_is_answered_unless_its_id_is_repeated, in_messages("ORD", {35: "9"}, lost)),
    (checks.an_ack_restates_the_request, in_messages("ORD", {150: "5"}, with_values({44: "1.00"}))),
    (checks.the_ack_comes_first_and_nothing_follows_the_end, acks_last),
    (checks.the_ack_comes_first_and_nothing_follows_the_end, in_messages("ORD", {150: "4"}, twice)),
    (checks.only_its_owner_hears_of_an_order, in_messages("ORD1", {150: "2"}, to_session("ORD5"))),
    (checks.exec_ids_and_order_ids_are_unique, in_messages("ORD", {150: "8"}, with_values({17: "E1"}))),
    (checks.cum_qty_and_leaves_qty_add_up, in_messages("ORD", {150: "5"}, with_values({14: "0"}))),
    (checks.cum_qty_and_leaves_qty_add_up, in_messages("Q", {150: "1"}, with_values({151: "1"}))),
    (
        checks.avg_px_is_the_mean_of_the_fills,
        in_messages("ORD", {150: "2"}, lambda m: with_values({6: m[31]})(m)),
    ),
    (checks.contracts_bought_equal_contracts_sold, in_messages("Q", {150: "2"}, lost)),
    (checks.no_fill_breaks_a_limit, in_messages("ORD", {150: "2"}, a_cent_worse)),
    (checks.immediate_orders_never_rest, in_messages("ORD", {150: "4", 59: "3"}, lost)),
    (
        checks.all_or_none_orders_never_fill_in_part,
        in_messages("ORD", {150: "4"}, lambda m: [Fix(m.session, [(18, "G"), *m.pairs])]),
    ),
    (checks.better_prices_trade_first, in_messages("ORD", {150: "2", 9730: "1"}, lost)),
    (checks.priority_customers_trade_first, in_messages("ORD", {35: "8"}, customers_and_firms_swapped)),
    (
        checks.the_book_is_never_locked_or_crossed,
        in_books(lambda side, rows: [(1, 1)] if side == SELL else rows),
    ),
    (
        checks.the_displayed_book_equals_the_open_interest,
        in_books(lambda side, rows: [(p, n + 1) for p, n in rows]),
    ),
    (checks.the_displayed_book_equals_the_open_interest, in_messages("ORD", {150: "4", 59: "0"}, lost)),
    (checks.market_data_equals_the_book, in_messages("DAT", {279: "2"}, lost)),
    (checks.market_data_equals_the_book, in_messages("DAT", {279: "1", 268: "1"}, with_values({279: "0"}))),
    (checks.market_data_prints_each_trade_once, in_messages("DAT", {35: "X", 269: "2"}, twice)),
    (checks.the_drop_copy_equals_the_order_sessions, in_messages("DRP3", {150: "1"}, lost)),
    (checks.the_drop_copy_equals_the_order_sessions, in_messages("DRP2", {150: "2"}, to_session("DRP1"))),
]


@pytest.mark.parametrize(("check", "plant"), FAULTS, ids=[check.__name__ for check, _ in FAULTS])
def test_a_planted_fault_is_caught(clean, check, plant):
    spoiled = replace(clean.record, steps=map(plant, clean.record.steps))
    assert next(checks.audit(spoiled, [check]), None) is not None


def test_every_check_has_a_planted_fault_and_passes_without_it(clean):
    assert {check for check, _ in FAULTS} == set(checks.CHECKS)
    assert list(checks.audit(clean.record)) == []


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
