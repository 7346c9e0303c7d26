import random
import re

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app
from mrxsim.cli.fix_log import read_log
from tests.support.venues import VENUE_FILE

TIME = "20270104-15:00:00.000"
ORDER = f"11=A|55=XYZ|541=20271217|201=1|202=100|54=1|38=5|40=2|44=1.10|77=O|204=0|60={TIME}|"
ENTRY = "299=E|55=XYZ|541=20271217|201=1|202=100|132=1|134=1|"


def fix(msg_type, body, sender="ORD1", target="MCRY", version="4.2"):
    body = f"35={msg_type}|34=7|49={sender}|52={TIME}|56={target}|{body}".replace("|", "\x01").encode()
    start = f"8=FIX.{version}\x019={len(body)}\x01".encode() + body
    return start + b"10=%03d\x01" % (sum(start) % 256)


def decode(log, *arguments):
    return CliRunner().invoke(app, ["decode", *map(str, arguments)], input=log, catch_exceptions=False)


def faults(log, *arguments):
    result = decode(log, *arguments)
    found = re.findall(r"^  REFUSED: (.*)", result.stdout, re.MULTILINE)
    assert result.exit_code == (1 if found else 0), result.output
    return found


LOG = b"".join(
    f"{TIME} : ".encode() + message + b"\n"
    for message in (fix("A", "98=0|108=30|"), fix("D", ORDER + "58=é|"), fix("0", "", "MCRY", "ORD1"))
)


def test_fields_and_values_have_names():
    lines = [" ".join(line.split()) for line in decode(LOG).stdout.splitlines()]
    assert "line 2: NewOrderSingle from ORD1 to MCRY" in lines
    assert {"54 Side 1 (BUY)", "44 Price 1.10", "58 Text é", "35 MsgType A (Logon)"} <= set(lines)
    assert lines[-1].startswith("3 messages, 0 with a fault")


@pytest.mark.parametrize("separator", ["|", " | ", "^A", "\\x01", "\\u0001", "\\001", "<SOH>", "\u2401"])
@pytest.mark.parametrize("trailing", [True, False])
def test_every_separator_reads_the_same(separator, trailing):
    log = LOG if trailing else LOG.replace(b"\x01\n", b"\n")
    assert decode(log.replace(b"\x01", separator.encode())).stdout == decode(LOG).stdout


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_from_windows_reads_the_same(codec, tmp_path):
    (tmp_path / "log").write_bytes(LOG.decode().replace("\n", "\r\n").encode(codec))
    assert decode(b"", tmp_path / "log").stdout == decode(LOG).stdout


@pytest.mark.parametrize("separator", [b"\x01", b"^A"])
def test_how_the_bytes_arrive_makes_no_difference(separator):
    log = (LOG + fix("D", ORDER)[:50] + b"\nnoise\n" + LOG.replace(b"\n", b"")).replace(b"\x01", separator)
    whole = list(read_log([log]))
    assert [logged.line for logged in whole] == [1, 2, 3, 4, 6, 6, 6]
    assert list(read_log(log[n : n + 1] for n in range(len(log)))) == whole


def test_a_message_is_given_before_the_next_read():
    def live():
        yield fix("0", "") + b"\n"
        raise AssertionError("it read on")

    assert next(read_log(live())).raw == fix("0", "")


def test_a_data_field_may_hold_a_message():
    inner = fix("0", "").decode()
    result = decode(fix("5", f"354={len(inner)}|355={inner}|"))
    assert "1 message, 0 with a fault" in result.stdout


