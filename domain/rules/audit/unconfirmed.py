"""Orders that a dividend or a side pocket has counted while they await confirmation.

A correction changes what they will be confirmed for, so their shares need no remedy. What was
shared out on the shares that they seemed to have does.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from fundbook.domain.core.calendar import DAY, days_after
from fundbook.domain.core.money import ZERO, fen, total
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.dealing import SharesConverted
from fundbook.domain.fund.dividends import DividendAllotted
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.pockets import RegisterFixed
from fundbook.domain.holder.events import Move, Subscribed
from fundbook.domain.holder.remedies import Misdealt
from fundbook.domain.rules.audit.misdealt import Confirmed, dealings
from fundbook.domain.rules.dealing.dealing_day import confirmation_day
from fundbook.domain.rules.dealing.ownership import trial_confirmations
from fundbook.domain.rules.dealing.pricing import shares_bought
from fundbook.domain.terms.contract import Terms
from fundbook.domain.work import Work


def confirmed_on(work: Work, dealt_on: date) -> date | None:
    """The day on which an order of that trade date was confirmed, or would have been by now."""
    fund, converted = work.fund, work.ask(Past(SharesConverted, dealt_on + DAY))
    due = confirmation_day(fund, dealt_on)
    day = min([due, *(each.day for each in converted)])  # a conversion leaves none waiting
    answered = dealt_on <= (fund.dealing.answered_through or date.min)
    return day if answered or fund.life.is_closed(day) else None


def _shared_out(work: Work, after: date) -> list[DividendAllotted | RegisterFixed]:
    since = after + DAY
    return [*work.ask(Past(DividendAllotted, since)), *work.ask(Past(RegisterFixed, since))]


def counted_unconfirmed(work: Work) -> list[Confirmed]:
    """As they would be confirmed now."""
    fund = work.fund
    if not fund.life.last_closed or not _shared_out(
        work, fund.dealing.answered_through or date.min
    ):
        return []
    return dealings(trial_confirmations(work, fund.life.last_closed))


def recounted(
    before: Sequence[Confirmed], after: Sequence[Confirmed]
) -> Iterator[tuple[Confirmed, Decimal]]:
    """Each dealing, with the shares that it now comes to beyond those before."""
    more: dict[tuple[object, ...], Decimal] = defaultdict(Decimal)
    last: dict[tuple[object, ...], Confirmed] = {}
    for sign, each in (*((-1, x) for x in before), *((1, x) for x in after)):
        moves = each.answer.moves
        last[key := (each.answer.holder, each.ref, each.trade_date, moves[-1].share_class)] = each
        more[key] += sign * total(move.shares for move in moves)
    return ((last[key], shares) for key, shares in more.items())


def bought_more(dealt: Confirmed, terms: Terms, nav: Decimal) -> Decimal:
    """The further shares that an order comes to at `nav`. A sale keeps its own."""
    answer, lot = dealt.answer, dealt.answer.moves[-1]
    if not isinstance(answer, Subscribed):
        return ZERO
    return shares_bought(answer.net or ZERO, nav, lot.channel, terms.share_rounding)[0] - lot.shares


def missed(work: Work, dealt: Confirmed, shares: Decimal) -> Iterator[Misdealt]:
    """For each dividend and side pocket that counted the order for `shares` too few."""
    lot, nav = dealt.answer.moves[-1], dealt.answer.nav or ZERO
    for event in _shared_out(work, dealt.trade_date):
        kind, rate, day = "side-pocket", ZERO, event.day
        if isinstance(event, DividendAllotted):
            kind, rate = "dividend", event.per_share.get(lot.share_class, ZERO)
            if not rate:
                continue
        reinvested = work.fund.calendar.shift(day, 1)
        yield Misdealt(
            day=day,
            holder=dealt.answer.holder,
            correction=0,
            ref=f"{dealt.ref}, {kind}",
            type=kind,
            trade_date=day,
            lot=Move(lot.share_class, lot.channel, f"dividend {day}", reinvested, nav, ZERO),
            dealt_nav=nav,
            right_nav=nav,
            shares_short=ZERO,
            loss=fen(shares * rate),
            uncounted=shares,
        )


def awaited_on(fund: Fund, dealt_on: date, confirmed: date) -> list[date]:
    """The closed days on which an order counted without being confirmed."""
    first, last = fund.calendar.shift(dealt_on, 1), fund.life.last_closed or date.min
    days = days_after(first - DAY, min(last, confirmed - DAY))
    return [day for day in days if fund.is_valuation_day(day)]
