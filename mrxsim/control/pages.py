"""The console's files, and the two pages that must work without the token."""

import re
from base64 import b64encode
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Final

from fastapi import APIRouter, HTTPException, Response

router = APIRouter(include_in_schema=False)

_FOLDER: Final = Path(__file__).parent / "console"
# Stated here, since some systems register .js as plain text, which a browser will not run as a module.
_MEDIA_TYPES: Final = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLICY: Final = (
    "default-src 'none'; script-src {script}; style-src {style}; img-src {image}; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_CONSOLE_POLICY: Final = _POLICY.format(script="'self'", style="'self'", image="'self'")


@router.api_route("/", methods=["GET", "HEAD"])
async def console() -> Response:
    return _page(_text("index.html"), _CONSOLE_POLICY)


@router.get("/console/{name:path}")
async def console_file(name: str) -> Response:
    if name not in _assets():
        raise HTTPException(404)
    return _page(_text(name), _CONSOLE_POLICY, _MEDIA_TYPES[Path(name).suffix])


@router.get("/docs")
async def api_reference() -> Response:
    return _page(*_standalone("reference"))


def sign_in_page() -> Response:
    page = _page(*_standalone("sign-in"))
    page.status_code = 401
    page.headers["WWW-Authenticate"] = "Bearer"
    return page


def _page(text: str, policy: str, media_type: str = "text/html") -> Response:
    headers = {
        "Content-Security-Policy": policy,
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-store",
    }
    return Response(text, headers=headers, media_type=media_type)


@cache
def _assets() -> frozenset[str]:
    """A request only ever picks from this list, so it cannot name another file."""
    paths = [*_FOLDER.glob("*"), *_FOLDER.glob("views/*")]
    return frozenset(path.relative_to(_FOLDER).as_posix() for path in paths if path.suffix in _MEDIA_TYPES)


@cache
def _text(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


@cache
def _standalone(name: str) -> tuple[str, str]:
    """A page with its script and style inside it, and the policy that allows just those."""
    parts = {
        "script": _text(f"standalone/{name}.js"),
        "style": _text("theme.css") + _text("standalone/page.css"),
    }
    page = re.sub(
        r"(<(script|style)[^>]*>)(?=</)",
        lambda found: found[1] + parts[found[2]],
        _text(f"standalone/{name}.html"),
    )
    hashes = {
        tag: f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'" for tag, text in parts.items()
    }
    return page, _POLICY.format(**hashes, image="data:")
