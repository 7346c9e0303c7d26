from collections import Counter
from decimal import Decimal
from functools import cache
from itertools import pairwise

import pytest

from mrxsim.exchange.prices import BUY, DOLLAR, SELL
from tests.audit.corrections import back_office, simulate
from tests.audit.flow import SERIES
from tests.audit.record import Fix
from tests.audit.test_simulation import ACTIONS, SEEDS

TAGS = {name: tags for tags, name in SERIES.items()}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return cache(lambda seed: simulate(seed, ACTIONS, tmp_path_factory.mktemp("corrections")))


def positions_of(records):
    held = Counter()
    for record in records:
        for side in (BUY, SELL):
            for fill in record.standing.executions(side):
                key = (fill.terms.firm, fill.terms.account, TAGS[record.trade.series])
                held[*key, "contracts"] += side * fill.size
                held[*key, "premium"] -= side * fill.size * Decimal(record.standing.price) / DOLLAR
    return held


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_each_firms_drop_copy_alone_gives_the_venues_positions(simulated, seed):
    simulation, records = simulated(seed)
    office = back_office(simulation.record)
    assert office.complaints == []
    assert office.positions() == positions_of(records)
    net = Counter()
    for (_, _, *what), amount in office.positions().items():
        net[tuple(what)] += amount
    assert set(net.values()) == {0}
    assert simulation.replay() == simulation.events


def test_the_flow_changes_trades_in_every_order(simulated):
    records = [record for seed in range(3) for record in simulated(seed)[1]]
    histories = [[step.action for step in record.standing.history] for record in records]
    pairs = {pair for history in histories for pair in pairwise(history)}
    assert pairs >= {
        (first, then)
        for first in ("adjusted", "allocated")
        for then in ("adjusted", "allocated", "nullified")
    }


def changed(report, tag, value):
    return Fix(report.session, [(tag, value), *report.pairs])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda report: None if report[20] == "1" else report,
        lambda report: None if report[19] and report[20] == "0" else report,
        lambda report: changed(report, 31, "9") if report[19] and report[20] == "0" else report,
        lambda report: changed(report, 1, "ONE") if report[1] == "TWO" else report,
    ],
    ids=["lost busts", "lost new fills", "wrong price", "wrong account"],
)
def test_a_planted_fault_changes_the_positions(simulated, spoil):
    simulation, records = simulated(0)
    assert back_office(simulation.record, spoil).positions() != positions_of(records)
