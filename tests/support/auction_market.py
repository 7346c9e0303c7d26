"""The market driver, with auctions and crosses. The agency order A buys, and its contra is C."""

from msgspec.structs import replace

from mrxsim.exchange import commands
from mrxsim.exchange.commands import AuctionTerms
from mrxsim.exchange.prices import BUY, parse_price
from tests.support.market import MarketDriver, size_and_price
from tests.support.mirror import MirroredDriver, _reflect_price
from tests.support.venues import CALL

OTHER_FIRM = {"firm": "BBBB", "session": "ORD2"}
BADGES = {"PM1": "MMPA", "CM1": "MMCA", "CM2": "MMCB", "CM3": "MMCC"}


class AuctionDriver(MarketDriver):
    agency_side = BUY

    def price(self, text):
        return parse_price(text)

    def cross(self, mechanism, order, names="AC", capacity="customer", contra="firm", series=CALL, **more):
        """`auto_match` is "any" or a price. Other keywords are terms of both sides."""
        size, _ = size_and_price(order)
        match, percent = more.pop("auto_match", None), more.pop("percent", 40)
        limit = None if match in (None, "any") else self.price(match)
        auction = AuctionTerms(mechanism, "agency", 0, "X", match is not None, limit, percent)
        session, firm = more.pop("session", "ORD1"), more.pop("firm", "AAAA")
        price = self.price(order.partition("@")[2])
        agency = commands.Terms(
            session, firm, names[0], series, self.agency_side, size, price, capacity, **more
        )
        other = replace(agency, client_id=names[1], side=-agency.side, capacity=contra)
        sides = replace(agency, auction=auction), replace(other, auction=replace(auction, role="contra"))
        # As on the wire, a replace says nothing of the auction.
        self.terms |= {names[0]: agency, names[1]: other}
        return self.apply(commands.NewCross(self.underlying(series), *sides), names[0])

    def pim(self, order, **more):
        return self.cross("pim", order, **more)

    def facilitation(self, order, **more):
        return self.cross("facilitation", order, **more)

    def solicitation(self, order, **more):
        return self.cross("solicitation", order, **{"time_in_force": "fok"} | more)

    def block(self, order, name="A", hidden=(), **more):
        auction = AuctionTerms("block", "agency", hidden=hidden)
        return self._enter(self.buy, order, name, auction, {"time_in_force": "ioc"} | more)

    def start(self, mechanism):
        """500 at 1.10, which every mechanism with a timer allows."""
        outcome = getattr(self, mechanism)("500@1.10")
        assert outcome.refused is None
        return outcome

    def respond(self, order, name, auction=None, mechanism=None, same_side=False, **more):
        """To the latest auction, from BBBB; but a name that starts with a badge responds as that badge."""
        common = self.exchange.common
        number = common.last_auction_id if auction is None else auction
        mechanism = mechanism or (common.auctions[number].mechanism if number in common.auctions else "pim")
        who = OTHER_FIRM
        if (badge := name[:3]) in BADGES:
            who = {"firm": BADGES[badge], "session": f"Q{badge}", "badge": badge, "capacity": "market-maker"}
        send = self.buy if same_side else self.sell
        return self._enter(send, order, name, AuctionTerms(mechanism, "response", number), who | more)

    def end(self):
        return self.advance(100)

    def running(self):
        return list(self.exchange.common.auctions)

    def _enter(self, send, order, name, auction, more):
        outcome = send(order, name, auction=auction, **more)
        self.terms[name] = replace(self.terms[name], auction=None)
        return outcome


class MirroredAuctionDriver(MirroredDriver, AuctionDriver):
    agency_side = -BUY

    def price(self, text):
        return parse_price(_reflect_price(text))
