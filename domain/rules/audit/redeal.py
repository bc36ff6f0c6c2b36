"""Correcting orders: the wrong one is undone and the right one dealt, each on its own days.

If a dividend, a conversion, a side pocket or a later sale has counted on the wrong shares, the
register stands and the difference is a finding, which the remedy settles with all that it earned.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import reduce
from typing import NamedTuple, cast

from attrs import evolve

from fundbook.domain.commands import about
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import Refused
from fundbook.domain.core.events import Event
from fundbook.domain.core.ledger import PREFIX, Entry, Posting, entries, money, reversal
from fundbook.domain.core.money import ONE, ZERO, total
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import Corrected
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.suspensions import Suspensions
from fundbook.domain.fund.unbooked import ClassFlow, flows
from fundbook.domain.holder.events import (
    Converted,
    LotsTakenOn,
    MethodChosen,
    OrderAnswered,
    OrderArrived,
    OrderCancelled,
    OrderMoved,
    OrderQueued,
    OrderRejected,
    OrderReplaced,
    Redeemed,
    SharesMoved,
    SwitchedIn,
)
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.remedies import Misdealt, Remedied, cases
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.audit.backdating import backdated
from fundbook.domain.rules.audit.methods import restore_methods
from fundbook.domain.rules.audit.misdealt import holder_stream
from fundbook.domain.rules.audit.overruling import lift_bars, rejection_of, was_counted
from fundbook.domain.rules.audit.twin import Twin
from fundbook.domain.rules.audit.unconfirmed import (
    awaited_on,
    confirmed_on,
    counted_unconfirmed,
    recounted,
)
from fundbook.domain.rules.dealing.capital import issue
from fundbook.domain.rules.dealing.confirm import answer_order
from fundbook.domain.rules.dealing.dealing_day import DealingDay
from fundbook.domain.rules.dealing.orders import admit
from fundbook.domain.rules.dealing.ownership import awaited
from fundbook.domain.rules.dealing.rejection import Rejection
from fundbook.domain.rules.dealing.switch import arrival_ref, booking_day
from fundbook.domain.rules.lifecycle.offering import answer_offer
from fundbook.domain.rules.valuation.currencies import class_rate
from fundbook.domain.work import Work


class Side(NamedTuple):
    """One confirmation that is to be made or undone, with its fund's entries for it."""

    fund: str
    order: Order
    answer: OrderAnswered
    entries: tuple[Entry, ...]

    @property
    def paid(self) -> Decimal:
        """To the holder, in the class's currency."""
        dues = (acc.SUBSCRIPTIONS_RECEIVABLE, acc.REDEMPTIONS_PAYABLE)
        own = (p for entry in self.entries for p in entry.postings if p.account in dues)
        return -total(p.quantity or p.amount for p in own)

    def undone(self) -> "Side":
        moves = tuple(move.of(-move.shares) for move in self.answer.moves)
        fields = self.answer.model_dump(include={"day", "holder", "ref", "trade_date"})
        answer = OrderReplaced(moves=moves, **fields)
        return self._replace(answer=answer, entries=tuple(reversal(self.entries)))


def correct_orders(
    work: Work,
    twins: Mapping[str, Twin],
    wrong: Sequence[Order],
    right: Sequence[Order],
    why: str,
    overruled: Collection[str],
) -> None:
    """`twins` are by fund: this one's, and that of each fund into which the orders switch."""
    was, now = {x.ref: x for x in wrong}, {x.ref: x for x in right}
    before = {x: (_awaited(work.on(x)), counted_unconfirmed(work.on(x))) for x in twins}
    for order in sorted((was | now).values(), key=Order.received):
        with about(order):
            rejection = rejection_of(work, order, overruled)
            _correct(work, twins, was.get(order.ref), now.get(order.ref), why, rejection)
    restore_methods(work, (*wrong, *right))
    for code, (flowing, counted) in before.items():
        each, twin = _as_remedied(work.on(code)), twins[code]
        for dealt, shares in recounted(counted, counted_unconfirmed(each)):
            twin.miscounted(dealt, shares)
        after = _awaited(each)
        for flow in sorted({x.reversed() for x in flowing - after} | (after - flowing)):
            for day in awaited_on(each.fund, flow.trade_date, date.max):
                twin.waiting[day].flows.append(flow)


