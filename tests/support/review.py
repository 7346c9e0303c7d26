"""The market driver, with reviews. A test is written for an erroneous buy; `mirrored` makes it a sell."""

from mrxsim.exchange import commands, events
from mrxsim.exchange.prices import BUY, SELL, dollars, parse_price
from tests.support.auction_market import AuctionDriver

CONTRA = {"firm": "BBBB", "session": "ORD2"}
CUSTOMER = {"capacity": "customer"}
SWEEP = {"intermarket_sweep": True, "time_in_force": "ioc"}
MINUTE_MS = 60_000


class Reviewer(AuctionDriver):
    """Every price is a valid one, and the Acceptable Trade Range is out of the way unless it is set."""

    def __init__(self, side=BUY, **tables):
        tables["settings"] = {"atr_amount": "5.00"} | tables.get("settings", {})
        tables.setdefault("underlyings", {"XYZ": {"increments": "penny-all"}})
        super().__init__(**tables)
        self.side = side

    def mirrored(self, text):
        """For a sell, a price is reflected about 3.50, so that it stays in the band from 2.00 to 5.00."""
        size, at, price = text.rpartition("@")
        if self.side == BUY:
            return text
        return f"{size}{at}{dollars(parse_price('7') - parse_price(price))}"

    def nbbo(self, bid, ask, size=10, exchange="C"):
        near, far = (f"{size}@{self.mirrored(price)}" if price else "0@0" for price in (bid, ask))
        return self.away(*(near, far)[:: self.side], exchange=exchange)

    def offer(self, order, name=None, **terms):
        return self.order(-self.side, self.mirrored(order), name, **CONTRA | terms)

    def take(self, order, name=None, **terms):
        return self.order(self.side, self.mirrored(order), name, **terms)

    def trade(self, order, erring=None, contra=None):
        """The side that errs sweeps a resting order. Gives the trade's id."""
        self.offer(order, **contra or {})
        (made,) = self.take(order, **SWEEP | (erring or {})).of(events.Trade)
        return made.id

    def trade_at(self, price, size=1, erring=None, contra=None):
        """As `trade`, at this very price for either side."""
        return self.trade(f"{size}@{self.mirrored(str(price))}", erring, contra)

    def rulings(self, trades, fair=None, kind="obvious", side=None):
        """A Ruling for each trade, or one Declined."""
        given = None if fair is None else parse_price(str(fair))
        outcome = self.apply(commands.Review("XYZ", tuple(trades), kind, side or self.side, given))
        assert bool(outcome.of(events.Declined)) != bool(outcome.of(events.Amended))
        return outcome.of((events.Ruling, events.Declined))

    def review(self, trade=1, fair=None, kind="obvious", side=None):
        """The new price, "stands", "nullified", or the code of the refusal."""
        (ruling,) = self.rulings([trade], fair, kind, side)
        return verdict(ruling)

    def theoretical(self, trade=1):
        """The Theoretical Price as for a buy, or the code of the refusal."""
        (ruling,) = self.rulings([trade])
        if isinstance(ruling, events.Declined):
            return ruling.why.code
        return self.mirrored(dollars(ruling.theoretical_price))

    def agree(self, trade=1, price=None):
        """The trade's new status, or the code of the refusal."""
        outcome = self.apply(commands.Agree("XYZ", trade, price and parse_price(price)))
        (event,) = outcome.of((events.Amended, events.Declined))
        return event.why.code if isinstance(event, events.Declined) else event.standing.status


def verdict(ruling):
    if isinstance(ruling, events.Declined):
        return ruling.why.code
    return dollars(ruling.price) if ruling.outcome == "adjusted" else ruling.outcome


SIDES = {"buy": BUY, "sell": SELL}
