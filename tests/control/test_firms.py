from tests.support.api import api_client, get, post, refusal
from tests.support.requests import kill_switch


async def held_back(api):
    firms = (await get(api, "/firms"))["firms"]
    return {firm["id"]: firm for firm in firms if firm["blocks"] or firm["purges"]}


def blocks(firm):
    return [(block["refuses"], block["sessions"], block["reason"]["code"]) for block in firm["blocks"]]


async def test_firms_start_free_and_reenabling_one_does_nothing(venue, api):
    free = {"id": "MMPA", "badges": ["PM1"], "blocks": [], "purges": []}
    firm = await venue.log_on()
    assert free in (await get(api, "/firms"))["firms"]
    assert await post(api, "/firms/MMPA/reenable") == free
    await post(api, "/firms/AAAA/reenable")
    assert (await held_back(api), await firm.sync()) == ({}, [])


async def test_each_block_is_listed_with_its_reason_until_reenabled(venue, api):
    firm = await venue.log_on("ORD3")
    for _ in range(4):
        await firm.buy("1@1.00")
    await firm.ask("UDA", kill_switch("RATE"))

    held = await held_back(api)

    assert list(held) == ["RATE"]
    assert blocks(held["RATE"]) == [("orders", None, "kill-switch"), ("orders", ["ORD3"], "market-wide-risk")]
    assert "4 orders in 1000 ms, above its 3" in held["RATE"]["blocks"][1]["reason"]["detail"]
    assert (await post(api, "/firms/RATE/reenable"))["blocks"] == []


async def test_a_purge_outlasts_reenabling_and_ends_with_reentry(start_venue):
    venue = await start_venue(firms={"MMCC": {"market_wide_quotes": {"purges": 1}}})
    api, maker, firm = api_client(venue), await venue.log_on("QCM3"), await venue.log_on()
    for _ in range(2):
        await maker.quote(ask="500@1.10", fields={20001: "Y"})
        await firm.buy("101@1.10")
    assert blocks((await held_back(api))["MMCC"]) == [("quotes", None, "market-wide-purge")]

    after = await post(api, "/firms/MMCC/reenable")

    purges = [(row["badge"], row["underlying"], row["reason"]["code"]) for row in after["purges"]]
    assert (after["blocks"], purges) == ([], [("CM3", "XYZ", "volume-threshold")])
    await maker.quote(ask="500@1.10", fields={20001: "Y"})
    assert await held_back(api) == {}


async def test_an_unknown_firm_is_named(api):
    for name in ("ZZZZ", "HOUS"):
        status, text = refusal(await api.post(f"/api/v1/firms/{name}/reenable"))
        assert status == 404 and text.startswith(f"firm '{name}' is not configured; try AAAA, BBBB")
