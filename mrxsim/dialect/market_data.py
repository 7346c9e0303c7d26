"""Market data and the series list, on data sessions. These are simulator extensions."""

from collections.abc import Callable, Iterator
from typing import Final

from msgspec.structs import replace

from mrxsim import limits
from mrxsim.dialect.catalog import SERIES_TAGS, Catalog
from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import RequestRefusal
from mrxsim.dialect.validation import Section, require
from mrxsim.dialect.values import price_text, to_date, to_price
from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.events import Amended, Trade
from mrxsim.exchange.prices import BUY, SELL
from mrxsim.exchange.reasons import Why
from mrxsim.fix.message import text_field

_ENTRY_SIDES: Final = {"0": BUY, "1": SELL}
_TRADES: Final = "2"
# MDReqRejReason(281), by reason.
_REJECT_CODES: Final = {
    reasons.UNKNOWN_SERIES.code: "0",
    reasons.REPEATED_ID.code: "1",
    reasons.OVER_LIMIT.code: "2",
    reasons.INVALID_FIELD.code: "5",
}

# By entry type and price: the size and any condition, as wire text.
_View = dict[tuple[str, int], str]


class Subscription:
    def __init__(self, port: Port, request_id: str, body: Section) -> None:
        self.port = port
        self.id = request_id
        self.depth = int(body.fields[264]) or limits.DEPTH_LEVELS
        self.types = {entry.fields[269] for entry in body.groups[267]}
        self.incremental = body.fields.get(265) != "0"
        self.views: dict[str, _View] = {}  # what it was last told of each series


