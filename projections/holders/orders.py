"""Orders and their confirmations (确认)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from heapq import merge
from itertools import count
from operator import itemgetter
from typing import Any, cast

from fundbook.domain.holder.events import OrderAnswered, OrderQueued, OrderReplaced, OrderSplit
from fundbook.domain.holder.queries import Inbound, Offers, Queued, SwitchesInto
from fundbook.domain.holder.rows import Order
from fundbook.projections.base import runs
from fundbook.projections.base.moves import Entry
from fundbook.projections.base.projection import VISIBLE, Batch, Scope, day_of, iso, number, text
from fundbook.projections.base.runs import Among, Run
from fundbook.projections.base.sql import Sql, Table

QUEUE = Table(
    "read_queue",
    "fund TEXT, trade_date TEXT, position BIGINT, seq BIGINT, day TEXT, received TEXT, ref TEXT, "
    "holder TEXT, class TEXT, type TEXT, channel TEXT, amount TEXT, shares TEXT, "
    "splits BIGINT, distributor TEXT, account TEXT, into_fund TEXT, into_class TEXT",
    "fund, trade_date, position, seq",
)
ANSWERED = Table(
    "read_answers",
    "fund TEXT, position BIGINT, seq BIGINT, day TEXT, ref TEXT, status TEXT, reason TEXT, "
    "nav TEXT, amount TEXT, fee TEXT, fee_to_fund TEXT, net TEXT, shares TEXT, refund TEXT, "
    "back_load TEXT, code TEXT, clause TEXT, service_refund TEXT, compulsory_fee TEXT",
    "fund, position, seq",
)
SWITCHES = Table(
    "read_switches",
    "into_fund TEXT, trade_date TEXT, position BIGINT, seq BIGINT, fund TEXT, "
    "holder TEXT, ref TEXT",
    "into_fund, trade_date, position, seq",
)
REPLACED = OrderReplaced.status


def project(sql: Sql, batch: Batch) -> None:
    at, waiting = batch.position, list(batch.of(OrderQueued))
    queued = (
        (f, iso(e.trade_date) if e.trade_date else "", at, n, iso(max(e.day, o.date)),
         f"{iso(o.date)} {o.time or time.min}", o.ref, o.holder, o.share_class, o.type,
         o.channel, text(o.amount), text(o.shares), int(type(e) is OrderSplit), o.distributor,
         o.account, o.into_fund, o.into_class)
        for n, f, e in waiting
        for o in (e.order,)
    )  # fmt: skip
    answered = (
        (f, at, n, iso(e.day), e.ref, e.status, e.reason, text(e.nav), text(e.amount), text(e.fee),
         text(e.fee_to_fund), text(e.net), text(e.shares), text(e.refund),
         text(e.__dict__.get("back_load")), e.code, e.clause,
         text(e.__dict__.get("service_refund")), text(e.__dict__.get("compulsory_fee")))
        for n, f, e in batch.of(OrderAnswered)
    )  # fmt: skip
    sql.insert(QUEUE, queued)
    sql.insert(ANSWERED, answered)
    switches = [
        (e.order.into_fund, str(e.trade_date), at, n, f, e.holder, e.order.ref)
        for n, f, e in waiting
        if e.order.into_fund
    ]
    sql.insert(SWITCHES, switches)


def switches_into(scope: Scope, query: SwitchesInto) -> list[tuple[date, Inbound]]:
    rows = scope.sql.all(
        "SELECT trade_date, fund, holder, ref FROM read_switches WHERE into_fund = ? "
        "AND trade_date >= ? AND trade_date <= ? ORDER BY trade_date, position, seq",
        (scope.fund, str(query.since), str(query.through)),
    )
    return [(date.fromisoformat(row[0]), Inbound(*row[1:])) for row in dict.fromkeys(rows)]


def waiting(scope: Scope, query: Queued) -> list[tuple[str, str]]:
    return scope.sql.all(
        "SELECT holder, ref FROM read_queue WHERE fund = ? AND trade_date <= ? "
        f"AND trade_date {'>' if query.after else '>='} ? ORDER BY received, position, seq",
        (scope.fund, str(query.through), str(query.after or "")),
    )


def offers(scope: Scope, _: Offers) -> Iterator[Order]:
    corrected = _corrected(scope)
    answered = {ref for at, ref in answers(scope, "position ref") if at >= corrected.get(ref, 0)}
    for at, ref, data in scope.sql.each(
        "SELECT position, ref, (SELECT data FROM read_inputs i WHERE i.fund = q.fund "
        "AND source = ? AND name = ref AND i.position = q.position) "
        f"FROM read_queue q WHERE {VISIBLE} AND trade_date = '' "
        "ORDER BY holder, received, position, seq",
        (Order.table, *scope.visible),
    ):
        if ref not in answered and at >= corrected.get(ref, 0):
            yield Order.restored(data)


def _corrected(scope: Scope) -> dict[str, int]:
    """By ref, the position before which all is void."""
    statement = f"SELECT ref, MAX(position) FROM read_answers WHERE {VISIBLE} AND status = ?"
    return dict(scope.sql.all(f"{statement} GROUP BY ref", (*scope.visible, REPLACED)))


def answers(scope: Scope, names: str, holder: str | None = None) -> Iterator[tuple[Any, ...]]:
    """The named columns of every answer, as recorded. It may leave out other holders' answers.

    Those of an establishment are in blocks, and have no rows.
    """
    rows = scope.sql.each(
        f"SELECT position, seq, {', '.join(names.split())} FROM read_answers WHERE {VISIBLE} "
        "AND status <> ? ORDER BY position, seq",
        (*scope.visible, REPLACED),
    )
    blocks = (
        (run.position, run.seq, *row)
        for run in runs.visible(scope, OrderAnswered)
        for row in _in_run(scope, run, names, holder)
    )
    return (row[2:] for row in merge(rows, blocks, key=itemgetter(0, 1)))


def _in_run(scope: Scope, run: Run, names: str, holder: str | None) -> Iterator[tuple[Any, ...]]:
    known = {"position": run.position, "status": cast(type[OrderAnswered], run.kind).status}
    for row in runs.fields(scope, run, names, Among.one(holder)):
        yield tuple(map(known.get, names.split(), row))


def answered_refs(scope: Scope) -> list[str]:
    """An order's ref for each answer to it, in the order in which they were recorded."""
    return [ref for (ref,) in answers(scope, "ref")]


