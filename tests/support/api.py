"""The control API of a LiveVenue, called in the test's own loop."""

from contextlib import asynccontextmanager

import httpx

from mrxsim.control.app import create_app
from mrxsim.control.listener import HttpServer, bind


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


def refusal(response):
    return response.status_code, response.json()["detail"]


def _succeeded(response):
    assert response.status_code == 200, response.text
    return response.json()
