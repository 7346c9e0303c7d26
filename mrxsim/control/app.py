"""The control API, assembled."""

from fastapi import APIRouter, Depends, FastAPI
from fastapi.security import HTTPBearer

from mrxsim import __version__
from mrxsim.control import pages
from mrxsim.control.access import AccessGuard
from mrxsim.control.body_limit import BodyLimit
from mrxsim.control.context import Context
from mrxsim.control.errors import HANDLERS, Problem
from mrxsim.control.routes import (
    auctions,
    away,
    certification,
    chain,
    clock,
    faults,
    firms,
    health,
    house,
    house_auctions,
    latest,
    metrics,
    orders,
    reasons,
    reset,
    reviews,
    series,
    sessions,
    settings,
    strategies,
    summary,
    trades,
    underlyings,
)
from mrxsim.server.venue import Venue

_ROUTERS: tuple[APIRouter, ...] = (
    reset.router,
    summary.router,
    clock.router,
    underlyings.router,
    chain.router,
    series.router,
    strategies.router,
    away.router,
    settings.router,
    firms.router,
    auctions.router,
    house_auctions.router,
    latest.router,  # before /trades/{id}
    trades.router,
    reviews.router,
    sessions.router,
    faults.router,
    house.router,
    orders.router,
    reasons.router,
    certification.router,
)


def create_app(venue: Venue, token: str = "", host: str = "localhost") -> FastAPI:
    """Without a token, the app must be served on a loopback address, whose name is `host`."""
    app = FastAPI(
        title="mrxsim control API",
        version=__version__,
        description="Prices are decimal strings. A series id is the OSI symbol without its padding.",
        redoc_url=None,
        docs_url=None,
        exception_handlers=HANDLERS,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = Context(venue)
    app.include_router(pages.router)
    app.include_router(health.router)
    app.include_router(metrics.router)
    for router in _ROUTERS:
        app.include_router(
            router,
            prefix="/api/v1",
            # This only puts the token in the OpenAPI document. AccessGuard does the checking.
            dependencies=[Depends(HTTPBearer(auto_error=False))] if token else [],
            responses={"4XX": {"model": Problem, "description": "Refused"}},
        )
    app.add_middleware(BodyLimit)
    app.add_middleware(AccessGuard, token=token, host=host)
    return app
