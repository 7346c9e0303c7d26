"""Section 10, with PM1, CM1 and CM2 offering 20, 50 and 30 at 1.10."""

import pytest

from tests.support.replies import outline


@pytest.fixture
async def makers(venue):
    clients = [await venue.log_on(name) for name in ("QPM1", "QCM1", "QCM2")]
    for client, size in zip(clients, (20, 50, 30), strict=True):
        await client.quote(ask=f"{size}@1.10")
    return clients


async def sold(clients):
    return [sum(int(fill[32]) for fill in await client.sync()) for client in clients]


async def test_the_primary_market_maker_gets_40_percent(firm, makers):
    assert outline(await firm.buy("20@1.10")) == ["accepted", "8@1.10", "8@1.10", "4@1.10"]
    assert await sold(makers) == [8, 8, 4]


async def test_a_priority_customer_who_came_last_goes_first(firm, other, makers):
    await other.sell("5@1.10", {204: 0})
    assert outline(await firm.buy("25@1.10")) == ["accepted", "5@1.10", "8@1.10", "8@1.10", "4@1.10"]
    assert await sold([other, *makers]) == [5, 8, 8, 4]


async def test_a_small_order_goes_wholly_to_the_primary_market_maker(firm, makers):
    assert outline(await firm.buy("4@1.10")) == ["accepted", "4@1.10"]
    assert await sold(makers) == [4, 0, 0]


async def test_a_preferred_market_maker_takes_the_entitlement(firm, makers):
    await firm.buy("20@1.10", {79: "CM2"})
    # CM2 gets 40% of 20. Of the other 12, CM1 gets 12 x 50/70, rounded up.
    assert await sold(makers) == [3, 9, 8]
