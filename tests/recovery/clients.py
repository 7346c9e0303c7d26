import sqlite3
from contextlib import closing

from mrxsim.exchange.times import SECOND
from mrxsim.store.schema import FILE_NAME
from tests.support.replies import rows
from tests.support.venues import CALL


async def log_on_again(venue, client):
    """With its next MsgSeqNum, and its next ClOrdID."""
    again = await venue.log_on(client.comp_id, next_out=client.next_out)
    again._ids = client._ids
    return again


async def resent(client, begin=1):
    return [message for message in await client.ask("2", {7: begin, 16: 0}) if message[35] != "4"]


async def history(venue, client, *tags):
    """Every application message of a session, by a resend."""
    return rows(await resent(await log_on_again(venue, client)), *tags)


def shown(venue, side, series=CALL):
    """Cents and size, best first."""
    levels = venue.server.engine.exchange.book(series).sides[side].displayed(100)
    return [(price // 1_000_000, size) for price, size in levels]


def stay_down(directory, hours):
    """The real clock will have run on by so much."""
    with closing(sqlite3.connect(directory / FILE_NAME)) as db, db:
        db.execute("UPDATE venue SET value = value - ? WHERE key = 'started'", (hours * 3600 * SECOND,))
