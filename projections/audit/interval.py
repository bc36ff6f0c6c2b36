"""What the reports' tables say happened between two NAVs, for the check of conservation."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import reduce

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.events import EDITION
from fundbook.domain.core.money import FEN, ONE, ZERO, from_minor, total
from fundbook.domain.fund.adjustments import NavAdjusted
from fundbook.domain.fund.contract import CalendarAmended, Contract, TermsAmended
from fundbook.domain.fund.corrections import PocketCaughtUp
from fundbook.domain.fund.dealing import SharesConverted
from fundbook.domain.fund.dividends import DividendAllotted
from fundbook.domain.fund.life import FundOpened
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.pockets import PocketOpened
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.holder.events import AccountClosed, Frozen
from fundbook.projections.audit.corrections import remedies
from fundbook.projections.base import balances
from fundbook.projections.base.facts import events, facts
from fundbook.projections.base.projection import VISIBLE, Scope
from fundbook.projections.holders.orders import ConfirmationRow, confirmations
from fundbook.projections.valuation.nav import versions

_SALES = ("redeem", "forced-redeem", "switch")


@dataclass(slots=True)
class ClassInterval:
    """Sums are in the fund's currency, and shares are those before any conversion."""

    sold: Decimal = ZERO  # shares
    kept: Decimal = ZERO  # of redemption fees
    fees: Decimal = ZERO  # that the class alone bears
    dividend: Decimal = ZERO  # a share, in the class's currency
    ratio: Decimal = ONE  # of a conversion
    rounding: Decimal = ZERO  # the most that holders' figures were rounded by, in shares or money
    doubt: Decimal = ZERO  # how far a restated NAV may have changed the fees


@dataclass(slots=True)
class Interval:
    """`result` leaves out what is one class's own. `dealt_at` are the NAVs of the trade date."""

    classes: dict[str, ClassInterval] = field(default_factory=lambda: defaultdict(ClassInterval))
    dealt_at: dict[str, ClassNav] = field(default_factory=dict)
    result: Decimal = ZERO
    set_apart: Decimal = ZERO
    doubt: Decimal = ZERO  # the exchange gain on money that is not yet booked


