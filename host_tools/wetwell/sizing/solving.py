"""The one numerical method that the design needs. Importing scipy's would take half a second."""

import math
from collections.abc import Callable

_TOLERANCE = 1e-13  # of the first interval


def root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function is zero, by Ridders' method. Or the end that is nearest to that.

    >>> round(root(lambda x: x * x - 2, 0, 2), 9), root(lambda x: x + 1, 0, 2)
    (1.414213562, 0)
    """
    below, above, tolerance = rising(low), rising(high), (high - low) * _TOLERANCE
    if below >= 0 or above <= 0:
        return low if below >= 0 else high
    guess = math.inf
    for _ in range(50):
        middle = (low + high) / 2
        at_middle = rising(middle)
        spread = math.sqrt(at_middle * at_middle - below * above)
        before, guess = guess, middle - (middle - low) * at_middle / (spread or 1)
        at_guess = rising(guess)
        if not at_guess or abs(guess - before) <= tolerance:
            break
        for x, y in ((middle, at_middle), (guess, at_guess)):
            if low < x < high:
                low, below, high, above = (x, y, high, above) if y < 0 else (low, below, x, y)
    return guess
