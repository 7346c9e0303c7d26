"""Valid messages, and seeded ways to spoil them."""

from tests.support.session import framed
from tests.support.wire import utc_now

_SERIES = "55=XYZ|541=20271217|201=1|202=100|"
_ORDER = "11={id}|" + _SERIES + "60={now}|77=O|204=1|"
_SIDES = "132=0.95|134=10|133=1.05|135=10|"
_SESSION = [
    "0|",
    "1|112=T|",
    "2|7=1|16=0|",
    "3|45=1|58=no|",
    "4|36={next}|123=Y|",
    "0|95=3|96=a|b|",
]
_BODIES = {
    "order": [
        "D|" + _ORDER + "54=1|38=5|40=2|44=1.00|59=0|1=ACCT|58=text|76=12|439=34|440=SUB|",
        "D|" + _ORDER + "54=2|38=20|40=2|44=1.00|111=2|1083=1|8020=1|847=SRCH|",
        "D|" + _ORDER + "54=1|38=3|40=1|59=3|18=G|",
        "D|" + _ORDER + "54=2|38=3|40=4|44=0.95|99=1.00|59=6|432=20270105|",
        "G|" + _ORDER + "41={earlier}|54=1|38=7|40=2|44=0.99|",
        "F|11={id}|41={earlier}|60={now}|" + _SERIES,
        "UDA|1770={id}|1772=1|1324=D|1671=1|1691=BBBB|1693=59|",
    ],
    "quote": [
        "S|117={id}|" + _SERIES + _SIDES + "20001=Y|",
        "i|117={id}|296=1|302=1|311=XYZ|295=2|299=1|" + _SERIES + _SIDES + "299=2|" + _SERIES + _SIDES,
        "Z|117={id}|298=1|295=1|" + _SERIES,
        "Z|117={id}|298=4|",
    ],
    "data": [
        "V|262={id}|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=2|" + _SERIES + "55=NKL|",
        "V|262={earlier}|263=2|",
        "c|320={id}|321=3|" + _SERIES,
    ],
    "drop": [],
}
_VALUES = [
    *(
        "0",
        "1",
        "2",
        "3",
        "4",
        "5",
        "-1",
        "-0",
        "00",
        ".",
        "-",
        "1.",
        "0.001",
        "1e9",
        "Y",
        "N",
        "A",
        "D",
        "f",
    ),
    *("XYZ", "NKL", "PM1", "AAAA", "=", "%s", "{}", "';", "10=000", "8=FIX.4.2"),
    *("", " ", "\x00", "\n", "\xff", "\xb2", "10000", "99999.99", "00000000", "00010101", "99991231"),
    *(str(2**31), str(2**63), "9" * 18, "9" * 40, "9" * 5000, "0" * 5000 + "1", "0." + "0" * 37 + "1"),
]
_TAGS = [
    8,
    9,
    10,
    34,
    35,
    43,
    50,
    52,
    89,
    93,
    95,
    96,
    97,
    122,
    141,
    146,
    200,
    207,
    295,
    9203,
    9373,
    9380,
    0,
    "",
]


def fields_of(random, role, comp_id, number, prefix=""):
    """A message that the role may send, as a list of "tag=value"."""
    msg_type, body = random.choice(_BODIES[role] * 4 + _SESSION).split("|", 1)
    now, earlier = utc_now(), f"{prefix}{random.randint(1, number)}"
    body = body.format(id=f"{prefix}{number}", earlier=earlier, now=now, next=number + 1)
    return f"35={msg_type}|34={number}|49={comp_id}|52={now}|56=MCRY|{body}".split("|")[:-1]


def spoil_fields(random, fields):
    """The frame will be right, so these reach the layers behind the framer."""
    for _ in range(random.choice((0, 1, 1, 1, 2, 4))):
        # Mostly the body, because a spoilt header soon ends the connection.
        at = random.randrange(min(5, len(fields) - 1) if random.random() < 0.97 else 0, len(fields))
        if at < 5 and random.random() < 0.8:
            continue
        how = random.randrange(8)
        if how == 0 and at:
            del fields[at]
        elif how == 1:
            fields.insert(at, random.choice(fields))
        elif how == 2:
            fields.append(fields.pop(at))
        elif how == 3:
            fields.insert(at, f"{random.choice(_TAGS)}={random.choice(_VALUES)}")
        else:
            fields[at] = f"{fields[at].partition('=')[0]}={random.choice(_VALUES)}"
    return framed("|".join(fields) + "|")


def spoil_bytes(random, raw):
    data = bytearray(raw)
    for _ in range(random.randint(1, 3)):
        at, length = random.randint(0, len(data)), random.choice((0, 1, 1, 5, 500))
        start = random.randrange(len(raw))
        data[at : at + length] = random.choice(
            (b"", b"\x01", b"=", b"9", b"\x0110=", b"8=FIX", random.randbytes(3), raw[start : start + 30])
        )
    return bytes(data)


def in_pieces(random, data):
    start = 0
    while start < len(data):
        length = random.choice((1, 7, 100, 4000))
        yield data[start : start + length]
        start += length
