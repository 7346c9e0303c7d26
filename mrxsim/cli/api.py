"""Calling the control API. `http.client` reads no proxy variable and follows no redirect."""

import json
from typing import TYPE_CHECKING, Any, Final
from urllib.parse import urlencode

if TYPE_CHECKING:
    from ssl import SSLContext

_CONNECT_S: Final = 5
_ANSWER_S: Final = 120  # a reset rebuilds every series
# MRXSIM_HOST also tells `serve` where to listen, and these mean "everywhere".
_LOOPBACK: Final = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class CallFailed(Exception):
    """Its text is the whole message for the user."""

    def __init__(self, text: str, status: int = 0) -> None:
        super().__init__(text)
        self.status = status  # if the API refused the call


class Api:
    def __init__(self, host: str, port: int, token: str, tls: "SSLContext | None" = None) -> None:
        self._tls = tls
        self._host = _LOOPBACK.get(host, host)
        self._port = port
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.address = f"[{self._host}]:{port}" if ":" in self._host else f"{self._host}:{port}"
        self.answer_s = _ANSWER_S
        self.answer: dict[str, Any] = {}  # to the last call

    def get(self, path: str, **query: object) -> dict[str, Any]:
        given = urlencode({key: value for key, value in query.items() if value is not None}, errors="replace")
        return self.send("GET", f"{path}?{given}" if given else path)

    def send(self, method: str, path: str, body: object = None) -> dict[str, Any]:
        status, data = self._exchange(method, path, None if body is None else json.dumps(body).encode())
        try:
            answer = json.loads(data)
        except ValueError:
            answer = None
        if not isinstance(answer, dict) or (status != 200 and "detail" not in answer):
            raise CallFailed(
                f"{self.address} is not an mrxsim control API (HTTP {status}); check --http-port"
            )
        if status == 401:
            raise CallFailed(
                "set MRXSIM_TOKEN to the venue's token; it logs one at start if it was given none"
            )
        if status != 200:
            raise CallFailed(f"{answer['detail']} (HTTP {status})", status)
        self.answer = answer
        return answer

    def _exchange(self, method: str, path: str, body: bytes | None) -> tuple[int, bytes]:
        from http.client import HTTPConnection, HTTPException

        try:
            connection = HTTPConnection(self._host, self._port, timeout=_CONNECT_S)
            connection.connect()
        except (OSError, ValueError, HTTPException) as error:
            raise CallFailed(
                f"no venue at {self.address}: {getattr(error, 'strerror', None) or error}. "
                "Start one with `mrxsim serve`, or check --host and --http-port"
            ) from None
        if self._tls is not None:
            from mrxsim.tls import handshake_problem

            try:
                connection.sock = self._tls.wrap_socket(connection.sock, server_hostname=self._host)
            except OSError as error:
                raise CallFailed(f"{self.address}: {handshake_problem(error)}") from None
        try:
            connection.sock.settimeout(self.answer_s)
            content = {} if body is None else {"Content-Type": "application/json"}
            connection.request(method, path, body, self._headers | content)
            response = connection.getresponse()
            return response.status, response.read()
        except (OSError, HTTPException) as error:
            raise CallFailed(
                f"{self.address} gave no HTTP answer: {str(error)[:80]}. "
                "Check that --http-port is the control API's port, not the FIX port"
                + ("" if self._tls else ", and whether the venue needs --tls")
            ) from None
        finally:
            connection.close()
