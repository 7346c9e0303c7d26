"""The built-in venues. Their expiries follow the day, so they are text with blanks to fill."""

from datetime import date, timedelta
from importlib.resources import files
from string import Template

from mrxsim.config.load import parse_config
from mrxsim.config.models import Config

_FRIDAY = 4


def default_text(today: date, name: str = "default") -> str:
    template = Template(files("mrxsim.config").joinpath(f"{name}.toml").read_text(encoding="utf-8"))
    return template.substitute(expiries=", ".join(map(str, monthly_expiries(today))))


def default_config(today: date) -> Config:
    return parse_config(default_text(today), "the built-in venue")


def monthly_expiries(today: date) -> list[date]:
    """The next two third Fridays that are over a week away, and December of next year."""
    months = [divmod(today.year * 12 + today.month - 1 + ahead, 12) for ahead in range(4)]
    fridays = [_third_friday(year, month + 1) for year, month in months]
    near = [friday for friday in fridays if friday > today + timedelta(days=7)]
    return [*near[:2], _third_friday(today.year + 1, 12)]


def _third_friday(year: int, month: int) -> date:
    fifteenth = date(year, month, 15)
    return fifteenth + timedelta(days=(_FRIDAY - fifteenth.weekday()) % 7)
