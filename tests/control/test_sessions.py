from mrxsim import limits
from tests.support.api import get, refusal


async def session(api, comp_id):
    return next(row for row in (await get(api, "/sessions"))["sessions"] if row["comp_id"] == comp_id)


async def log(api, **query):
    return (await get(api, "/sessions/ORD1/messages", **query))["messages"]


async def test_a_session_shows_its_state_and_sequence_numbers(venue, api):
    client = await venue.log_on()
    await client.buy("1@1.00", {59: 3})

    # In: Logon, order, TestRequest. Out: Logon, ack, cancel, Heartbeat.
    assert await session(api, "ORD1") == {
        "comp_id": "ORD1",
        "firm": "AAAA",
        "role": "order",
        "state": "active",
        "peer": "{}:{}".format(*client.writer.get_extra_info("sockname")),
        "next_in": 4,
        "next_out": 5,
        "last_message_id": 7,
        "last_refusal": None,
    }
    await venue.disconnect(client)
    after = await session(api, "ORD1")
    assert (after["state"], after["peer"], after["next_in"]) == ("disconnected", None, 4)


async def test_a_refusal_is_explained_on_the_session_and_in_its_log(venue, api):
    await (await venue.log_on()).buy("10001@1.00")

    reason = (await session(api, "ORD1"))["last_refusal"]["reason"]

    assert reason.keys() == {"code", "title", "rule", "standing", "detail"}
    assert "10001" in reason["detail"] and "10000" in reason["detail"]
    assert [row["reason"] for row in await log(api) if row["msg_type"] == "8"] == [reason]


async def test_a_connection_refused_before_logon_is_listed(venue, api):
    stranger = await venue.connect("NOBODY")
    stranger.send("A", {98: 0, 108: 30})
    assert await stranger.receive() is None

    (refused,) = (await get(api, "/sessions"))["refused_connections"]

    assert refused["peer"].startswith("127.0.0.1:")
    assert refused["reason"]["code"] == "logon-refused" and "'NOBODY'" in refused["reason"]["detail"]


async def test_the_log_is_decoded(venue, api):
    (ack,) = await (await venue.log_on()).buy("1@1.00", {58: "café"})

    rows = await log(api)

    assert [(row["id"], row["kind"], row["seq_num"], row["name"]) for row in rows] == [
        (1, "received", 1, "Logon"),
        (2, "sent", 1, "Logon"),
        (3, "received", 2, "NewOrderSingle"),
        (4, "sent", 2, "ExecutionReport"),
        (5, "received", 3, "TestRequest"),
        (6, "sent", 3, "Heartbeat"),
    ]
    assert {"tag": 54, "name": "Side", "value": "1", "meaning": "BUY"} in rows[2]["fields"]
    assert {"tag": 58, "name": "Text", "value": "café", "meaning": None} in rows[2]["fields"]
    assert rows[3]["raw"] == ack.raw.decode()
    assert [field["tag"] for field in rows[3]["fields"]] == [tag for tag, _ in ack.pairs]


async def test_the_log_holds_what_the_venue_could_not_read(venue, api):
    client = await venue.log_on()
    client.writer.write(b"8=FIX.4.2\x019=5\x0135=0\x0110=000\x01")
    await client.ask("ZZ", {7777: b"\xff"})

    rows = await log(api)

    assert (rows[2]["kind"], rows[2]["reason"]["code"], rows[2]["fields"]) == ("note", "garbled", [])
    assert (rows[3]["msg_type"], rows[3]["name"]) == ("ZZ", None)
    assert {"tag": 7777, "name": None, "value": "ÿ", "meaning": None} in rows[3]["fields"]


async def test_the_log_is_paged_by_rows_and_by_size(venue, api):
    client = await venue.log_on()
    for _ in range(4):
        client.send("0", {112: "x" * (limits.MESSAGE_BYTES - 1000)})
    await client.sync()

    # Two Logons, four large Heartbeats and the barrier's two. The third large one passes 256 KiB.
    for query, ids, following in [
        ({"limit": 2}, [1, 2], 2),
        ({}, [1, 2, 3, 4, 5], 5),
        ({"after": 5, "limit": 3}, [6, 7, 8], None),
        ({"after": 8}, [], None),
    ]:
        page = await get(api, "/sessions/ORD1/messages", **query)
        assert ([row["id"] for row in page["messages"]], page["next"]) == (ids, following)


async def test_a_log_holds_only_its_own_session(venue, api):
    await venue.log_on("ORD2")
    assert await log(api) == await log(api, after=2**44 - 1) == []
    status, text = refusal(await api.get("/api/v1/sessions/ORD9/messages"))
    assert status == 404 and text.startswith("session 'ORD9' is not configured; try ORD1, ORD2")
