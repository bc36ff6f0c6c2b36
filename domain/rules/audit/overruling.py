"""Overruling a rejection that a mistake caused: the order is judged anew, on its own days.

The freeze, closing or suspension that rejected it may have to stay on record, because other things
rest on it. Once it has been lifted it no longer counts against this order. Every other rule does,
and a suspension that the shadow price set off is judged by the corrected figures.
"""

from collections.abc import Collection, Iterable
from datetime import date, time
from itertools import takewhile

from attrs import evolve

from fundbook.domain.core.money import total
from fundbook.domain.core.queries import Past, Recorded
from fundbook.domain.fund.dealing import Dealt
from fundbook.domain.fund.history import Corrected, as_now_known, fold
from fundbook.domain.fund.life import DayClosed
from fundbook.domain.fund.suspensions import Spell, Suspensions
from fundbook.domain.fund.unbooked import ClassFlow, OrdersAwaited, flows
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.events import (
    Freeze,
    OrderAnswered,
    OrderDeferred,
    OrderQueued,
    OrderRejected,
    OrderSplit,
)
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.rows import Order
from fundbook.domain.past import stream_since
from fundbook.domain.rules.audit.misdealt import holder_stream
from fundbook.domain.rules.money_market.shadow import SHADOW_PRICE, deviation_of
from fundbook.domain.work import Work

_REST = "-rest"
_FROZEN = ("account-frozen", "shares-frozen")


def rejected_part(work: Work, order: Order) -> Order | None:
    """What is to be dealt of an order whose rejection is overruled: nothing, if it is confirmed.

    What a large redemption had put off to a later day becomes an order of that day.
    """
    stream = holder_stream(work, order.holder)
    answers = [e for e in stream if isinstance(e, OrderAnswered) and e.ref == order.ref]
    waits = order.ref in work.get(Holder, order.holder).pending
    if waits or (status := answers[-1].status) not in ("confirmed", "rejected"):
        message = f"order {order.ref} has no rejection to overrule: it is "
        rules = work.fund.terms(work.fund.today).nav_errors
        raise rules.refuse("not-correctable", message + ("pending" if waits else status))
    if status == "confirmed":
        return None
    last = [e for e in stream if isinstance(e, OrderQueued) and e.order.ref == order.ref][-1]
    if not isinstance(last, OrderSplit | OrderDeferred):
        return order
    own = {"ref": order.ref + _REST, "date": last.trade_date, "time": time.min}
    dealt = work.ask(Recorded(Order.table, [order.ref + _REST]))
    return None if dealt else last.order.model_copy(update=own)


def overruled_among(work: Work, keys: Collection[str], asked: Iterable[str]) -> tuple[str, ...]:
    """An overruling holds through later corrections of its order."""
    refs = {*asked, *(ref for each in work.ask(Past(Corrected)) for ref in each.overruled)}
    return tuple(sorted(ref for ref in refs if ref in keys or ref + _REST in keys))


def is_overruled(ref: str, overruled: Collection[str]) -> bool:
    return ref in overruled or ref.removesuffix(_REST) in overruled


def rejection_of(work: Work, order: Order, overruled: Collection[str]) -> OrderRejected | None:
    refs = (order.ref, order.ref.removesuffix(_REST))
    stream = holder_stream(work, order.holder) if is_overruled(order.ref, overruled) else []
    return next((e for e in stream[::-1] if isinstance(e, OrderRejected) and e.ref in refs), None)


def lift_bars(then: Work, work: Work, dealt_on: date, overruled: OrderRejected | None) -> None:
    """Take out of the trial `then` what `work` shows to be no bar to an order of that day."""
    spells = (x for x in work.fund.suspensions.spells if _stands(work, x, dealt_on, overruled))
    then.suppose(evolve(then.fund, suspensions=Suspensions(tuple(spells))))
    if overruled:
        was, now = (each.get(Holder, overruled.holder) for each in (then, work))
        next_day = work.fund.next_valuation_day() or work.fund.today
        running = {freeze.case for freeze in now.freezes(next_day)}
        freezes = {
            case: freeze
            for case, freeze in was.standing.freezes.items()
            if case in running or _code(freeze) != overruled.code
        }
        closed = (now if overruled.code == "account-closed" else was).standing.closed
        standing = evolve(was.standing, freezes=freezes, closed=closed)
        then.suppose(evolve(was, standing=standing), overruled.holder)


def _code(freeze: Freeze) -> str:
    return "shares-frozen" if freeze.share_class else "account-frozen"


def _stands(work: Work, spell: Spell, day: date, overruled: OrderRejected | None) -> bool:
    if not spell.since <= day < (spell.resumed or date.max):
        return False
    if spell.cause == SHADOW_PRICE:
        return _deviates(work, day)
    return not (spell.resumed and overruled and spell.on(day) in (overruled.reason or ""))


def _deviates(work: Work, day: date) -> bool:
    """Whether the shadow price shuts subscriptions on `day`, by the figures as they now stand."""
    known = as_now_known(stream_since(work, work.fund.calendar.shift(day, -1)))
    valued = [e for e in known if isinstance(e, Valued) and e.day < day][-1]
    fund = fold(takewhile(lambda e: not (isinstance(e, DayClosed) and e.day >= valued.day), known))
    rules = fund.terms(valued.day).money_market
    return rules is None or deviation_of(fund, valued) >= rules.shadow.gain_limit


def was_counted(work: Work, rejection: OrderRejected, flow: ClassFlow, day: date) -> bool:
    """Whether the close of `day` counted the order as good, because the freeze came after it."""
    if rejection.code not in _FROZEN:
        return False
    awaited = (x for each in work.ask(Past(OrdersAwaited, day, day)) for x in each.flows)
    booked = work.ask(Past(Dealt, rejection.day, rejection.day))
    dealt = (x for each in booked for x in flows(each.dealt_on or each.trade_date, each.entries))
    then, since = (total(x.shares for x in each if x[:3] == flow[:3]) for each in (awaited, dealt))
    return abs(then) - abs(since) >= abs(flow.shares)
