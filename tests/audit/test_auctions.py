from dataclasses import replace
from functools import cache

import pytest

from mrxsim.exchange.events import Trade
from tests.audit import auctions
from tests.audit.auditor import audit
from tests.audit.record import BUY
from tests.audit.test_auditor import a_cent_worse, in_messages, in_places, in_timers, lost, with_values
from tests.audit.test_simulation import ACTIONS, SEEDS


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return cache(lambda seed: auctions.simulate(seed, ACTIONS, tmp_path_factory.mktemp("auctions")))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_the_auditor_finds_nothing_wrong_with_auctions_and_crosses(simulated, seed):
    simulation = simulated(seed)
    for number, name, complaint in audit(simulation.record, auctions.ALL_CHECKS, auctions.AuctionLedger):
        step = simulation.record.steps[number]
        story = "\n".join(map(repr, [step.request, *step.messages]))
        pytest.fail(f"step {number} fails {name}: {complaint}\n{story}")
    assert simulation.replay() == simulation.events


def high_bids(place):
    return place._replace(price=9) if place.side == BUY else place


FAULTS = [
    in_messages("ORD", {9730: "37", 150: "1"}, lost),
    in_messages("ORD", {9730: "37"}, a_cent_worse),
    in_messages("Q", {9730: "38"}, a_cent_worse),
    in_messages("ORD", {9730: "39"}, with_values({32: "1"})),
    in_messages("ORD", {9730: "32"}, lambda fill: [fill, *a_cent_worse(fill)]),
    in_messages("Q", {58: "AUCTION ENDED"}, lost),
    in_timers(lambda step: []),
    lambda step: step if step.request else replace(step, now=step.now - 1),
    in_places(high_bids),
    in_places(high_bids),
]


@pytest.mark.parametrize(("check", "plant"), list(zip(auctions.AUCTION_CHECKS, FAULTS, strict=True)))
def test_a_planted_fault_is_caught(simulated, check, plant):
    spoiled = (
        replace(simulated(seed).record, steps=map(plant, simulated(seed).record.steps)) for seed in range(3)
    )
    assert any(next(audit(record, [check], auctions.AuctionLedger), None) for record in spoiled)


def test_the_flow_trades_in_every_mechanism_and_ends_a_pim_early(simulated):
    trades = [
        e for seed in range(3) for events in simulated(seed).events for e in events if isinstance(e, Trade)
    ]
    codes = {fill.liquidity for trade in trades for fill in (trade.buy, trade.sell)}
    for mechanism in ("pim", "facilitation", "solicitation", "block"):
        assert codes >= {mechanism, f"{mechanism}-response"}
    assert codes >= {"qcc", "customer-cross"}
    assert {trade.why.code for trade in trades} >= {"auto-match", "contra-share", "solicited"}
    past = [one for seed in range(3) for one in simulated(seed).engine.exchange.common.past_auctions]
    assert any("ended early" in auction.outcome.why.detail for auction in past)
