"""The reports of a bust, and of the new fills that a correction or an allocation puts in its place."""

from typing import Final

from msgspec.structs import replace

from mrxsim.dialect.reports import Reporter, figures
from mrxsim.dialect.values import LIQUIDITY_CODES, price_text
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.events import Amended, Correction, Execution
from mrxsim.exchange.times import day_of

_BUST: Final = "20=1\x01150=2\x0139=2\x0114=0\x01151=0\x016=0\x01"


def report(reporter: Reporter, event: Amended) -> None:
    step = event.standing.history[-1]
    why = step.why
    for correction in event.corrections:
        busted, order = correction.busted, correction.figures
        contra = event.trade.party(-busted.terms.side).terms
        bust = f"37={order.order_id}\x0117={busted.exec_id}X\x01{_BUST}"
        # A bust always names the clearing firm.
        unnamed = "" if busted.terms.give_up else f"76={reporter.drop.clearing_firm(busted.terms)}\x01"
        body = bust + _execution(correction, busted.terms, busted.size, correction.busted_price) + unnamed
        reporter.deliver(busted.terms, body, why, contra)
        if day_of(event.trade.time) < day_of(step.time):
            key = (order.order_id, event.trade.series)
            reporter.adjust_carried(key, (step.price - correction.busted_price) * busted.size)
        status = "1" if order.remaining else "2"
        for new in correction.fills:
            terms = _cleared_as(order.terms, new)
            body = figures(order, order.remaining, status, status, new.exec_id)
            reporter.deliver(
                terms, body + _execution(correction, terms, new.size, event.standing.price), why, contra
            )


def _execution(correction: Correction, terms: Terms, size: int, price: int) -> str:
    text = (
        f"{117 if terms.is_quote else 11}={terms.client_id}\x0119={correction.busted.exec_id}\x01"
        f"31={price_text(price)}\x0132={size}\x019730={LIQUIDITY_CODES[correction.figures.liquidity]}\x01"
    )
    return f"{text}58={terms.text}\x01" if terms.text else text


def _cleared_as(order: Terms, execution: Execution) -> Terms:
    """The order as it is now, with the clearing details of this fill."""
    terms = execution.terms
    return replace(
        order,
        capacity=terms.capacity,
        opens_position=terms.opens_position,
        account=terms.account,
        text=terms.text,
        give_up=terms.give_up,
        cmta=terms.cmta,
        sub_account=terms.sub_account,
    )
