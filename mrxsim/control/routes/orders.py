"""Why an order or quote fared as it did."""

from typing import Annotated
from urllib.parse import unquote_to_bytes

from fastapi import APIRouter, HTTPException, Path, Query, Request, Response
from starlette.convertors import PathConvertor, register_url_convertor

from mrxsim.control.context import Control
from mrxsim.control.errors import quoted
from mrxsim.control.routes.sessions import find_port
from mrxsim.control.shapes import NumberedPaging
from mrxsim.control.story.telling import Story, find_thread, tell
from mrxsim.fix.message import readable
from mrxsim.store.reader import StoreReader


class _AnyText(PathConvertor):
    regex = "(?s:.*)"  # a ClOrdID may hold a slash, or even a line break


register_url_convertor("any_text", _AnyText())
router = APIRouter(tags=["sessions"])


@router.get("/sessions/{comp_id}/orders/{cl_ord_id:any_text}", response_model=Story)
async def tell_story(
    request: Request,
    control: Control,
    comp_id: str,
    cl_ord_id: Annotated[str, Path(description="Any ClOrdID of the order, or a QuoteID; percent-encoded")],
    query: Annotated[NumberedPaging, Query()],
) -> Response:
    """All that happened to one order, through its replace chain, or to one quote. Oldest first."""
    port = find_port(control.venue, comp_id)
    role, number = port.options.role, port.session.number
    if role not in ("order", "quote"):
        raise HTTPException(409, f"{comp_id} is a {role} session; name the session that sent the order")
    badge = port.badge({}) if role == "quote" else None
    # `cl_ord_id` has lost any bytes that are not UTF-8.
    given = unquote_to_bytes(request.scope["raw_path"]).partition(f"/sessions/{comp_id}/orders/".encode())[2]

    def page(reader: StoreReader) -> Story:
        thread = find_thread(reader, number, given, badge) if given else None
        if thread is None:
            name = f"{'QuoteID' if badge else 'ClOrdID'} {quoted(readable(given))}"
            raise HTTPException(404, f"{comp_id} has sent no {name} since the start or the last reset")
        return tell(reader, thread, query.after, query.limit)

    return await control.read(page)
