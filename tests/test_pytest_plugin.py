"""The plugin, in a pytest run of its own."""

import importlib
import re
import socket
import tomllib

import pytest

from mrxsim.testing import ClientError, ControlError, Venue
from tests.support.process import ROOT, run_python
from tests.support.venues import VENUE_FILE

PLUGIN = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pytest11"]["mrxsim"]
OWN_TESTS = f"""
import pytest

def test_fails(mrx):
    assert mrx.call("GET", "/clock")["now"].startswith("2027-01-04T10:00:00.000")
    assert mrx.call("GET", "/trades")["trades"] == []
    print("port", mrx.fix_port)
    assert mrx.log_on().buy("XYZ271217C00100000", 1, "1.001")[0].exec_type == "0"

def test_stops_it(mrx):
    mrx.close()

def test_has_it_back(mrx):
    assert mrx.log_on().receive() == []

class TestOwnFile:
    @pytest.fixture
    def mrx_config(self):
        return {str(VENUE_FILE)!r}

    def test_lists_its_series(self, mrx):
        print("port", mrx.fix_port)
        assert mrx.log_on("ORD4").buy("NKL271217P00047500", 1, "1.05")[0][202] == "47.5"
"""


def test_each_test_gets_a_fresh_venue_and_none_is_left_running(tmp_path):
    manual = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "ci.md").read_text(), re.DOTALL)[1]
    (tmp_path / "test_a.py").write_text((ROOT / "examples" / "test_with_pytest.py").read_text())
    (tmp_path / "test_b.py").write_text(manual + OWN_TESTS)
    variables = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "MRXSIM_TOKEN": "not-for-the-fixture"}
    run = run_python("-m", "pytest", "-p", PLUGIN, "-W", "error", "-rfP", tmp_path, **variables)
    assert "1 failed, 8 passed" in run.stdout and "::test_fails" in run.stdout, run.stdout + run.stderr
    assert '"reason": "minimum-increment"' in run.stdout
    ports = re.findall(r"(?m)^port (\d+)", run.stdout)
    assert len(ports) == 2
    for port in ports:
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", int(port)))


def test_loading_the_plugin_imports_nothing_else():
    code = (
        f"import pytest, sys; old = set(sys.modules); import {PLUGIN}; print(*sorted(set(sys.modules) - old))"
    )
    assert run_python("-c", code).stdout.split() == ["mrxsim", PLUGIN]


def test_refusals_name_their_cause(tmp_path):
    with pytest.raises(ControlError, match=r"none\.toml: cannot read it"):
        Venue(tmp_path / "none.toml")
    with Venue() as venue:
        with pytest.raises(ControlError, match="not configured"):
            venue.inject("NOBODY", "garble")
        with pytest.raises(ClientError):
            venue.log_on("NOBODY")
        client = venue.log_on()
        with pytest.raises(ValueError, match="not a series id"):
            client.buy("XYZ", 1, "1.00")
        [reject] = client.buy("XYZ271217C00100000", 1, "1.00", tags={44: None})
        assert (reject.msg_type, reject.last_px, 44 in reject) == ("j", None, False)
        client.close()
        assert venue.log_on().receive() == []


def test_the_public_names_are_in_the_manual():
    module = importlib.import_module("mrxsim.testing")
    methods = [name for kind in (module.Venue, module.Client) for name in vars(kind) if name[0] != "_"]
    page = (ROOT / "docs" / "ci.md").read_text()
    assert [name for name in (*module.__all__, *methods) if f"`{name}" not in page] == []
