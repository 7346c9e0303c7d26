"""Every request here goes to the app in this process; the foreign names are only header text."""

import re

from tests.support.api import api_client, get, refusal


async def test_without_a_token_only_this_machine_may_call(api):
    for host in ("localhost:9880", "LOCALHOST", "127.0.0.1:1234", "[::1]:9880"):
        assert (await api.get("/api/v1/clock", headers={"Host": host})).status_code == 200
    for host in ("other.test", "localhost.other.test", "127.0.0.1.other.test:9880", "192.0.2.1", "[", ""):
        status, text = refusal(await api.get("/api/v1/clock", headers={"Host": host}))
        assert status == 403 and text.startswith(f"Host {host!r}")


async def test_without_a_token_another_site_changes_nothing(api):
    async def advance(origin):
        return await api.post("/api/v1/clock/advance", json={"ms": 1}, headers={"Origin": origin})

    for origin in ("http://other.test:9880", "http://localhost:3000", "https://127.0.0.1:9880", "null", ""):
        status, text = refusal(await advance(origin))
        assert status == 403 and text.startswith(f"Origin {origin!r}")
    for origin in ("http://127.0.0.1:9880", "http://localhost:9880"):
        assert (await advance(origin)).status_code == 200
    assert (await get(api, "/clock"))["now"] == "2027-01-04T10:00:00.002000-05:00"


async def test_every_call_but_the_health_check_needs_the_token(venue):
    api = api_client(venue, "sesame")
    paths = (await api.get("/openapi.json")).json()["paths"]
    assert (await api.get("/healthz")).status_code == 200
    assert "security" not in paths.pop("/healthz")["get"]
    assert "/api/v1/reset" in paths
    for path, methods in paths.items():
        for method, operation in methods.items():
            response = await api.request(method, re.sub(r"\{\w+\}", "x", path))
            assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
            assert operation["security"] == [{"HTTPBearer": []}]


async def test_only_the_whole_token_will_do_and_then_any_host_may_call(venue):
    api = api_client(venue, "sesame", headers={"Host": "venue.test", "Origin": "http://other.test"})
    for value in (b"Bearer sesam", b"Bearer sesame2", b"Bearer ", b"Basic sesame", b"sesame", b"Bearer \xe9"):
        assert (await api.get("/api/v1/clock", headers={"Authorization": value})).status_code == 401
    for value in ("Bearer sesame", "bearer sesame"):
        assert (await api.get("/api/v1/clock", headers={"Authorization": value})).status_code == 200


async def test_the_openapi_page_opens_without_the_token_and_types_every_answer(venue):
    api = api_client(venue, "sesame")
    assert "/openapi.json" in (await api.get("/docs")).text
    for methods in (await api.get("/openapi.json")).json()["paths"].values():
        for operation in methods.values():
            assert "$ref" in operation["responses"]["200"]["content"]["application/json"]["schema"]
            assert "422" not in operation["responses"]  # FastAPI's own shape, which is not ours
