"""Where pump curves, system curves and volumes meet."""

from collections.abc import Callable

_TOLERANCE = 1e-13  # of the first interval


def root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function is zero. Or the end that is nearest to that.

    >>> round(root(lambda x: x * x - 2, 0, 2), 9), root(lambda x: x + 1, 0, 2)
    (1.414213562, 0)
    """
    # This import takes half a second, and many stations never come here.
    from scipy.optimize import brentq

    if rising(low) >= 0:
        return low
    if rising(high) <= 0:
        return high
    return float(brentq(rising, low, high, xtol=(high - low) * _TOLERANCE, disp=False))
