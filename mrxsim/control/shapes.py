"""What the topics share: prices, times, reasons and paging."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field

from mrxsim import limits
from mrxsim.exchange.reasons import REASONS, Standing, Why
from mrxsim.exchange.times import in_new_york
from mrxsim.store.schema import ENTRY_BITS

PriceText = Annotated[str, Field(examples=["1.05"])]
TimeText = Annotated[str, Field(examples=["2027-01-04T10:00:00.000000-05:00"])]
NextNumber = Annotated[int | None, Field(description="The `after` for the next page; null on the last")]


def time_text(now: int) -> str:
    return in_new_york(now).isoformat(timespec="microseconds")


class Paging(BaseModel):
    """A mistyped filter is refused, or the whole list would pass for the filtered one."""

    model_config = ConfigDict(extra="forbid")

    limit: int = Field(
        default=limits.PAGE_USUAL_ROWS, ge=1, le=limits.PAGE_ROWS, description="The most rows to return"
    )


class NumberedPaging(Paging):
    after: int = Field(default=0, ge=0, lt=1 << ENTRY_BITS, description="Start after the row with this id")


class Reason(BaseModel):
    code: str
    title: str
    rule: str
    standing: Standing = Field(description="From a filing, from another source, unverified, or our choice")


class Explanation(Reason):
    detail: str = Field(description="The facts and numbers that decided this case")

    @classmethod
    def of(cls, why: Why) -> Self:
        reason = REASONS[why.code]
        return cls(
            code=why.code, title=reason.title, rule=reason.rule, standing=reason.standing, detail=why.detail
        )
