"""The pages that list keys, fields and commands say what the code does."""

import re
import tomllib

import pytest
from typer.main import get_command

from mrxsim.cli import app
from mrxsim.config.keys import key_paths
from mrxsim.config.load import load_config, parse_config
from mrxsim.config.models import Config
from scripts.write_dialect_tables import with_tables
from tests.support.process import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def documented_defaults():
    """By key path. A heading names the tables that its rows belong to."""
    defaults, tables = {}, []
    for line in page("configuration").splitlines():
        if line.startswith("##"):
            tables = re.findall(r"`\[+([a-z_.]+)\]+`", line)
            defaults |= {(table,): "" for table in tables if "." not in table}
        elif row := re.match(r"\| `(\w+)` \| (.*?) \|", line):
            defaults |= {(*table.split("."), row[1]): row[2] for table in tables}
    return defaults


def test_every_key_is_on_the_configuration_page():
    keys, documented = set(key_paths()), set(documented_defaults())
    assert keys - documented == set(), "add these to docs/configuration.md"
    assert {path[-1] for path in documented} <= {path[-1] for path in keys}


def test_the_documented_defaults_are_the_real_ones():
    defaults = {
        path: text.strip("`") for path, text in documented_defaults().items() if re.fullmatch("`[^`]*`", text)
    }
    tables = tomllib.loads((ROOT / "config" / "minimal.toml").read_text())
    tables["firms"][0] |= {
        "badges": [{"id": "B1"}],
        "market_wide_risk": {},
        "market_wide_quotes": {"purges": 1},
    }
    tables["firms"][0]["risk_groups"] = [{"name": "G", "sessions": ["ORD1"]}]
    tables["sessions"].append({"comp_id": "DRP1", "firm": "AAAA", "role": "drop", "filter": {}})
    tables["sessions"].reverse()
    tables["living"] = {}
    actual = Config.model_validate(tables).model_dump(mode="json")
    stated = {("sessions", "role"), ("firms", "badges"), ("firms", "risk_groups")}
    for path, text in defaults.items():
        found = actual
        for key in path:
            found = (found[0] if isinstance(found, list) else found)[key]
        assert path in stated or found == tomllib.loads(f"value = {text}")["value"], path


def test_the_configuration_pages_toml_loads():
    blocks = re.findall(r"```toml\n(.*?)```", page("configuration"), re.DOTALL)
    assert blocks
    for block in blocks:
        parse_config(block + (ROOT / "config" / "minimal.toml").read_text(), "the page")


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.toml")), ids=lambda path: path.name)
def test_each_example_loads_and_is_listed(path):
    assert load_config(path).sessions
    assert f"(../config/{path.name})" in page("configuration")


def test_the_dialect_tables_are_current():
    is_current = page("dialect") == with_tables(page("dialect"))
    assert is_current, "run python scripts/write_dialect_tables.py"


def test_every_command_is_on_the_commands_page():
    assert set(re.findall(r"^\| \[`mrxsim (\w+)`\]", page("commands"), re.MULTILINE)) == set(
        get_command(app).commands
    )
