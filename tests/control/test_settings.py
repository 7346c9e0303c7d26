import asyncio

from mrxsim.config.settings import SettingsTable
from tests.support.api import get, patch, post, refusal

BANDS = [{"from": "0.00", "amount": "0.10"}, {"from": "2.00", "amount": "0.25"}]


async def test_every_setting_is_listed_and_can_be_sent_back_as_it_is(api):
    settings = await get(api, "/settings")
    assert list(settings) == list(SettingsTable.model_fields)
    assert (settings["atr_amount"], settings["atr_iterations"]) == ("0.20", 3)
    assert await patch(api, "/settings", settings) == await patch(api, "/settings", {}) == settings
    assert "/api/v1/settings" in (await api.get("/openapi.json")).json()["paths"]


async def test_a_change_holds_for_the_next_order_and_until_a_reset(venue, api):
    configured = await get(api, "/settings")
    changes = {"max_order_size": 7, "atr_amount": {"penny": BANDS, "penny-all": "0.05", "standard": "0.50"}}
    assert await patch(api, "/settings", changes) == await get(api, "/settings") == configured | changes
    firm = await venue.log_on()
    assert [(await firm.buy(order))[0][150] for order in ("7@1.00", "8@1.00")] == ["0", "8"]

    await post(api, "/reset")

    assert await get(api, "/settings") == configured
    assert (await (await venue.log_on()).buy("8@1.00"))[0][150] == "0"


async def test_changes_made_at_once_all_hold(venue, api):
    changes = {"opp_percent": 10, "route_timer_ms": 20, "atr_posting_ms": 30}
    await asyncio.gather(*(patch(api, "/settings", {key: value}) for key, value in changes.items()))
    assert changes.items() <= (await get(api, "/settings")).items()
    engine = venue.server.engine
    assert engine.exchange.common.settings == engine.settings.build()


async def test_a_bad_value_names_its_field_and_changes_nothing(venue, api):
    before = await get(api, "/settings")
    for key, value in [
        ("atr_posting_ms", 1001),
        ("atr_iterations", 0),
        ("atr_iterations", "3"),
        ("atr_iterations", None),
        ("atr_amount", "-0.10"),
        ("atr_amount", None),
        ("atr_amount", BANDS[::-1]),
        ("atr_amount", {"penny": "0.10"}),
        ("pro_rata", "equal"),
        ("atr_amout", "0.10"),
    ]:
        status, text = refusal(await api.patch("/api/v1/settings", json={"max_order_size": 1, key: value}))
        assert status == 422 and text.startswith(key), text
    status, text = refusal(await api.patch("/api/v1/settings", json=[1]))
    assert status == 422 and "JSON object" in text
    assert await get(api, "/settings") == before
    assert (await (await venue.log_on()).buy("2@1.00"))[0][150] == "0"
