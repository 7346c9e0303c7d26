"""The exchange saved between two commands, and restored. No rule runs either way."""

from mrxsim.exchange import saved
from mrxsim.exchange.auctions.auction import Auction
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.complex.execution import set_leg_figures
from mrxsim.exchange.complex.strategy import Strategy, enlist
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.risk.members import Member
from mrxsim.exchange.risk.rolling import RollingCount


def save(exchange: Exchange) -> saved.SavedExchange:
    common, schedule = exchange.common, exchange.schedule
    floors = {symbol: market.floor for symbol, market in exchange.markets.items()}
    underlyings = {number: symbol for symbol, floor in floors.items() for number in _auctions(floor)}
    return saved.SavedExchange(
        common.settings,
        common.last_order_id,
        common.last_trade_id,
        common.last_auction_id,
        list(common.spread_orders),
        {firm: _save_member(member) for firm, member in exchange.members.by_firm.items()},
        {symbol: _save_floor(floor) for symbol, floor in floors.items()},
        [_save_auction(underlyings[number], auction) for number, auction in common.auctions.items()],
        schedule.deadline,
        schedule.day,
        list(schedule.to_come),
    )


def restore(exchange: Exchange, state: saved.SavedExchange) -> None:
    """Into an exchange that is newly built from the same configuration."""
    common, schedule = exchange.common, exchange.schedule
    common.settings = state.settings
    common.last_order_id = state.last_order_id
    common.last_trade_id = state.last_trade_id
    common.last_auction_id = state.last_auction_id
    common.spread_orders = dict.fromkeys(state.spread_orders)
    for firm, member in state.members.items():
        _restore_member(exchange.members.by_firm[firm], member)
    orders: dict[int, Order] = {}
    for symbol, floor in state.floors.items():
        _restore_floor(exchange.markets[symbol].floor, floor, orders)
    for kept in state.auctions:
        auction = Auction(
            orders[kept.agency], None if kept.contra is None else orders[kept.contra], kept.started, kept.ends
        )
        auction.responses = [orders[key] for key in kept.responses]
        auction.response_limit = kept.response_limit
        book = exchange.markets[kept.underlying].floor.books[auction.series]
        common.auctions[auction.id] = book.auctions[auction.id] = auction
    schedule.deadline, schedule.day, schedule.to_come = (
        state.schedule_deadline,
        state.schedule_day,
        state.schedule_steps,
    )


def _auctions(floor: Floor) -> list[int]:
    return [timer[2] for timer in floor.timers.running if timer[0] == "auction"]


def _save_auction(underlying: str, auction: Auction) -> saved.SavedAuction:
    contra, responses = auction.contra, [response.key for response in auction.responses]
    return saved.SavedAuction(
        underlying,
        auction.agency.key,
        None if contra is None else contra.key,
        responses,
        auction.started,
        auction.ends,
        auction.response_limit,
    )


def _save_member(member: Member) -> saved.SavedMember:
    programs = {
        program.name: saved.SavedProgram(
            program.block, {name: list(count.entries) for name, count in program.counts.items()}
        )
        for program in member.programs.values()
    }
    purges = [] if member.purges is None else list(member.purges.entries)
    return saved.SavedMember(member.killed, member.quote_block, purges, programs)


def _restore_member(member: Member, state: saved.SavedMember) -> None:
    member.killed, member.quote_block = state.killed, state.quote_block
    if member.purges is not None:
        _restore_count(member.purges, state.purges)
    for program in dict.fromkeys(member.programs.values()):
        program.block = state.programs[program.name].block
        for name, entries in state.programs[program.name].counts.items():
            _restore_count(program.counts[name], entries)


def _restore_count(count: RollingCount, entries: saved.Counts) -> None:
    for time, amount in entries:
        count.exceeded_by(amount, time)


def _save_floor(floor: Floor) -> saved.SavedFloor:
    orders = list(floor.orders.values())
    for book in floor.books.values():
        orders += book.quotes.values()
        for auction in book.auctions.values():
            orders += [response for response in auction.responses if not response.remaining]
    thresholds = {
        badge: saved.SavedThresholds(
            counts.purge,
            [
                (time, series.id, side, size, counts.left[series, side])
                for time, series, side, size in counts.executions
            ],
        )
        for badge, counts in floor.thresholds.items()
    }
    timers = sorted(floor.timers.running.items(), key=lambda item: item[1][1])
    return saved.SavedFloor(
        floor.phase,
        floor.day,
        floor.underlying,
        floor.state,
        floor.stock,
        floor.last_stamp,
        [_save_book(book) for book in floor.books.values()],
        [_save_order(order) for order in orders],
        {badge: list(books) for badge, books in floor.quoted.items()},
        thresholds,
        [(timer, due[0]) for timer, due in timers],
    )


