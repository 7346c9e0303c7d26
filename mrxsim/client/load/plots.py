"""Line plots as inline SVG."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil, floor, log10
from typing import Final

Points = Sequence[tuple[float, float | None]]  # None leaves a gap
Ticks = Mapping[float, str]

_WIDTH: Final = 860
_HEIGHT: Final = 270
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 830, 34, 226
_COLOURS: Final = ("#1f6fb4", "#d9730d", "#8a8f98")


def even_ticks(most: float) -> Ticks:
    most = most or 1
    unit = 10 ** floor(log10(most / 5))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * 6 >= most)
    return {index * step: f"{index * step:,.10g}" for index in range(ceil(most / step - 1e-9) + 1)}


def plot(title: str, x_name: str, x_ticks: Ticks, lines: Mapping[str, Points], logarithmic: bool) -> str:
    """Its texts are written as they are, so none may come from outside."""
    values = [y for points in lines.values() for _, y in points if y is not None]
    if not values:
        return ""
    if logarithmic:
        low = floor(_log(min(values)))
        powers = range(low, max(ceil(_log(max(values))), low + 1) + 1)
        y_ticks: Ticks = {power: f"{10.0**power:,.10g}" for power in powers}
    else:
        y_ticks = even_ticks(max(values))
    across, up = _scale(x_ticks, _LEFT, _RIGHT), _scale(y_ticks, _BOTTOM, _TOP)
    parts = [f'<text x="{(_LEFT + _RIGHT) / 2}" y="{_HEIGHT - 6}" text-anchor="middle">{x_name}</text>']
    for value, label in y_ticks.items():
        parts.append(f'<path class="grid" d="M{_LEFT} {up(value)}H{_RIGHT}"/>')
        parts.append(f'<text x="{_LEFT - 8}" y="{up(value)}" dy="4" text-anchor="end">{label}</text>')
    for value, label in x_ticks.items():
        parts.append(f'<text x="{across(value)}" y="{_BOTTOM + 18}" text-anchor="middle">{label}</text>')
    for index, (name, points) in enumerate(lines.items()):
        path, pen = "", "M"
        for x, y in points:
            if y is not None:
                # The step of no length makes a dot of a point that stands alone.
                path += f"{pen}{across(x)} {up(_log(y) if logarithmic else y)}h0"
            pen = "M" if y is None else "L"
        key_x, dashes = _LEFT + 110 * index, ("none", "6 5", "2 4")[index]
        style = f'class="line" stroke="{_COLOURS[index]}" stroke-dasharray="{dashes}"'
        parts.append(f'<path {style} d="{path}"/><path {style} d="M{key_x} 12h22"/>')
        parts.append(f'<text x="{key_x + 28}" y="16">{name}</text>')
    frame = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{title}"'
    return f"<h2>{title}</h2>\n<svg {frame}>{''.join(parts)}</svg>"


def _log(milliseconds: float) -> float:
    return log10(max(milliseconds, 0.001))


def _scale(ticks: Ticks, first: int, last: int) -> Callable[[float], float]:
    low, high = min(ticks), max(ticks)
    return lambda value: round(first + (last - first) * (value - low) / (high - low), 1)
