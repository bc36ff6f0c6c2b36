"""A switch that left at a wrong NAV, made good in the fund that it went into.

The difference in money passes between the two funds. The other one is restated as if it had
arrived with the rest, and owes the holder the shares that it would have bought.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from fundbook.domain.core.events import Event
from fundbook.domain.core.money import ZERO
from fundbook.domain.holder.events import OrderQueued
from fundbook.domain.holder.remedies import Case, Dealing
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.audit.misdealt import Confirmed, dealings, holder_stream
from fundbook.domain.rules.audit.restate import next_number, restate_switches
from fundbook.domain.rules.audit.twin import Twin
from fundbook.domain.rules.dealing.pricing import entry_fee
from fundbook.domain.rules.dealing.rejection import Rejection
from fundbook.domain.rules.dealing.switch import arrival_ref, top_up
from fundbook.domain.work import Work


class Switch(NamedTuple):
    fund: str
    arrival: Confirmed
    more: Decimal  # than its confirmation brought, after the right top-up fee


def switches(work: Work, waiting: Iterable[Case]) -> dict[Dealing, Switch]:
    """The cases that can be followed. Any other is settled in cash, as a redemption is."""
    changed = {chain for chain, _, _ in work.changes.events}
    found = ((case.found.key, _switch(work, case)) for case in waiting)
    return {key: each for key, each in found if each and each.fund not in changed}


def _switch(work: Work, case: Case) -> Switch | None:
    found = case.found
    if found.type != "redeem" or not all(each.switched for each in case.remedies):
        return None
    stream = holder_stream(work, found.holder)
    code, leaving = (
        _order(stream, found.ref).into_fund,
        (found.ref, found.trade_date, found.dealt_nav),
    )
    if not code or leaving not in ((x.ref, x.trade_date, x.answer.nav) for x in dealings(stream)):
        return None
    other, ref = work.on(code), arrival_ref(work.code, found.trade_date, found.ref)
    if other.fund.life.stage != "operating":
        return None
    there, terms = holder_stream(other, found.holder), other.fund.terms(found.trade_date)
    arrival = next(each for each in dealings(there) if each.ref == ref)
    amount = (arrival.answer.amount or ZERO) + found.money_short
    right = _order(there, ref).model_copy(update={"amount": amount})
    left = work.fund.terms(found.trade_date).classes[found.lot.share_class]
    try:
        fee = entry_fee(right, amount, top_up(right, left, terms), terms.dealing.fee_rounding)
    except Rejection:  # the fee that was agreed is above the one listed for this amount
        return None
    return Switch(code, arrival, amount - fee - arrival.money)


def _order(stream: Iterable[Event], ref: str) -> Order:
    return [e.order for e in stream if isinstance(e, OrderQueued) and e.order.ref == ref][-1]


def follow_switches(work: Work, day: date, into: Iterable[Switch]) -> Iterator[tuple[Work, date]]:
    """Restates each fund, and gives it with the day of that correction."""
    by_fund = attrgetter("fund")
    for code, own in groupby(sorted(into, key=by_fund), by_fund):
        other = work.on(code)
        today = max(other.fund.today, min(day, other.fund.next_valuation_day() or day))
        twin = Twin(other, today, next_number(other))
        for _, arrival, more in own:
            twin.arrived_with(arrival, more)
        restate_switches(other, twin, work.code, "it left at a NAV since restated")
        yield other, today
