"""Every error has one shape: `{"detail": "the cause"}`."""

import json
from collections.abc import Callable, Coroutine, Iterable, Mapping
from itertools import islice
from typing import Any, Final

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from mrxsim import limits
from mrxsim.server.pipeline import VenueFault


class Problem(BaseModel):
    detail: str = Field(description="The cause, and the field if there is one")


def problem(status: int, text: str, headers: Mapping[str, str] | None = None) -> Response:
    # As ASCII, since the text may quote half a surrogate pair.
    return Response(json.dumps({"detail": text}), status, headers, "application/json")


def quoted(text: str) -> str:
    """A caller's text, cut short, for a message."""
    return repr(text[: limits.ERROR_QUOTED_CHARS])


def some(names: Iterable[str]) -> str:
    return ", ".join(islice(names, limits.ERROR_EXAMPLES))


async def _refused(request: Request, error: HTTPException) -> Response:
    text = error.detail
    if text in ("Not Found", "Method Not Allowed"):
        text = f"there is no call {request.method} {quoted(request.scope['path'])}; /docs lists the calls"
    elif isinstance(error.__cause__, UnicodeDecodeError):
        text = f"the body is not UTF-8: see byte {error.__cause__.start}"
    elif isinstance(error.__cause__, RecursionError):
        text = "the body's JSON is nested too deeply"
    elif error.status_code == 400 and isinstance(error.__cause__, ValueError):
        text = "the body has a number with too many digits"
    return problem(error.status_code, text, error.headers)


async def _invalid(request: Request, error: RequestValidationError) -> Response:
    return problem(422, "; ".join(_describe(fault) for fault in error.errors()[: limits.ERROR_FAULTS]))


def _describe(fault: dict[str, Any]) -> str:
    place, *path = fault["loc"]
    if fault["type"] == "json_invalid":
        return f"the body is not valid JSON: {fault['ctx']['error']} at character {path[0]}"
    if place == "body" and not path and fault["type"] != "value_error":
        return "the body must be a JSON object, sent with Content-Type: application/json"
    name = ".".join(map(str, path))[: limits.ERROR_QUOTED_CHARS] or place
    if fault["type"] == "extra_forbidden":
        return f"{name}: this call has no such {'field' if place == 'body' else 'parameter'}"
    return f"{name}: {fault['msg'].removeprefix('Value error, ')}"


async def _venue_fault(request: Request, error: VenueFault) -> Response:
    return problem(503, str(error))


async def _unexpected(request: Request, error: Exception) -> Response:
    """Starlette raises the error again after this answer, and uvicorn logs it."""
    return problem(500, f"the call failed inside mrxsim with {type(error).__name__}; its log has the details")


HANDLERS: Final[dict[int | type[Exception], Callable[[Request, Any], Coroutine[Any, Any, Response]]]] = {
    HTTPException: _refused,
    RequestValidationError: _invalid,
    VenueFault: _venue_fault,
    Exception: _unexpected,
}
