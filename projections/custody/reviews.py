"""What the custodian found: its reviews, the reconciliations, and the suspensions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import reduce

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.events import Event
from fundbook.domain.core.ledger import Ledger, Posting
from fundbook.domain.core.money import ZERO, from_minor
from fundbook.domain.custodian.events import (
    Balance,
    DividendReviewed,
    FeeReviewed,
    NavReviewed,
    Reconciled,
)
from fundbook.domain.fund.navs import NavPublished
from fundbook.domain.fund.queries import LedgerOn
from fundbook.domain.fund.suspensions import Resumed, Suspended, Suspensions
from fundbook.domain.rules.custody.matching import AT_THE_DEPOSITORY, compare
from fundbook.projections.base.facts import events, terms_in_force
from fundbook.projections.base.projection import VISIBLE, Scope
from fundbook.projections.ledger import ledger_at, quantity_of


def ledger_on(scope: Scope, query: LedgerOn) -> Ledger:
    return ledger_at(scope.at(query.day))


@dataclass(frozen=True, slots=True)
class ReviewRow:
    """`result` is `agreed`, `disputed`, or `overruled` by publication over the dispute."""

    date: date
    subject: str
    custodian: str
    own_figures: str
    result: str
    differences: str | None


def _listed(figures: Mapping[str, Decimal]) -> str:
    return ", ".join(f"{name} {figure}" for name, figure in figures.items())


def _review(event: NavReviewed | FeeReviewed | DividendReviewed) -> ReviewRow:
    if isinstance(event, NavReviewed):
        subject, own = "NAV", _listed(event.worked_out | event.navs)
    elif isinstance(event, FeeReviewed):
        subject, own = f"{event.fee} fee to {event.period_end}", str(event.amount)
    else:
        subject, own = f"dividend based on {event.base_date}", _listed(event.distributable)
    found = "; ".join(event.differences) or None
    return ReviewRow(
        event.day, subject, event.custodian, own, "disputed" if found else "agreed", found
    )


def reviews(scope: Scope) -> list[ReviewRow]:
    kinds: tuple[type[Event], ...] = (NavReviewed, FeeReviewed, DividendReviewed, NavPublished)
    rows: list[ReviewRow] = []
    last_nav = 0
    for event in events(scope, *kinds):
        if isinstance(event, NavReviewed | FeeReviewed | DividendReviewed):
            last_nav = len(rows) if isinstance(event, NavReviewed) else last_nav
            rows.append(_review(event))
        elif isinstance(event, NavPublished) and event.over_dispute:
            rows[last_nav] = replace(rows[last_nav], result="overruled")
    return rows


@dataclass(frozen=True, slots=True)
class ReconciliationRow:
    """The books are as last corrected, so a break that has been put right shows no more."""

    date: date
    kind: str
    item: str
    books: Decimal
    statement: Decimal | None
    difference: Decimal


def reconciliation(scope: Scope) -> list[ReconciliationRow]:
    stated: dict[date, list[Balance]] = defaultdict(list)
    for event in events(scope, Reconciled):
        stated[event.day] += event.rows
    currency = terms_in_force(scope).currency
    return [
        ReconciliationRow(day, *match, (match.statement or ZERO) - match.books)
        for day, ledger in _holdings(scope, stated)
        for match in compare(ledger, currency, stated[day])
    ]


def _holdings(scope: Scope, days: Iterable[date]) -> Iterator[tuple[date, Ledger]]:
    """Cash and positions at the end of each day, in one pass however many days there are."""
    accounts, ledger = (acc.BANK, *AT_THE_DEPOSITORY), Ledger()
    moves = scope.sql.all(
        "SELECT day, account, item, part, SUM(amount), SUM(quantity) FROM read_postings "
        f"WHERE {VISIBLE} AND part IN (?, ?) AND account IN ({', '.join('?' * len(accounts))}) "
        "GROUP BY day, account, item, part ORDER BY day DESC",
        (*scope.visible, "", acc.COST, *accounts),
    )
    for day in sorted(days):
        postings = []
        while moves and moves[-1][0] <= str(day):
            _, account, item, part, units, held = moves.pop()
            postings.append(Posting(account, item, part, from_minor(units), quantity_of(held)))
        ledger = ledger.post(postings)
        yield day, ledger


@dataclass(frozen=True, slots=True)
class SuspensionRow:
    what: str
    from_: date
    resumed: date | None
    reason: str
    clause: str | None


def suspensions(scope: Scope) -> list[SuspensionRow]:
    kinds: tuple[type[Event], ...] = (Suspended, Resumed)
    state = reduce(Suspensions.apply, events(scope, *kinds), Suspensions())
    return [SuspensionRow(s.what, s.since, s.resumed, s.reason, s.clause) for s in state.spells]


def every_published_nav_was_reviewed(scope: Scope) -> Iterator[str]:
    last = {review.day: review for review in events(scope, NavReviewed)}
    for published in events(scope, NavPublished):
        review = last.get(published.day)
        if published.navs and review is None:
            yield f"the NAV of {published.day} was published without a review"
        elif review and review.differences and not published.over_dispute:
            yield f"the NAV of {published.day} was published with no record of the dispute"
