import os

import pytest

from tests.audit.checks import audit
from tests.audit.flow import simulate

SEEDS = range(int(os.environ.get("AUDIT_SEEDS", "4")))
ACTIONS = 500


@pytest.mark.parametrize("seed", SEEDS)
def test_the_auditor_finds_nothing_wrong_and_the_stored_commands_give_the_same_events(seed, tmp_path):
    simulation = simulate(seed, ACTIONS, tmp_path)
    for number, name, complaint in audit(simulation.record):
        step = simulation.record.steps[number]
        story = "\n".join(map(repr, [step.request, *step.messages]))
        pytest.fail(f"step {number} fails {name}: {complaint}\n{story}")
    assert simulation.replay() == simulation.events
