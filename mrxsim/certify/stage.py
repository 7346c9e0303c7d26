"""The venue's part in one guided case: setting up, playing the counterparty, and putting it all back."""

import asyncio
from collections.abc import Callable, Iterator
from functools import cached_property
from time import monotonic, time_ns
from typing import Any, Final, cast

from msgspec.structs import replace

from mrxsim import limits
from mrxsim.certify.cases import Case, Step
from mrxsim.certify.catalog import volume_threshold
from mrxsim.certify.spot import NotRun, Spot, find_spot, ladder
from mrxsim.config.models import HOUSE_BADGES, HOUSE_FIRM
from mrxsim.exchange import commands, events, reasons
from mrxsim.exchange.commands import AuctionTerms, Command, QuoteEntry, Terms, TimeInForce
from mrxsim.exchange.complex.legs import as_complex
from mrxsim.exchange.prices import BUY, SELL, Side, parse_price
from mrxsim.exchange.times import MILLISECOND, SECOND
from mrxsim.server import faults, house_orders
from mrxsim.server.venue import Venue

FAULTS: Final = ("disconnect", "logout", "skip", "resend-request", "duplicate", "garble", "reject", "delay")
_LIFETIMES: Final[dict[str, TimeInForce]] = {"block": "ioc", "solicitation": "fok"}
_TIMERS_S: Final = 10  # longer than any opening or Route Timer that the settings allow
_POLL_S: Final = 0.01
_LONGEST_AUCTION_MS: Final = 1000


