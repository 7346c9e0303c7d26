import os

import pytest

from tests.audit.auditor import audit
from tests.audit.checks import CHECKS
from tests.audit.flow import simulate

SEEDS = range(int(os.environ.get("AUDIT_SEEDS", "6")))
ACTIONS = 1200


@pytest.mark.parametrize("seed", SEEDS)
def test_the_auditor_finds_nothing_wrong_and_the_stored_commands_give_the_same_events(seed, tmp_path):
    simulation = simulate(seed, ACTIONS, tmp_path)
    for number, name, complaint in audit(simulation.record, CHECKS):
        step = simulation.record.steps[number]
        story = "\n".join(map(repr, [step.request, *step.messages]))
        pytest.fail(f"step {number} fails {name}: {complaint}\n{story}")
    assert simulation.replay() == simulation.events
