"""A fault of the venue's own is never swallowed."""

from types import SimpleNamespace

import pytest

from mrxsim.store.reader import StoreReader
from tests.support.api import api_client, post
from tests.support.session import picks
from tests.support.sockets import until_closed
from tests.support.venues import break_series


def broken(*_):
    raise ZeroDivisionError


async def assert_unhealthy_until_reset(venue, complaints, what):
    (fault,) = [line for line in complaints() if line["log_level"] == "error"]
    assert what in fault["what"] and fault["exc_info"]
    api = api_client(venue)
    health = await api.get("/healthz")
    assert health.status_code == 503 and what in health.text
    await post(api, "/reset")
    assert (await api.get("/healthz")).status_code == 200


async def test_a_fault_stops_one_underlying_and_fails_the_health_check(venue, complaints):
    client = await venue.log_on()
    break_series(venue)
    assert picks(await client.buy("1@1.00"), 35) == ["35=j"]
    assert picks(await client.buy("1@1.00", {202: 95}), 35) == ["35=j"]
    assert picks(await client.buy("1@1.00", {55: "NKL", 202: 50}), 150) == ["150=0"]
    await assert_unhealthy_until_reset(venue, complaints, "XYZ")


@pytest.mark.parametrize("msg_type", ["D", "2"])
async def test_a_fault_in_the_gateway_drops_one_connection(venue, monkeypatch, complaints, msg_type):
    client, other = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    with monkeypatch.context() as patch:
        patch.setattr(StoreReader, "entries", broken)
        patch.setattr(
            venue.server.gateway.by_comp_id["ORD1"]._inflow, "decoder", SimpleNamespace(decode=broken)
        )
        client.send(msg_type, {7: 1, 16: 0})
        assert await until_closed(client) == []
    assert picks(await other.buy("1@1.00"), 150) == ["150=0"]
    await assert_unhealthy_until_reset(venue, complaints, "ORD1")