@dataclass(frozen=True, slots=True)
class ConfirmationRow:
    """`applied_amount` and `applied_shares` are what was asked for; the rest is the answer.

    An order that a large redemption met only in part has a further row for each `part`.
    """

    ref: str
    holder: str
    share_class: str
    type: str
    channel: str
    received: datetime
    applied_amount: Decimal | None
    applied_shares: Decimal | None
    status: str
    reason: str | None
    trade_date: date | None
    confirm_date: date | None
    nav: Decimal | None = None
    amount: Decimal | None = None
    fee: Decimal | None = None
    fee_to_fund: Decimal | None = None
    net: Decimal | None = None
    shares: Decimal | None = None
    refund: Decimal | None = None
    back_load: Decimal | None = None
    part: int = 1
    reason_code: str | None = None
    clause: str | None = None
    distributor: str | None = None
    account: str | None = None
    into_fund: str | None = None
    into_class: str | None = None
    service_refund: Decimal | None = None  # within `net`
    compulsory_fee: Decimal | None = None  # within `fee`


_PENDING = ("pending", *[None] * 14)


def confirmations(
    scope: Scope, holder: str | None = None, ref: str | None = None
) -> list[ConfirmationRow]:
    wanted = {name: value for name, value in (("holder", holder), ("ref", ref)) if value}
    only = "".join(f" AND {name} = ?" for name in wanted)
    corrected = _corrected(scope)
    parts: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for position, splits, *row in scope.sql.all(
        "SELECT position, splits, ref, holder, class, type, channel, received, amount, shares, "
        "trade_date, distributor, account, into_fund, into_class "
        f"FROM read_queue WHERE {VISIBLE}{only} ORDER BY received, position, seq",
        (*scope.visible, *wanted.values()),
    ):
        if position >= corrected.get(row[0], 0):
            if not splits:  # a part that moved keeps its last trade date
                del parts[row[0]][-1:]
            parts[row[0]].append(tuple(row))
    answered: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    names = (
        "position ref status reason code clause day nav amount fee fee_to_fund net shares refund "
        "back_load service_refund compulsory_fee"
    )
    for each in answers(scope, names, holder):
        if each[1] in parts and each[0] >= corrected.get(each[1], 0):
            answered[each[1]].append(each[2:])
    return [
        _row(part, order, answer)
        for key, orders in parts.items()
        for part, order, answer in zip(count(1), orders, (*answered.get(key, ()), _PENDING))
    ]


def figures(scope: Scope, entry: Entry) -> list[Decimal | None]:
    """Of the answer that made a move, if one did: its NAV, amount, fee and service fee returned."""
    names = "nav amount fee service_refund"
    found = entry.ref and scope.sql.one(
        f"SELECT {', '.join(names.split())} FROM read_answers "
        "WHERE fund = ? AND position = ? AND seq = ?",
        (scope.fund, entry.position, entry.seq),
    )
    if entry.ref and not found:
        run = Run(entry.topic, entry.position, entry.seq, entry.day)
        own = runs.fields(scope, run, f"ref {names}", Among.one(entry.holder))
        found = next((row[1:] for row in own if row[0] == entry.ref), None)
    return list(map(number, found or (None,) * 4))


def _row(part: int, order: tuple[Any, ...], answer: tuple[Any, ...]) -> ConfirmationRow:
    ref, holder, name, kind, channel, received, amount, shares, trade_date, *route = order
    status, reason, code, clause, day, *figures, returned, compulsory = answer
    rest: list[Any] = [*map(number, figures), part, code, clause, *route]
    rest += number(returned), number(compulsory)
    return ConfirmationRow(
        ref, holder, name, kind, channel, datetime.fromisoformat(received), number(amount),
        number(shares), status, reason, day_of(trade_date), day_of(day), *rest,
    )  # fmt: skip
