"""Taking orders, and the queue in which they wait for their NAV.

Taking an order loads no holder and judges little: whether it can be met is decided when it is
confirmed, in the order received.
"""

from collections.abc import Sequence
from datetime import date, time
from functools import cache
from typing import ClassVar

from fundbook.domain.commands import Action, Phase, Rows, about
from fundbook.domain.core.errors import NotFound, invalid
from fundbook.domain.core.queries import Recorded
from fundbook.domain.core.values import Code, TimeOfDay, trusted
from fundbook.domain.fund.fund import Fund
from fundbook.domain.holder.events import (
    AccountDescribed,
    OrderCancelled,
    OrderMoved,
    OrderPlaced,
    OrderSplit,
)
from fundbook.domain.holder.holder import Holder, Pending
from fundbook.domain.holder.queries import Queued
from fundbook.domain.holder.rows import Account, Order
from fundbook.domain.rules.dealing.rejection import Rejection, rejected
from fundbook.domain.terms.contract import Terms
from fundbook.domain.work import Work


def pending_orders(work: Work, after: date | None, through: date) -> list[Pending]:
    """The orders that still wait for a trade date in the range, in the order received."""
    moved = (*work.emitted(OrderMoved), *work.emitted(OrderSplit))
    own = [x for x in moved if (x.trade_date or date.min) > (after or date.min)]
    queued = dict.fromkeys(
        [*((x.holder, x.order.ref) for x in own), *work.ask(Queued(after, through))]
    )
    work.preload(Holder, {holder for holder, _ in queued})
    found = (work.get(Holder, holder).pending.get(ref) for holder, ref in queued)
    waiting = [x for x in found if x and (x.trade_date or through) <= through]
    return sorted(waiting, key=lambda pending: pending.order.received()) if own else waiting


def trade_date(fund: Fund, day: date, at: time) -> date:
    """T: the day of receipt if it deals and the cut-off has not come, else the next that deals."""
    calendar = fund.dealing_calendar(day)
    in_time = calendar.is_open(day) and at < fund.terms(day).cutoff
    return calendar.verified(day if in_time else calendar.shift(day, 1))


def move_orders(work: Work, day: date) -> None:
    """Give each undealt order the trade date that the calendar now gives it."""
    fund = work.fund
    for order, was in pending_orders(work, fund.life.last_closed, date.max):
        if was is None or order.time is None:
            continue
        now = trade_date(fund, order.date, order.time)
        if fund.life.is_closed(now):  # it had been put off to a later day than its own
            now = fund.dealing_calendar(was).on_or_after(was)
        if now != was:
            work.emit(OrderMoved(day=day, holder=order.holder, order=order, trade_date=now))


class DescribeHolders(Rows[Account], do="describe-holders"):
    """Record holders' names and kinds, or change them."""

    runs: ClassVar[Phase] = Phase.START

    def replaces(self, work: Work, row: Account) -> bool:
        return True

    def record(self, work: Work, rows: Sequence[Account]) -> None:
        today = work.fund.today
        for account in rows:
            day = account.since or today
            work.emit(AccountDescribed(day=day, holder=account.holder, account=account))


class TakeOrders(Rows[Order], do="take-orders"):
    """Take orders. One that can never be dealt is recorded as rejected, and stops nothing."""

    runs: ClassVar[Phase] = Phase.ORDERS

    def record(self, work: Work, rows: Sequence[Order]) -> None:
        fund = work.fund
        known: dict[tuple[object, ...], tuple[date | None, Rejection | None]] = {}
        cutoff, placed = cache(lambda day: fund.terms(day).cutoff), trusted(OrderPlaced)
        for order in rows:  # most of a batch are alike in all that matters here
            day, at = order.date, order.time
            late = at and at >= cutoff(day)
            key = (day, late, order.type, order.share_class, order.channel, order.load,
                   order.into_fund, order.into_class, order.amount is None)  # fmt: skip
            if key not in known:
                with about(order):
                    known[key] = admit(work, order)
            dealt_on, why = known[key]
            work.emit(placed(day=day, holder=order.holder, order=order, trade_date=dealt_on))
            if why:
                work.emit(rejected(order, day, dealt_on, why, fund.terms(dealt_on or day).dealing))


