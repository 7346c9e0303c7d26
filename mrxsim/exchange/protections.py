"""Section 15: the purges and cancels that a trade has set off."""

from mrxsim.exchange.book import changes, quotes
from mrxsim.exchange.commands import CancelOrders
from mrxsim.exchange.floor import Floor


def enforce(floor: Floor) -> None:
    """Protections act first, so that no later order meets interest that one of them removes."""
    while floor.tripped:
        quotes.purge_for_threshold(floor, floor.tripped.pop(0))
    # The exchange takes these to the other classes when this command is done.
    pending = floor.common.members.pending
    for command in pending[floor.obeyed :]:
        if isinstance(command, CancelOrders):
            changes.cancel_orders(floor, command)
        else:
            quotes.purge_badges(floor, command)
    floor.obeyed = len(pending)
