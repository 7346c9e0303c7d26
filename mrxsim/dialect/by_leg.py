"""A complex order's event as one event for each leg, which is how the wire reports it."""

from typing import TypeVar

from msgspec.structs import replace

from mrxsim.exchange.complex.legs import leg_terms
from mrxsim.exchange.events import Accepted, Cancelled, Expired, Replaced, Restated

_Event = TypeVar("_Event", Accepted, Cancelled, Expired, Replaced, Restated)


def by_leg(event: _Event) -> list[_Event]:
    if event.terms.complex is None:
        return [event]
    notionals: dict[str, int] = {} if isinstance(event, Accepted) else dict(event.leg_notionals)
    events = []
    for terms in leg_terms(event.terms):
        assert terms.leg is not None
        ratio = terms.leg.ratio
        figures = (event.filled * ratio, event.remaining * ratio, notionals.get(terms.series, 0))
        leg = replace(event, terms=terms, filled=figures[0], remaining=figures[1], notional=figures[2])
        if isinstance(leg, Replaced):
            leg = replace(
                leg, previous=next(old for old in leg_terms(leg.previous) if old.series == terms.series)
            )
        events.append(leg)
    return events
