import pytest

from mrxsim import limits
from mrxsim.fix.message import checksum, frame, text_field
from mrxsim.fix.timestamps import parse_timestamp, timestamp
from tests.support.session import cut, framed, outline

BODY = "35=0|34=2|49=ORD1|56=MCRY|"  # 26 bytes
FIRST, NEXT = framed(BODY), framed("35=1|34=3|112=T|")
DATA = b"a\x0110=123\x018=FIX.4.2\x019=5\x0135=0\x01"
WITH_DATA = framed(b"35=D\x0195=%d\x0196=%s\x0111=X\x01" % (len(DATA), DATA))
BAD_START = "must start with BeginString(8), BodyLength(9) and MsgType(35)"


@pytest.fixture(params=["whole", "byte by byte"])
def read(request):
    return lambda data: cut([data] if request.param == "whole" else [bytes([byte]) for byte in data])


@pytest.mark.parametrize(
    "message",
    [
        FIRST,
        WITH_DATA,
        framed(BODY, length="026"),
        framed(BODY, begin="FIX.4.4"),
        framed(BODY, begin="FIXT.1.1"),
        framed(BODY + "58=8=FIX.4.2 110=000|"),
        framed(b"35=5\x0158=caf\xe9\x01"),
        framed("35=5\x0158=café €\x01".encode()),
    ],
)
def test_a_good_message_comes_out_as_it_went_in(read, message):
    assert outline(read(FIRST + message + NEXT)) == [FIRST, message, NEXT]


def test_a_message_waits_for_its_last_byte(read):
    for length in range(len(WITH_DATA)):
        assert read(WITH_DATA[:length]) == []


def test_data_is_read_by_its_length_wherever_the_reads_are_split():
    for split in range(len(WITH_DATA)):
        (message,) = cut([WITH_DATA[:split], WITH_DATA[split:]])
        assert (message.fields[96], message.fields[11], message.fault) == (DATA.decode(), "X", None)


@pytest.mark.parametrize(
    ("garbage", "reason"),
    [
        (b"\n", "bytes between messages"),
        (b"8", "bytes between messages"),
        (b"8=FI8=F\x00\xff" * 50, "bytes between messages"),
        (FIRST[1:], "bytes between messages"),
        (FIRST[:-4] + b"999\x01", f"CheckSum(10) is 999, but the bytes sum to {FIRST[-4:-1].decode()}"),
        (FIRST[:-4] + b"7\x01", "BodyLength(9) is 26, but"),
        (FIRST[:-7], "BodyLength(9) is 26, but"),
        (FIRST[:25], "BodyLength(9) is 26, but"),
        (framed(BODY, length=0), "BodyLength(9) is 0, but"),
        (framed(BODY, length=25), "BodyLength(9) is 25, but"),
        (framed(BODY, length=27), "BodyLength(9) is 27, but the body has 26 bytes"),
        (framed(BODY, length=9000), "BodyLength(9) is 9000, but the body has 26 bytes"),
        (framed(BODY, length=-26), BAD_START),
        (framed(BODY, length=""), BAD_START),
        (framed(BODY, length="9" * 5000), BAD_START),
        (framed("34=2|35=0|"), BAD_START),
        (b"8=FIX.4.2\x0135=0\x019=5\x0110=000\x01", BAD_START),
        (FIRST.replace(b"\x01", b"|"), "each ended by the SOH byte"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_garbage_is_reported_once_and_costs_no_other_message(read, garbage, reason):
    before, skipped, after = read(FIRST + garbage + NEXT)
    assert (before.raw, after.raw) == (FIRST, NEXT)
    assert reason in skipped.text and not skipped.fatal


def test_the_longest_body_is_taken():
    message = framed("35=5|58=" + "x" * (limits.MESSAGE_BYTES - 9) + "|")
    assert outline(cut([message])) == [message]


def test_a_longer_body_is_refused_before_it_arrives(read):
    (refused,) = read(b"8=FIX.4.2\x019=%d\x0135=" % (limits.MESSAGE_BYTES + 1))
    assert refused.fatal and f"the limit is {limits.MESSAGE_BYTES} bytes" in refused.text


def test_too_many_fields_are_refused_unparsed():
    most = "35=D|" + "1=a|" * (limits.MESSAGE_FIELDS - 1)
    taken, refused = cut([framed(most), framed(most + "1=a|")])
    assert taken.type == "D"
    assert refused.fatal and f"{limits.MESSAGE_FIELDS} fields" in refused.text


@pytest.mark.parametrize(
    ("body", "code", "tag"),
    [
        ("0=a|", 0, None),
        ("-1=a|", 0, None),
        ("011=a|", 0, None),
        ("\xb2=a|", 0, None),
        ("=a|", 0, None),
        ("|", 0, None),
        ("9" * 5000 + "=a|", 0, None),
        ("11=|", 4, 11),
        ("11|", 4, 11),
        ("11|58=a=b|", 4, 11),
        ("95=3|96=ab|", 5, 95),
        ("95=x|96=ab|", 5, 95),
        ("95=9|96=ab|", 5, 95),  # would take in the CheckSum
        ("34=2|", None, 34),
        ("11=a|52=b|", None, 52),
        ("93=1|89=s|11=a|", None, 11),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_bad_field_in_a_good_frame_is_a_fault_of_that_message(read, body, code, tag):
    (message,) = read(framed("35=D|34=2|" + body))
    assert (message.fault.code, message.fault.tag, message.fields[34]) == (code, tag, "2")


def test_a_value_may_hold_an_equals_sign(read):
    (message,) = read(framed("35=D|58=a=b=|11==|"))
    assert (message.fields[58], message.fields[11], message.fault) == ("a=b=", "=", None)


@pytest.mark.parametrize("byte", [0, 0x7F, 0xFF])
@pytest.mark.parametrize("length", [0, 1, 257, 512, 513, 516, 70_000])
def test_the_checksum_is_the_sum_of_the_bytes(byte, length):
    assert checksum(bytes([byte]) * length) == byte * length % 256


def test_our_frames_count_bytes():
    assert frame("35=5\x0158=caf\xc3\xa9\x01") == framed("35=5\x0158=café\x01".encode())


def test_our_text_cannot_carry_a_field_of_the_clients():
    assert text_field("a\x0110=000\x01é") == "58=a|10=000|\\xe9\x01"


@pytest.mark.parametrize(
    ("decimals", "nanoseconds"),
    [("", 0), (".123", 123_000_000), (".123456", 123_456_000), (".123456789", 123_456_789)],
)
def test_a_timestamp_has_0_3_6_or_9_decimals(decimals, nanoseconds):
    assert parse_timestamp(f"19700102-00:01:01{decimals}") == 86_461 * 10**9 + nanoseconds


@pytest.mark.parametrize(
    "text",
    ["", "20270104", "20270230-10:00:00", "20270104-24:00:00", "20270104-10:00:61", "20270104-10:00:00.1"],
)
def test_other_text_is_no_timestamp(text):
    assert parse_timestamp(text) is None


def test_a_timestamp_is_cut_and_not_rounded():
    assert timestamp(999_999_999) == "19700101-00:00:00.999"
    assert timestamp(999_999_999, nanoseconds=True) == "19700101-00:00:00.999999999"
