"""Confirmation (确认): each due order is priced at its trade date's published NAV.

A trade date's orders are answered in one pass. Only where a large redemption would be cut is
there a trial pass first, to learn which orders are good and what they come to.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.errors import Refused
from fundbook.domain.core.money import ZERO, total
from fundbook.domain.fund.dealing import Dealt
from fundbook.domain.fund.fund import Fund
from fundbook.domain.holder.events import (
    ForcedOut,
    MethodChosen,
    OrderAnswered,
    Redeemed,
    SwitchedOut,
)
from fundbook.domain.holder.holder import Pending
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.dealing import large, pricing
from fundbook.domain.rules.dealing.conversion import convert
from fundbook.domain.rules.dealing.dealing_day import DealingDay
from fundbook.domain.rules.dealing.orders import pending_orders
from fundbook.domain.rules.dealing.rejection import Rejection, rejected
from fundbook.domain.rules.dealing.switch import book_switches, booking_day, switch, waiting
from fundbook.domain.rules.duties.suspension import suspended
from fundbook.domain.terms.dealing import LONGEST_WAIT
from fundbook.domain.work import Work


def confirm_orders(work: Work, day: date, through: date | None = None) -> None:
    """Answer the orders that are due on `day`, or all with a trade date up to `through`."""
    fund = work.fund
    if through is not None:
        _confirm(work, day, lambda _: through)
    elif fund.calendar.is_open(day) and day != fund.life.taken_on:
        plan = fund.dealing.conversion
        if plan and plan.effective <= day and fund.life.operates_on(day):
            confirm_orders(work, day, day - DAY)  # none may be left waiting in the old shares
            convert(work, plan, day)
        else:
            _confirm(work, day, lambda f: f.calendar.shift(day, -f.terms(day).confirm_days))


def _confirm(
    work: Work, day: date, through: Callable[[Fund], date], busy: frozenset[str] = frozenset()
) -> None:
    """A fund from which a switch is due confirms first, in this commit. `busy` ends a circle."""
    for code, _, dealt_on in waiting(work, day - LONGEST_WAIT, day - DAY):
        source = work.on(code)
        answered = source.fund.dealing.answered_through or date.min
        if code not in busy and answered < dealt_on <= through(source.fund):
            if not source.fund.terms(day).money_market:
                _confirm(source, day, lambda f: min(through(f), day - DAY), busy | {work.code})
            elif not busy:  # a money fund confirms only in its own close, along with its income
                message = f"a switch from fund {code} is due on {day}; close that fund's day first"
                raise Refused("other-fund-behind", message)
    _confirm_own(work, booking_day(work, day) if busy else day, day, through(work.fund))


def _confirm_own(work: Work, day: date, closing: date, through: date) -> None:
    due: dict[date, list[Order]] = defaultdict(list)
    after = work.fund.dealing.answered_through or date.min
    for order, dealt_on in pending_orders(work, after, through):
        due[dealt_on or through].append(order)
    while due:
        dealing = DealingDay(work, day, dealt_on := min(due), closing)
        for order, later in reversed(_answer_all(dealing, due.pop(dealt_on))):
            if later and later <= through:
                due[later].insert(0, order)
        book_switches(dealing)
        entries = dealing.tally.entries(work.fund)
        last = dealt_on if due or work.changes.trial else through  # a trial's flows go by this day
        earlier = dealt_on if dealt_on < last else None
        work.emit(Dealt(day=day, trade_date=last, dealt_on=earlier, entries=entries))


def _answer_all(dealing: DealingDay, orders: Sequence[Order]) -> list[Pending]:
    """Answer one trade date's orders, and give the parts that are deferred."""
    if dealing.work.fund.life.operates_on(dealing.trade_date) and suspended(
        dealing.work.fund, "redemptions", dealing.trade_date
    ):
        waits = [rest for order in orders if (rest := large.put_off(dealing, order))]
        refs = {rest.order.ref for rest in waits}
        _in_full(dealing, [order for order in orders if order.ref not in refs])
        return waits
    if (accept := large.accepted_part(dealing)) is not None:
        trial = DealingDay(dealing.work.scratch(), dealing.day, dealing.trade_date, dealing.closing)
        answers = _in_full(trial, orders)
        book_switches(trial)
        if found := large.measure(trial, total((asked := _leaving(answers)).values())):
            quotas = large.quotas(found, accept, asked, orders, dealing.rules.large_holder)
            deferred, met = _pro_rata(dealing, orders, answers, quotas)
            large.announce(dealing, found.model_copy(update={"met": met}))
            return deferred
    if found := large.measure(dealing, total(_leaving(_in_full(dealing, orders)).values())):
        large.announce(dealing, found)
    return []


def _leaving(answers: Sequence[OrderAnswered]) -> dict[str, Decimal]:
    """The shares that holders take out of their own accord, by ref."""
    return {a.ref: a.shares or ZERO for a in answers if type(a) in (Redeemed, SwitchedOut)}


def _in_full(dealing: DealingDay, orders: Sequence[Order]) -> list[OrderAnswered]:
    answers, emit = [], dealing.work.emit
    for order in orders:
        emit(answer := answer_order(dealing, order, None))
        answers.append(answer)
    return answers


def _pro_rata(
    dealing: DealingDay,
    orders: Sequence[Order],
    tried: Sequence[OrderAnswered],
    quotas: dict[str, Decimal],
) -> tuple[list[Pending], Decimal]:
    deferred, met = [], ZERO
    for order, full in zip(orders, tried, strict=True):
        if (quota := quotas.get(order.ref)) is None:
            dealing.work.emit(
                full if full.status == "rejected" else answer_order(dealing, order, None)
            )
            continue
        unmet = (full.shares or ZERO) - quota
        if quota:
            answer = answer_order(dealing, order, quota)
            if answer.status == "rejected":
                dealing.work.emit(answer)
                continue
            cut = {"code": large.CODE, "clause": dealing.rules.cite(large.CODE)}
            cut["reason"] = f"a large redemption met {quota} of {full.shares} shares"
            dealing.work.emit(answer.model_copy(update=cut) if unmet else answer)
            met += quota
        if unmet and (rest := large.set_aside(dealing, order, quota, unmet)):
            deferred.append(rest)
    return deferred, met


def answer_order(dealing: DealingDay, order: Order, quota: Decimal | None) -> OrderAnswered:
    try:
        match order.type:
            case "subscribe":
                tiers = pricing.entry_table(order, dealing.terms)
                return dealing.buy(order, pricing.entry_tier(order.amount or ZERO, tiers))
            case "redeem":
                return dealing.sold(order, dealing.sell(order, quota, Redeemed))
            case "forced-redeem":
                return dealing.sold(order, dealing.sell(order, None, ForcedOut))
            case "switch":
                return switch(dealing, order, quota)
            case _:
                return _choose_method(dealing, order)
    except Rejection as why:
        return rejected(order, dealing.day, dealing.trade_date, why, dealing.rules)


def _choose_method(dealing: DealingDay, order: Order) -> MethodChosen:
    """It needs no NAV, and no closed period or suspension stops it."""
    dealing.require_operating()
    dealing.account(order)
    if order.channel == "exchange" and order.method == "reinvest":
        clause = dealing.work.fund.terms(dealing.trade_date).distribution.cite("cash-only")
        raise Rejection("cash-only", "shares on the exchange take their dividends in cash", clause)
    return MethodChosen(
        day=dealing.day,
        holder=order.holder,
        ref=order.ref,
        trade_date=dealing.trade_date,
        share_class=order.share_class,
        method=order.method or "cash",
    )
