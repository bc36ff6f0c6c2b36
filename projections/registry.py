"""The holder registry (持有人名册): every move of shares, so that any day's balance is a sum."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from heapq import merge
from operator import attrgetter, itemgetter

from fundbook.domain.core.money import from_minor
from fundbook.domain.fund.opening_lots import OpeningLotsRecorded
from fundbook.domain.holder.columns import Column, Register, by_class, by_holding
from fundbook.domain.holder.events import (
    AccountDescribed,
    MethodChosen,
    MethodRestored,
    Move,
    OrderQueued,
    Registered,
)
from fundbook.domain.holder.queries import (
    AtDistributors,
    Balances,
    FirstHolders,
    History,
    Holding,
    Holdings,
    LikeMoves,
    Lots,
    Methods,
)
from fundbook.domain.rules.dealing.pricing import free_from
from fundbook.projections.base import facts, moves
from fundbook.projections.base.balances import by_distributor, first, held, of_all
from fundbook.projections.base.projection import VISIBLE, Batch, Scope, iso
from fundbook.projections.base.runs import EVERYONE, Among
from fundbook.projections.base.sheets import Key
from fundbook.projections.base.sql import Sql, Table

ACCOUNTS = Table(
    "read_accounts",
    "fund TEXT, holder TEXT, position BIGINT, seq BIGINT, day TEXT, name TEXT, kind TEXT",
    "fund, holder, position, seq",
)
METHODS = Table(
    "read_methods",
    "fund TEXT, position BIGINT, seq BIGINT, day TEXT, holder TEXT, class TEXT, method TEXT",
    "fund, position, seq",
)
DISTRIBUTORS = Table("read_distributors", "fund TEXT, position BIGINT", "fund, position")
"""The commits that name a distributor. A fund with none is spared a reading of its balances."""


def project(sql: Sql, batch: Batch) -> None:
    at = batch.position
    described = (
        (f, e.holder, at, n, iso(e.day), e.account.name, e.account.kind)
        for n, f, e in batch.of(AccountDescribed)
    )
    sql.insert(ACCOUNTS, described)
    named = {f for _, f, e in batch.of(OrderQueued) if e.order.distributor}
    named |= {f for _, f, e in batch.of(OpeningLotsRecorded) if any(x.distributor for x in e.rows)}
    named |= {
        f for _, f, e in batch.of(Registered) for x in getattr(e, "moves", ()) if x.distributor
    }
    sql.insert(DISTRIBUTORS, [(fund, at) for fund in sorted(named)])
    chosen: list[tuple[int, str, MethodChosen | MethodRestored]] = [
        *batch.of(MethodChosen),
        *batch.of(MethodRestored),
    ]
    sql.insert(
        METHODS, [(f, at, n, iso(e.day), e.holder, e.share_class, e.method) for n, f, e in chosen]
    )


@dataclass(frozen=True, slots=True)
class RegistryRow:
    holder: str
    name: str | None
    share_class: str
    shares: Decimal


@dataclass(frozen=True, slots=True)
class LotRow:
    holder: str
    name: str | None
    share_class: str
    channel: str
    lot: str
    confirm_date: date
    nav: Decimal
    shares: Decimal
    load: str | None  # `back` while the entry fee is still to pay
    redeemable_from: date | None  # where there is a minimum holding
    distributor: str | None = None
    account: str | None = None


def _among(scope: Scope, holder: str | None, after: str | None, limit: int | None) -> Among:
    """One holder, or the next `limit` that hold shares. A page reads its own holders' moves."""
    if holder is not None:
        return Among([holder] if holder > (after or "") else [])
    page = first(scope, limit, after or "").holders if limit else []
    return Among(None, after or "", page[-1] if len(page) == limit else None)


def names(scope: Scope, holder: str | None = None) -> dict[str, str | None]:
    return _names(scope, Among.one(holder))


