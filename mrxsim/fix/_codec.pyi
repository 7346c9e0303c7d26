from collections.abc import Callable

from mrxsim.fix.message import Shape

def frame(body: str, /) -> bytes: ...
def split(
    buffer: bytes, start: int, shape_of: Callable[[bytes], Shape | None], /
) -> tuple[bytes, Shape, dict[int, str]] | None: ...