def _as_remedied(work: Work) -> Work:
    """A waiting sale will be confirmed after the remedy, so it can draw on the remedy's shares."""
    trial = work.scratch()
    for event in work.emitted(SharesMoved, blocks=False):
        if event.left_to_remedy:
            trial.emit(LotsTakenOn(day=event.day, holder=event.holder, moves=event.left_to_remedy))
    return trial


def _correct(
    work: Work,
    twins: Mapping[str, Twin],
    wrong: Order | None,
    right: Order | None,
    why: str,
    overruled: OrderRejected | None,
) -> None:
    """With no `wrong` the order comes late, and with no `right` it is withdrawn."""
    sides = [side.undone() for side in _as_dealt(work, wrong)] if wrong else []
    order, dealt_on = right or cast(Order, wrong), None
    if wrong or _was_withdrawn(work, order):
        was = wrong or order
        _void(work, twins[work.code], was, min(was.date, order.date))
    if right:
        dealt_on, rejection = admit(work, right, late=True)
        if rejection and not (rejection.code == "offering-ended" and _established(work, right)):
            raise _refusal(work, right, rejection.reason)
        sides += (again := _dealt_again(work, right, dealt_on, overruled))
        if overruled and again and sides == again:
            _uncount(work, twins[work.code], again[0], overruled)
    moved = OrderMoved(day=order.date, holder=order.holder, order=order, trade_date=dealt_on)
    _record(work, twins[work.code], [x for x in sides if x.fund == work.code], order.ref, [moved])
    if not right:
        reason, ref = f"withdrawn by a correction: {why}", order.ref
        work.emit(
            OrderCancelled(
                day=order.date, holder=order.holder, ref=ref, code="withdrawn", reason=reason
            )
        )
    for code in sorted({side.fund for side in sides} - {work.code}):
        _correct_arrivals(work.on(code), twins[code], [x for x in sides if x.fund == code])


def _uncount(work: Work, twin: Twin, side: Side, rejection: OrderRejected) -> None:
    """A close that counted the order before it was rejected must not count it twice."""
    for flow in flows(side.answer.trade_date or side.answer.day, side.entries):
        for day in awaited_on(work.fund, flow.trade_date, side.answer.day):
            if was_counted(work, rejection, flow, day):
                twin.waiting[day].flows.append(flow.reversed())


def _correct_arrivals(work: Work, twin: Twin, sides: Sequence[Side]) -> None:
    """The other leg of a switch, in the fund that it went into."""
    arrived = []
    for _, order, answer, _ in sides:
        if isinstance(answer, OrderReplaced):
            _void(work, twin, order, answer.day)
        else:
            day, dealt_on = answer.day, answer.trade_date
            arrived.append(
                OrderArrived(day=day, holder=order.holder, order=order, trade_date=dealt_on)
            )
    _record(work, twin, sides, sides[-1].order.ref, arrived)


def _void(work: Work, twin: Twin, order: Order, day: date) -> None:
    twin.void(order.holder, order.ref)
    work.emit(OrderReplaced(day=day, holder=order.holder, ref=order.ref))


