"""Whether orders have been dealt otherwise because of an action that opens or bars dealing.

A rejection pays nothing and moves no share, and can be overruled, so it does not count.
"""

from collections.abc import Iterator
from datetime import date

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.events import Event
from fundbook.domain.core.queries import Past, Stream
from fundbook.domain.fund.adjustments import NavAdjusted
from fundbook.domain.fund.dealing import LargeRedemption
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.suspensions import Suspended
from fundbook.domain.holder.events import AccountClosed, Frozen, OrderDeferred, OrderQueued
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.queries import Queued, SwitchesInto
from fundbook.domain.rules.dealing.dealing_day import confirmation_day
from fundbook.domain.rules.mending.reliance import bears_on_orders_from
from fundbook.domain.rules.money_market.leaving import ends_service
from fundbook.domain.work import Work


def heeded(work: Work, event: Event) -> Iterator[str]:
    """Each way in which the orders since have come out otherwise for `event`."""
    fund = work.fund
    if isinstance(event, Frozen | AccountClosed):
        first = fund.calendar.shift(event.day, -1)
        if queued := _queued(work, event.holder, first):
            yield from _left_out(fund, queued)
            yield from _measured(work, first, event.day)
    elif since := bears_on_orders_from(event):
        closed = fund.life.last_closed or date.min
        holders = {holder for holder, _ in work.ask(Queued(since - DAY, closed))}
        switching = {inbound[:2] for _, inbound in work.ask(SwitchesInto(since, closed))}
        if (holders or switching) and isinstance(event, Suspended):
            yield from _suspended(work, event, holders, switching)
        elif holders or switching:
            yield "orders have been dealt on it"


def _suspended(
    work: Work, event: Suspended, holders: set[str], switching: set[tuple[str, str]]
) -> Iterator[str]:
    """`switching` has the fund and the holder of each switch into this one."""
    since, selling = event.since, event.what == "redemptions"
    queued = (x for holder in sorted(holders) for x in _queued(work, holder, since))
    barred = [x for x in queued if (x.order.shares if selling else x.order.amount)]
    for each in barred:
        if isinstance(each, OrderDeferred) and each.day > since:
            yield f"it has put off redemption {each.order.ref}"
    yield from _left_out(work.fund, barred)
    for code, holder in () if selling else sorted(switching):
        source = work.on(code)
        into = [x for x in _queued(source, holder, since) if x.order.into_fund == work.code]
        yield from (why for fund in (work.fund, source.fund) for why in _left_out(fund, into))
    yield from _measured(work, since, since)


def _queued(work: Work, holder: str, since: date) -> list[OrderQueued]:
    stream = work.ask(Stream(Holder.kind_of_stream, holder))
    return [e for e in stream if isinstance(e, OrderQueued) and (e.trade_date or date.min) >= since]


def _left_out(fund: Fund, queued: list[OrderQueued]) -> Iterator[str]:
    """A close counts the orders that await confirmation, and pays a leaver's income."""
    for each in queued:
        dealt_on, ref = each.trade_date or each.day, each.order.ref
        if fund.life.is_closed(counted := fund.calendar.shift(dealt_on, 1)):
            if confirmation_day(fund, dealt_on) > counted:
                yield f"the NAV of {counted} has counted order {ref} under it"
            if ends_service(each.holder, ref):
                yield f"it has kept {each.holder} from being paid its income on leaving"


def _measured(work: Work, since: date, barred: date) -> Iterator[str]:
    """What went by the net dealing of a trade date from `since`, in a close from `barred`."""
    for large in work.ask(Past(LargeRedemption, barred)):
        if large.trade_date >= since and large.met < large.asked:
            yield f"the large redemption of {large.trade_date} was cut under it"
    for adjusted in work.ask(Past(NavAdjusted, barred)):
        yield f"the NAV of {adjusted.day} was adjusted under it"
