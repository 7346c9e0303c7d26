from dataclasses import replace
from functools import cache

import pytest

from mrxsim.exchange.events import Trade
from tests.audit import spreads
from tests.audit.auditor import audit
from tests.audit.record import Fix
from tests.audit.spread_checks import CHECKS, SpreadLedger
from tests.audit.test_auditor import a_cent_worse, in_messages, lost, with_values
from tests.audit.test_simulation import SEEDS

ACTIONS = 600


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return cache(lambda seed: spreads.simulate(seed, ACTIONS, tmp_path_factory.mktemp("spreads")))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_the_auditor_finds_nothing_wrong_with_complex_orders(simulated, seed):
    simulation = simulated(seed)
    for number, name, complaint in audit(simulation.record, CHECKS, SpreadLedger):
        step = simulation.record.steps[number]
        story = "\n".join(map(repr, [step.request, *step.messages]))
        pytest.fail(f"step {number} fails {name}: {complaint}\n{story}")
    assert simulation.replay() == simulation.events


def higher_limits(step):
    if step.request is None or step.request[44] is None:
        return step
    pairs = [
        (tag, str(step.request.number(44) + 1) if tag == 44 else value) for tag, value in step.request.pairs
    ]
    return replace(step, request=Fix(step.request.session, pairs))


FAULTS = [
    in_messages("ORD", {9730: "18", 654: "L2"}, lost),
    in_messages("ORD", {9730: "12", 654: "L1"}, a_cent_worse),
    in_messages("ORD", {9730: "12", 654: "L1"}, a_cent_worse),
    in_messages("ORD", {9730: "13"}, with_values({31: "9.00"})),
    higher_limits,
    higher_limits,
]


@pytest.mark.parametrize(("check", "plant"), list(zip(CHECKS, FAULTS, strict=True)))
def test_a_planted_fault_is_caught(simulated, check, plant):
    spoiled = (
        replace(simulated(seed).record, steps=map(plant, simulated(seed).record.steps)) for seed in range(3)
    )
    assert any(next(audit(record, [check], SpreadLedger), None) for record in spoiled)


def test_the_flow_trades_in_each_way(simulated):
    trades = [
        e for seed in range(3) for events in simulated(seed).events for e in events if isinstance(e, Trade)
    ]
    codes = {fill.liquidity for trade in trades for fill in (trade.buy, trade.sell)}
    kinds = (
        "maker",
        "opening",
        "pim",
        "pim-response",
        "facilitation",
        "solicitation",
        "qcc",
        "customer-cross",
    )
    assert codes >= {"legging", *(f"complex-{kind}" for kind in kinds)}
    assert "XYZ" in {trade.series for trade in trades}