def _restore_floor(floor: Floor, state: saved.SavedFloor, orders: dict[int, Order]) -> None:
    floor.phase, floor.day, floor.underlying, floor.state = (
        state.phase,
        state.day,
        state.underlying,
        state.state,
    )
    floor.stock, floor.last_stamp = state.stock, state.last_stamp
    for kept in state.books:
        floor.books[kept.series] = Strategy(floor, kept.legs) if kept.legs else floor.peek(kept.series)
    for order in map(_restore_order, state.orders):
        orders[order.key] = order
        terms = order.terms
        if terms.is_quote:
            floor.books[terms.series].quotes[terms.badge, order.side] = order
        elif order.remaining:
            floor.orders[terms.session, terms.client_id] = order
        if order.resting:
            floor.books[terms.series].sides[order.side].add(order)
    for kept in state.books:
        _restore_book(floor.books[kept.series], kept, orders)
        enlist(floor, floor.books[kept.series])
    floor.touched.clear()
    floor.quoted = {
        badge: {name: floor.books[name] for name in names} for badge, names in state.quoted.items()
    }
    for badge, counts in state.thresholds.items():
        floor.thresholds[badge].purge = counts.purge
        for time, series, side, size, left in counts.executions:
            floor.thresholds[badge].record(time, floor.listing.series[series], side, size, left)
    for timer, deadline in state.timers:
        floor.timers.start(timer, deadline)


def _save_book(book: Book) -> saved.SavedBook:
    return saved.SavedBook(
        book.series.id,
        book.state,
        book.legs if isinstance(book, Strategy) else (),
        book.opening.stage,
        book.opening.messages,
        book.opened,
        book.opened_at,
        book.narrow,
        book.narrow_until,
        book.narrow_openings,
        book.last_price,
        book.previous_close,
        book.away,
        list(book.following),
        list(book.posting),
        [order.key for waiting in book.stops.waiting.values() for order in waiting],
        [sweep.key for sweep in book.opening.sweeps.values() if sweep.remaining],
    )


def _restore_book(book: Book, state: saved.SavedBook, orders: dict[int, Order]) -> None:
    book.state, book.opened, book.opened_at = state.state, state.opened, state.opened_at
    book.opening.stage, book.opening.messages = state.stage, state.imbalance_messages
    book.narrow, book.narrow_until, book.narrow_openings = (
        state.narrow,
        state.narrow_until,
        state.narrow_openings,
    )
    book.last_price, book.previous_close = state.last_price, state.previous_close
    book.set_away(state.away)
    book.away_moved = False
    book.following = {key: orders[key] for key in state.following}
    book.posting = {key: orders[key] for key in state.posting}
    for key in state.stops:
        book.stops.add(orders[key])
    for sweep in (orders[key] for key in state.sweeps):
        book.opening.sweeps[sweep.terms.badge, sweep.side, sweep.limit] = sweep


def _save_order(order: Order) -> saved.SavedOrder:
    return saved.SavedOrder(
        order.id,
        order.key,
        order.terms,
        order.received,
        order.remaining,
        order.limit,
        order.reach,
        order.price,
        order.shown,
        order.stamp,
        order.resting,
        order.filled,
        order.notional,
        order.reference,
        order.ranges,
        order.route,
        order.elected,
        order.elected_by,
        order.repriced,
        order.watched,
        order.arrival,
        order.leg_notionals(),
    )


def _restore_order(state: saved.SavedOrder) -> Order:
    order = Order(state.id, state.terms, state.received)
    order.key, order.remaining, order.filled, order.notional = (
        state.key,
        state.remaining,
        state.filled,
        state.notional,
    )
    order.limit, order.reach, order.reference, order.ranges = (
        state.limit,
        state.reach,
        state.reference,
        state.ranges,
    )
    order.resting, order.price, order.shown, order.stamp = (
        state.resting,
        state.price,
        state.shown,
        state.stamp,
    )
    order.route, order.repriced, order.watched = state.route, state.repriced, state.watched
    order.elected, order.elected_by, order.arrival = state.elected, state.elected_by, state.arrival
    set_leg_figures(order, state.leg_notionals)
    return order
