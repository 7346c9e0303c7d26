"""The C codec against the Python one. Skipped in the plain build."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mrxsim.build import is_compiled
from mrxsim.fix import codec, message
from mrxsim.fix.framing import Framer, Garbled

pytestmark = pytest.mark.skipif(not is_compiled(), reason="the plain build has no C codec")

# Few enough that sequences of tags recur, since the C codec remembers the last message of each.
TAGS = st.sampled_from(["11", "34", "38", "44", "49", "58", "95", "96", "10", "011", "0", "", "x", "9" * 10])
VALUES = st.sampled_from(["", "1", "2", "a=b", "é", "\0"]) | st.text(
    st.characters(max_codepoint=255), max_size=6
)
FIELDS = st.lists(st.tuples(TAGS, VALUES), max_size=4)
DAMAGE = st.none() | st.tuples(st.integers(0, 60), st.binary(max_size=2))


def written(fields, damage=None):
    raw = message.frame("35=D\x01" + "".join(f"{tag}={value}\x01" for tag, value in fields))
    return raw if damage is None else raw[: damage[0]] + damage[1] + raw[damage[0] + 1 :]


def read(stream, step, take):
    framer, items = Framer(), []
    for start in range(0, len(stream), step):
        framer.feed(stream[start : start + step])
        items += iter(lambda: take(framer), None)
    return [
        (item.raw, item.text, item.fatal)
        if isinstance(item, Garbled)
        else (item.raw, item.type, item.fields, item.values, item.shape.tags, item.fault and item.fault.text)
        for item in items
    ]


def test_a_usual_message_is_split_in_c():
    raw = b"8=FIX.4.2\x019=5\x0135=0\x0110=161\x01"
    longer = written([("11", "A")])
    assert codec.frame is not message.frame and codec.frame("35=0\x01") == raw
    assert codec.split(raw + longer, len(raw), message.plain_shape)[2][11] == "A"


@settings(max_examples=500, deadline=None, derandomize=True)
@given(st.lists(st.tuples(FIELDS, DAMAGE), min_size=1, max_size=6), st.sampled_from([1, 7, 10_000]))
@example([([(str(5000 + n), "v") for n in range(count)], None) for count in range(57, 64)], 10_000)
@example([([("58", "x" * size)], None) for size in range(4085, 4091)], 10_000)
@example([([(str(5000 + n % 600), str(n))], None) for n in range(1200)], 10_000)
def test_both_read_a_stream_alike(messages, step):
    stream = b"".join(written(fields, damage) for fields, damage in messages)
    assert read(stream, step, Framer.next) == read(stream, step, Framer.next_in_python)


@settings(deadline=None, derandomize=True)
@given(st.text(st.characters(max_codepoint=255), max_size=40), st.sampled_from([1, 3, 30, 3000]))
def test_both_frame_a_body_alike(text, times):
    assert codec.frame(text * times) == message.frame(text * times)


def test_neither_frames_what_is_not_latin_1():
    for frame in (codec.frame, message.frame):
        with pytest.raises(UnicodeEncodeError):
            frame("58=€\x01")
