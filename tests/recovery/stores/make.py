"""Writes the present format's store and its description. One that has been released is never made again.

python -m tests.recovery.stores.make
"""

import asyncio
import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from mrxsim import limits
from mrxsim.store.schema import FORMAT_VERSION
from tests.recovery.formats import present_format
from tests.support.api import api_client, away, patch, post, set_away, set_state
from tests.support.auctions import cross, response
from tests.support.multileg import send_order
from tests.support.opening import ms_until, on_schedule
from tests.support.wire import SERIES, LiveVenue

HERE = Path(__file__).parent
C95, C105, P100 = SERIES | {202: "95"}, SERIES | {202: "105"}, SERIES | {201: "0"}


async def go_to(venue, moment):
    await venue.advance(ms_until(f"2027-06-{moment}", venue.server.engine.clock.now()))


async def open_for_the_day(venue, day):
    await go_to(venue, f"{day} 09:25")
    maker = await venue.log_on("QPM1")
    await maker.quote("10@2.40", "10@2.60")
    await maker.quote("10@6.00", "10@6.20", C95)
    await maker.quote("10@0.80", "10@1.00", C105)
    await go_to(venue, f"{day} 09:31")
    return maker


async def first_day(venue):
    """Two orders carry over. ORD2 never comes back for its restatement."""
    maker = await open_for_the_day(venue, 14)
    client, other = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    await client.buy("10@2.45", {11: "CARRIED", 59: 1, 204: 0})
    await other.sell("4@2.45")  # trade 1
    await other.buy("1@0.50", C105 | {11: "UNTOLD", 59: 1})
    for one in (maker, client, other):
        await venue.disconnect(one)


async def second_day(venue):
    api = api_client(venue)
    maker = await open_for_the_day(venue, 15)
    client, counted, killed, careful, limited = [
        await venue.log_on(name) for name in ("ORD1", "ORD3", "ORD5", "ORD4", "QCM3")
    ]
    await client.buy("1@2.00", {11: "GONE"})
    await client.cancel("GONE")
    await patch(api, "/settings", {"max_order_size": 20_000})
    await set_state(api, "halted", "NKL")
    await client.buy("20@2.45", {11: "RESERVE", 111: 5})
    await client.buy("2@2.70", {11: "STOP", 40: 4, 99: "2.65"})
    await careful.buy("7@2.41", {11: "CAREFUL"})
    await killed.ask("UDA", [(1770, "K"), (1772, 1), (1324, "D"), (1671, 1), (1691, "KILL"), (1693, 59)])
    await limited.quote("0@0", "100@0.95", C105)
    await client.buy("60@0.95", C105)  # trade 2; 10 short of the Delta Threshold
    await post(api, "/trades/2/adjust", {"price": "0.94"})
    await limited.quote("0@0", "40@0.95", C105)
    await client.buy("3@6.10", C95 | {11: "LEG", 204: 0})
    await send_order(client, "SPREAD", "5@-3.50", ("-1 C95", "+1 C100"))  # trades 3 and 4, for 3 units
    for _ in range(3):
        await counted.buy("1@2.00")
    await client.buy("1@1.00", P100 | {11: "UNOPENED", 59: 2})
    await set_away(api, away(ask="5@0.85"), series="XYZ271217C00105000")
    await client.buy("2@0.85", C105 | {11: "ROUTED", 847: "FIND", 204: 0})
    await client.ask("s", cross("P", "10@2.52"))
    await maker.sell("10@2.50", response("P", fields={11: "RESPONSE", 204: 5}))
    await venue.advance(40)

    venue.server.engine.checkpoint_wanted = True
    await venue.server.pipeline.sent()
    await client.buy("1@5.00", C95 | {11: "LATE"})
    await client.sell("1@6.00", C95)  # trade 5
    await venue.advance(10)


async def make(directory):
    limits.CLIENT_IDS_HELD, limits.UNINDEXED_BYTES = 4, 10_000
    tables = {"firms": {"KILL": {}}, "sessions": {"ORD5": {"firm": "KILL"}}}
    venue = await LiveVenue.start(directory / "running", **on_schedule("2027-06-14 08:00"), **tables)
    await first_day(venue)
    await second_day(venue)
    killed = shutil.copytree(directory / "running", directory / "killed") / "venue.sqlite3"
    await venue.stop()
    with closing(sqlite3.connect(killed)) as db:
        db.execute("VACUUM")  # closing then moves the log into the file
    name = HERE / f"format-{FORMAT_VERSION}"
    name.with_suffix(".sqlite3.gz").write_bytes(gzip.compress(killed.read_bytes(), mtime=0))
    name.with_suffix(".json").write_text(json.dumps(present_format(), indent=1) + "\n")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        asyncio.run(make(Path(folder)))