class MarketData:
    def __init__(self, catalog: Catalog, book_of: Callable[[str], Book]) -> None:
        self._catalog = catalog
        self._book_of = book_of
        self._by_session: dict[str, dict[str, Subscription]] = {}
        self.by_series: dict[str, list[Subscription]] = {}
        self.last_trades: dict[str, Trade] = {}

    def request(self, port: Port, body: Section) -> Iterator[None]:
        """Checks the request now; the snapshots go out one a step as the result is advanced."""
        fields = body.fields
        mine = self._by_session.setdefault(port.comp_id, {})
        if fields[263] == "2":
            if fields[262] not in mine:
                raise RequestRefusal(reasons.DATA_REFUSED.because(f"no subscription {fields[262][:40]!r}"))
            self._end(mine.pop(fields[262]))
            return iter(())
        stated = {tag: value for tag, value in fields.items() if body.groups.get(tag) != []}
        require(stated, (264, 267, 146), " is needed, except to unsubscribe")
        if fields[262] in mine:
            raise RequestRefusal(reasons.REPEATED_ID.because(f"MDReqID(262) {fields[262][:40]!r} is in use"))
        if not 0 <= int(fields[264]) <= limits.DEPTH_LEVELS:
            detail = f"MarketDepth(264) must be from 0 to {limits.DEPTH_LEVELS}"
            raise RequestRefusal(reasons.INVALID_FIELD.because(detail))
        names = self._named_series(body.groups[146])
        subscription = Subscription(port, fields[262], body)
        if fields[263] == "1":
            watched = len(names) + sum(len(other.views) for other in mine.values())
            if len(mine) >= limits.SUBSCRIPTIONS or watched > limits.SUBSCRIBED_SERIES:
                detail = f"at most {limits.SUBSCRIPTIONS} subscriptions and {limits.SUBSCRIBED_SERIES} series"
                raise RequestRefusal(reasons.OVER_LIMIT.because(detail))
            mine[subscription.id] = subscription
        return self._snapshots(subscription, names, fields[263] == "1")

    def refuse(self, port: Port, request_id: str, why: Why) -> None:
        code = f"281={_REJECT_CODES[why.code]}\x01" if why.code in _REJECT_CODES else ""
        port.refuse("Y", f"262={request_id}\x01{code}{text_field(why.detail)}", why)

    def series_list(self, port: Port, fields: dict[int, str]) -> Iterator[None]:
        """One SecurityDefinition for each series that matches whichever series tags are stated."""
        listing = self._catalog.listings.get(fields.get(55, ""))
        pool = self._catalog.series if 55 not in fields else {} if listing is None else listing.series
        expiry = to_date(fields[541]) if 541 in fields else None
        found = [
            series
            for series in pool.values()
            if expiry in (None, series.expiry)
            and (201 not in fields or series.call == (fields[201] == "1"))
            and (202 not in fields or series.strike == to_price(fields[202]))
        ]
        session = port.session
        if not found:
            body = f"320={fields[320]}\x01322={session.next_out}\x01323=6\x01393=0\x0158=UNKNOWN SYMBOL\x01"
            port.refuse("d", body, reasons.UNKNOWN_SERIES.because("no series matches the request"))
        for series in found:
            session.send(
                "d",
                f"320={fields[320]}\x01322={session.next_out}\x01323=4\x01393={len(found)}\x01"
                f"{self._catalog.fields(series.id)}167=OPT\x015333={series.number}\x01",
            )
            yield None

    def disconnected(self, port: Port) -> None:
        for subscription in self._by_session.pop(port.comp_id, {}).values():
            self._end(subscription)

    def trade(self, trade: Trade) -> None:
        self.last_trades[trade.series] = trade
        if trade.series in self.by_series:
            self._print(trade, "0")

    def amended(self, event: Amended) -> None:
        """An adjusted trade is a change of its entry, and a nullified one a deletion."""
        action = event.standing.history[-1].action
        if action not in ("adjusted", "nullified"):
            return
        trade = replace(event.trade, price=event.standing.price)
        self._print(trade, "1" if action == "adjusted" else "2")
        last = self.last_trades.get(trade.series)
        if last is not None and last.id == trade.id:
            self.last_trades[trade.series] = trade
            if action == "nullified":
                del self.last_trades[trade.series]

    def _print(self, trade: Trade, action: str) -> None:
        for subscription in self.by_series.get(trade.series, ()):
            if _TRADES in subscription.types:
                entry = (
                    f"279={action}\x01269=2\x01278={trade.id}\x01{self._catalog.fields(trade.series)}"
                    f"270={price_text(trade.price)}\x01271={trade.size}\x01"
                )
                subscription.port.session.send("X", f"262={subscription.id}\x01268=1\x01{entry}")

    def book_changed(self, name: str) -> None:
        for subscription in self.by_series.get(name, ()):
            before, after = subscription.views[name], self._view(subscription, name)
            if before == after:
                continue
            subscription.views[name] = after
            if not subscription.incremental:
                self._snapshot(subscription, name, after, None)
                continue
            changes = [("2", key, "") for key in before if key not in after]
            changes += [
                ("1" if key in before else "0", key, size)
                for key, size in after.items()
                if before.get(key) != size
            ]
            entries = "".join(
                f"279={action}\x01269={kind}\x01{self._catalog.fields(name)}270={price_text(price)}\x01{size}"
                for action, (kind, price), size in changes
            )
            subscription.port.session.send("X", f"262={subscription.id}\x01268={len(changes)}\x01{entries}")

    def _named_series(self, entries: list[Section]) -> list[str]:
        names: dict[str, None] = {}
        classes: set[str] = set()
        for entry in entries:
            fields = entry.fields
            if len(fields) > 1:
                require(fields, SERIES_TAGS, ": name a whole series, or a class by Symbol(55) alone")
            series = self._catalog.find(fields) if len(fields) > 1 else None
            if series is not None:
                names[series.id] = None
            elif len(fields) > 1 or fields[55] not in self._catalog.listings:
                raise RequestRefusal(self._catalog.why_unknown(fields))
            elif fields[55] not in classes:
                classes.add(fields[55])
                names.update(dict.fromkeys(self._catalog.listings[fields[55]].series))
        return list(names)

    def _snapshots(self, subscription: Subscription, names: list[str], subscribe: bool) -> Iterator[None]:
        for name in names:
            view = self._view(subscription, name)
            last = self.last_trades.get(name) if _TRADES in subscription.types else None
            self._snapshot(subscription, name, view, last)
            if subscribe:
                subscription.views[name] = view
                self.by_series.setdefault(name, []).append(subscription)
            yield None

    def _snapshot(self, subscription: Subscription, name: str, view: _View, last: Trade | None) -> None:
        entries = [f"269={kind}\x01270={price_text(price)}\x01{size}" for (kind, price), size in view.items()]
        if last is not None:
            entries.append(f"269=2\x01270={price_text(last.price)}\x01271={last.size}\x01278={last.id}\x01")
        body = (
            f"262={subscription.id}\x01{self._catalog.fields(name)}268={len(entries)}\x01{''.join(entries)}"
        )
        subscription.port.session.send("W", body)

    def _view(self, subscription: Subscription, name: str) -> _View:
        book = self._book_of(name)
        if book.state != "open":
            return {}  # Section 8(l): there is no BBO until it opens
        conditions = {side: "" if book.is_firm(side) else "276=I\x01" for side in (BUY, SELL)}
        return {
            (kind, price): f"271={size}\x01{conditions[side]}"
            for kind, side in _ENTRY_SIDES.items()
            if kind in subscription.types
            for price, size in book.sides[side].displayed(subscription.depth)
        }

    def _end(self, subscription: Subscription) -> None:
        for name in subscription.views:
            self.by_series[name].remove(subscription)
            if not self.by_series[name]:
                del self.by_series[name]
