"""The asset ledger: the journal and the trial balance.

A trial balance must not grow slower with age, so each commit that posts also leaves the totals so
far. An answer is the last such row that lies wholly within the question, plus the few postings
made since then about earlier days. A withdrawal takes its action's postings off the totals.
"""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Booked, Ledger, Posting
from fundbook.domain.core.money import from_minor, to_minor
from fundbook.domain.withdrawals import ActionWithdrawn
from fundbook.projections.base.projection import VISIBLE, Batch, Scope
from fundbook.projections.base.sql import Sql, Table

POSTINGS = Table(
    "read_postings",
    "fund TEXT, day TEXT, position BIGINT, seq BIGINT, entry BIGINT, memo TEXT, account TEXT, "
    "item TEXT, part TEXT, amount BIGINT, quantity BIGINT",
    "fund, day, position, seq",
)
TOTALS = Table(
    "read_totals",
    "fund TEXT, position BIGINT, day TEXT, totals TEXT",
    "fund, position",
    ("fund, day, position",),
)
LATE = Table(
    "read_late_totals",
    "fund TEXT, position BIGINT, day TEXT, account TEXT, amount BIGINT",
    "fund, position, day, account",
)
QUANTITY_PLACES = 4


def project(sql: Sql, batch: Batch) -> None:
    seq, numbers, rows = count(), count(1), []
    sums: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for _, fund, event in batch.of(Booked):
        day = str(event.day)
        for (memo, postings), entry in zip(event.entries, numbers, strict=False):
            for account, item, part, amount, quantity in postings:
                units = to_minor(amount)
                sums[fund][day, account] += units
                line = (account, item, part, units, to_minor(quantity, QUANTITY_PLACES))
                rows.append((fund, day, batch.position, next(seq), entry, memo, *line))
    sql.insert(POSTINGS, rows)
    for _, fund, withdrawal in batch.of(ActionWithdrawn):
        for day, account, units in sql.all(
            "SELECT day, account, amount FROM read_postings WHERE fund = ? AND position = ?",
            (fund, withdrawal.position),
        ):
            sums[fund][day, account] -= units
    for fund, changes in sums.items():
        _, reached, totals = _totals_at(sql, fund, batch.position)
        reached = max(reached, *(day for day, _ in changes))
        for (_, account), units in changes.items():
            totals[account] += units
        sql.insert(TOTALS, [(fund, batch.position, reached, json.dumps(totals, sort_keys=True))])
        late = [(fund, batch.position, *key, n) for key, n in changes.items() if key[0] < reached]
        sql.insert(LATE, late)


def _totals_at(sql: Sql, fund: str, position: int) -> tuple[int, str, Counter[str]]:
    row = sql.one(
        "SELECT position, day, totals FROM read_totals WHERE fund = ? AND position <= ? "
        "ORDER BY position DESC LIMIT 1",
        (fund, position),
    )
    return (row[0], row[1], Counter(json.loads(row[2]))) if row else (0, "", Counter())


def account_totals(scope: Scope) -> dict[str, Decimal]:
    """The balance of each account posted to, debits positive."""
    within = scope.sql.one(
        "SELECT position, day FROM read_totals WHERE fund = ? AND day <= ? "
        "ORDER BY day DESC, position DESC LIMIT 1",
        scope.visible[:2],
    )
    start, _, totals = _totals_at(
        scope.sql, scope.fund, min(within[0] if within else 0, scope.known)
    )
    for account, units in scope.sql.all(
        "SELECT account, amount FROM read_late_totals "
        "WHERE fund = ? AND day <= ? AND position <= ? AND position > ?",
        (scope.fund, str(scope.as_of), scope.known, start),
    ):
        totals[account] += units
    return {account: from_minor(units) for account, units in sorted(totals.items())}


def ledger_at(scope: Scope) -> Ledger:
    """Every sub-account's balance, as the fund's own ledger stood."""
    rows = scope.sql.all(
        "SELECT account, item, part, SUM(amount), SUM(quantity) FROM read_postings "
        f"WHERE {VISIBLE} GROUP BY account, item, part ORDER BY account, item, part",
        scope.visible,
    )
    return Ledger().post(
        Posting(account, item, part, from_minor(units), quantity_of(quantity))
        for account, item, part, units, quantity in rows
    )


def quantity_of(units: int) -> Decimal:
    """With two decimal places, unless it needs four."""
    return from_minor(units, QUANTITY_PLACES) if units % 100 else from_minor(units // 100)


@dataclass(frozen=True, slots=True)
class LedgerRow:
    account: str
    name: str
    debit: Decimal
    credit: Decimal


def trial_balance(scope: Scope) -> list[LedgerRow]:
    nil = from_minor(0)
    return [
        LedgerRow(account, acc.NAMES[account], max(nil, balance), max(nil, -balance))
        for account, balance in account_totals(scope).items()
    ]


@dataclass(frozen=True, slots=True)
class JournalRow:
    """One line of an entry. `entry` is the commit's position and the entry's number in it."""

    date: date
    entry: str
    memo: str
    account: str
    name: str
    item: str | None
    part: str | None
    debit: Decimal
    credit: Decimal
    quantity: Decimal | None


def journal(
    scope: Scope, since: date = date.min, account: str | None = None, after: int = 0
) -> list[JournalRow]:
    """The entries of the commits `after` a position."""
    rows = scope.sql.each(
        "SELECT day, position, entry, memo, account, item, part, amount, quantity "
        f"FROM read_postings WHERE {VISIBLE} AND day >= ? AND position > ? "
        "ORDER BY day, position, seq",
        (*scope.visible, str(since), after),
    )
    return [
        JournalRow(
            date.fromisoformat(day), f"{position}-{entry}", memo, code, acc.NAMES[code],
            item or None, part or None, from_minor(max(units, 0)), from_minor(max(-units, 0)),
            quantity_of(quantity) if quantity else None,
        )
        for day, position, entry, memo, code, item, part, units, quantity in rows
        if account in (None, code)
    ]  # fmt: skip
