from collections import Counter
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app
from mrxsim.dialect.messages import MESSAGES


@pytest.fixture(scope="module")
def root():
    result = CliRunner().invoke(app, ["dictionary"])
    assert result.exit_code == 0
    return ElementTree.fromstring(result.stdout)


def test_it_is_fix_42_and_has_every_message(root):
    assert (root.tag, root.get("major"), root.get("minor")) == ("fix", "4", "2")
    categories = {message.get("msgtype"): message.get("msgcat") for message in root.find("messages")}
    assert categories.keys() == MESSAGES.keys()
    assert {kind for kind, category in categories.items() if category == "admin"} == set("012345A")


def test_an_order_requires_what_mrx_requires(root):
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    required = {numbers[field.get("name")] for field in root.findall(".//*[@msgtype='D']/*[@required='Y']")}
    assert required == {11, 38, 40, 54, 55, 60, 77, 201, 202, 204, 541}


def test_a_nested_group_starts_with_its_delimiter(root):
    entries = root.find(".//*[@msgtype='i']/group[@name='NoQuoteSets']/group[@name='NoQuoteEntries']")
    assert entries[0].attrib == {"name": "QuoteEntryID", "required": "Y"}


def test_names_suit_a_code_generator(root):
    for parent in (root.find("fields"), root.find("messages"), *root.find("fields")):
        names = Counter(child.get("name") or child.get("description") for child in parent)
        assert [name for name, count in names.items() if count > 1 or not name.isidentifier()] == []