@pytest.mark.parametrize(
    ("message", "fault"),
    [
        (fix("D", ORDER.replace("541=20271217", "200=202712|205=17")), "looks like a v12 message"),
        (fix("D", ORDER.replace("44=1.10|", "")), "Price(44) is needed when OrdType(40) is 2"),
        (fix("D", ORDER.replace("40=2", "40=1")), "a market order takes no limit price"),
        (fix("D", ORDER.replace("54=1", "54=9")), "Side(54) is '9'"),
        (fix("D", ORDER.replace("XYZ", "IBM").replace("38=5", "38=1.5")), "OrderQty(38) is 1.5"),
        (fix("D", ORDER.replace("11=A", "11=" + "A" * 31)), "the limit is 30"),
        (fix("G", ORDER + "41=B|439=X|"), "ClearingFirm(439)"),
        (fix("D", ORDER + "38=5|"), "Tag 38 appears more than once"),
        (fix("D", ORDER + "x=5|"), "Invalid tag number 'x'"),
        (fix("D", ORDER, "MCRY", "ORD1"), "TargetCompID(56)"),
        (fix("D", ORDER, version="4.4"), "expected FIX.4.2"),
        (fix("A", "98=1|108=30|"), "EncryptMethod(98) must be 0"),
        (fix("A", "98=0|108=30|141=Y|"), "needs MsgSeqNum(34) 1"),
        (fix("1", ""), "TestReqID(112)"),
        (fix("H", "11=A|"), "does not take 35=H"),
        (fix("i", f"117=Q|296=1|302=1|311=XYZ|295=2|{ENTRY}"), "NoQuoteEntries(295) is 2, but 1"),
        (fix("0", "").replace(b"34=7", b"34=8"), "CheckSum(10) is"),
        (fix("0", "").replace(b"34=7", b"34=77"), "BodyLength(9) is"),
        (fix("0", "")[:-7], "no three-digit CheckSum(10)"),
        (fix("0", "").replace(b"\x01", b""), "separators are missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_it_says_what_the_venue_would_refuse(message, fault):
    [found] = faults(message + b"\n" + fix("0", ""))
    assert fault in found


def test_a_message_typed_by_hand_is_checked_past_its_framing():
    typed = f"8=FIX.4.2|9=0|35=D|34=1|49=ORD1|52={TIME}|56=MCRY|{ORDER.replace('77=O|', '')}10=000|"
    framing, content = faults(typed)
    assert "BodyLength(9) is 0" in framing and "OpenClose(77)" in content


def test_good_messages_pass_whatever_the_names_and_numbers():
    messages = [
        fix("D", "50=FIRM|" + ORDER.replace("XYZ", "IBM"), "MINE"),
        fix("D", f"43=Y|122={TIME}|{ORDER}"),
        fix("D", ORDER + "21=1|"),
        fix("F", f"11=B|41=EARLIER|60={TIME}|"),
        fix("2", "7=500|16=0|"),
        fix("3", "45=3|"),
        fix("4", "36=2|"),
        fix("4", "123=Y|36=9|"),
        fix("5", ""),
        fix("UDA", "1770=K|1772=1|1324=D|1671=1|1691=FIRM|1693=59|"),
        fix("i", f"117=Q|296=1|302=1|311=XYZ|295=2|{ENTRY}{ENTRY}"),
        fix("j", "45=1|372=D|380=2|", "MCRY", "ORD1"),
    ]
    assert faults(b"\n".join(messages)) == []


@pytest.mark.parametrize(
    ("message", "fault"),
    [
        (fix("D", ORDER, "MINE"), "use a configured session"),
        (fix("D", ORDER, "DRP1"), "this one's role is drop"),
        (fix("D", "50=BBBB|" + ORDER), "SenderSubID(50)"),
        (fix("D", ORDER.replace("202=100", "202=101")), "XYZ has no StrikePrice(202) 101"),
    ],
    ids=["session", "role", "firm", "series"],
)
def test_a_venue_file_adds_its_names(message, fault):
    [found] = faults(LOG + message, "--config", VENUE_FILE)
    assert fault in found


def test_a_clients_text_cannot_drive_the_terminal():
    nasty = "\x1b[2J\x07\r\n\x9b\u202e"
    log = fix("D", f"{ORDER}58={nasty}|{nasty}=1|", nasty) + fix(nasty, "") + fix("0", "")[:30] + b"\x9b\x1b"
    output = decode(log).stdout_bytes.decode()
    assert output.replace("\n", "").isprintable()
    assert "\\x1b[2J\\x07\\r\\n\\x9b\\u202e" in output


def test_mutated_logs_never_crash_it():
    chance = random.Random(1)
    samples = [fix("D", ORDER), fix("i", f"117=Q|296=1|302=1|311=XYZ|295=1|{ENTRY}"), fix("2", "7=1|16=0|")]
    log = bytearray()
    for _ in range(600):
        message = bytearray(chance.choice(samples))
        start = chance.randrange(10, len(message))
        message[start : start + chance.randrange(6)] = chance.choices(
            b"\x01=09-.A\xb2\xff", k=chance.randrange(3)
        )
        log += message + b"\n"
    assert decode(bytes(log)).stdout.splitlines()[-1].startswith("600 messages")


def test_no_message_and_no_file_are_wrong_usage(tmp_path):
    empty, missing = decode(b"hello\n"), decode(b"", tmp_path / "none")
    assert (empty.exit_code, missing.exit_code) == (2, 2)
    assert "has no FIX message" in empty.stderr and "No such file" in missing.stderr
