"""The C codec if it was built, and otherwise what leaves all the work to Python."""

from collections.abc import Callable
from typing import Final

from mrxsim.fix import message
from mrxsim.fix.message import Shape

_Frame = Callable[[str], bytes]
_Split = Callable[[bytes, int, Callable[[bytes], Shape | None]], tuple[bytes, Shape, dict[int, str]] | None]


def _choose() -> tuple[_Frame, _Split | None]:
    try:
        from mrxsim.fix._codec import frame, split
    except ImportError:
        return message.frame, None
    return frame, split


frame: Final = _choose()[0]
split: Final = _choose()[1]
