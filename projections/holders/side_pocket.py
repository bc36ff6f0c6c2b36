"""Side pockets: their holders in a table, and their books folded from their few events."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import reduce

from fundbook.domain.core.errors import NotFound
from fundbook.domain.core.events import Event
from fundbook.domain.core.money import ZERO, from_minor, to_minor, total
from fundbook.domain.fund.frozen_money import FrozenMoney, MoneyReleased, MoneyWithheld
from fundbook.domain.fund.pocket_cash import PocketCash
from fundbook.domain.fund.pockets import (
    AssetsAdjusted,
    AssetSold,
    CostCharged,
    IncomeReceived,
    InstalmentPaid,
    OpeningWithdrawn,
    OverpaymentRecovered,
    Pocket,
    PocketEvent,
    PocketOpened,
    Pockets,
    RegisterFixed,
    RegisterMended,
    SettingApart,
)
from fundbook.domain.holder.payments import PocketHolderPaid, PocketSharesGiven
from fundbook.domain.holder.queries import PocketRegister
from fundbook.projections import registry
from fundbook.projections.base import facts
from fundbook.projections.base.projection import VISIBLE, Batch, Scope, of_holder
from fundbook.projections.base.sql import Sql, Table

HOLDERS = Table(
    "read_pocket_holders",
    "fund TEXT, holder TEXT, position BIGINT, seq BIGINT, day TEXT, pocket TEXT, class TEXT, "
    "shares BIGINT, paid BIGINT",
    "fund, holder, position, seq",
)


def project(sql: Sql, batch: Batch) -> None:
    at = batch.position
    given = [
        (f, e.holder, at, n, str(e.day), e.pocket, e.share_class, to_minor(e.shares), 0)
        for n, f, e in batch.of(PocketSharesGiven)
    ]
    paid = [
        (f, e.holder, at, n, str(e.day), e.pocket, e.share_class, 0, to_minor(e.amount))
        for n, f, e in batch.of(PocketHolderPaid)
    ]
    sql.insert(HOLDERS, given + paid)


def register(scope: Scope, query: PocketRegister) -> dict[str, dict[str, Decimal]]:
    held: dict[str, dict[str, Decimal]] = {}
    for name, holder, units in scope.sql.each(
        f"SELECT class, holder, SUM(shares) FROM read_pocket_holders WHERE {VISIBLE} "
        "AND pocket = ? GROUP BY class, holder HAVING SUM(shares) > 0 ORDER BY class, holder",
        (*scope.visible, query.pocket),
    ):
        held.setdefault(name, {})[holder] = from_minor(units)
    return held


def _stories(scope: Scope) -> dict[str, list[Event]]:
    """Each pocket's events, with its opening day's valuation as last restated."""
    stories: dict[str, list[Event]] = {}
    for event in facts.events(scope, PocketEvent):
        stories.setdefault(event.pocket, []).append(event)
        if isinstance(event, OpeningWithdrawn):
            del stories[event.pocket]
        elif isinstance(event, PocketOpened):
            valued = facts.last(scope.at(event.day), SettingApart)
            if valued and event.pocket in valued.event.set_apart:
                own = {event.pocket: valued.event.set_apart[event.pocket]}
                stories[event.pocket].append(SettingApart(day=event.day, set_apart=own))
    return stories


def _steps(name: str, story: list[Event]) -> Iterator[tuple[Event, Pocket]]:
    state = Pockets()
    for event in story:
        state = state.apply(event)
        yield event, state.named[name]


def _overpaid(
    scope: Scope, name: str, story: list[Event]
) -> tuple[dict[tuple[str, str], Decimal], Decimal]:
    """To each class and holder, and in costs."""
    *_, (_, pocket) = _steps(name, story)
    kept = reduce(
        FrozenMoney.apply, facts.events(scope, MoneyWithheld, MoneyReleased), FrozenMoney()
    )
    cash = PocketCash(pocket, kept.in_pocket(name))
    held = {} if cash.is_even else register(scope, PocketRegister(name))
    return cash.overpaid(held), cash.spent_on_costs


def _value(pocket: Pocket) -> Decimal:
    return total(asset.value for asset in pocket.held().values())


@dataclass(frozen=True, slots=True)
class SidePocketRow:
    """`carried` is what is left of `set_apart`, at the opening day's value: it is no valuation.

    `overpaid` is still to be recovered, and `made_good` is what the manager has paid of that.
    """

    pocket: str
    status: str
    opened: date
    ended: date | None
    securities: str
    holders: int
    shares: Decimal
    set_apart: Decimal
    carried: Decimal
    proceeds: Decimal
    income: Decimal
    costs_paid: Decimal
    paid_to_holders: Decimal
    cash: Decimal
    costs_owed: Decimal
    overpaid: Decimal = ZERO
    made_good: Decimal = ZERO


def _summary(scope: Scope, name: str, story: list[Event]) -> SidePocketRow:
    *_, (_, pocket) = _steps(name, story)
    fixed = [e for e in story if isinstance(e, RegisterFixed)]
    counts = [e.shares for e in story if isinstance(e, RegisterFixed | RegisterMended)]
    paid = [e for e in story if isinstance(e, InstalmentPaid)]
    back = [e for e in story if isinstance(e, OverpaymentRecovered)]
    returned = total(e.amount for e in back if e.by == "holders")
    owed, in_costs = _overpaid(scope, name, story)
    return SidePocketRow(
        pocket=name,
        status="opening" if not fixed else "open" if pocket.is_open else "ended",
        opened=pocket.opened,
        ended=None if pocket.is_open else pocket.ended,
        securities=" ".join(pocket.securities),
        holders=sum(e.holders for e in fixed),
        shares=total(shares for each in counts for shares in each.values()),
        set_apart=total(asset.value for asset in pocket.assets),
        carried=_value(pocket),
        proceeds=total(e.amount for e in story if isinstance(e, AssetSold)),
        income=total(e.amount for e in story if isinstance(e, IncomeReceived)),
        costs_paid=total(amount for e in paid for amount in e.costs.values()),
        paid_to_holders=total(amount for e in paid for amount in e.classes.values()) - returned,
        cash=pocket.cash,
        costs_owed=total(pocket.owed.values()),
        overpaid=total(owed.values()) + in_costs,
        made_good=total(e.amount for e in back if e.by == "manager"),
    )


def side_pockets(scope: Scope) -> list[SidePocketRow]:
    return [_summary(scope, name, story) for name, story in _stories(scope).items()]


def _chosen(scope: Scope, pocket: str | None) -> dict[str, list[Event]]:
    stories = _stories(scope)
    if pocket is not None and pocket not in stories:
        raise NotFound("no-such-pocket", f"the fund had no side pocket {pocket} by {scope.as_of}")
    return {name: story for name, story in stories.items() if pocket in (None, name)}


@dataclass(frozen=True, slots=True)
class PocketEntryRow:
    """`carried`, `cash` and `costs_owed` are the balances after the whole step."""

    date: date
    pocket: str
    step: str
    subject: str
    quantity: Decimal | None
    amount: Decimal
    carried: Decimal
    cash: Decimal
    costs_owed: Decimal


def _lines(event: Event, pocket: Pocket) -> Iterator[tuple[str, str, Decimal | None, Decimal]]:
    match event:
        case SettingApart():
            yield from (("set-apart", *asset) for asset in pocket.assets)
        case AssetsAdjusted():
            yield from (("set-apart", *change) for change in event.changes)
        case AssetSold() | IncomeReceived():
            step = "sold" if isinstance(event, AssetSold) else "received"
            step = "reversed" if event.reversed_for else step
            yield step, event.security, event.quantity or None, event.amount
        case CostCharged():
            yield "cost" if event.amount > 0 else "cost-released", event.payee, None, event.amount
        case InstalmentPaid():
            yield from (("cost-paid", who, None, n) for who, n in event.costs.items() if n)
            yield from (("paid", f"class {c}", None, n) for c, n in event.classes.items() if n)
        case OverpaymentRecovered():
            yield "recovered", event.by, None, event.amount


def journal(scope: Scope, pocket: str | None) -> list[PocketEntryRow]:
    return [
        PocketEntryRow(event.day, name, *line, _value(now), now.cash, total(now.owed.values()))
        for name, story in _chosen(scope, pocket).items()
        for event, now in _steps(name, story)
        for line in _lines(event, now)
    ]


@dataclass(frozen=True, slots=True)
class PocketHolderRow:
    """`paid` is net of what the holder has returned, and `overpaid` what it still owes back."""

    pocket: str
    holder: str
    name: str | None
    share_class: str
    shares: Decimal
    paid: Decimal
    overpaid: Decimal = ZERO


def holders(scope: Scope, pocket: str | None, holder: str | None) -> list[PocketHolderRow]:
    only, value = of_holder(holder)
    chosen, named = _chosen(scope, pocket), registry.names(scope, holder)
    owed = {code: _overpaid(scope, code, story)[0] for code, story in chosen.items()}
    return [
        PocketHolderRow(
            code,
            who,
            named.get(who),
            name,
            from_minor(shares),
            from_minor(paid),
            owed[code].get((name, who), ZERO),
        )
        for code, who, name, shares, paid in scope.sql.all(
            "SELECT pocket, holder, class, SUM(shares), SUM(paid) FROM read_pocket_holders "
            f"WHERE {VISIBLE}{only} GROUP BY pocket, holder, class ORDER BY pocket, holder, class",
            (*scope.visible, *value),
        )
        if code in chosen
    ]


def payments_to(scope: Scope, holder: str) -> list[tuple[date, str, str, Decimal]]:
    """The day, class, pocket and amount of each instalment, for a holder's statement."""
    rows = scope.sql.all(
        f"SELECT day, class, pocket, paid FROM read_pocket_holders WHERE {VISIBLE} AND holder = ? "
        "AND paid <> 0 ORDER BY position, seq",
        (*scope.visible, holder),
    )
    return [(date.fromisoformat(day), name, code, from_minor(n)) for day, name, code, n in rows]


def a_side_pocket_pays_its_holders_what_it_had(scope: Scope) -> Iterator[str]:
    for name, story in _stories(scope).items():
        row, rows = _summary(scope, name, story), holders(scope, name, None)
        if (shares := total(each.shares for each in rows)) != row.shares:
            yield f"side pocket {name} has {row.shares} shares, and its holders {shares}"
        had = row.proceeds + row.income + row.made_good
        if (left := had - row.costs_paid - total(each.paid for each in rows)) != row.cash:
            yield f"side pocket {name} has {row.cash} in cash, and its payments leave {left}"
        for event, pocket in _steps(name, story):
            if isinstance(event, InstalmentPaid) and pocket.cash < ZERO:
                yield f"side pocket {name} paid {-pocket.cash} more than it had on {event.day}"
        for code in pocket.oversold():
            yield f"side pocket {name} has sold more {code} than it was given"
