"""A handler's way to the venue. A reset replaces its engine, pipeline and gateway, so keep none of them."""

import asyncio
import sqlite3
from collections import deque
from collections.abc import Callable
from contextlib import closing
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response
from pydantic import BaseModel

from mrxsim import limits
from mrxsim.certify.runs import Run
from mrxsim.exchange.commands import Command
from mrxsim.exchange.events import Declined, Event
from mrxsim.exchange.reasons import explain
from mrxsim.server.pipeline import VenueFault
from mrxsim.server.venue import Venue
from mrxsim.store.reader import StoreReader


class Context:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.moving_clock = asyncio.Lock()
        self.changing_settings = asyncio.Lock()
        self.certification_runs: deque[Run] = deque(maxlen=limits.CERTIFY_RUNS)
        # A reset removes the store's files, so it waits for a read. Reads also take turns with each other,
        # because every busy thread takes time from matching.
        self._store = asyncio.Lock()

    async def reset(self) -> None:
        async with self._store:
            await self.venue.reset()

    async def call(self, command: Command) -> list[Event]:
        """Returns once the effects have been sent. 409 if the exchange declines."""
        events = await self.venue.pipeline.call(command)
        for event in events:
            if isinstance(event, Declined):
                raise HTTPException(409, explain(event.why))
        return events

    async def read(self, page: Callable[[StoreReader], BaseModel]) -> Response:
        """Build and encode a page in a thread. `page` must touch nothing of the venue but the reader."""
        async with self._store:
            path = self.venue.engine.store.path

            def work() -> str:
                with closing(StoreReader(path)) as reader:
                    return page(reader).model_dump_json()

            try:
                return Response(await asyncio.to_thread(work), media_type="application/json")
            except sqlite3.Error as error:
                raise VenueFault(f"cannot read {path}: {error}") from None


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Control = Annotated[Context, Depends(_context)]
