"""Where a history ends. A published NAV cannot be taken back, so one stray date must not decide."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise

from fundbook.files.known import Known
from fundbook.files.steps import Step, notice

MOST_OF_A_YEAR = timedelta(days=300)
TWO_MONTHS = timedelta(days=60)
REGULAR = 20  # dates, each within TWO_MONTHS / 4 of the last, which show that gaps are not usual
STRAYS = 3  # dates, at most


def last_day(
    steps: Sequence[Step], passed_over: Mapping[date, Collection[str]], known: Known
) -> date | None:
    """The last date that the files have, short of a few in one file that stand far from the rest.

    `passed_over` gives, by day, the files whose rows of that day are not played.
    """
    files: dict[date, set[str]] = defaultdict(set, {d: set(f) for d, f in passed_over.items()})
    for step in steps:
        if step.day:
            files[step.day].add(step.source[0])
    closed = known.life.last_closed
    days = sorted({*files, *filter(None, [closed])})
    for count in range(max(len(days) - STRAYS, 1), len(days)):
        before, after = days[:count], days[count:]
        alone = len(set().union(*(files[day] for day in after))) == 1
        if alone and (closed or date.min) < after[0] and _is_far(after[0], before, steps, known):
            _tell(after[0], before[-1], steps, files[after[0]])
            return before[-1]
    return max(files, default=None)


def _is_far(day: date, before: Sequence[date], steps: Sequence[Step], known: Known) -> bool:
    """Only while NAVs are published. A fund of cash alone may rightly have little to record."""
    done = {step.command.do for step in steps if step.day and step.day < day}
    operates = known.life.stage == "operating" or done & {"establish", "take-on"}
    if not operates or known.life.terminated or "terminate" in done:
        return False
    recent = before[-REGULAR:]
    if len(recent) == REGULAR and all(b - a <= TWO_MONTHS / 4 for a, b in pairwise(recent)):
        return day - before[-1] > TWO_MONTHS
    invested = known.securities or done & {"record-trades", "record-prices"}
    return day - before[-1] > MOST_OF_A_YEAR and (bool(invested) or _is_misplaced(day, steps))


def _is_misplaced(day: date, steps: Sequence[Step]) -> bool:
    """It stands among the rows of its file just where its month and day would in their year."""
    file = next((step.source[0] for step in steps if step.day == day), None)
    places = (
        ((step.sources[row.key()] if row else step.source)[1] or 0, step.day)
        for step in steps
        if step.day and step.source[0] == file
        for row in step.rows or [None]
    )
    listed = [each for _, each in sorted(places)]
    if day not in listed:
        return False
    at = listed.index(day)
    above, below = listed[:at], [each for each in listed[at:] if each < day]
    if not below or above + below != sorted(above + below):
        return False
    first, last = above[-1] if above else below[0] - TWO_MONTHS, below[0]
    meant = ((year, day.month, day.day) for year in (first.year, last.year))
    return any(first.timetuple()[:3] <= each <= last.timetuple()[:3] for each in meant)


def _tell(day: date, end: date, steps: Sequence[Step], files: Collection[str]) -> None:
    cause = (
        f"{day} is {(day - end).days:,} days after all else, so the history is played only through "
        f"{end}. Is the date mistyped? If not, give `--until`"
    )
    found = [step.everywhere(cause, "date")[0] for step in steps if step.day == day]
    notice(found[0] if found else f"{min(files)}: {cause}")