class Stage:
    def __init__(self, venue: Venue, comp_id: str, case: Case, auction_s: float) -> None:
        self._venue, self._engine, self._case = venue, venue.engine, case
        self._pipeline = venue.pipeline  # which refuses all calls after a reset
        self._port = venue.engine.ports[comp_id]
        self._common = venue.engine.exchange.common
        self._member = self._common.members.by_firm[self._port.options.firm]
        self._auction_s = auction_s
        self._first_order = self._common.last_order_id + 1
        self._was_blocked = bool(self._member.blocks())
        self._own_orders: set[str] = set()
        self._away: dict[str, tuple[commands.AwayQuote, ...]] = {}
        self._auction_ms: int | None = None  # to go back to
        self._auction = self._trade = 0
        self._halted = self._injected = False
        options = self._port.options
        self._badge = options.badges[options.firm][0] if options.role == "quote" else ""

    @cached_property
    def spot(self) -> Spot:
        """Found on first use, so that a case about the session alone needs no market."""
        return find_spot(self._engine, self._badge, self._case.does("halt"))

    @cached_property
    def _market_values(self) -> dict[str, str]:
        return self.spot.values()

    def value(self, name: str) -> str:
        if name == "firm":
            return self._port.options.firm
        if name == "auction":
            return str(self._auction)
        if name == "over_volume":
            return str(volume_threshold(self._port.options, self._common.members) + 1)
        return self._market_values[name]

    async def set_up(self) -> None:
        self._first_order = self._common.last_order_id + 1
        if self._engine.clock.manual:
            await self._venue.advance(SECOND)  # or a rate limit would count the whole run as one instant
        if "kill-switch" in self._case.needs:
            if self._was_blocked:
                raise NotRun(f"{self._member.firm} is blocked already; re-enable it first")
            floors = (market.floor for market in self._engine.exchange.markets.values())
            if any(o.terms.firm == self._member.firm for floor in floors for o in floor.orders.values()):
                raise NotRun(
                    f"The kill switch would cancel the open orders of {self._member.firm}; cancel them first"
                )
        if self._case.does("respond"):
            await self._lengthen_auctions(_LONGEST_AUCTION_MS)

    async def run_timers(self, done: Callable[[], bool]) -> bool:
        """Let the market's timers fire until `done`. False if they do not bring it about."""
        clock, started = self._engine.clock, monotonic()
        end = clock.now() + int((_TIMERS_S + self._auction_s) * SECOND)
        while not done():
            await self._pipeline.sent()
            due = min(map(self._engine.deadline, self._engine.exchange.markets))
            if done() or due > end or monotonic() - started > _TIMERS_S + self._auction_s:
                break
            if clock.manual:
                await self._venue.advance(max(due - clock.now(), 0))
            else:
                await asyncio.sleep(_POLL_S)
        return done()

    async def act(self, step: Step, fill: Callable[[str], str], order: str) -> str:
        """`order` is the ClOrdID that `of` names. Returns that of any order entered for the firm."""
        action = step.do or ""
        try:
            if action in FAULTS or action in ("release", "test-request"):
                await self._disturb(action)
                return ""
            size, price = int(fill(str(step.size or 0))), parse_price(fill(step.price or "0"))
            if action in ("firm-order", "firm-replace", "cancel"):
                return await self._act_for_firm(step, size, price, order)
            await self._act_as_house(step, size, price)
        except (house_orders.HouseRefused, faults.NotLoggedOn, faults.BadFault) as error:
            raise NotRun(f"The venue could not play its part ({action}): {error}") from None
        return ""

    async def _disturb(self, action: str) -> None:
        comp_id = self._port.comp_id
        if action == "release":
            await faults.clear(self._venue, comp_id)
        elif action == "test-request":
            await self.test_request()
        else:
            self._injected = True
            terms: dict[str, Any] = {"skip": {"count": 3}, "delay": {"ms": limits.FAULT_MS}}.get(action, {})
            await faults.inject(self._venue, comp_id, faults.Fault(cast(faults.Kind, action), **terms))

    async def test_request(self) -> str:
        session = self._port.session
        test_id = f"CERT{session.stored_entries}"
        if session.state == "active":
            self._engine.outbox.set_time(time_ns())
            session.send("1", f"112={test_id}\x01", "session", "sent by a certification case")
            await self._pipeline.sent()
        return test_id

    async def _act_as_house(self, step: Step, size: int, price: int) -> None:
        action = step.do
        if action == "reenable":
            await self._call(commands.Reenable("", self._member.firm))
            return
        spot = self.spot
        symbol, side = spot.call.underlying, BUY if step.side == "buy" else SELL
        series = (spot.put if step.series == "put" else spot.call).id
        if action == "order":
            self._keep(
                (
                    await house_orders.place_order(
                        self._venue, series, side, size, price, step.capacity or "firm"
                    )
                ).events
            )
        elif action == "complex-order":
            legs = [(spot.call.id, side, 1), (spot.put.id, side, 1)]
            self._keep((await house_orders.place_complex_order(self._venue, legs, size, side * price)).events)
        elif action == "leg-markets":
            for leg, prices in ((spot.call, spot.call_prices), (spot.put, spot.put_prices)):
                for way, rung in ((BUY, 0), (SELL, -1)):
                    self._keep(
                        (await house_orders.place_order(self._venue, leg.id, way, 50, prices[rung])).events
                    )
        elif action == "away":
            others = tuple(
                q for q in self._away.setdefault(series, spot.floor.peek(series).away) if q.exchange != "C"
            )
            quote = commands.AwayQuote("C", *((price, size, 0, 0) if side == BUY else (0, 0, price, size)))
            await self._call(commands.SetAway(symbol, series, (*others, quote)))
        elif action in ("auction", "complex-auction"):
            await self._start_auction(step, Terms("", HOUSE_FIRM, "", series, side, size, price, "customer"))
        elif action == "respond":
            await self._respond(size, price)
        elif action in ("bust", "adjust"):
            await self._call(commands.Agree(symbol, self._trade, price if action == "adjust" else None))
        elif action == "halt":
            self._halted = True
            await self._call(commands.SetUnderlying(symbol, "halted"))
        else:
            await self._reopen()

    async def _act_for_firm(self, step: Step, size: int, price: int, client_id: str) -> str:
        symbol, options = self.spot.call.underlying, self._port.options
        session = "" if client_id in self._own_orders else self._port.comp_id
        new_id = f"CERT-{self._common.last_order_id + 1}-{self._port.session.stored_entries}"
        if step.do == "firm-order":
            # It must pass the drop session's filter.
            terms = Terms(
                "", options.firm, new_id, (self.spot.put if step.series == "put" else self.spot.call).id,
                BUY if step.side == "buy" else SELL, size, price, step.capacity or "firm",
                account=min(options.accounts, default=""), give_up=min(options.occ_numbers, default=""),
                cmta=min(options.cmtas, default=""),
            )  # fmt: skip
            await self._call(commands.NewOrder(symbol, terms))
            return new_id
        order = self.spot.floor.orders.get((session, client_id))
        if order is None:
            raise NotRun(f"The order {client_id!r} is no longer open")
        if step.do == "cancel":
            await self._cancel(symbol, order.terms)
            return ""
        await self._call(
            commands.Replace(
                symbol, client_id, replace(order.terms, client_id=new_id, size=size, price=price)
            )
        )
        return new_id

    async def _start_auction(self, step: Step, terms: Terms) -> None:
        assert step.mechanism is not None
        part, symbol = AuctionTerms(step.mechanism, "agency"), self.spot.call.underlying
        exposed = step.mechanism == "exposure"
        terms = replace(
            terms, time_in_force=_LIFETIMES.get(step.mechanism, "day"), auction=None if exposed else part
        )

        def for_side(side: Side) -> Terms:
            if step.do == "auction":
                return replace(terms, side=side)
            legs = (
                commands.Leg("1", self.spot.call.id, side, 1),
                commands.Leg("2", self.spot.put.id, side, 1),
            )
            whole = replace(terms, series="", side=BUY, price=side * (terms.price or 0))
            return as_complex(whole, commands.ComplexTerms(legs, None, exposed))

        def build(ids: Iterator[str]) -> Command:
            agency = replace(for_side(terms.side), client_id=next(ids))
            if step.mechanism in ("block", "exposure"):
                return commands.NewOrder(symbol, agency)
            contra = replace(for_side(-terms.side), client_id=next(ids), capacity="firm")
            return commands.NewCross(symbol, agency, replace(contra, auction=replace(part, role="contra")))

        await self._lengthen_auctions(int(self._auction_s * 1000))
        try:
            self._keep(await house_orders.enter(self._venue, build))
        finally:
            await self._restore_auctions()

    async def _respond(self, size: int, price: int) -> None:
        running = list(self.spot.floor.peek(self.spot.call.id).auctions.values())
        if not running:
            raise NotRun("The auction ended before the house could respond")
        auction = running[-1]

        def build(ids: Iterator[str]) -> Command:
            terms = house_orders.house_terms(ids, auction.series, -auction.side, size, price, "firm")
            part = AuctionTerms(auction.mechanism, "response", auction.id)
            return commands.NewOrder(self.spot.call.underlying, replace(terms, auction=part))

        self._keep(await house_orders.enter(self._venue, build))

    async def _lengthen_auctions(self, ms: int) -> None:
        """The manual clock waits by itself."""
        if not self._engine.clock.manual and ms > self._common.settings.auction_ms:
            self._auction_ms = self._auction_ms or self._common.settings.auction_ms
            await self._call(commands.ChangeSettings("", replace(self._common.settings, auction_ms=ms)))

    async def _restore_auctions(self) -> None:
        if self._auction_ms is not None:
            settings, self._auction_ms = replace(self._common.settings, auction_ms=self._auction_ms), None
            await self._call(commands.ChangeSettings("", settings))

    async def _reopen(self) -> None:
        """Two Competitive Market Makers open a series. A house that is off quotes just for that."""
        floor = self.spot.floor
        symbol, lend = floor.listing.symbol, not self._engine.config.house.enabled
        books = [floor.peek(name) for name in floor.unexpired()]
        known = {self.spot.call.id: self.spot.call_prices, self.spot.put.id: self.spot.put_prices}
        entries = []
        for book in books if lend else ():
            bid = book.best(BUY) or 0
            prices = known.get(book.series.id) or ladder(floor, book)
            bid, ask = (prices[0], prices[-1]) if prices else (bid, book.best(SELL) or 0)
            entries.append(
                QuoteEntry(symbol, book.series.id, bid, 1, max(ask, floor.increments.inferior(bid, SELL)), 1)
            )
        for badge in HOUSE_BADGES if lend else ():
            await self._call(commands.EnterQuotes(symbol, "", HOUSE_FIRM, badge, "CERT", tuple(entries)))
        if floor.underlying == "halted":
            await self._call(commands.SetUnderlying(symbol, "open"))
        await self.run_timers(lambda: all(floor.peek(book.series.id).state == "open" for book in books))
        for badge in HOUSE_BADGES if lend else ():
            await self._call(commands.CancelQuotes(symbol, "", HOUSE_FIRM, badge, "CERT", ((symbol, ""),)))
        self._halted = False

    async def clean_up(self) -> None:
        if self._injected:
            await faults.clear(self._venue, self._port.comp_id)
        await self._restore_auctions()
        spot: Spot | None = vars(self).get("spot")
        if spot is not None:
            running = self._common.auctions
            await self.run_timers(lambda: not any(spot.call.id in one.series for one in running.values()))
        for symbol, market in self._engine.exchange.markets.items():
            for (session, client_id), order in list(market.floor.orders.items()):
                ours = session == self._port.comp_id or (not session and client_id in self._own_orders)
                if ours and order.id >= self._first_order and order.remaining:
                    await self._cancel(symbol, order.terms)
        if self._member.blocks() and not self._was_blocked:
            await self._call(commands.Reenable("", self._member.firm))
        if spot is not None:
            await self._restore_market(spot)

    async def _restore_market(self, spot: Spot) -> None:
        floor, symbol = spot.floor, spot.call.underlying
        if self._badge:
            who = (symbol, "", self._member.firm, self._badge, "CERT")
            if self._badge in floor.thresholds and floor.thresholds[self._badge].purge is not None:
                await self._call(
                    commands.EnterQuotes(*who, (QuoteEntry(symbol, spot.call.id),), reentry=True)
                )
            await self._call(commands.CancelQuotes(*who, ((symbol, ""),)))
            # SenderSubID(50) may have named another badge of the firm. It had no quote in these series.
            for badge in self._port.options.badges[self._member.firm][1:]:
                played = tuple((symbol, series.id) for series in (spot.call, spot.put))
                await self._call(commands.CancelQuotes(symbol, "", self._member.firm, badge, "CERT", played))
        for series, quotes in self._away.items():
            await self._call(commands.SetAway(symbol, series, quotes))
        if self._halted:
            await self._reopen()
        # A wrong order may have taken a house quote, which comes back after a moment.
        clock, refill = self._engine.clock, self._engine.house.deadline(symbol)
        if refill - clock.now() <= self._engine.config.house.refill_ms * MILLISECOND:
            await self.run_timers(lambda: self._engine.house.deadline(symbol) > refill)

    async def _cancel(self, symbol: str, terms: Terms) -> None:
        """With no ClOrdID of its own, the report is that of an unsolicited cancel."""
        await self._pipeline.call(commands.Cancel(symbol, terms.session, terms.firm, "", terms.client_id))

    async def _call(self, command: Command) -> None:
        happened = await self._pipeline.call(command)
        self._keep(happened)
        for event in happened:
            if isinstance(event, events.Declined | events.Rejected | events.ChangeRefused):
                raise NotRun(f"The venue could not play its part: {reasons.explain(event.why)}")

    def _keep(self, happened: list[events.Event]) -> None:
        for event in happened:
            if isinstance(event, events.Accepted | events.Replaced) and not event.terms.session:
                self._own_orders.add(event.terms.client_id)
            elif isinstance(event, events.Trade):
                self._trade = event.id
            elif isinstance(event, events.AuctionStarted) and event.agency.auction is not None:
                self._auction = event.agency.auction.id
