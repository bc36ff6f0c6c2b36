"""A money fund's income: each calendar day's figures, and what each holder was given or is owed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.money import ZERO, fen, from_minor, to_minor, total
from fundbook.domain.fund.corrections import IncomeRestated
from fundbook.domain.fund.income import (
    Earning,
    HeldIncomeCarried,
    IncomeCarried,
    IncomeEarned,
    IncomeHeldOver,
)
from fundbook.domain.fund.life import DayClosed
from fundbook.domain.fund.opening_lots import OpeningLot, OpeningLotsRecorded, opening_income
from fundbook.domain.fund.shadow_price import ShadowPriced
from fundbook.domain.holder.columns import by_class
from fundbook.domain.holder.payments import IncomePaid, IncomeReinvested
from fundbook.domain.holder.queries import Movement, Movements, PaidThrough
from fundbook.domain.rules.money_market.earnings import Period, weigh
from fundbook.projections.base import balances, moves, runs
from fundbook.projections.base.facts import events, last, terms_in_force
from fundbook.projections.base.projection import VISIBLE, Batch, Scope, iso, of_holder
from fundbook.projections.base.runs import Among
from fundbook.projections.base.sql import Sql, Table
from fundbook.projections.base.standing import standing
from fundbook.projections.valuation import nav

PAID = Table(
    "read_income_paid",
    "fund TEXT, day TEXT, position BIGINT, seq BIGINT, holder TEXT, class TEXT, earned BIGINT, "
    "amount BIGINT",
    "fund, day, position, seq",
)


def project(sql: Sql, batch: Batch) -> None:
    at = batch.position
    rows = (
        (f, iso(e.day), at, n, e.holder, e.share_class, to_minor(e.earned), to_minor(e.amount))
        for n, f, e in batch.of(IncomePaid)
    )
    sql.insert(PAID, rows)


def movements(scope: Scope, query: Movements) -> list[Movement]:
    name, since, among = query.share_class, query.since, Among.these(query.holders)
    then = scope.at(min(since, scope.as_of))
    found: dict[tuple[str, date], Decimal] = defaultdict(Decimal)
    if query.opening and (opening := by_class(balances.held(then, among)).get(name)):
        found |= {(holder, since): shares for holder, shares in opening.items()}
    settled = balances.latest(then).through
    for each in moves.entries(scope, among, since=since + DAY, after=settled):
        if each.move.share_class == name:
            found[each.holder, each.day] += each.move.shares
    return [(holder, day, shares) for (holder, day), shares in found.items()]


def paid_to(scope: Scope, holder: str) -> list[tuple[date, str, Decimal]]:
    """The day, the class and the amount of the income that a holder took in cash on leaving."""
    rows = scope.sql.all(
        f"SELECT day, class, amount FROM read_income_paid WHERE {VISIBLE} AND holder = ? "
        "ORDER BY day, position, seq",
        (*scope.visible, holder),
    )
    return [(date.fromisoformat(day), name, from_minor(units)) for day, name, units in rows]


def paid_through(scope: Scope, query: PaidThrough) -> dict[str, date]:
    rows = scope.sql.all(
        f"SELECT holder, MAX(day) FROM read_income_paid WHERE {VISIBLE} AND day >= ? "
        "AND class = ? GROUP BY holder",
        (*scope.visible, str(query.since), query.share_class),
    )
    return {holder: date.fromisoformat(day) for holder, day in rows}


@dataclass(frozen=True, slots=True)
class IncomeRow:
    """`shares` are those entitled to the day's `income`, and `yield_7d` is in percent.

    `per_10k_restated_from` and `yield_restated_from` are the two figures as first published,
    if a correction has changed the day.
    """

    date: date
    share_class: str
    income_per_10k: Decimal
    yield_7d: Decimal
    income: Decimal
    shares: Decimal
    per_10k_restated_from: Decimal | None = None
    yield_restated_from: Decimal | None = None


def daily(scope: Scope, since: date) -> list[IncomeRow]:
    """A day's figures are published with the first NAV of that day or a later one.

    Days off count as soon as that is out. A day whose NAV was withheld shows only from then on.
    """
    published, closed = nav.latest(scope), last(scope, DayClosed)
    if published and closed and published[0].date == closed.event.day:
        published = nav.latest(scope.at(date.max))
    scope = scope.at(min(scope.as_of, published[0].date if published else date.min))
    return [_row(first, now) for first, now in _versions(scope, since)]


def _row(first: IncomeEarned, now: IncomeEarned) -> IncomeRow:
    was, figures = ((each.per_10k, each.yield_7d, each.income) for each in (first, now))
    marks = (None, None) if was == figures else was[:2]
    return IncomeRow(now.day, now.share_class, *figures, now.shares, *marks)


def _versions(scope: Scope, since: date) -> list[tuple[IncomeEarned, IncomeEarned]]:
    """Each day of each class: as first published, and as now known."""
    found: dict[tuple[date, str], tuple[IncomeEarned, IncomeEarned]] = {}
    for each in events(scope, IncomeEarned, since=since):
        key = each.day, each.share_class
        seen = isinstance(each, IncomeRestated) and each.published
        found[key] = (found[key][0] if seen else each, each)
    return [found[key] for key in sorted(found)]


def _as_now_known(scope: Scope, since: date = date.min) -> list[IncomeEarned]:
    return [now for _, now in _versions(scope, since)]


@dataclass(frozen=True, slots=True)
class ShadowRow:
    """`deviation` is in percent. `level` is within, gain, loss, make-good or revalue."""

    date: date
    net_assets: Decimal
    shadow_net_assets: Decimal
    deviation: Decimal
    level: str


def shadow_prices(scope: Scope, since: date) -> list[ShadowRow]:
    return [
        ShadowRow(e.day, e.net_assets, e.shadow_net_assets, e.deviation, e.level)
        for e in events(scope, ShadowPriced, since=since)
    ]


@dataclass(frozen=True, slots=True)
class HolderIncomeRow:
    """`status` is `carried` to shares, `paid` on leaving, or `unpaid`, which is an estimate."""

    date: date
    holder: str
    share_class: str
    status: str
    earned: Decimal
    amount: Decimal
    shares: Decimal


def by_holder(scope: Scope, holder: str | None) -> list[HolderIncomeRow]:
    only, value = of_holder(holder)
    rows = [
        HolderIncomeRow(date.fromisoformat(day), who, name, "paid", *map(from_minor, figures))
        for day, who, name, *figures in scope.sql.all(
            f"SELECT day, holder, class, earned, amount, 0 FROM {PAID.name} WHERE {VISIBLE}{only}",
            (*scope.visible, *value),
        )
    ]
    rows += (
        HolderIncomeRow(e.day, e.holder, e.share_class, "carried", e.amount, e.amount, shares)
        for e in runs.events(scope, IncomeReinvested, holder)
        for shares in [total(move.shares for move in e.moves)]
    )
    rows += _unpaid(scope, holder)
    return sorted(rows, key=lambda row: (row.date, row.holder, row.share_class))


def _unpaid(scope: Scope, holder: str | None) -> Iterator[HolderIncomeRow]:
    latest, rules = last(scope, IncomeEarned), terms_in_force(scope).money_market
    if latest is None or rules is None:
        return
    carried = last(scope, IncomeCarried)  # every class is carried over on the same day
    since = carried.event.day + timedelta(days=1) if carried else date.min
    days: dict[str, list[Earning]] = {}
    for each in _as_now_known(scope, since):
        days.setdefault(each.share_class, []).append(Earning(each.day, each.shares, each.income))
    owed: dict[tuple[str, str], Decimal] = {
        (who, name): each.earned
        for name, held in {e.share_class: e.holders for e in events(scope, IncomeHeldOver)}.items()
        for who, each in held.items()
    }
    for name, earnings in days.items():
        period = Period(earnings, rules)
        changes = movements(
            scope, Movements(name, period.first, None if holder is None else [holder])
        )
        paid = paid_through(scope, PaidThrough(name, period.first))
        opening = opening_income(() if carried else _opening_lots(scope), name)
        for who, exact in weigh(changes, paid, period.income, opening).items():
            owed[who, name] = owed.get((who, name), ZERO) + exact
    for (who, name), exact in owed.items():
        if holder in (None, who) and (amount := fen(exact)):
            yield HolderIncomeRow(latest.event.day, who, name, "unpaid", amount, amount, ZERO)


def income_was_earned_by_the_days_register(scope: Scope) -> Iterator[str]:
    """Shares from a carry-over earn from the next day, and all others from their own."""
    if not (days := _as_now_known(scope)):
        return
    waiting = sorted(
        (day + timedelta(topic == IncomeReinvested.topic), name, units)
        for (day, topic, name), units in moves.by_day(scope, ("share_class",)).items()
    )[::-1]
    held: Counter[str] = Counter()
    for each in days:
        while waiting and waiting[-1][0] <= each.day:
            _, name, units = waiting.pop()
            held[name] += units
        if (registered := from_minor(held[each.share_class])) != each.shares - each.unregistered:
            yield (
                f"class {each.share_class}'s income of {each.day} went to {each.shares} shares, "
                f"and the register has {registered}"
            )


def holders_were_given_what_was_carried_over(scope: Scope) -> Iterator[str]:
    given: Counter[tuple[date, str]] = Counter()
    for run in runs.visible(scope, IncomeReinvested):
        for block, _ in runs.columns(scope, run):
            for name, units in zip(block.values("share_class"), block.fen("amount"), strict=True):
                given[run.day, name] += units
    carried: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
    both: list[IncomeCarried | HeldIncomeCarried] = [
        *events(scope, IncomeCarried),
        *events(scope, HeldIncomeCarried),
    ]
    for each in both:
        carried[each.day, each.share_class] += each.amount
    for (day, name), amount in carried.items():
        if (got := from_minor(given[day, name])) != amount:
            yield f"{amount} was carried over on {day}, and holders were given {got}"


def _opening_lots(scope: Scope) -> list[OpeningLot]:
    first = (lot for event in events(scope, OpeningLotsRecorded) for lot in event.rows)
    return standing(scope, OpeningLot, first)
