"""Value is conserved: from one NAV to the next, a share earns the fund's own return and no more.

This reads the reports' tables and calls none of the rules, so it does not share their mistakes.
A class is worth what it was, plus its dealings at their NAV and the fees that it keeps, plus its
part of the result, less its own fees and what it gives up to a dividend or a side pocket.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from fundbook.domain.core.money import FEN, ONE, ZERO, to_places, total
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.terms.contract import Terms
from fundbook.projections.audit.interval import Interval, Tables
from fundbook.projections.audit.paying_out import mispaid
from fundbook.projections.base.projection import Scope

Navs = Mapping[str, ClassNav]


class Leak(NamedTuple):
    """`earlier` says that one of the NAVs compared was struck by an earlier release."""

    day: date
    message: str
    earlier: bool


def leaks(scope: Scope) -> Iterator[Leak]:
    """Of the NAVs as they now stand."""
    tables = Tables(scope)
    for day, navs in tables.navs.items():
        for message in _mispriced(tables.terms(day), navs, tables.swings.get(day, ZERO)):
            yield Leak(day, f"{day}: {message}", tables.closed_earlier(day))
    for last, day in pairwise(tables.navs):
        terms = tables.terms(day)
        if not terms.money_market and (between := tables.interval(last, day)):
            for message in _moved(terms, tables.navs[last], tables.navs[day], between):
                yield Leak(day, f"{day}: {message}", any(map(tables.closed_earlier, (last, day))))
    for day, message in mispaid(scope):
        yield Leak(day, f"{day}: {message}", tables.closed_earlier(max(tables.navs, default=day)))


def _pools(terms: Terms, navs: Navs) -> list[Sequence[str]]:
    """The classes that have one NAV."""
    return list(dict.fromkeys(tuple(terms.valuation.pool(name)) for name in navs))


def _price(nav: ClassNav) -> Decimal:
    return nav.nav * (nav.rate or ONE)


def _mispriced(terms: Terms, navs: Navs, swing: Decimal) -> Iterator[str]:
    """Each NAV against what its shares own. A money fund's own 1.00 to the fen."""
    for pool in _pools(terms, navs):
        shares = total(navs[name].owned_shares for name in pool)
        worth = total(navs[name].owned_assets for name in pool)
        for nav in (navs[name] for name in pool if navs[name].owned_shares > 0):
            places = terms.valuation.foreign_nav_decimals or terms.nav_decimals
            rounding = (ONE.scaleb(-terms.nav_decimals) + ONE.scaleb(-places) * (nav.rate or 0)) / 2
            slack = ZERO if terms.money_market else rounding * shares
            if abs(_price(nav) * shares - worth * (1 + swing)) > slack:
                yield (
                    f"class {nav.share_class} has a NAV of {nav.nav}, "
                    f"but {shares:,} shares own {worth:,}"
                )


def _moved(terms: Terms, was: Navs, now: Navs, between: Interval) -> Iterator[str]:
    """What the last holders of a class leave behind is common to the fund, like its result."""
    stakes, own_fees = dict[str, Decimal](), defaultdict[str, Decimal](Decimal)
    common, slack = between.result - between.set_apart, defaultdict[str, Decimal](Decimal)
    for name, nav in now.items():
        own, last = between.classes[name], was.get(name)
        had, worth = (last.owned_shares, last.owned_assets) if last else (ZERO, ZERO)
        price = _price(between.dealt_at.get(name) or last or nav)
        shares = nav.owned_shares / own.ratio
        stakes[name] = worth + (shares - had) * price + own.kept
        slack[name] = own.rounding * max(price, nav.rate or ONE) + own.doubt + abs(own.fees)
        slack[name] += abs((shares - had) * (price - _price(last or nav)))
        if shares <= 0 or (own.sold and (own.sold >= had or stakes[name] <= own.fees)):
            common += stakes[name] - own.fees - shares * price
            slack[name] += abs(shares * (price - _price(last or nav)))  # a swing, over 30 June
            stakes[name], slack[""] = shares * price, slack[""] + slack[name]
        else:
            own_fees[name] = own.fees
    if (whole := total(stakes.values())) <= 0:
        return
    growth = 1 + common / whole
    for pool in _pools(terms, now):
        if (shares := total(now[name].owned_shares for name in pool)) <= 0:
            continue
        paid = {n: between.classes[n].dividend * (now[n].rate or ONE) for n in pool}
        due = total(stakes[n] * growth - own_fees[n] - paid[n] * now[n].owned_shares for n in pool)
        part = abs(total(stakes[name] for name in pool)) / whole
        loose = total(slack[name] for name in pool) + part * total(slack.values()) + between.doubt
        gained = total(now[name].owned_assets for name in pool) - due
        if abs(gained) > (loose + 5 * FEN) * max(growth, ONE):
            each = to_places(due / shares / (now[pool[0]].rate or ONE), terms.nav_decimals)
            yield (
                f"the holders of class {pool[0]} {'gained' if gained > 0 else 'lost'} "
                f"{abs(gained):,.2f} beyond the fund's own return, "
                f"by which a share is worth {each}"
            )