class Tables:
    """One fund's NAVs by day and class, and the interval that ends with each."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        changes = sorted(
            facts(scope, FundOpened, TermsAmended, CalendarAmended), key=lambda x: x[0]
        )
        contract = reduce(Contract.apply, (fact.event for fact in changes), Contract())
        self.terms = contract.terms_on
        self._calendar = contract.calendars[self.terms(date.max).calendar]
        self.swings = {each.day: each.swing or ZERO for each in events(scope, NavAdjusted)}
        self.navs: dict[date, dict[str, ClassNav]] = {}
        self._rate_mended: dict[tuple[date, str], Decimal] = {}
        for (day, name), stated in versions(scope, date.min).items():
            self.navs.setdefault(day, {})[name] = stated[-1]
            self._rate_mended[day, name] = abs((stated[-1].rate or ONE) - (stated[0].rate or ONE))
        self._days, self._intervals = list(self.navs), defaultdict[date, Interval](Interval)
        self._provisional: set[date] = set()
        self._remedies = remedies(scope)
        if self._days:
            self._read_ledger()
            self._read_side_pockets()
            self._read_orders()
            self._read_dividends_owed()
            self._read_the_rest()

    def interval(self, last: date, day: date) -> Interval | None:
        """None where a NAV counted orders otherwise than they were answered, or may yet be."""
        if self._provisional & {last, day}:
            return None
        calendar, dealt_on = self._calendar, last
        while not calendar.is_open(dealt_on):
            dealt_on -= DAY
        return replace(self._intervals[day], dealt_at=self.navs.get(dealt_on, {}))

    def closed_earlier(self, day: date) -> bool:
        return any(x.edition < EDITION for x in events(self._scope.at(day), Valued, since=day)[:1])

    def _ending(self, day: date) -> Interval:
        """The interval that holds `day`."""
        at = bisect_left(self._days, day)
        return self._intervals[self._days[at] if at < len(self._days) else date.max]

    def _read_ledger(self) -> None:
        for day, account, item, units in self._scope.sql.each(
            f"SELECT day, account, item, SUM(amount) FROM read_postings WHERE {VISIBLE} "
            "AND account >= ? GROUP BY day, account, item",
            (*self._scope.visible, min(acc.RESULTS)),
        ):
            day, amount = date.fromisoformat(day), from_minor(units)
            charged = {fee.key: fee.share_class for fee in self.terms(day).fees}
            if name := charged.get(item):
                self._ending(day).classes[name].fees += amount
            elif (account, item) != (acc.OTHER_INCOME, "redemption fees"):
                self._ending(day).result -= amount

    def _read_side_pockets(self) -> None:
        """What a day set apart as last valued, and what an error not back-dated has added."""
        scope = self._scope
        for day in {each.day for each in events(scope, PocketOpened)}:
            for valued in events(scope.at(day), Valued, since=day)[-1:]:
                gone = (asset.value for assets in valued.set_apart.values() for asset in assets)
                self._ending(day).set_apart += total(gone)
        for each in events(scope, PocketCaughtUp):
            self._ending(each.day).set_apart += total(asset.value for asset in each.changes)

    def _orders(self) -> Iterator[ConfirmationRow]:
        """The fund's own, and the switches into it that have not arrived."""
        scope = self._scope
        yield from confirmations(scope)
        for (source,) in scope.sql.all(
            "SELECT DISTINCT fund FROM read_switches WHERE into_fund = ?", (scope.fund,)
        ):
            for row in confirmations(replace(scope, fund=source)):
                if row.into_fund == scope.fund and (row.status != "confirmed" or row.reason_code):
                    yield replace(row, share_class=row.into_class or "", status="pending")

    def _read_orders(self) -> None:
        """An order counts from the trading day after its trade date, confirmed or not."""
        awaited: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
        unsure: set[date] = set()
        barred = {each.holder for each in events(self._scope, Frozen, AccountClosed)}
        barred |= {each.holder for each in self._remedies}  # who may have lacked the shares
        for row in self._orders():
            if not row.trade_date or row.type in ("offering", "dividend-method"):
                continue
            name, first = row.share_class, self._calendar.shift(row.trade_date, 1)
            start, end = (bisect_left(self._days, x) for x in (first, row.confirm_date or date.max))
            if row.status != "confirmed" or row.reason_code or row.holder in barred:
                unsure.update(self._days[start:end])
            if row.status != "confirmed":
                continue
            if (nav := self.navs.get(row.trade_date, {}).get(name)) is None:  # before a take-on
                self._provisional.update(self._days[start : end + 1])
                continue
            shares, rate = row.shares or ZERO, nav.rate or ONE
            own = self._ending(first).classes[name]
            own.sold += shares if row.type in _SALES else ZERO
            own.kept += (row.fee_to_fund or ZERO) * rate
            own.rounding += FEN
            fees = (row.amount or ZERO) - (row.net or ZERO) if row.type in _SALES else ZERO
            own.doubt += fees * rate * abs(nav.nav / (row.nav or nav.nav) - 1)
            for day in self._days[start:end]:
                awaited[day, name] += -shares if row.type in _SALES else shares
                moved = abs((self.navs[day][name].rate or ONE) - rate)
                if moved := moved + self._rate_mended[row.trade_date, name]:
                    for each in (day, day + DAY):
                        self._ending(each).doubt += shares * nav.nav * moved
        self._provisional.update(
            day
            for day in unsure
            for name, nav in self.navs[day].items()
            if nav.unbooked_shares != awaited[day, name]
        )

    def _read_dividends_owed(self) -> None:
        """Until the remedy, the exchange gain on a dividend that it owes is not booked."""
        for allotted in events(self._scope, DividendAllotted):
            start = bisect_left(self._days, allotted.day)
            for owed in self._remedies:
                name, until = owed.share_class, owed.remedied_on or date.max
                if owed.trade_date <= allotted.day < until and self.terms(until).has_foreign_class:
                    amount = owed.shares_short * allotted.per_share.get(name, ZERO)
                    amount = owed.fund_gain if owed.type == "dividend" else amount
                    days = self._days[start : bisect_left(self._days, until) + 1]
                    rates = [self.navs[day][name].rate or ONE for day in days]
                    for day in days[1:]:
                        self._ending(day).doubt += abs(amount) * (max(rates) - min(rates))

    def _read_the_rest(self) -> None:
        """Each holder's dividend, reinvestment, conversion and remedy is rounded by itself."""
        scope, accounts = self._scope, defaultdict[str, Decimal](Decimal)
        units = defaultdict[str, Decimal](Decimal)
        for (name, channel), column in balances.held(scope).items():
            count = len(column.holders)
            accounts[name] += count * FEN
            units[name] += count * (ONE if channel == "exchange" else FEN)
        for allotted in events(scope, DividendAllotted):
            for name, rate in allotted.per_share.items():
                self._ending(allotted.day).classes[name].dividend += rate
                for day in (allotted.day, self._calendar.shift(allotted.day, 1)):
                    self._ending(day).classes[name].rounding += accounts[name]
        for converted in events(scope, SharesConverted):
            for name, ratio in converted.ratios.items():
                own = self._ending(converted.day).classes[name]
                own.ratio *= ratio
                own.rounding += units[name] / ratio
        for remedy in self._remedies:
            for day in filter(None, (remedy.trade_date + DAY, remedy.remedied_on)):
                self._ending(day).classes[remedy.share_class].rounding += 2 * FEN
            if remedy.remedied_on and self._calendar.shift(remedy.remedied_on, -1) not in self.navs:
                at = bisect_left(self._days, remedy.remedied_on)  # at a NAV that was withheld
                self._provisional.update(self._days[at : at + 1])
