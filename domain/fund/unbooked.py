"""What is the holders' already, though the register and the ledger do not have it yet.

An order is its holder's from the day after its trade date, however long its confirmation takes. So
are the shares that a wrong NAV withheld, however long their remedy takes. Every valuation counts
both, so that nobody gains or loses by the wait.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

from attrs import evolve, field, frozen

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.events import Event, State, on
from fundbook.domain.core.ledger import Entry
from fundbook.domain.core.money import ZERO, fen, total
from fundbook.domain.fund.corrections import Adjustment, RemediesBooked
from fundbook.domain.fund.dealing import Dealt, SharesConverted
from fundbook.domain.fund.dividends import DividendAllotted
from fundbook.domain.fund.navs import ClassNav, Closed
from fundbook.domain.fund.valuation import Valued


class ClassFlow(NamedTuple):
    """What a trade date's purchases or sales add to one class. Sales are negative."""

    trade_date: date
    share_class: str
    selling: bool
    shares: Decimal
    amount: Decimal
    foreign: Decimal = ZERO  # the money that is due in the class's own currency
    carried: Decimal = ZERO  # the same in the fund's, at the trade date's rate

    def reversed(self) -> "ClassFlow":
        return ClassFlow(*self[:3], -self.shares, -self.amount, -self.foreign, -self.carried)


def flows(trade_date: date, booked: Iterable[Entry]) -> Iterator[ClassFlow]:
    """Of the entries that book dealings."""
    for _, postings in booked:
        for name, quantity in ((p.item, p.quantity) for p in postings if p.account == acc.PAID_IN):
            equity = (p.amount for p in postings if p.account in acc.EQUITY and p.item == name)
            dues = [p for p in postings if p.account in acc.NET_ASSETS and p.quantity]
            foreign = total(p.quantity for p in dues), total(p.amount for p in dues)
            yield ClassFlow(trade_date, name, quantity > 0, -quantity, -total(equity), *foreign)


class OrdersAwaited(Event, topic="fund.orders-awaited", term="待确认交易计入净值"):
    """The orders dealt before `day` that its close leaves unconfirmed, as they would be met."""

    flows: tuple[ClassFlow, ...]


class Owed(NamedTuple):
    """Shares that holders of a class lack, or have too many of, with what they have earned."""

    correction: int
    share_class: str
    shares: Decimal
    reinvests: bool = False
    dividends: Decimal = ZERO  # in the class's currency
    uncounted: Decimal = ZERO  # in orders that await confirmation, for the day's dividend alone
    foreign: Decimal = ZERO  # of `dividends`, those of a foreign class from closed days
    carried: Decimal = ZERO  # the same in the fund's currency, at their record dates' rates

    def converted(self, ratios: Mapping[str, Decimal]) -> "Owed":
        return self._replace(shares=fen(self.shares * ratios.get(self.share_class, 1)))

    def allotted(self, per_share: Mapping[str, Decimal]) -> "Owed":
        earned = fen((self.shares + self.uncounted) * per_share.get(self.share_class, ZERO))
        return self._replace(dividends=self.dividends + earned, uncounted=ZERO)

    def closed(self, navs: Iterable[ClassNav]) -> "Owed":
        """The end of a record date reinvests its dividend, or fixes its rate."""
        for nav in (x for x in navs if self.dividends and x.share_class == self.share_class):
            if self.reinvests and nav.nav > 0:
                more = fen(self.dividends / nav.nav)
                return self._replace(shares=self.shares + more, dividends=ZERO)
            if nav.rate:
                carried = self.carried + fen((self.dividends - self.foreign) * nav.rate)
                return self._replace(foreign=self.dividends, carried=carried)
        return self

    def worth(self, rate: Decimal | None) -> Decimal:
        """Of the dividends, to their class. `rate` is the day's."""
        return self.carried + fen((self.dividends - self.foreign) * (rate or 1))


class DealingsRestated(Adjustment, topic="fund.dealings-restated", term="交易差错调整"):
    """How the dealings that first count on `day` differ from what they should have been.

    The money is booked, as owed to holders or by them. The shares wait for the remedy.
    """

    owed: tuple[Owed, ...] = ()
    flows: tuple[ClassFlow, ...] = ()  # what the day's unconfirmed orders lacked
    sold: tuple[ClassFlow, ...] = ()  # and its other sales, which tell whether a class has emptied
    redealt: tuple[ClassFlow, ...] = ()  # the corrected orders that `entries` make or undo


@frozen
class Unbooked(State):
    awaited: tuple[ClassFlow, ...] = ()
    owed: tuple[Owed, ...] = ()
    last_awaited: tuple[ClassFlow, ...] = ()  # at the last close
    last_owed: tuple[Owed, ...] = ()
    confirmed: tuple[ClassFlow, ...] = ()  # since then
    ratios: Mapping[str, Decimal] = field(factory=dict)  # of a conversion since then
    gain: Mapping[str, Decimal] = field(factory=dict)  # on awaited foreign money, as last shared

    @on(Valued)
    def _valued(self, event: Valued) -> Self:
        return evolve(self, gain=event.unbooked_gain)

    @on(OrdersAwaited)
    def _awaited(self, event: OrdersAwaited) -> Self:
        return evolve(self, awaited=event.flows)

    @on(Dealt)
    def _dealt(self, event: Dealt) -> Self:
        return evolve(self, confirmed=(*self.confirmed, *flows(event.trade_date, event.entries)))

    @on(Closed)
    def _closed(self, event: Closed) -> "Unbooked":
        owed = tuple(each.closed(event.navs) for each in self.owed)
        return Unbooked(owed=owed, last_awaited=self.awaited, last_owed=owed, gain=self.gain)

    @on(DealingsRestated)
    def _restated(self, event: DealingsRestated) -> Self:
        owed = (each.converted(self.ratios) for each in event.owed)
        awaited, confirmed = (*self.awaited, *event.flows), (*self.confirmed, *event.sold)
        return evolve(self, owed=(*self.owed, *owed), awaited=awaited, confirmed=confirmed)

    @on(SharesConverted)
    def _converted(self, event: SharesConverted) -> Self:
        owed = tuple(each.converted(event.ratios) for each in self.owed)
        return evolve(self, owed=owed, ratios=event.ratios)

    @on(DividendAllotted)
    def _allotted(self, event: DividendAllotted) -> Self:
        return evolve(self, owed=tuple(each.allotted(event.per_share) for each in self.owed))

    @on(RemediesBooked)
    def _remedied(self, event: RemediesBooked) -> Self:
        return evolve(self, owed=tuple(x for x in self.owed if x.correction > event.corrections))

    def sold(self, share_class: str) -> Decimal:
        """The shares that left the class on the last trade date, confirmed or not."""
        now = _sold((*self.confirmed, *self.awaited), share_class)
        return now - self.were_leaving(share_class)

    def were_leaving(self, share_class: str) -> Decimal:
        """The shares on the last close's register that were already sold."""
        return _sold(self.last_awaited, share_class)


def _sold(found: Iterable[ClassFlow], name: str) -> Decimal:
    return total(-flow.shares for flow in found if flow.selling and flow.share_class == name)
