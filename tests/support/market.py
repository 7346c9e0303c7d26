"""The exchange with no FIX around it, so that a rule test reads like an example in a filing."""

from itertools import count

from msgspec.structs import replace

from mrxsim.config.build import build_exchange
from mrxsim.config.settings import SettingsTable
from mrxsim.exchange import commands, events
from mrxsim.exchange.prices import BUY, SELL, dollars, parse_price
from mrxsim.exchange.times import MILLISECOND, to_ns
from tests.support.venues import CALL, venue_config


def size_and_price(text):
    """Reads "20@1.10", or "20" for a market order."""
    size, _, price = text.partition("@")
    return int(size), parse_price(price) if price else None


def set_order_type(terms, price):
    """Turns `stop="1.10"` into the stop price and the order type."""
    if "stop" in terms:
        terms["stop_price"] = parse_price(terms.pop("stop"))
        terms.setdefault("order_type", "stop" if price is None else "stop-limit")
    terms.setdefault("order_type", "market" if price is None else "limit")


def name_of(terms):
    return terms.badge if terms.is_quote else terms.client_id


class Outcome:
    """The events of one step. `name` is the order that the step was about."""

    def __init__(self, happened, name=None):
        self.events = happened
        self.name = name

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def fills(self):
        """(resting party, size) for each trade, in order."""
        return [(name, size) for name, size, _ in self.priced_fills]

    @property
    def priced_fills(self):
        return [
            (name_of((t.sell if t.incoming_side == BUY else t.buy).terms), t.size, dollars(t.price))
            for t in self.of(events.Trade)
        ]

    @property
    def prints(self):
        return [f"{trade.size}@{dollars(trade.price)}" for trade in self.of(events.Trade)]

    @property
    def steps(self):
        """The allocation step behind each trade."""
        return [trade.why.code for trade in self.of(events.Trade)]

    @property
    def refused(self):
        """The reason code of the first refusal, or None."""
        whys = [event.why for event in self.of((events.Rejected, events.ChangeRefused))]
        whys += [why for answer in self.of(events.QuotesAnswered) for _, why in answer.refused]
        return whys[0].code if whys else None

    @property
    def cancels(self):
        return [(name_of(event.terms), event.why.code) for event in self.of(events.Cancelled)]

    @property
    def routed(self):
        return [(event.exchange, event.size, dollars(event.price)) for event in self.of(events.Routed)]

    @property
    def notes(self):
        return [(name_of(event.terms), event.why.code) for event in self.of(events.Noted)]

    @property
    def removed(self):
        """(badge, reason code) for each single quote that the exchange took away."""
        return [(event.terms.badge, event.why.code) for event in self.of(events.QuoteRemoved)]

    @property
    def purges(self):
        return [(event.badge, event.underlying, event.why.code) for event in self.of(events.QuotesPurged)]


class MarketDriver:
    def __init__(self, **tables):
        self.config = venue_config(**tables)
        self.exchange = build_exchange(self.config)
        self.now = to_ns(self.config.clock.start)
        self.terms = {}
        self._numbers = count(1)
        self._firms = {badge.id: firm.id for firm in self.config.firms for badge in firm.badges}

    def apply(self, command, name=None):
        return Outcome(self.exchange.apply(command, self.now), name)

    def buy(self, order, name=None, **terms):
        return self.order(BUY, order, name, **terms)

    def sell(self, order, name=None, **terms):
        return self.order(SELL, order, name, **terms)

    def order(
        self, side, order, name=None, series=CALL, capacity="firm", session="ORD1", firm="AAAA", **more
    ):
        name = name or f"O{next(self._numbers)}"
        size, price = size_and_price(order)
        set_order_type(more, price)
        terms = self.terms[name] = commands.Terms(
            session, firm, name, series, side, size, price, capacity, **more
        )
        return self.apply(commands.NewOrder(self.underlying(series), terms), name)

    def cancel(self, name, **changes):
        terms = self.terms[name]
        request = commands.Cancel(
            self.underlying(terms.series), terms.session, terms.firm, f"X{next(self._numbers)}", name
        )
        return self.apply(replace(request, **changes), name)

    def replace(self, original, order, name=None, **changes):
        name = name or f"{original}'"
        old = self.terms[original]
        size, price = size_and_price(order)
        set_order_type(changes, price)
        terms = self.terms[name] = replace(old, client_id=name, size=size, price=price, **changes)
        return self.apply(commands.Replace(self.underlying(old.series), original, terms), name)

    def quote(self, badge, bid="0@0", ask="0@0", series=CALL, **more):
        (bid_size, bid), (ask_size, ask) = size_and_price(bid), size_and_price(ask)
        entry = commands.QuoteEntry(self.underlying(series), series, bid, bid_size, ask, ask_size)
        quote_id = f"Q{next(self._numbers)}"
        return self.apply(
            commands.EnterQuotes(
                entry.underlying, f"Q{badge}", self._firms[badge], badge, quote_id, (entry,), **more
            )
        )

    def pull(self, badge, *targets):
        """Targets are (underlying, series); none pulls every quote."""
        return self.apply(commands.CancelQuotes("", f"Q{badge}", self._firms[badge], badge, "Z", targets))

    def away(self, bid="0@0", ask="0@0", series=CALL, exchange="C", firm=True):
        """Sets one exchange's quote, and keeps the others."""
        (bid_size, bid), (ask_size, ask) = size_and_price(bid), size_and_price(ask)
        others = [quote for quote in self.exchange.book(series).away if quote.exchange != exchange]
        quotes = (*others, commands.AwayQuote(exchange, bid, bid_size, ask, ask_size, firm))
        return self.apply(commands.SetAway(self.underlying(series), series, quotes))

    def kill(self, firm="AAAA", session="ORD1"):
        return self.apply(commands.KillSwitch("", session, firm, "K"))

    def reenable(self, firm):
        return self.apply(commands.Reenable("", firm))

    def change_settings(self, **changes):
        """From the configured settings, as the `[settings]` table writes them."""
        table = SettingsTable.model_validate(self.config.settings.model_dump() | changes)
        return self.apply(commands.ChangeSettings("", table.build()))

    def timers(self):
        """The kind of each running timer."""
        return [
            timer[0] for market in self.exchange.markets.values() for timer in market.floor.timers.running
        ]

    def is_firm(self, side, series=CALL):
        return self.exchange.book(series).is_firm(side)

    def advance(self, ms):
        until, happened = self.now + ms * MILLISECOND, []
        deadline, symbols = self.exchange.deadline, ("", *self.exchange.markets)
        while deadline(symbol := min(symbols, key=deadline)) <= until:
            self.now = max(self.now, deadline(symbol))
            happened += self.exchange.apply(commands.Tick(symbol), self.now)
        self.now = until
        return Outcome(happened)

    def set_underlying(self, state, symbol="XYZ"):
        return self.apply(commands.SetUnderlying(symbol, state))

    def state(self, series=CALL):
        return self.exchange.book(series).state

    def bids(self, series=CALL):
        return self.displayed(BUY, series)

    def asks(self, series=CALL):
        return self.displayed(SELL, series)

    def displayed(self, side, series=CALL):
        rows = self.exchange.book(series).sides[side].displayed(1000)
        return [f"{size}@{dollars(price)}" for price, size in rows]

    def underlying(self, series):
        return self.exchange.series[series].underlying
