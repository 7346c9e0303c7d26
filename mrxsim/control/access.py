"""Who may call. It stands in front of every path, so a new route is guarded without asking."""

from hmac import compare_digest
from ipaddress import ip_address
from secrets import token_urlsafe
from typing import Final
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.requests import cookie_parser
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from mrxsim.control.errors import problem, quoted
from mrxsim.control.pages import sign_in_page

# A probe has no token, and a browser cannot send one with an address. The last two hold nothing of the venue.
_WITHOUT_TOKEN: Final = frozenset(("/healthz", "/docs", "/openapi.json"))
_PASS_PATH: Final = "/console/pass"
_PASS_COOKIE: Final = "mrxsim-console"


class AccessGuard:
    def __init__(self, app: ASGIApp, token: str, host: str) -> None:
        self._app = app
        self._token = token.encode()
        self._names = {"localhost", host.lower()}
        # A browser cannot send a header for a page or a module, so the token buys a cookie. A cookie goes to
        # every port of a host, so this one is not the token and opens nothing but the console's files.
        self._pass = token_urlsafe()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            if not self._token:
                refusal = self._check_origin(headers, scope["scheme"])
            elif scope["path"] == "/" or scope["path"].startswith("/console/"):
                refusal = self._admit_to_console(scope, headers)
            elif scope["path"] not in _WITHOUT_TOKEN:
                refusal = self._check_token(headers)
        await (refusal or self._app)(scope, receive, send)

    def _admit_to_console(self, scope: Scope, headers: Headers) -> Response | None:
        refusal = self._check_token(headers)
        call, answer = (scope["method"], scope["path"]), Response(status_code=204)
        if call == ("POST", _PASS_PATH):
            is_secure = scope["scheme"] == "https"
            answer.set_cookie(_PASS_COOKIE, self._pass, secure=is_secure, httponly=True, samesite="strict")
            return refusal or answer
        offered = cookie_parser(headers.get("cookie", "")).get(_PASS_COOKIE, "")
        if refusal is not None and not compare_digest(offered.encode(), self._pass.encode()):
            return sign_in_page() if scope["path"] == "/" else refusal
        if call == ("DELETE", _PASS_PATH):
            answer.delete_cookie(_PASS_COOKIE)
            return answer
        return None

    def _check_token(self, headers: Headers) -> Response | None:
        scheme, _, offered = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            text = (
                "send Authorization: Bearer TOKEN, with the venue's MRXSIM_TOKEN or the token that it logged"
            )
        elif not compare_digest(offered.strip(" ").encode("latin-1"), self._token):
            text = "the token is wrong; use the venue's MRXSIM_TOKEN or the token that it logged"
        else:
            return None
        return problem(401, text, {"WWW-Authenticate": "Bearer"})

    def _check_origin(self, headers: Headers, scheme: str) -> Response | None:
        """Any web page can make a browser call 127.0.0.1, directly or through a name that it re-points."""
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        port = self._local_port(f"{scheme}://{host}", scheme)
        if port is None:
            what = f"Host {quoted(host)} is not this machine"
        elif origin is not None and self._local_port(origin, scheme) != port:
            what = f"Origin {quoted(origin)} is not this venue"
        else:
            return None
        return problem(403, f"{what}; use localhost or 127.0.0.1, or start the venue with MRXSIM_TOKEN")

    def _local_port(self, url: str, scheme: str) -> int | None:
        """None unless it leads to this machine, by the venue's own scheme."""
        try:
            parts = urlsplit(url)
            name = parts.hostname or ""
            if parts.scheme == scheme and (name in self._names or ip_address(name).is_loopback):
                return parts.port or (443 if scheme == "https" else 80)
        except ValueError:
            pass
        return None
