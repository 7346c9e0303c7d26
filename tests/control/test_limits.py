import asyncio

import httpx

from mrxsim import limits
from tests.support.api import listening, refusal

HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"
HALF_A_BODY = b"POST /api/v1/reset HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{"


async def chunks(body):
    for start in range(0, len(body), 65_536):
        yield body[start : start + 65_536]


async def test_the_body_limit_holds_whether_the_length_is_declared_or_not(venue):
    full = b'{"ms": 1}'.ljust(limits.HTTP_BODY_BYTES)
    json_type = {"Content-Type": "application/json"}
    async with listening(venue) as port, httpx.AsyncClient(trust_env=False, headers=json_type) as http:
        url = f"http://127.0.0.1:{port}/api/v1"
        for form in (bytes, chunks):
            assert (await http.post(f"{url}/clock/advance", content=form(full))).status_code == 200
            for call in ("clock/advance", "reset"):
                status, text = refusal(await http.post(f"{url}/{call}", content=form(full + b" ")))
                assert status == 413 and str(limits.HTTP_BODY_BYTES) in text
        assert (await http.get(f"{url}/clock")).json()["now"] == "2027-01-04T10:00:00.002000-05:00"


async def test_a_connection_over_the_limit_is_told_so_and_the_others_go_on(venue, monkeypatch):
    monkeypatch.setattr(limits, "HTTP_CONNECTIONS", 3)
    async with listening(venue) as port, asyncio.timeout(10):
        streams = [await asyncio.open_connection("127.0.0.1", port) for _ in range(4)]
        refused = await streams[3][0].read()
        assert refused.startswith(b"HTTP/1.1 503") and b"limit of 3 connections" in refused
        streams[2][1].write(HEALTH)
        assert await streams[2][0].readline() == b"HTTP/1.1 200 OK\r\n"
        for _, writer in streams:
            writer.close()


async def test_an_unfinished_request_does_not_keep_its_connection(venue, monkeypatch):
    monkeypatch.setattr(limits, "LOGON_WAIT_S", 0.2)
    engine = venue.server.engine

    async def answers_before_closing(request):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(request)
        received = await reader.read()
        writer.close()
        return received.count(b"HTTP/1.1 ")

    async with listening(venue) as port, asyncio.timeout(10):
        requests = (b"", b"GET /hea", HALF_A_BODY, HEALTH + HALF_A_BODY)
        assert await asyncio.gather(*map(answers_before_closing, requests)) == [0, 0, 0, 1]
    assert venue.server.engine is engine
