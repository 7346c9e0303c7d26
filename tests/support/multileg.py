"""Multileg requests for the socket client. A leg is written "+1 C95", "-2 P100" or "+100 stock"."""

from tests.support.wire import SERIES, utc_now

VERTICAL, REVERSED = ("+1 C95", "-1 C100"), ("-1 C95", "+1 C100")
ONE_BY_TWO = ("+1 C95", "-2 C100")
VERTICAL_ID = "B1.XYZ271217C00095000_S1.XYZ271217C00100000"


def leg_entries(legs):
    """A leg may also be a pair of that text and fields to change."""
    entries = []
    for number, leg in enumerate(legs, 1):
        text, changes = (leg, {}) if isinstance(leg, str) else leg
        ratio, name = text.split()
        series = {608: "ES"} if name == "stock" else {608: f"O{name[0]}", 611: "20271217", 612: name[1:]}
        amount = {623: ratio[1:], 624: 1 if ratio[0] == "+" else 2, 564: "O"}
        entries.append({654: f"L{number}", 600: "XYZ", **series, **amount} | changes)
    return entries


def flat(fields):
    """A list of dicts is a repeating group."""
    pairs = []
    for tag, value in fields.items():
        if isinstance(value, list):
            pairs += [(tag, len(value)), *(pair for entry in value for pair in entry.items())]
        else:
            pairs.append((tag, value))
    return pairs


def order_fields(name, order, legs=VERTICAL, fields=None):
    size, _, price = order.partition("@")
    terms = {11: name, 38: size, 40: 2 if price else 1, 44: price or None, 60: utc_now(), 204: 1}
    return terms | (fields or {}) | {555: leg_entries(legs)}


def cross_fields(kind, order, legs=VERTICAL, fields=None, contra=1):
    """The customer A trades the legs as given, with C."""
    size, price = order.split("@")
    terms = {548: "X", 9373: kind, 38: size, 40: 2, 44: price, 60: utc_now()} | (fields or {})
    return terms | {552: [{11: "A", 204: 0}, {11: "C", 204: contra}], 555: leg_entries(legs)}


async def send_order(client, *terms, kind="AB", **more):
    return await client.ask(kind, flat(order_fields(*terms, **more)))


async def send_cross(client, *terms, **more):
    return await client.ask("As", flat(cross_fields(*terms, **more)))


async def quote_legs(venue):
    """The vertical is 3.40 to 3.70. Gives the Market Maker's client."""
    maker = await venue.log_on("QCM1")
    await maker.quote("10@6.00", "10@6.20", SERIES | {202: "95"})
    await maker.quote("10@2.50", "10@2.60")
    return maker
