"""A switch (基金转换): out of one fund and into another, at both NAVs of one trade date.

Both legs are confirmed in one commit or neither is. Whichever fund closes the day first sees to
it, so the figures do not depend on the order in which the funds are closed.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from hashlib import sha256

from fundbook.domain.core.errors import Refused
from fundbook.domain.core.money import ZERO, fen
from fundbook.domain.fund.dealing import Dealt, SwitchesReceived
from fundbook.domain.fund.queries import Published
from fundbook.domain.holder.events import (
    OrderArrived,
    OrderMoved,
    Redeemed,
    SwitchedIn,
    SwitchedOut,
)
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.queries import Inbound, SwitchesInto
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.dealing import pricing
from fundbook.domain.rules.dealing.dealing_day import DealingDay
from fundbook.domain.rules.dealing.orders import why_no_switch
from fundbook.domain.rules.dealing.rejection import Rejection
from fundbook.domain.terms.contract import Terms
from fundbook.domain.terms.dealing import EntryTier, ShareClass
from fundbook.domain.work import Work


def waiting(work: Work, since: date, through: date) -> list[tuple[str, Order, date]]:
    """The source fund, order and trade date of each switch into this fund not yet answered.

    A part that this very command has deferred is not in the tables, so the holder's account says.
    """
    found = []
    recorded = [*work.ask(SwitchesInto(since, through)), *_corrected(work, since, through)]
    for (code, holder, ref), dealt_on in {inbound: day for day, inbound in recorded}.items():
        source = work.on(code)
        answered = source.fund.dealing.answered_through or date.min
        if dealt_on > answered or any(source.emitted(Dealt)):
            order, now = source.get(Holder, holder).pending.get(ref) or (None, None)
            if order and now and order.into_fund == work.code and answered < now <= through:
                found.append((code, order, now))
    return found


def _corrected(work: Work, since: date, through: date) -> Iterator[tuple[date, Inbound]]:
    """The switches into this fund that this very command has queued again, as a correction does."""
    moved = ((code, e) for code, _, e in work.changes.of(OrderMoved))
    for code, event in moved:
        dealt_on = event.trade_date
        if dealt_on and since <= dealt_on <= through and event.order.into_fund == work.code:
            yield dealt_on, Inbound(code, event.holder, event.order.ref)


def booking_day(other: Work, day: date) -> date:
    """The day on which another fund takes its side of a switch: the next that it closes."""
    fund = other.fund
    next_day = fund.next_valuation_day() or day
    if next_day < day or fund.navs.awaiting_publication:
        behind = fund.today if next_day >= day else next_day
        message = f"a switch with fund {other.code} is due on {day}; close its {behind} first"
        raise Refused("other-fund-behind", message)
    return next_day


def entering(work: Work, dealt_on: date, valued_on: date | None = None) -> Decimal:
    """The shares switched in on a trade date. Those still to be confirmed count before fees.

    What they leave is valued at its NAV of `valued_on`, by default the trade date.
    """
    shares = work.fund.dealing.switched_in.get(dealt_on, ZERO)
    for code, order, _ in waiting(work, dealt_on, dealt_on):
        old = work.on(code).ask(Published(valued_on or dealt_on)).get(order.share_class)
        new = work.ask(Published(dealt_on)).get(order.into_class or "")
        if old and new and new.nav > 0:
            shares += fen((order.shares or ZERO) * old.nav / new.nav)
    return shares


def arrival_ref(fund: str, dealt_on: date, ref: str) -> str:
    """Of the leg into the other fund. Where it must be cut to a code's length, it stays unique."""
    whole = f"{fund}:{dealt_on:%Y%m%d}:{ref}"
    return whole if len(whole) <= 80 else f"{whole[:63]}~{sha256(whole.encode()).hexdigest()[:16]}"


def switch(dealing: DealingDay, order: Order, quota: Decimal | None) -> Redeemed:
    """Confirm the leg into the other fund, and give the answer for the leg out of this one."""
    out, code = dealing.sell(order, quota, SwitchedOut), order.into_fund or ""
    if code not in dealing.targets:
        other = dealing.work.on(code)
        try:
            day = booking_day(other, dealing.closing)
        except Refused:
            if dealing.work.changes.trial:  # which need not wait: it takes the other leg as good
                return dealing.sold(order, out)
            raise
        dealing.targets[code] = DealingDay(other, day, dealing.trade_date, dealing.closing)
    if why := why_no_switch(dealing.work, order, dealing.trade_date):
        raise why
    target, amount = dealing.targets[code], out.net or ZERO
    arriving = order.model_copy(
        update=dict.fromkeys(("shares", "into_fund", "into_class", "if_large"))
        | {"type": "switch-in", "share_class": order.into_class, "amount": amount}
        | {"ref": arrival_ref(dealing.work.code, dealing.trade_date, order.ref)}
    )
    try:
        tier = top_up(arriving, dealing.deal(order).listed, target.terms)
        answer = target.buy(arriving, tier, SwitchedIn)
    except Rejection as why:
        clause = why.clause or target.rules.cite(why.code)
        raise Rejection(why.code, f"in fund {code}, {why.reason}", clause) from None
    target.work.emit(
        OrderArrived(
            day=target.day, holder=order.holder, order=arriving, trade_date=dealing.trade_date
        )
    )
    target.work.emit(answer)
    return dealing.sold(order, out)


def top_up(arriving: Order, left: ShareClass, terms: Terms) -> EntryTier:
    """`terms` are of the fund that is entered."""
    amount, entered = arriving.amount or ZERO, pricing.entry_table(arriving, terms)
    return pricing.top_up_tier(amount, left.subscription_fee, entered, terms.dealing.fee_rounding)


def book_switches(dealing: DealingDay) -> None:
    for target in dealing.targets.values():
        if shares := target.tally.shares_in():
            target.work.emit(
                SwitchesReceived(
                    day=target.day,
                    entries=target.tally.entries(target.work.fund),
                    source=dealing.work.code,
                    trade_date=dealing.trade_date,
                    shares=shares,
                )
            )