def _record(
    work: Work, twin: Twin, sides: Sequence[Side], ref: str, queued: Sequence[OrderQueued]
) -> None:
    """The wrong confirmations undone, then the right order, then its confirmation."""
    answers = backdated(work, twin, [side.answer for side in sides], ref)
    undoing = sum(isinstance(answer, OrderReplaced) for answer in answers)
    for event in (*answers[:undoing], *queued, *answers[undoing:]):
        work.emit(event)
    for side, answer in zip(sides, answers, strict=True):
        _book(work.fund, twin, side, with_shares=bool(answer.moves))
    if len({answer.holder for answer in answers}) == 1:  # a wrong holder's money was never its own
        for side in (each for each in sides if not each.order.type.startswith("switch")):
            twin.paying[side.order.holder, side.order.share_class] += side.paid


def _was_withdrawn(work: Work, order: Order) -> bool:
    return any(
        x.table == order.table and order.ref in x.withdrawn for x in work.ask(Past(Corrected))
    )


def _awaited(work: Work) -> set[ClassFlow]:
    """The unconfirmed orders that closed days have counted."""
    life = work.fund.life
    return set(awaited(work, life.last_closed) if life.last_closed else ())


def _established(work: Work, order: Order) -> bool:
    life = work.fund.life
    return order.type == "offering" and bool(life.established) and not life.taken_on


def _refusal(work: Work, order: Order, why: str | None) -> Refused:
    rules = work.fund.terms(work.fund.today).nav_errors
    return rules.refuse("not-correctable", f"order {order.ref} cannot be corrected so: {why}")


def _standing(events: Iterable[Event]) -> dict[str, list[OrderAnswered]]:
    """By ref, the answers that no correction has undone."""
    answers: dict[str, list[OrderAnswered]] = {}
    for event in events:
        if isinstance(event, OrderReplaced):
            answers.pop(event.ref, None)
        elif isinstance(event, OrderAnswered):
            answers.setdefault(event.ref, []).append(event.as_meant())
    return answers


def _as_dealt(work: Work, order: Order) -> Iterable[Side]:
    """The order's confirmations that stand, with the other leg of each for a switch."""
    answers = _standing(holder_stream(work, order.holder)).get(order.ref, ())
    for answer in (x for x in answers if x.status == "confirmed" and type(x) is not MethodChosen):
        if not answer.trade_date:
            yield _offered(work, order, answer)
            continue
        then = work.scratch()  # in which no suspension stops what was dealt in spite of it
        then.suppose(evolve(work.fund, suspensions=Suspensions()))
        dealing = DealingDay(then, answer.day, answer.trade_date, answer.day)
        if isinstance(answer, Redeemed):
            dealing.sold(order, answer)
        else:
            dealing.bought(order, answer)
        yield Side(work.code, order, answer, dealing.tally.entries(work.fund))
        if order.into_fund:
            other = work.on(order.into_fund)
            yield from _as_dealt(other, _arrival(other, work.code, answer))


def _arrival(other: Work, source: str, leaving: OrderAnswered) -> Order:
    """As it last stood."""
    ref = arrival_ref(source, leaving.trade_date or leaving.day, leaving.ref)
    stream = holder_stream(other, leaving.holder)
    return [e.order for e in stream if isinstance(e, OrderArrived) and e.order.ref == ref][-1]


def _dealt_again(
    work: Work, order: Order, dealt_on: date | None, overruled: OrderRejected | None
) -> list[Side]:
    """Its confirmation, on the holder's account as it then stood, unless that is still to come."""
    fund = work.fund
    if dealt_on is None:
        if not (day := fund.life.established):
            return []
        rate = class_rate(fund, order.share_class, day) or ONE
        try:
            return [_offered(work, order, answer_offer(order, fund.terms(day), day, rate))]
        except Rejection as why:
            raise _refusal(work, order, why.reason) from None
    if not (day := confirmed_on(work, dealt_on)):
        return []
    then, earlier = work.scratch(), _account_before(work, order, day)
    then.suppose(reduce(Holder.apply, earlier, Holder()), order.holder)
    for each in filter(None, (work.code, order.into_fund)):
        lift_bars(then.on(each), work.on(each), dealt_on, overruled)
    dealing = DealingDay(then, day, dealt_on, day)
    dealing.beside(answer for answers in _standing(earlier).values() for answer in answers)
    if code := order.into_fund:
        booking_day(work.on(code), day)  # which refuses if that fund is behind
        dealing.targets[code] = DealingDay(then.on(code), day, dealt_on, day)
    if (answer := answer_order(dealing, order, None)).status != "confirmed":
        raise _refusal(work, order, answer.reason)
    sides = [Side(work.code, order, answer, dealing.tally.entries(fund))]
    for code, target in dealing.targets.items():
        arriving, bought = _arrival(target.work, work.code, answer), target.work.emitted(SwitchedIn)
        sides.append(Side(code, arriving, bought[-1], target.tally.entries(target.work.fund)))
    return sides


