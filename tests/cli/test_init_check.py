import pytest
from typer.testing import CliRunner

from mrxsim.cli import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, arguments)


def test_what_init_writes_passes_check(run, tmp_path):
    assert run("init", "v.toml").exit_code == 0
    assert (tmp_path / "v.toml").read_text() == run("init").stdout
    checked = run("check", "v.toml")
    # Three underlyings, three expiries, five strikes, a call and a put.
    assert checked.exit_code == 0
    assert checked.stdout.startswith("v.toml is valid: 3 underlyings, 90 series")


def test_init_writes_a_venue_for_load_tests(run):
    assert run("init", "--load", "v.toml").exit_code == 0
    # 500 order sessions, four quote sessions and a data session.
    assert run("check", "v.toml").stdout.endswith("1 firm, 505 sessions\n")


def test_init_overwrites_nothing(run, tmp_path):
    (tmp_path / "v.toml").write_text("mine")
    result = run("init", "v.toml")
    assert (result.exit_code, (tmp_path / "v.toml").read_text()) == (2, "mine")
    assert "already exists" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["init", "no/v.toml"], "no/v.toml: cannot write it: No such file"),
        (["check", "v.toml"], "v.toml: cannot read it: No such file"),
        (["check", "."], ".: cannot read it"),
    ],
)
def test_a_bad_path_is_named(run, arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2 and message in result.stderr


def test_check_names_the_file_and_the_key(run, tmp_path):
    (tmp_path / "v.toml").write_text(run("init").stdout.replace("fix_port", "fixport"))
    result = run("check", "v.toml")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr == "mrxsim: v.toml: server.fixport: unknown key; the nearest is fix_port\n"
