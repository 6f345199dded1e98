"""Airline miles from V and H coordinates."""

from math import isqrt


def airline_miles(start: tuple[int, int], end: tuple[int, int]) -> int:
    """The industry's method, in whole numbers: each of its two steps rounds up."""
    tenth = -(-((start[0] - end[0]) ** 2 + (start[1] - end[1]) ** 2) // 10)
    return isqrt(tenth - 1) + 1 if tenth else 0
