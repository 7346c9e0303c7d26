import json
import os

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Runs the command. The result has the JSON `report` and the HTML `page`, if they were written."""
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("MRXSIM_")]:
        monkeypatch.delenv(name)

    def run(*options):
        result = CliRunner().invoke(app, ["load", "--json", "r.json", "--html", "r.html", *map(str, options)])
        assert result.exception is None or isinstance(result.exception, SystemExit), result.exception
        if (tmp_path / "r.json").exists():
            result.report = json.loads((tmp_path / "r.json").read_text())
            result.page = (tmp_path / "r.html").read_text()
        return result

    return run
