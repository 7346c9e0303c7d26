"""The limit on a request's body, whether its length is declared or it comes in chunks."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mrxsim import limits
from mrxsim.control.errors import problem


class BodyLimit:
    """The whole body is read first, so that a call which takes none cannot act on an oversized request."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        size = int(Headers(scope=scope).get("content-length", "0"))
        body = bytearray()
        more = True
        while more and size <= limits.HTTP_BODY_BYTES:
            message = await receive()
            if message["type"] == "http.disconnect":
                return
            body += message.get("body", b"")
            size, more = len(body), message.get("more_body", False)
        if size > limits.HTTP_BODY_BYTES:
            text = f"the body is above the limit of {limits.HTTP_BODY_BYTES} bytes"
            await problem(413, text)(scope, receive, send)
            return
        unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        await self._app(scope, replay, send)
