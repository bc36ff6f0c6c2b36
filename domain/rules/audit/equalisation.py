"""The twin's equalisation (损益平准金), on which the distributable profit rests.

A dealing's money was divided into capital, realised and unrealised by its trade date's figures.
When those are restated it is divided again. No net assets change.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import PREFIX, Entry, credit, debit, entries
from fundbook.domain.core.money import ONE, fen
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.dealing import Dealt, SwitchesReceived
from fundbook.domain.fund.dividends import DividendAllotted, DividendReinvested
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.unbooked import ClassFlow, DealingsRestated, flows
from fundbook.domain.rules.dealing.capital import unrealised_part
from fundbook.domain.work import Work


def booked_flows(work: Work, since: date) -> Iterator[tuple[date, ClassFlow]]:
    """The dealings of a day and of all later ones, each with the day on which it was booked."""
    for dealt in work.ask(Past(Dealt, since)):
        yield from (
            (dealt.day, x) for x in flows(dealt.dealt_on or dealt.trade_date, dealt.entries)
        )
    for arrived in work.ask(Past(SwitchesReceived, since)):
        yield from ((arrived.day, x) for x in flows(arrived.trade_date, arrived.entries))
    for restated in work.ask(Past(DealingsRestated, since)):
        yield from ((restated.day, x) for x in restated.redealt)
    record_dates = [each.day for each in work.ask(Past(DividendAllotted, since))]
    for again in work.ask(Past(DividendReinvested, since)):
        if earlier := [day for day in record_dates if day < again.day]:
            yield from ((again.day, x) for x in flows(earlier[-1], again.entries))


def divided(flow: ClassFlow, nav: ClassNav) -> tuple[Entry, ...]:
    return _out_of_realised(flow.share_class, acc.UNREALISED, unrealised_part(nav, flow.amount))


def divided_again(flow: ClassFlow, was: ClassNav, now: ClassNav) -> tuple[Entry, ...]:
    more = unrealised_part(now, _money(flow, now)) - unrealised_part(was, _money(flow, was))
    return _out_of_realised(flow.share_class, acc.UNREALISED, more)


def unissued(name: str, shares: Decimal, par: Decimal) -> tuple[Entry, ...]:
    """What was paid for shares that wait for a remedy is capital, and no profit."""
    return _out_of_realised(name, acc.UNISSUED, fen(shares * par))


def _money(flow: ClassFlow, nav: ClassNav) -> Decimal:
    """A sale keeps its shares, and a purchase its money."""
    own = fen(flow.shares * nav.nav) if flow.selling else flow.foreign
    return fen(own * (nav.rate or ONE)) if own else flow.amount


def _out_of_realised(name: str, part: str, amount: Decimal) -> tuple[Entry, ...]:
    return entries(
        f"{PREFIX}Class {name}'s equalisation by the right figures",
        debit(acc.EQUALISATION, amount, name, acc.REALISED),
        credit(acc.EQUALISATION, amount, name, part),
    )
