"""The control API of a LiveVenue, called in the test's own loop."""

from contextlib import asynccontextmanager

import httpx

from mrxsim.control.app import create_app
from mrxsim.control.listener import HttpServer, bind
from tests.support.venues import CALL


def api_client(venue, token="", **options):
    """Paths are whole, such as "/api/v1/trades". The venue asks for `token`; the client does not send it.

    It holds no socket, so it needs no closing.
    """
    transport = httpx.ASGITransport(create_app(venue.server, token))
    return httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1:9880", **options)


@asynccontextmanager
async def listening(venue, token=""):
    """Serve the API on a real socket. Gives the port."""
    with bind("127.0.0.1", 0) as listener:
        server = HttpServer(create_app(venue.server, token))
        await server.start(listener)
        try:
            yield listener.getsockname()[1]
        finally:
            await server.stop()


async def get(api, path, **query):
    """The JSON of a call under /api/v1 that must succeed."""
    return _succeeded(await api.get(f"/api/v1{path}", params=query))


async def post(api, path, body=None):
    return _succeeded(await api.post(f"/api/v1{path}", json=body))


async def patch(api, path, body):
    return _succeeded(await api.patch(f"/api/v1{path}", json=body))


async def set_away(api, *quotes, series=CALL):
    """Each quote is made by `away`. Gives the series as it then stands."""
    return _succeeded(await api.put(f"/api/v1/series/{series}/away", json={"quotes": quotes}))


async def set_state(api, state, symbol="XYZ"):
    return _succeeded(await api.put(f"/api/v1/underlyings/{symbol}/state", json={"state": state}))


def away(bid=None, ask=None, exchange="C", firm=True):
    """A side is written "10@1.00"."""
    quote = {"exchange": exchange, "firm": firm}
    for name, side in (("bid", bid), ("ask", ask)):
        size, _, price = (side or "0").partition("@")
        quote |= {name: price or None, f"{name}_size": int(size)}
    return quote


async def reasons_of(api, comp_id, client_id):
    """The reasons in an order's story, each as its code and detail."""
    steps = (await get(api, f"/sessions/{comp_id}/orders/{client_id}"))["steps"]
    return [(step["reason"]["code"], step["reason"]["detail"]) for step in steps if step["reason"]]


def refusal(response):
    return response.status_code, response.json()["detail"]


def _succeeded(response):
    assert response.status_code == 200, response.text
    return response.json()
