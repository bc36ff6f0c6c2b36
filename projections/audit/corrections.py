"""Corrections, the NAV errors that they brought to light, and the remedies.

Rows are made from events, so that a dry run shows just what the reports would.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from fundbook.domain.core.inputs import Row
from fundbook.domain.core.money import ZERO, to_places, total
from fundbook.domain.core.queries import Recorded
from fundbook.domain.core.values import BEIJING
from fundbook.domain.fund.by_hand import HandEntry, Line
from fundbook.domain.fund.cash import Posted
from fundbook.domain.fund.corrections import Expense, RecoveryBooked, RemediesBooked
from fundbook.domain.fund.expenses import ExpenseRecorded
from fundbook.domain.fund.history import CORRECTABLE, Corrected
from fundbook.domain.holder.remedies import Case, GainRecovered, Misdealt, Remedied, cases
from fundbook.projections.base.facts import events, facts
from fundbook.projections.base.inputs import recorded
from fundbook.projections.base.projection import Scope


class Origin(NamedTuple):
    """Who recorded something, when, and by which command."""

    position: int
    command: str
    actor: str
    recorded_at: datetime


def origin(scope: Scope, position: int) -> Origin:
    statement = "SELECT command, actor, recorded_at FROM read_commits WHERE position = ?"
    ((command, actor, moment),) = scope.sql.all(statement, (position,))
    return Origin(position, command, actor, datetime.fromisoformat(moment).astimezone(BEIJING))


@dataclass(frozen=True, slots=True)
class CorrectionRow:
    """One row of input that was put right. `was` is empty for a late row, `now` if withdrawn."""

    correction: int
    date: date
    table: str
    key: str
    was: str | None
    now: str | None
    reason: str
    backdated: bool
    position: int
    recorded_at: datetime
    actor: str


def corrections(scope: Scope) -> list[CorrectionRow]:
    rows, withdrawn = [], set()
    for position, event in sorted(facts(scope, Corrected), key=lambda fact: fact.position):
        by = origin(scope, position)
        changed = dict[str, Row | None].fromkeys(event.withdrawn)
        for key, row in (changed | {row.key(): row for row in event.inputs()}).items():
            was = None if (event.table, key) in withdrawn else _before(scope, event, key, position)
            withdrawn.discard((event.table, key))
            if row is None:
                withdrawn.add((event.table, key))
            before, after = _told(was, row), _told(row, was)
            if key in event.overruled and was == row:
                before, after = "status rejected", "status confirmed"
            rows.append(
                CorrectionRow(
                    event.number, event.day, event.table, key, before, after, event.reason,
                    event.backdated, position, by.recorded_at, by.actor,
                )
            )  # fmt: skip
    return rows


_NAMED = "SELECT 1 FROM read_commits WHERE position = ? AND (ref = ? OR CAST(position AS TEXT) = ?)"


def _before(scope: Scope, event: Corrected, key: str, position: int) -> Row | None:
    model = CORRECTABLE[event.table]
    found = recorded(Scope(scope.sql, scope.fund, known=position - 1), Recorded(event.table, [key]))
    if key in found:
        return model.model_validate_json(found[key][-1])
    if model is HandEntry:
        for at, posted in facts(Scope(scope.sql, scope.fund, known=position), Posted):
            if scope.sql.one(_NAMED, (at, key, key)):
                lines = (Line.of(p) for entry in posted.entries for p in entry.postings)
                return HandEntry(ref=key, date=posted.day, lines=tuple(lines))
    if model is Expense:
        booked = [
            Expense(date=e.day, purpose=e.purpose, payee=e.payee, amount=e.amount)
            for e in events(Scope(scope.sql, scope.fund, known=position), ExpenseRecorded)
        ]
        if same := [each for each in booked if each.key() == key]:
            return same[0].model_copy(update={"amount": total(each.amount for each in same)})
    return None


def _told(row: Row | None, other: Row | None) -> str | None:
    """The columns in which `row` differs from `other`."""
    if row is None:
        return None
    if isinstance(row, HandEntry):
        return ", ".join(map(str, row.lines)) or None
    own = row.model_dump(mode="json", exclude_defaults=other is None)
    others = other.model_dump(mode="json") if other else {}
    return ", ".join(f"{name} {value}" for name, value in own.items() if others.get(name) != value)


@dataclass(frozen=True, slots=True)
class NavErrorRow:
    """`deviation` is in percent of the right figure. `duty` is correct, file or announce."""

    correction: int
    date: date
    share_class: str
    published_nav: Decimal
    right_nav: Decimal
    published_net_assets: Decimal
    right_net_assets: Decimal
    deviation: Decimal
    duty: str
    restated: bool


def error_rows(found: Iterable[Corrected]) -> list[NavErrorRow]:
    return [
        NavErrorRow(
            event.number, *each[:6], to_places(each.ratio * 100, 4), each.level, event.backdated
        )
        for event in found
        for each in event.deviations
    ]


def nav_errors(scope: Scope) -> list[NavErrorRow]:
    rows = error_rows(events(scope.at(date.max), Corrected))
    return [row for row in rows if row.date <= scope.as_of]


@dataclass(frozen=True, slots=True)
class RemedyRow:
    """Gains are in the class's currency, and negative for a loss. The rest is what was done."""

    ref: str
    holder: str
    share_class: str
    type: str
    trade_date: date
    dealt_nav: Decimal
    right_nav: Decimal
    shares_short: Decimal
    holder_gain: Decimal
    fund_gain: Decimal
    status: str
    remedied_on: date | None
    shares: Decimal
    cash: Decimal
    compensation: Decimal
    recovered: Decimal = ZERO
    switched: Decimal = ZERO  # to the fund that the holder switched into


def remedy_row(case: Case) -> RemedyRow:
    found, _, done, recovered = case
    status = "owed" if case.is_open else "remedied" if done else "nothing-owed"
    return RemedyRow(
        found.ref, found.holder, found.lot.share_class, found.type, found.trade_date,
        found.dealt_nav, found.right_nav, found.shares_short, ZERO - found.loss, found.loss, status,
        done[-1].day if done else None, total(each.shares for each in done),
        total(each.cash for each in done), total(each.compensation for each in done),
        total(each.amount for each in recovered), total(each.switched for each in done),
    )  # fmt: skip


def known_cases(scope: Scope) -> list[Case]:
    """Every finding, whenever it was made, with what had been done about it by the day."""
    found = events(scope.at(date.max), Misdealt)
    return cases([*found, *events(scope, Remedied), *events(scope, GainRecovered)])


def remedies(scope: Scope, holder: str | None = None) -> list[RemedyRow]:
    return [
        remedy_row(case)
        for case in known_cases(scope)
        if case.found.trade_date <= scope.as_of and holder in (None, case.found.holder)
    ]


@dataclass(frozen=True, slots=True)
class LiabilityRow:
    date: date
    party: str
    amount: Decimal


def liability(scope: Scope) -> list[LiabilityRow]:
    """What each party has borne, and as a negative amount what a holder has since given back."""
    rows = [LiabilityRow(e.day, *x) for e in events(scope, RemediesBooked) for x in e.borne.items()]
    for each in events(scope, RecoveryBooked):
        rows += (LiabilityRow(each.day, party, -x) for party, x in each.repaid.items() if x)
    return sorted(rows, key=lambda row: row.date)
