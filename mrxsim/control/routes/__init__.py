"""One router a topic. Handlers are `async def`, so that they run on the venue's loop and never beside it."""
