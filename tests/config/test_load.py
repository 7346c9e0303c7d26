import codecs
from pathlib import Path

import pytest

from mrxsim import limits
from mrxsim.config.load import ConfigError, load_config

CLEAN = """\
# Café
[[underlyings]]
symbol = "XYZ"
expiries = [2027-12-17]
strikes = ["47.1", "50"]

[[firms]]
id = "AAAA"

[[sessions]]
comp_id = "ORD1"
firm = "AAAA"
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(content):
        Path("v.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_config(Path("v.toml"))

    return load


@pytest.fixture
def problem(load):
    def problem(content):
        with pytest.raises(ConfigError) as error:
            load(content)
        assert all(line.startswith("v.toml: ") for line in str(error.value).splitlines())
        return str(error.value).removeprefix("v.toml: ")

    return problem


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_it_loads_however_it_was_saved(load, codec, mark, line_end):
    assert load((mark + CLEAN.replace("\n", line_end)).encode(codec)) == load(CLEAN)


@pytest.mark.parametrize("strikes", ["[47.1, 50]", "[47.100, 50.0]", "[4.71e1, 5_0]", '[" 47.10 ", "50."]'])
def test_a_price_is_exact_however_it_is_written(load, strikes):
    config = load(CLEAN.replace('["47.1", "50"]', strikes))
    assert config.underlyings[0].strikes == [4_710_000_000, 5_000_000_000]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("strikes =", "strike =", "underlyings[XYZ].strike: unknown key; the nearest is strikes"),
        ("[[firms]]", "[[frims]]", "frims: unknown key; the nearest is firms"),
        (
            'id = "AAAA"',
            'id = "AAAA"\nbadges = [{id = "P", vgea = 1}]',
            "firms[AAAA].badges[P].vgea: unknown key; the nearest is vega",
        ),
        ("# Café", "fix_port = 1", "fix_port belongs in server"),
        ('firm = "AAAA"', "", "sessions[ORD1].firm: this key is required"),
        (
            'comp_id = "ORD1"',
            "comp_id = 1234",
            "sessions[#1].comp_id: expected text in double quotes; found 1234",
        ),
        ('"ORD1"', '"ORDERS1"', 'comp_id: expected 4 to 6 letters, digits, _ or -; found "ORDERS1"'),
        (
            '"ORD1"',
            '"ORD1"\nrole = "Order"',
            'role: expected "order", "quote", "drop" or "data"; found "Order"',
        ),
        ('"ORD1"', '"ORD1"\nallow_reset = "no"', "allow_reset: expected true or false"),
        ('"ORD1"', '"ORD1"\nallow_from = ["lan"]', "allow_from[#1]: expected an address or a network"),
        ("# Café", "[server]\nfix_port = 70000", "server.fix_port: expected at most 65535; found 70000"),
        ("# Café", '[server]\nfix_port = "9878"', "server.fix_port: expected a whole number, without quotes"),
        ("2027-12-17", "20271217", "expiries[#1]: expected a date such as 2027-12-17; found 20271217"),
        ("[2027-12-17]", "2027-12-17", "expiries: expected a list in square brackets"),
        ("[2027-12-17]", "[]", "expiries: expected at least 1 in the list; found an empty list"),
        ('"47.1"', '"47,1"', "strikes[#1]: '47,1' is not a decimal number"),
        ('"47.1"', "nan", "strikes[#1]: NaN is not a price"),
        ("[[firms]]", "[firms]", "firms: expected a list of tables; head each one [[firms]]"),
        ('firm = "AAAA"', 'firm = "BBBB"', "sessions: ORD1 names firm BBBB, which is not in firms"),
        ('"XYZ"', "XYZ", "line 3, column 10: not valid TOML: Invalid value (text needs double quotes"),
        ('"XYZ"', "\u201cXYZ\u201d", "U+201C LEFT DOUBLE QUOTATION MARK"),
        ('"XYZ"', '"XYZ"\nsymbol = "ABC"', "the key is set twice"),
        ("# Café", '"\\u001b[2J" = 1', "\\x1b[2J: unknown key"),
        pytest.param("# Café", "a = " + "9" * 5000, "a number in it is too large", id="long"),
        pytest.param("# Café", "a = " + "[" * 5000, "nested", id="deep"),
    ],
)
def test_a_mistake_is_named(problem, old, new, message):
    assert message in problem(CLEAN.replace(old, new))


def test_a_legacy_code_page_is_named_with_its_line(problem):
    assert problem(f"\n{CLEAN}".encode("cp1252")) == "line 2: byte 0xE9 is not UTF-8; save it as UTF-8"


def test_utf_16_that_is_cut_short(problem):
    assert "is not UTF-16" in problem(CLEAN.encode("utf-16")[:-1])


@pytest.mark.parametrize("content", [b"", codecs.BOM_UTF8, b"# nothing\n"])
def test_an_empty_file_points_to_init(problem, content):
    assert "mrxsim init" in problem(content)


def test_many_problems_are_cut_to_twenty(problem):
    lines = problem("".join(f"key{n} = 1\n" for n in range(25)) + CLEAN).splitlines()
    assert (len(lines), lines[-1]) == (21, "v.toml: and 5 more")


def test_a_file_over_the_limit(problem, monkeypatch):
    monkeypatch.setattr(limits, "CONFIG_BYTES", 100)
    assert "limit of 100 bytes" in problem(CLEAN)
