"""What a holder is sent (对账单), and the register that the manager delivers to the custodian."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.events import TOPICS
from fundbook.domain.core.money import ZERO, fen, to_places, total
from fundbook.domain.holder.payments import HolderPaidOut, IncomePaid
from fundbook.projections import registry
from fundbook.projections.base import moves, runs
from fundbook.projections.base.facts import terms_in_force
from fundbook.projections.base.moves import Entry
from fundbook.projections.base.projection import Scope
from fundbook.projections.base.runs import Among
from fundbook.projections.holders import dividends, income, orders, side_pocket
from fundbook.projections.valuation import nav


@dataclass(frozen=True, slots=True)
class HolderStatementRow:
    """`amount` is an order's or a payment's, or on a balance's line its value at the last NAV."""

    date: date
    share_class: str
    line: str
    term: str
    ref: str | None
    nav: Decimal | None
    amount: Decimal | None
    fee: Decimal | None
    shares: Decimal | None
    balance: Decimal


_RETURNED = "holder.service-fee-returned"  # a line, though it is no event of its own


class _Line(NamedTuple):
    day: date
    share_class: str
    topic: str
    ref: str | None = None
    nav: Decimal | None = None
    amount: Decimal | None = None
    fee: Decimal | None = None
    shares: Decimal | None = None


def _balances(scope: Scope, holder: str, line: str, term: str) -> Iterator[HolderStatementRow]:
    navs = {row.share_class: row.nav for row in nav.latest(scope)}
    for row in registry.balances(scope, holder):
        price = navs.get(row.share_class)
        value = None if price is None else fen(row.shares * price)
        yield HolderStatementRow(
            scope.as_of, row.share_class, line, term, None, price, value, None, None, row.shares
        )


def _lines(scope: Scope, holder: str) -> Iterator[_Line]:
    for row in dividends.dividends(scope, holder):
        yield _Line(row.record_date, row.share_class, "holder.entitled", amount=row.amount)
    for day, name, pocket, amount in side_pocket.payments_to(scope, holder):
        yield _Line(day, name, "holder.side-pocket-paid", pocket, amount=amount)
    for paid in runs.events(scope, HolderPaidOut, holder):
        yield _Line(paid.day, paid.share_class, paid.topic, amount=paid.amount)
    moved: dict[tuple[date, int, str, str, str | None], list[Entry]] = {}
    for each in moves.entries(scope, Among.one(holder)):
        key = each.day, each.position, each.move.share_class, each.topic, each.ref
        moved.setdefault(key, []).append(each)
    for (day, _, name, topic, ref), own in moved.items():
        shares = total(each.move.shares for each in own)
        price, money, fee, returned = orders.figures(scope, own[-1])
        yield _Line(day, name, topic, ref, price, money, fee, shares)
        if returned:
            yield _Line(day, name, _RETURNED, ref, amount=returned)
    for day, name, amount in income.paid_to(scope, holder):
        yield _Line(day, name, IncomePaid.topic, amount=amount)


def holder_statement(scope: Scope, holder: str, since: date) -> list[HolderStatementRow]:
    rows: list[HolderStatementRow] = []
    if since > date.min:
        rows += _balances(scope.at(since - DAY), holder, "opening balance", "期初余额")
    held = {row.share_class: row.balance for row in rows}
    lines = sorted(_lines(scope, holder), key=lambda line: line.day)
    for day, name, topic, ref, price, amount, fee, shares in lines:
        if day >= since:
            held[name] = held.get(name, ZERO) + (shares or ZERO)
            what = topic.partition(".")[2].replace("-", " ")
            term = "返还销售服务费" if topic == _RETURNED else TOPICS[topic].term
            rows.append(
                HolderStatementRow(
                    day, name, what, term, ref, price, amount, fee, shares, held[name]
                )
            )
    return [*rows, *_balances(scope, holder, "closing balance", "期末余额")]


@dataclass(frozen=True, slots=True)
class DeliveredRow:
    """`percent` is of all the fund's shares."""

    date: date
    fund: str
    holder: str
    name: str | None
    kind: str | None
    share_class: str
    shares: Decimal
    percent: Decimal


def register_for_delivery(scope: Scope) -> list[DeliveredRow]:
    held, classes = registry.balances(scope), terms_in_force(scope).classes
    kinds = {holder: kind for holder, (_, kind) in registry.particulars(scope).items()}
    whole = total(row.shares for row in held)
    return [
        DeliveredRow(
            scope.as_of,
            classes[row.share_class].code or scope.fund,
            row.holder,
            row.name,
            kinds.get(row.holder),
            row.share_class,
            row.shares,
            to_places(100 * row.shares / whole, 4),
        )
        for row in held
    ]
