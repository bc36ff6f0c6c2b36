"""What each dealing of a day should have been, at the NAV and the rate that were right."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from fundbook.domain.core.events import Event
from fundbook.domain.core.money import ZERO, fen
from fundbook.domain.core.queries import Stream
from fundbook.domain.holder.events import (
    HolderEvent,
    OfferingConfirmed,
    OrderQueued,
    OrderReplaced,
    Redeemed,
    SharesMoved,
    Subscribed,
)
from fundbook.domain.holder.payments import Reinvested
from fundbook.domain.holder.remedies import Misdealt
from fundbook.domain.rules.dealing import pricing
from fundbook.domain.terms.contract import Terms
from fundbook.domain.work import Work

Answer = OfferingConfirmed | Subscribed | Redeemed | Reinvested


class Confirmed(NamedTuple):
    """One confirmation. `money` is what it brought its class, in the class's currency."""

    answer: Answer
    ref: str
    type: str
    trade_date: date
    money: Decimal


def holder_stream(work: Work, holder: str) -> list[Event]:
    """With this command's own events."""
    own = (event for event in work.emitted(HolderEvent) if event.holder == holder)
    return [*work.ask(Stream("holder", holder)), *own]


def dealings(stream: Iterable[Event]) -> list[Confirmed]:
    """Those that stand, and have moved shares."""
    found: list[Confirmed] = []
    interest: dict[str, Decimal] = {}
    for e in (each.as_meant() if isinstance(each, SharesMoved) else each for each in stream):
        if isinstance(e, OrderQueued):
            interest[e.order.ref] = e.order.interest or ZERO
        elif isinstance(e, OrderReplaced):
            found = [each for each in found if each.ref != e.ref]
        elif isinstance(e, Reinvested):
            found.append(
                Confirmed(e, f"dividend {e.record_date}", "reinvest", e.record_date, e.amount)
            )
        elif isinstance(e, Redeemed):
            money = (e.fee_to_fund or ZERO) - (e.amount or ZERO)
            found.append(Confirmed(e, e.ref, "redeem", e.trade_date or e.day, money))
        elif isinstance(e, Subscribed | OfferingConfirmed):
            money = (e.net or ZERO) + interest.get(e.ref, ZERO) - (e.refund or ZERO)
            kind = "subscribe" if e.trade_date else "offering"
            found.append(Confirmed(e, e.ref, kind, e.trade_date or e.day, money))
    return [each for each in found if each.answer.moves]


def finding(dealt: Confirmed, terms: Terms, nav: Decimal, rate: Decimal | None) -> Misdealt:
    """For no correction yet."""
    answer, lot = dealt.answer, dealt.answer.moves[-1]
    short = refund_short = fee_short = ZERO
    if isinstance(answer, Redeemed):
        loss, fee_short = _underpaid(answer, terms, nav)
    else:
        short, refund_short = _underallotted(dealt, terms, nav)
        loss = fen(short * nav) + refund_short
    return Misdealt(
        day=answer.day,
        holder=answer.holder,
        correction=0,
        ref=dealt.ref,
        type=dealt.type,
        trade_date=dealt.trade_date,
        lot=lot,
        dealt_nav=answer.nav or lot.nav,
        right_nav=nav,
        rate=rate,
        shares_short=short,
        loss=loss,
        refund_short=refund_short,
        fee_short=fee_short,
    )


def _underallotted(dealt: Confirmed, terms: Terms, nav: Decimal) -> tuple[Decimal, Decimal]:
    """The shares, and the refund where only whole ones are bought."""
    answer = dealt.answer
    had = None if isinstance(answer, Reinvested) else answer.refund
    net, channel = dealt.money + (had or ZERO), "otc" if had is None else "exchange"
    shares, refund = pricing.shares_bought(net, nav, channel, terms.share_rounding)
    return shares - (answer.shares or ZERO), (refund or ZERO) - (had or ZERO)


def _underpaid(event: Redeemed, terms: Terms, nav: Decimal) -> tuple[Decimal, Decimal]:
    """The holder, and the distributor. The right fee is by the table, or at the rate charged."""
    lot, rounding = event.moves[-1], terms.dealing.fee_rounding
    tiers = terms.classes[lot.share_class].exit_tiers(lot.channel, event.individual)
    amount, was = fen((event.shares or ZERO) * nav), event.amount or ZERO
    charged, had = event.fee or ZERO, event.fee_to_fund or ZERO
    if pricing.exit_fee(event.moves, event.nav or ZERO, event.day, tiers, rounding)[0] == charged:
        fee, kept = pricing.exit_fee(event.moves, nav, event.day, tiers, rounding)
    else:
        fee, kept = (fen(amount * part / was) if was else ZERO for part in (charged, had))
    return (amount - fee) - (was - charged), (fee - kept) - (charged - had)
