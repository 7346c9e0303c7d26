"""The keys of the venue file, as the models declare them."""

from collections.abc import Iterator
from typing import get_args

from pydantic import BaseModel

from mrxsim.config.models import Config

KeyPath = tuple[str, ...]


def key_paths(model: type[BaseModel] = Config, above: KeyPath = ()) -> Iterator[KeyPath]:
    """Every key, under the tables that hold it. A list of tables counts as its table."""
    for name, field in model.model_fields.items():
        path = (*above, field.alias or name)
        yield path
        for inner in _models_in(field.annotation):
            yield from key_paths(inner, path)


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    arguments = get_args(annotation)
    for argument in arguments:
        yield from _models_in(argument)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
