"""Valuing a day. Both functions here are pure: the fund's state in, the figures out.

That is what lets a correction, a what-if or an independent check work any day out again.
"""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial

from attrs import evolve

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import DAY, days_after
from fundbook.domain.core.events import EDITION
from fundbook.domain.core.ledger import Journal, attribute
from fundbook.domain.core.money import ONE, ZERO, split, to_places, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.valuation import Accrual, Mark, Valued
from fundbook.domain.rules.portfolio.booking import book_portfolio
from fundbook.domain.rules.valuation.currencies import class_rate, converted
from fundbook.domain.rules.valuation.expenses import book_expenses
from fundbook.domain.rules.valuation.fees import accrue_fees
from fundbook.domain.rules.valuation.set_apart import set_apart
from fundbook.domain.rules.valuation.sharing import (
    class_weights,
    keep_counted_gain,
    level_pools,
    share_out,
    spare_newcomers,
    sweep,
    vacated,
)
from fundbook.domain.rules.valuation.stakes import Stake, awaited_gain, stakes


def value_day(fund: Fund, day: date, edition: int = EDITION) -> Valued:
    """Book the day's trades, accrue its fees, value its positions and share out its result."""
    journal, terms, operates = Journal(fund.ledger), fund.terms(day), fund.life.operates_on(day)
    book = partial(_book_days, fund, journal, legacy=edition < EDITION)
    earned = _book_idle_days(fund, day, journal, book) if terms.money_market and operates else {}
    marks = book(max(earned, default=fund.life.last_closed or fund.today - DAY), day)
    accruals = accrue_fees(fund, day, journal)
    idle = _share_idle_days(fund, journal, earned, accruals)
    weights = _weigh(fund, day, journal, accruals, idle)
    keep_counted_gain(fund, journal)
    gain = split(whole, weights) if weights and (whole := awaited_gain(fund, day)) else {}
    fund, result = evolve(fund, unbooked=evolve(fund.unbooked, gain=gain)), ZERO
    if operates:  # a liquidation's result waits for the pay-out
        result = share_out(journal, weights, gain)
        level_pools(fund, day, journal)
    pockets = set_apart(fund, day, journal)
    gone = {asset.security for assets in pockets.values() for asset in assets}
    return Valued(
        day=day,
        entries=tuple(journal.entries),
        marks=tuple(mark for mark in marks if mark.security not in gone),
        accruals=tuple(accruals),
        weights=weights,
        result=result,
        unbooked_gain=gain,
        idle=idle,
        set_apart=pockets,
        edition=edition,
    )


def _weigh(
    fund: Fund,
    day: date,
    journal: Journal,
    accruals: list[Accrual],
    idle: dict[date, dict[str, Decimal]],
) -> dict[str, Decimal]:
    """Clear the classes that have emptied, and give the weights for the day's result."""
    charged: dict[str, Decimal] = defaultdict(Decimal)
    for accrual in accruals:
        if accrual.share_class:
            charged[accrual.share_class] += accrual.amount + accrual.top_up
    spare_newcomers(fund, journal, charged)
    left = vacated(fund, day, charged)
    weights, operates = class_weights(fund, day, left), fund.life.operates_on(day)
    if operates:
        swept = left.keys() - {name for name in weights if not left.get(name)}
    else:  # the pay-out goes by the classes' net assets, so one that has filled again needs it
        swept = {name for name, worth in left.items() if worth > 0}
    for name in sorted(swept):
        owed = total(incomes.get(name, ZERO) for incomes in idle.values())
        sweep(fund, day, journal, name, left[name] + owed)
    return weights if operates else {}


def _book_days(
    fund: Fund, journal: Journal, after: date, through: date, *, legacy: bool
) -> list[Mark]:
    for day in days_after(after, through):
        book_expenses(fund, day, journal)
    return book_portfolio(fund, through, journal, after, legacy=legacy)


def _book_idle_days(
    fund: Fund, day: date, journal: Journal, book: Callable[[date, date], object]
) -> dict[date, Decimal]:
    """What the portfolio earned on each day between the last valuation and this one."""
    earned = {}
    for each in days_after(fund.navs.day or day, day - DAY):
        before = journal.ledger.net_assets()
        book(each - DAY, each)
        earned[each] = journal.ledger.net_assets() - before
    return earned


def _share_idle_days(
    fund: Fund, journal: Journal, earned: dict[date, Decimal], accruals: list[Accrual]
) -> dict[date, dict[str, Decimal]]:
    """A weekend or a holiday belongs to the shares of the last close, not to those dealt since."""
    shares = {name: nav.shares for name, nav in fund.navs.classes.items() if nav.shares}
    idle = {}
    for day in earned if shares else ():
        fees: dict[str | None, Decimal] = defaultdict(Decimal)
        for accrual in accruals:
            if accrual.day == day:
                fees[accrual.share_class] += accrual.amount + accrual.top_up
        parts = split(earned[day] - fees[None], shares)
        for name, part in parts.items():
            journal.post(f"Class {name}'s share of the result of {day}", *attribute(name, part))
        idle[day] = {name: part - fees[name] for name, part in parts.items()}
    return idle


def strike(fund: Fund, day: date) -> tuple[ClassNav, ...]:
    """Each class's NAV, from its stake. Its net assets and shares are the ledger's."""
    ledger, held = fund.ledger, stakes(fund, fund.ledger, day)
    navs = []
    for name, stake in held.items():
        net_assets, rate = ledger.equity(name), class_rate(fund, name, day)
        nav = _nav(fund, held, day, name, rate)
        navs.append(
            ClassNav(
                share_class=name,
                net_assets=net_assets,
                shares=ledger.shares(name),
                nav=nav,
                cumulative_nav=fund.dividends.cumulative(name, nav),
                undistributed=ledger.undistributed(name),
                unrealised=ledger.equity(name, acc.UNREALISED),
                rate=rate,
                unbooked_shares=stake.shares - ledger.shares(name),
                unbooked_amount=stake.worth - net_assets,
            )
        )
    return tuple(navs)


def _nav(fund: Fund, held: dict[str, Stake], day: date, name: str, rate: Decimal | None) -> Decimal:
    """Net assets over shares, of all the classes with this NAV. With no shares, the last or par."""
    terms, last = fund.terms(day), fund.navs.classes
    pool = terms.valuation.pool(name)
    swing, places = fund.adjustments.of(day, terms.nav_decimals)
    if terms.money_market:
        exact = terms.par
    elif (shares := total(held[each].shares for each in pool)) > 0:
        exact = total(held[each].worth for each in pool) * swing / shares
    elif leader := last.get(pool[0]):
        exact = leader.nav * (leader.rate or ONE)
    else:
        exact = terms.par
    # A class priced from another converts that one's NAV as published, after its rounding.
    rounds_first = rate is None or name != pool[0]
    return converted(terms, to_places(exact, places) if rounds_first else exact, rate)
