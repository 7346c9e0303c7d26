from random import Random

import pytest

from mrxsim import limits
from mrxsim.fix.message import Message
from tests.support.mutation import fields_of, in_pieces, spoil_bytes, spoil_fields
from tests.support.session import cut, framed

LAST = framed("35=1|112=LAST|")


@pytest.mark.parametrize("seed", range(5))
def test_the_parser_passes_only_true_messages_and_always_finds_its_place_again(seed):
    random, passed, skipped = Random(seed), 0, 0
    for _ in range(100):
        stream = b""
        for number in range(1, 11):
            raw = spoil_fields(random, fields_of(random, random.choice(("order", "quote")), "ORD1", number))
            stream += random.choice((raw, spoil_bytes(random, raw)))
        # A wrong BodyLength before RawData is known to be wrong only when that many bytes have come.
        items = cut([*in_pieces(random, stream), b" " * limits.MESSAGE_BYTES, LAST])
        assert items[-1].raw == LAST
        position = 0
        for item in items[:-1]:
            if not isinstance(item, Message):
                skipped += 1
                continue
            passed += 1
            position = stream.index(item.raw, position) + len(item.raw)
            _, length, rest = item.raw.split(b"\x01", 2)
            assert int(length[2:]) == len(rest) - 7
            assert int(item.raw[-4:-1]) == sum(item.raw[:-7]) % 256
            if item.fault is None:
                pairs = zip(item.shape.tags, item.values, strict=True)
                assert "".join(f"{tag}={value}\x01" for tag, value in pairs).encode("latin-1") == item.raw
    assert passed > 300 and skipped > 300
