"""RECOVERY_SEEDS and RECOVERY_ACTIONS make a longer search."""

import os
from random import Random

import pytest

from mrxsim import limits
from mrxsim.exchange.events import Evidence
from tests.recovery.flows import FLOWS, Restartable, recorded, reports
from tests.recovery.states import differences, picture

SEEDS = range(int(os.environ.get("RECOVERY_SEEDS", "1")))
ACTIONS = int(os.environ.get("RECOVERY_ACTIONS", "200"))
RESTARTS = {"checkpoint": ACTIONS // 25, "commands": 2, "both": ACTIONS // 50}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("source", RESTARTS)
@pytest.mark.parametrize("flow", FLOWS)
def test_a_restarted_engine_is_the_one_that_never_stopped(flow, source, seed, tmp_path, monkeypatch):
    steady, calls = recorded(flow, seed, ACTIONS)
    monkeypatch.setattr(limits, "CLIENT_IDS_HELD", 10)
    if source == "both":
        monkeypatch.setattr(limits, "CHECKPOINT_WORK", 100)
        monkeypatch.setattr(limits, "CHECKPOINT_WORK_PER_ORDER", 0)
    random = Random(f"{flow}/{source}/{seed}")
    kills = set(random.sample(range(len(calls)), RESTARTS[source]))
    venue = Restartable(steady.config, tmp_path)
    for number, (method, arguments) in enumerate(calls):
        method(venue, *arguments)
        for market in venue.engine.exchange.markets.values():
            for book in market.floor.books.values():
                book.evidence, book.away_moved = Evidence(), False  # as a restart here would leave them
        if number in kills:
            venue.kill(checkpoint=source == "checkpoint")
            before = picture(venue.engine)
            venue.resume()
            assert differences(before, picture(venue.engine)) == [], f"after call {number}"
        elif random.random() < 0.3:
            venue.engine.commit()
    venue.close()
    for got, expected in zip(reports(venue), reports(steady), strict=True):
        assert got == expected
    for got, expected in zip(venue.events, steady.events, strict=True):
        assert got == expected
