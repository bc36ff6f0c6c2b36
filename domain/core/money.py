"""Exact arithmetic. Every rounding has a name, and `apportion` alone divides a total."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import (
    ROUND_DOWN,
    ROUND_HALF_EVEN,
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    Overflow,
)
from itertools import repeat
from typing import Literal, TypeVar

# Commands and queries run in a copy of this context, so a host's settings change nothing.
# Forty digits keep a quotient exact far beyond the place where it is rounded.
CONTEXT = Context(
    prec=40,
    rounding=ROUND_HALF_EVEN,
    Emin=-999,
    Emax=999,
    capitals=1,
    clamp=0,
    traps=[InvalidOperation, DivisionByZero, Overflow],
)
ZERO = Decimal("0.00")
ONE = Decimal(1)
FEN = Decimal("0.01")
WEIGHT_PLACES = 12  # what a split can tell apart

Rounding = Literal["half-up", "down"]
_MODES = {"half-up": ROUND_HALF_UP, "down": ROUND_DOWN}
K = TypeVar("K", str, int, tuple[str, str], tuple[str, ...])


def fen(value: Decimal, rounding: Rounding = "half-up") -> Decimal:
    """Round to 0.01: half-up (四舍五入), or down (截位) where the terms say so."""
    return value.quantize(FEN, _MODES[rounding], CONTEXT) or ZERO


def to_places(value: Decimal, places: int, rounding: Rounding = "half-up") -> Decimal:
    rounded = value.quantize(ONE.scaleb(-places, CONTEXT), _MODES[rounding], CONTEXT)
    return rounded or rounded.copy_abs()


def total(values: Iterable[Decimal]) -> Decimal:
    return sum(values, ZERO)


def to_minor(value: Decimal, places: int = 2) -> int:
    """The integer that stores `value`, which must have no more than `places` decimals."""
    return int(value.scaleb(places, CONTEXT))


def from_minor(units: int, places: int = 2) -> Decimal:
    return Decimal(units).scaleb(-places, CONTEXT)


def from_fen(units: Iterable[int]) -> list[Decimal]:
    """`from_minor` of each, at twice the speed."""
    return list(map(CONTEXT.multiply, units, repeat(FEN)))


def split(amount: Decimal, weights: Mapping[K, Decimal]) -> dict[K, Decimal]:
    """Divide `amount` by weight without losing a fen, as `apportion` does. Low keys come first."""
    keys = sorted(weights)
    parts = apportion(to_minor(amount), [to_minor(weights[key], WEIGHT_PLACES) for key in keys])
    found = dict(zip(keys, parts, strict=True))
    return {key: from_minor(found[key]) for key in weights}


def apportion(units: int, weights: Sequence[int]) -> list[int]:
    """Each part gets its exact share cut down to a whole unit, and by magnitude if negative.

    The units left over go to the largest remainders, and ties to the first.
    """
    if units <= 0:
        return [-part for part in apportion(-units, weights)] if units else [0] * len(weights)
    if (whole := sum(weights)) <= 0:
        raise ValueError(f"cannot split {from_minor(units)} among parts that weigh nothing")
    if len(weights) == 2:
        first, left = divmod(units * weights[0], whole)
        first += 2 * left >= whole
        return [first, units - first]
    # Eight bits of each remainder place nearly all of them, so only a few need sorting.
    scaled = units << 8
    parts = [scaled * weight // whole for weight in weights]
    bands = bytes([part & 255 for part in parts])
    left, sizes = units - sum(part >> 8 for part in parts), Counter(bands)
    for edge in sorted(sizes, reverse=True):
        if sizes[edge] > left:
            break
        left -= sizes[edge]
    parts = [(part + 255 - edge) >> 8 for part in parts]  # one more for those above the edge
    near = [place for place, band in enumerate(bands) if band == edge]
    for place in sorted(near, key=lambda place: -(units * weights[place] % whole))[:left]:
        parts[place] += 1
    return parts


def percent(rate: Decimal) -> str:
    """0.015 as `1.5%`."""
    return f"{rate.scaleb(2, CONTEXT).normalize(CONTEXT):f}%"
