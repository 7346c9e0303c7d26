"""Whole-cent prices, each within its range, whose weighted sum is exact. No published method is known."""

from mrxsim import limits


def split(weights: list[int], ranges: list[tuple[int, int]], total: int) -> list[int] | None:
    """Each price is about as far through its range as the total is through its own."""
    # Counted from the end that adds least, every weight is positive.
    starts = [low if weight > 0 else high for weight, (low, high) in zip(weights, ranges, strict=True)]
    widths = [high - low for low, high in ranges]
    sizes = [abs(weight) for weight in weights]
    wanted = total - sum(weight * start for weight, start in zip(weights, starts, strict=True))
    room = sum(size * width for size, width in zip(sizes, widths, strict=True))
    if min(widths) < 0 or not 0 <= wanted <= room:
        return None
    even = [(2 * width * wanted + room) // (2 * room) if room else 0 for width in widths]
    # If there is any answer, there is one this near to the even one, so the ranges' widths cost nothing.
    farthest = min(2 * max(sizes) + len(sizes), limits.LEG_PRICE_SUMS // (2 * sum(sizes)))
    for distance in (1, farthest):
        steps = _near(sizes, widths, even, wanted, distance)
        if steps is not None:
            return [
                start + (step if weight > 0 else -step)
                for weight, start, step in zip(weights, starts, steps, strict=True)
            ]
    return None


def _near(
    sizes: list[int], widths: list[int], even: list[int], wanted: int, distance: int
) -> list[int] | None:
    """Bit n of `sums[i]` says whether the first i legs can add n to their least."""
    windows = [
        range(max(0, at - distance), min(width, at + distance) + 1)
        for at, width in zip(even, widths, strict=True)
    ]
    wanted -= sum(size * window.start for size, window in zip(sizes, windows, strict=True))
    sums = [1]
    for size, window in zip(sizes, windows, strict=True):
        reached, have = sums[-1], 1
        while have < len(window):
            more = min(have, len(window) - have)
            reached |= reached << size * more
            have += more
        sums.append(reached)
    if wanted < 0 or not sums.pop() >> wanted & 1:
        return None
    steps = []
    for size, window, at in zip(reversed(sizes), reversed(windows), reversed(even), strict=True):
        reached = sums.pop()
        for _, step in sorted((abs(step - at), step) for step in window):
            rest = wanted - size * (step - window.start)
            if rest >= 0 and reached >> rest & 1:
                steps.append(step)
                wanted = rest
                break
    return steps[::-1]
