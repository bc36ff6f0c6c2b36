"""Reconciling the books with a statement from the bank or the depository (对账).

A statement is whole for its kind: once it gives any cash or any security for a day, whatever else
of that kind the books hold is a break too. The books are never changed to fit.
"""

from collections.abc import Sequence
from datetime import date
from typing import ClassVar

from fundbook.domain.commands import Phase, Rows, about
from fundbook.domain.core.errors import Refused
from fundbook.domain.core.inputs import by_day
from fundbook.domain.core.queries import Past
from fundbook.domain.custodian.events import Balance, Reconciled
from fundbook.domain.fund.queries import LedgerOn
from fundbook.domain.rules.custody.matching import compare
from fundbook.domain.rules.duties.obligations import meet, owe
from fundbook.domain.work import Work


class Reconcile(Rows[Balance], do="reconcile"):
    """Compare a closed day with its statement. A break obliges the manager to explain it, and a
    line may be given again as the bank amends it."""

    runs: ClassVar[Phase] = Phase.CLOSED

    def replaces(self, work: Work, row: Balance) -> bool:
        said = (each for event in _so_far(work, row.date) for each in event.rows)
        return row not in said

    def record(self, work: Work, rows: Sequence[Balance]) -> None:
        for day, same in by_day(rows):
            _reconcile(work, day, same)


def _so_far(work: Work, day: date) -> list[Reconciled]:
    return work.ask(Past(Reconciled, day, day))


def _reconcile(work: Work, day: date, rows: tuple[Balance, ...]) -> None:
    fund, terms = work.fund, work.fund.terms(day)
    if not fund.life.is_closed(day):
        with about(rows[0]):
            raise Refused("day-not-closed", f"close {day} before it is reconciled")
    whole = [*(row for event in _so_far(work, day) for row in event.rows), *rows]
    differences = tuple(
        f"{item} is {books:,} in the books and {'absent' if said is None else f'{said:,}'} there"
        for _, item, books, said in compare(work.ask(LedgerOn(day)), terms.currency, whole)
        if books != said
    )
    custodian, key = fund.party("custodian", day), f"explain-break {day}"
    work.emit(Reconciled(day=day, custodian=custodian, rows=rows, differences=differences))
    if differences:
        owe(
            work,
            fund.today,
            key,
            duty=f"Find and correct the difference from the statement of {day}",
            clause=terms.custody.clauses.get("reconcile"),
        )
    else:
        meet(work, fund.today, key, note="an amended statement agrees")
