"""A history with every kind of event in it: a few tiny, invented funds, on the public API.

It is also a program written against the first release, so it must run unchanged on every later one.
"""

from datetime import UTC, datetime, timedelta
from itertools import count

from frozen.story import (
    calendars,
    conventions,
    corrections,
    custody,
    dealing,
    distributors,
    governance,
    held_back,
    late_mends,
    liquidation,
    mending,
    money_market,
    overseas,
    remedies,
    side_pocket,
    supervision,
)
from frozen.story.common import Office

SUBJECTS = (
    dealing,
    custody,
    corrections,
    supervision,
    overseas,
    money_market,
    side_pocket,
    liquidation,
    governance,
    calendars,
    conventions,
    held_back,
    mending,
    distributors,
    remedies,
    late_mends,
)


def clock():
    """Each reading is a minute after the last."""
    start, minutes = datetime(2020, 6, 1, tzinfo=UTC), count()
    return lambda: start + timedelta(minutes=next(minutes))


def play(book):
    office = Office(book)
    for subject in SUBJECTS:
        subject.play(office)
    return office