def _account_before(work: Work, order: Order, day: date) -> list[Event]:
    """As the confirmation of `day` should have found it, with what remedies then still owed."""
    stream = holder_stream(work, order.holder)
    events = [
        e
        for e in stream
        if e.day <= day
        and getattr(e, "ref", None) != order.ref
        and not (isinstance(e, Converted) and e.day == day)
    ]
    settled = {e.ref for e in events if isinstance(e, Remedied)}
    remedied = {e.corrects for e in events if isinstance(e, Misdealt) and e.ref in settled}
    return [
        e.as_meant() if isinstance(e, OrderAnswered) and e.ref not in remedied else e
        for e in (*events, *_withheld(stream, day))
    ]


def _withheld(stream: Sequence[Event], day: date) -> Iterable[SharesMoved]:
    """The shares that a wrong NAV had kept from the holder, and no remedy had given by `day`."""
    for case in cases(e for e in stream if isinstance(e, Misdealt | Remedied)):
        found, given = case.found, any(each.day <= day for each in case.remedies)
        if found.shares_short > 0 and found.lot.since < day and not (found.due or given):
            yield SharesMoved(
                day=day, holder=found.holder, moves=(found.lot.of(found.shares_short),)
            )


def _offered(work: Work, order: Order, answer: OrderAnswered) -> Side:
    """Its money is due from the day of establishment."""
    fund = work.fund
    day, terms, name = answer.day, fund.terms(answer.day), order.share_class
    paid = (answer.net or ZERO) + (order.interest or ZERO) - (answer.refund or ZERO)
    rate = class_rate(fund, name, day)
    due = money(acc.SUBSCRIPTIONS_RECEIVABLE, paid, terms.currency_of(name), str(day), rate)
    nav = ClassNav(name, *[ZERO] * 6)
    capital = issue(nav, terms.par, answer.shares or ZERO, due.amount)
    return Side(work.code, order, answer, entries(f"Offering of class {name}", due, *capital))


def _book(fund: Fund, twin: Twin, side: Side, *, with_shares: bool) -> None:
    """Without its shares, what would be paid-in capital waits in the equalisation."""
    answer, booked = side.answer, side.entries
    undoing = isinstance(answer, OrderReplaced)
    for booking in flows(answer.trade_date or answer.day, booked):
        flow = booking._replace(selling=booking.selling != undoing)  # to undo a purchase is no sale
        twin.waiting[answer.day].redealt += [flow] if answer.trade_date else []
        awaited = awaited_on(fund, flow.trade_date, answer.day)
        for day in awaited:
            twin.waiting[day].flows.append(flow if with_shares else flow._replace(shares=ZERO))
        if flow.selling:
            twin.waiting[awaited[0] if awaited and not with_shares else answer.day].sold.append(
                flow
            )
    for memo, postings in booked:
        if not with_shares:
            postings = tuple(
                Posting(acc.EQUALISATION, p.item, acc.UNISSUED, p.amount)
                if p.account == acc.PAID_IN
                else p
                for p in postings
            )
        twin.waiting[answer.day].entries.append(Entry(PREFIX + memo, postings))
