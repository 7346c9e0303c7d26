"""The `[settings]` table, during the day."""

from typing import Annotated, Any

from fastapi import APIRouter, Body
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError

from mrxsim.config.settings import SettingsTable
from mrxsim.control.context import Control
from mrxsim.exchange.commands import ChangeSettings

router = APIRouter(tags=["settings"])


@router.get("/settings")
async def get_settings(control: Control) -> SettingsTable:
    """Every setting, as it now stands."""
    return control.venue.engine.settings


@router.patch("/settings")
async def change_settings(
    control: Control, changes: Annotated[dict[str, Any], Body(examples=[{"atr_amount": "0.10"}])]
) -> SettingsTable:
    """Change the settings that the body names, all or none, until the next reset."""
    async with control.changing_settings:
        engine = control.venue.engine
        try:
            # The whole table is checked, since one setting may bound another.
            settings = SettingsTable.model_validate(engine.settings.model_dump(mode="json") | changes)
        except ValidationError as error:
            faults = [{**fault, "loc": ("body", *fault["loc"])} for fault in error.errors()]
            raise RequestValidationError(faults) from None
        await control.call(ChangeSettings("", settings.build()))
    return settings
