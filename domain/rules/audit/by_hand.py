"""An entry by hand is booked when it is posted, so its correction is an entry on the same day."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from fundbook.domain.commands import about
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import NotFound, Refused, invalid
from fundbook.domain.core.inputs import Row
from fundbook.domain.core.ledger import PREFIX, Ledger, Posting, entries
from fundbook.domain.core.queries import Committed, Past
from fundbook.domain.fund.by_hand import ACCEPTED, HandEntry, balanced, require_covered
from fundbook.domain.fund.cash import Posted
from fundbook.domain.fund.corrections import EntryCorrected
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import as_now_known
from fundbook.domain.fund.life import DayClosed
from fundbook.domain.past import stream_since
from fundbook.domain.withdrawals import ActionWithdrawn
from fundbook.domain.work import Work


def entry_changes(
    work: Work, rows: Iterable[Row], withdraw: Iterable[str], reason: str
) -> dict[Row, EntryCorrected]:
    """Each entry that differs from what the books hold under its ref."""
    given = [row for row in rows if isinstance(row, HandEntry)]
    changes: dict[Row, EntryCorrected] = {}
    taken: list[tuple[date, Posting]] = []
    for row in (*given, *(_cancelled(work, ref) for ref in withdraw)):
        with about(row):
            name, day, was = _standing(work, row.ref)
            if day not in (None, row.date):
                cause = f"{row.ref} was posted on {day}; withdraw it, and add one with a new ref"
                raise invalid("date", cause)
            if any(each.ref == name for each in changes.values()):
                raise invalid(None, f"{name} is given twice")
            right = balanced(row.lines, work.fund.terms(row.date).currency)
            undone = (posting.reversed() for posting in was)
            if difference := list(Ledger().post([*right, *undone]).lines(*ACCEPTED)):
                _require_operating(work.fund, row)
                booked = entries(f"{PREFIX}By hand: {reason}", *difference)
                changes[row] = EntryCorrected(
                    day=row.date, entries=booked, ref=name, posted=row.date
                )
                new = {posting[:3] for posting in right} - {posting[:3] for posting in was}
                taken += ((row.date, p) for p in difference if p[:3] in new or _is_cash(p))
    _require_covered(work, list(changes.values()), taken)
    return changes


def _cancelled(work: Work, ref: str) -> HandEntry:
    if (day := _standing(work, ref)[1]) is None:
        raise NotFound("no-such-row", f"{HandEntry.table} has no row {ref}")
    return HandEntry(ref=ref, date=day)


def _standing(work: Work, ref: str) -> tuple[str, date | None, list[Posting]]:
    """The name under which it is corrected, its day, and all that has been booked for it."""
    done = work.ask(Committed(ref, None))
    if not done and ref.isdecimal() and len(ref) < 19:
        done = work.ask(Committed(None, int(ref)))
    posted = []
    if done:
        posted = [e for place in done.streams for e in done.events(place) if isinstance(e, Posted)]
        if not posted:
            raise invalid("ref", f"{done.name} is no entry by hand")
        if any(each.position == done.position for each in work.ask(Past(ActionWithdrawn))):
            posted = []
        ref = done.ref or str(done.position)
    corrected = [each for each in work.ask(Past(EntryCorrected)) if each.ref == ref]
    days = (*(each.day for each in posted), *(each.posted for each in corrected))
    booked = [p for each in (*posted, *corrected) for entry in each.entries for p in entry.postings]
    return ref, next(iter(days), None), booked


def _require_operating(fund: Fund, row: HandEntry) -> None:
    if not fund.life.operates_on(row.date):
        message = (
            f"the fund was not operating on {row.date}, so no NAV has it; `post` the difference"
        )
        raise Refused("wrong-stage", message)
    if not fund.life.is_closed(row.date):
        fund.require_current(row.date, f"the entry {row.ref}")


def _is_cash(posting: Posting) -> bool:
    return posting.account in acc.AT_CALL


def _require_covered(
    work: Work, changes: Sequence[EntryCorrected], taken: Sequence[tuple[date, Posting]]
) -> None:
    """Cash must last through every day since. A debt or a claim must be there on its own day."""
    for day, ledger in _closes(work, min(day for day, _ in taken)) if taken else ():
        made = (p for x in changes if x.day <= day for entry in x.entries for p in entry.postings)
        judged = [p for since, p in taken if since == day or (since < day and _is_cash(p))]
        require_covered(ledger.post(made), judged, f" on {day}")


def _closes(work: Work, since: date) -> Iterator[tuple[date, Ledger]]:
    """The ledger at each close, and as it is now on the day that is open."""
    fund = Fund()
    for event in as_now_known(stream_since(work, since)):
        fund = fund.apply(event)
        if isinstance(event, DayClosed):
            yield event.day, fund.ledger
    yield fund.next_valuation_day() or fund.today, fund.ledger
