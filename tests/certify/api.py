"""One app for these tests, since building its routes takes longer than most of them do."""

from functools import cache

import httpx

from mrxsim.control.app import create_app
from mrxsim.control.context import Context


@cache
def _app():
    return create_app(None)


def api_client(venue):
    """Any earlier client now reaches this venue, so it suits a test that has only one."""
    app = _app()
    if app.state.context.venue is not venue.server:
        app.state.context = Context(venue.server)
    return httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1:9880")