def admit(work: Work, order: Order, *, late: bool = False) -> tuple[date | None, Rejection | None]:
    """The order's trade date, and the reason if it can never be dealt. Only a `late` one, which
    a correction brings, may be for a closed day."""
    fund, dealt_on = work.fund, None
    if order.type == "switch-in":
        raise invalid("type", "a switch is given to the fund that it leaves, with the type switch")
    if order.type != "offering" and order.time is not None:
        dealt_on = trade_date(fund, order.date, order.time)
    terms = fund.terms(dealt_on or order.date)
    terms.share_class(order.share_class)
    foreign = terms.currency_of(order.share_class) != terms.currency
    if foreign and order.type == "offering" and order.shares:
        raise invalid("shares", "a foreign class has no par of its own, so offer an `amount`")
    if not late:
        fund.require_open(dealt_on or order.date, f"order {order.ref}")
    why = _never_dealt(fund, terms, order, dealt_on, late=late)
    if order.type == "switch" and dealt_on and not why:
        why = why_no_switch(work, order, dealt_on)
        if not (why or late):
            target = work.on(order.into_fund or "").fund
            target.require_open(
                target.calendar.shift(dealt_on, 1), f"the switch {order.ref} into {order.into_fund}"
            )
    return dealt_on, why


def _never_dealt(
    fund: Fund, terms: Terms, order: Order, day: date | None, *, late: bool
) -> Rejection | None:
    stage, name = fund.life.stage, order.share_class
    if order.channel not in terms.classes[name].channels:
        return Rejection("no-channel", f"class {name} has no {order.channel} channel")
    if order.load == "back" and (not terms.classes[name].back_load or order.channel != "otc"):
        return Rejection("no-back-load", f"class {name} has no back-end load on that channel")
    if stage == "failed":
        return Rejection("offering-failed", "the offering failed")
    if stage == "wound-up" and not (late and fund.life.operates_on(day or order.date)):
        return Rejection("contract-ended", "the fund is wound up")
    if day is None and stage != "offering":
        return Rejection("offering-ended", "the offering had ended")
    return None


def why_no_switch(work: Work, order: Order, dealt_on: date) -> Rejection | None:
    """Shares switch off the exchange, between two funds of one manager and in one currency."""
    code, name, source = order.into_fund or "", order.into_class or "", work.fund
    if code == work.code or (target := work.on(code).fund).life.stage == "unknown":
        return Rejection("no-such-fund", f"the book has no other fund {code}")
    ours, theirs = source.terms(dealt_on), target.terms(dealt_on)
    if name not in theirs.classes or "otc" not in theirs.classes[name].channels:
        cause = f"fund {code} has no class {name} off the exchange"
    elif order.channel != "otc":
        cause = "shares on the exchange cannot be switched"
    elif source.party("manager", dealt_on) != target.party("manager", dealt_on):
        cause = f"fund {code} has another manager"
    elif ours.currency_of(order.share_class) != theirs.currency_of(name):
        cause = f"class {name} of fund {code} is in another currency"
    elif ours.money_market and theirs.money_market:
        cause = "shares cannot be switched between two money funds"
    elif not (
        target.life.operates_on(dealt_on) and target.dealing_calendar(dealt_on).is_open(dealt_on)
    ):
        cause = f"fund {code} does not deal on {dealt_on}"
    else:
        return None
    return Rejection("no-switch", cause)


class CancelOrder(Action, do="cancel-order"):
    """Withdraw (撤单) the order with the ref `order`, before the cut-off of its trade date."""

    order: Code
    time: TimeOfDay

    def decide(self, work: Work) -> None:
        fund, rules = work.fund, work.fund.terms(self.date).dealing
        found = work.ask(Recorded(Order.table, [self.order])).get(self.order)
        if not found:
            raise NotFound("no-such-order", f"fund {work.code} has no order {self.order}")
        holder = Order.model_validate_json(found[-1]).holder
        pending = work.get(Holder, holder).pending.get(self.order)
        if pending is None:
            raise rules.refuse("not-pending", f"order {self.order} has already been answered")
        order, dealt_on = pending
        if dealt_on is None:
            raise rules.refuse("offering-binding", "an offering order cannot be withdrawn")
        if (self.date, self.time) < (order.date, order.time):
            raise rules.refuse("not-yet-received", f"order {self.order} came at {order.received()}")
        cutoff = fund.terms(dealt_on).cutoff
        if (self.date, self.time) >= (dealt_on, cutoff) or fund.life.is_closed(dealt_on):
            message = f"order {self.order} could be withdrawn only before {cutoff} on {dealt_on}"
            raise rules.refuse("past-cutoff", message)
        work.emit(
            OrderCancelled(
                day=self.date,
                holder=holder,
                ref=self.order,
                trade_date=dealt_on,
                code="withdrawn",
                reason="the holder withdrew it",
            )
        )
