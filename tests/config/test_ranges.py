import pytest

from mrxsim.config.load import ConfigError, parse_config
from mrxsim.config.models import Config
from tests.support.process import ROOT

MINIMAL = (ROOT / "config" / "minimal.toml").read_text()


def with_ranges(*ranges, keys=""):
    entries = [
        f'[[sessions]]\ncomp_id = "{prefix}"\ncount = {count}\nfirm = "AAAA"\n{keys}\n'
        for prefix, count in ranges
    ]
    return parse_config("\n".join([MINIMAL, *entries]), "v.toml")


def test_a_range_becomes_plain_sessions_that_share_its_keys():
    config = with_ranges(("LD", 500), keys="cancel_on_disconnect = true")
    _, *sessions = config.sessions
    assert [session.comp_id for session in sessions] == [f"LD{number:04}" for number in range(1, 501)]
    assert {(session.count, session.cancel_on_disconnect) for session in sessions} == {(None, True)}
    assert Config.model_validate_json(config.model_dump_json(exclude_unset=True)).sessions == config.sessions


@pytest.mark.parametrize(
    ("prefix", "count", "last"), [("L", 1, "L00001"), ("ABCDE", 9, "ABCDE9"), ("GW1", 12, "GW1012")]
)
def test_names_are_six_characters_whatever_the_count(prefix, count, last):
    assert with_ranges((prefix, count)).sessions[-1].comp_id == last


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ([("LOAD", 100)], "sessions[LOAD].comp_id: with a count, it is a prefix"),
        ([("L D", 100)], "expected 1 to 3 letters"),
        ([("", 5)], "expected 1 to 5 letters"),
        ([("LD", 0)], "sessions[LD].count: expected at least 1; found 0"),
        ([("LD", '"5"')], "sessions[LD].count: expected a whole number"),
        ([("L", 10**9)], "sessions[L].count: expected at most 10000"),
        ([("A", 6000), ("B", 6000)], "sessions: 12000 sessions in ranges is above the limit of 10000"),
        ([("LD", 5), ("LD0", 1)], "comp_id LD0001 appears 2 times"),
    ],
)
def test_a_wrong_range_gets_one_line_that_names_the_cause(ranges, message):
    with pytest.raises(ConfigError) as refusal:
        with_ranges(*ranges)
    assert message in str(refusal.value) and "\n" not in str(refusal.value)
