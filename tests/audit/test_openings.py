from dataclasses import replace
from functools import cache

import pytest

from mrxsim.exchange.events import Routed, Trade
from tests.audit import openings
from tests.audit.auditor import audit
from tests.audit.test_auditor import a_cent_worse, in_messages, in_places, in_requests, lost
from tests.audit.test_simulation import ACTIONS, SEEDS


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return cache(lambda seed: openings.simulate(seed, ACTIONS, tmp_path_factory.mktemp("openings")))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_the_auditor_finds_nothing_wrong_with_openings_and_halts(simulated, seed):
    simulation = simulated(seed)
    for number, name, complaint in audit(simulation.record, openings.ALL_CHECKS, openings.OpeningLedger):
        step = simulation.record.steps[number]
        story = "\n".join(map(repr, [step.request, *step.messages]))
        pytest.fail(f"step {number} fails {name}: {complaint}\n{story}")
    assert simulation.replay() == simulation.events


FAULTS = [
    in_messages("DAT", {326: "17"}, lost),
    in_requests("state", {326: "halted"}),
    in_places(lambda place: place._replace(price=1)),
    in_messages("ORD", {9730: "6"}, a_cent_worse),
    in_messages("ORD", {150: "4", 59: "2"}, lost),
    in_messages("DAT", {279: "2"}, lost),
]


@pytest.mark.parametrize(("check", "plant"), list(zip(openings.OPENING_CHECKS, FAULTS, strict=True)))
def test_a_planted_fault_is_caught(simulated, check, plant):
    record = simulated(0).record
    spoiled = replace(record, steps=map(plant, record.steps))
    assert next(audit(spoiled, [check], openings.OpeningLedger), None)


def test_the_flow_opens_by_trading_by_routing_and_by_force(simulated):
    batches = [events for seed in range(3) for events in simulated(seed).events]
    opening = [
        (event.why.detail, any(isinstance(other, Routed) for other in events))
        for events in batches
        for event in events
        if isinstance(event, Trade) and event.buy.liquidity == "opening"
    ]
    assert all(any(f"8{case}" in how for how, _ in opening) for case in ("(h)", "(j)(2)", "(j)(5)"))
    assert any(routed for _, routed in opening)
