"""Which build this is."""

from importlib.util import find_spec


def is_compiled() -> bool:
    spec = find_spec("mrxsim.exchange.market")
    return spec is not None and not (spec.origin or "").endswith(".py")


def description() -> str:
    return "compiled" if is_compiled() else "plain Python"