def _names(scope: Scope, among: Among) -> dict[str, str | None]:
    return {holder: name for holder, (name, _) in particulars(scope, among).items()}


def particulars(scope: Scope, among: Among = EVERYONE) -> dict[str, tuple[str | None, str | None]]:
    """Each holder's name and kind, from the last description that holds by the scope's day."""
    return {
        holder: (name, kind)
        for only, values in among.clauses()
        for holder, name, kind in scope.sql.all(
            f"SELECT holder, name, kind FROM read_accounts WHERE {VISIBLE}{only} "
            "ORDER BY holder, position, seq",
            (*scope.visible, *values),
        )
    }


def balances(
    scope: Scope, holder: str | None = None, after: str | None = None, limit: int | None = None
) -> list[RegistryRow]:
    among = _among(scope, holder, after, limit)
    named, classes = _names(scope, among), by_class(held(scope, among))
    rows = (
        [(who, name, n) for who, n in zip(*column, strict=True) if n]
        for name, column in classes.items()
    )
    return [RegistryRow(who, named.get(who), name, from_minor(n)) for who, name, n in merge(*rows)]


def _held(scope: Scope, among: Among = EVERYONE) -> Iterator[tuple[str, list[Move]]]:
    oldest = attrgetter("share_class", "since")
    return ((holder, sorted(own, key=oldest)) for holder, own in moves.lots(scope, among) if own)


def lots(
    scope: Scope, holder: str | None = None, after: str | None = None, limit: int | None = None
) -> list[LotRow]:
    among = _among(scope, holder, after, limit)
    if not (found := list(_held(scope, among))):
        return []
    contract, named = facts.contract_of(scope), _names(scope, among)
    span = contract.terms_on(scope.as_of).dealing.min_holding

    @cache
    def free(since: date) -> date | None:
        return free_from(since, span, contract.dealing_calendar(scope.as_of)) if span else None

    return [
        LotRow(who, named.get(who), *lot[:6], "back" if lot.back_load else None, free(lot.since),
               lot.distributor or None, lot.account or None)
        for who, own in found
        for lot in own
    ]  # fmt: skip


def history(scope: Scope, query: History) -> list[tuple[date, Move]]:
    own = moves.entries(scope, Among.one(query.holder))
    return sorted(((each.day, each.move) for each in own), key=itemgetter(0))


def like_moves(scope: Scope, query: LikeMoves) -> list[tuple[date, Move]]:
    by, first = query.BY, query.since
    opening = moves.totals(scope.at(min(first, scope.as_of)), by)
    found: dict[Key, int] = {(first, *key): units for key, units in opening.items()}
    later = moves.by_day(scope, by, after=first)
    for (day, _, *key), units in later.items():
        found[day, *key] = found.get((day, *key), 0) + units
    return [(came, query.move(key, units)) for (came, *key), units in found.items()]


def at_distributors(scope: Scope, query: AtDistributors) -> dict[str, Column]:
    named = scope.sql.one("SELECT 1 FROM read_distributors WHERE fund = ? LIMIT 1", (scope.fund,))
    return by_distributor(scope, query.share_class) if named else {}


def all_lots(scope: Scope, query: Lots) -> Iterator[tuple[str, list[Move]]]:
    return _held(scope, Among.these(query.holders))


def all_balances(scope: Scope, query: Balances) -> Register:
    return of_all(scope.at(query.day), query.share_class)


def holdings(scope: Scope, query: Holdings) -> dict[Holding, Decimal]:
    return dict(by_holding(held(scope.at(query.day))))


def first_holders(scope: Scope, query: FirstHolders) -> dict[str, Decimal]:
    return dict(first(scope, query.limit).items())


def methods(scope: Scope, _: Methods) -> dict[tuple[str, str], str]:
    rows = scope.sql.each(
        f"SELECT holder, class, method FROM read_methods WHERE {VISIBLE} ORDER BY position, seq",
        scope.visible,
    )
    return {(holder, name): method for holder, name, method in rows}
