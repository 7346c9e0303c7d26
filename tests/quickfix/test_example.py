import re

import pytest

from tests.support.process import run_python, venue_process


@pytest.fixture(scope="module")
def fix_port(dictionary):
    with venue_process() as venue:
        yield venue.fix_port


def test_the_manuals_example_passes_on_the_default_venue(dictionary, fix_port):
    result = run_python("examples/quickfix_client.py", dictionary, "--fix-port", fix_port)
    assert result.returncode == 0, result.stderr
    assert "recovered by resend: bought 3 at" in result.stdout
    # One fill from the house's best quote, and the recovered one.
    assert result.stdout.endswith("the drop copy has the same 2 fills\nno Reject in either direction\n")


def test_validation_is_really_on(dictionary, fix_port, tmp_path):
    text, removed = re.subn(r'<field name="TotalNumSecurities" required="\w" ?/>', "", dictionary.read_text())
    assert removed
    (tmp_path / "short.xml").write_text(text)
    result = run_python("examples/quickfix_client.py", tmp_path / "short.xml", "--fix-port", fix_port)
    assert result.returncode == 1
    assert "Reject" in result.stderr and "371: '393'" in result.stderr
