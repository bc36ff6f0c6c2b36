"""The twin: the fund as it would have been with no mistake (假设未发生估值错误的正确情形).

Dealings stand as they were dealt. But while the days are closed again, each dealing at a NAV that
proves wrong is priced again, and the difference counts from the day after its trade date. So every
later NAV is the twin's, and an order that was wrong only through an earlier one is found too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from attrs import define, field

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import DAY, days_after
from fundbook.domain.core.ledger import Entry
from fundbook.domain.core.money import ONE, ZERO, fen, to_places, total
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.dividends import DividendAllotted
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.queries import Published
from fundbook.domain.fund.unbooked import ClassFlow, DealingsRestated, Owed
from fundbook.domain.holder.events import OrderQueued
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.queries import Queued, Reinvestments
from fundbook.domain.holder.remedies import Misdealt
from fundbook.domain.rules.audit.claims import claims, further_due, retranslated
from fundbook.domain.rules.audit.equalisation import booked_flows, divided, divided_again, unissued
from fundbook.domain.rules.audit.misdealt import Confirmed, dealings, finding, holder_stream
from fundbook.domain.rules.audit.unconfirmed import (
    awaited_on,
    bought_more,
    confirmed_on,
    counted_unconfirmed,
    missed,
)
from fundbook.domain.rules.dealing import switch
from fundbook.domain.rules.registry.remedies import all_cases
from fundbook.domain.rules.valuation.currencies import class_rate
from fundbook.domain.terms.contract import Terms
from fundbook.domain.work import Work

_FIGURES = ("shares_short", "money_short", "fee_short", "more_money")


@define
class Differences:
    """What first counts on one day."""

    entries: list[Entry] = field(factory=list)
    shares: dict[tuple[str, bool], Decimal] = field(factory=lambda: defaultdict(Decimal))
    # What holders are owed, by class and by the day whose exchange rate it is booked at.
    money: dict[tuple[str, date], Decimal] = field(factory=lambda: defaultdict(Decimal))
    flows: list[ClassFlow] = field(factory=list)
    sold: list[ClassFlow] = field(factory=list)
    redealt: list[ClassFlow] = field(factory=list)
    uncounted: list[Owed] = field(factory=list)


class Twin:
    """Gathers one correction's `findings`, and the fund's side of them in `restated`."""

    def __init__(self, work: Work, day: date, number: int) -> None:
        self.findings: list[Misdealt] = []
        self.restated: list[DealingsRestated] = []
        self.waiting: dict[date, Differences] = defaultdict(Differences)
        self.paying: dict[tuple[str, str], Decimal] = defaultdict(Decimal)  # by holder and class
        self._work, self.day, self.number = work, day, number
        cases = all_cases(work)
        self._known = {case.found.key: case.found for case in cases}
        self._in_cash = [(x.found.key, done) for x in cases for done in x.remedies if done.in_cash]
        self._dealings = cache(lambda holder: dealings(holder_stream(work, holder)))
        self._unconfirmed = cache(lambda: counted_unconfirmed(work))
        self._navs: dict[tuple[date, str], tuple[ClassNav, ClassNav]] = {}
        self._booked: dict[date, list[tuple[date, ClassFlow]]] | None = None  # by trade date

    def find(self, found: Misdealt, counts_on: date | None = None) -> None:
        """Take a finding in place of any earlier one, and count the difference between them."""
        was, name = self._known.get(found.key), found.lot.share_class
        method = self._work.get(Holder, found.holder).standing.methods.get(name)
        reinvests = was.reinvests if was else (method, found.lot.channel) == ("reinvest", "otc")
        update = {"day": self.day, "correction": self.number, "reinvests": reinvests}
        self._known[found.key] = found = found.model_copy(update=update)
        self.findings.append(found)
        first = counts_on or self._work.fund.calendar.shift(found.trade_date, 1)
        short, *money = (getattr(found, x) - (getattr(was, x) if was else ZERO) for x in _FIGURES)
        self.waiting[first].shares[name, reinvests] += short
        if not found.due:  # a corrected order's own entries set its capital apart
            par = self._work.fund.terms(found.trade_date).par
            self.waiting[first].entries += unissued(name, short, par)
        if any(money):
            self._book(found, counts_on, *money)

    def _book(
        self, found: Misdealt, on: date | None, owed: Decimal, fee: Decimal, brought: Decimal
    ) -> None:
        """Money is booked with the dealing's confirmation, and until then is awaited with it."""
        fund, name, dealt_on = self._work.fund, found.lot.share_class, found.trade_date
        own, selling = brought - owed - fee, found.type == "redeem"
        amount = fen(own * (found.rate or ONE))
        foreign = (own, amount) if found.rate else (ZERO, ZERO)
        flow = ClassFlow(dealt_on, name, selling, ZERO, amount, *foreign)
        priced = dealt_on if on is None else on
        if on is None:
            on = confirmed_on(self._work, dealt_on) or fund.calendar.shift(dealt_on, 1)
            for each in awaited_on(fund, dealt_on, on):
                self.waiting[each].flows.append(flow)
        day, terms = self.waiting[on], fund.terms(dealt_on)
        day.money[name, priced] += owed
        day.entries += further_due(
            fund, found, acc.REDEMPTION_FEES_PAYABLE, -fee, terms.redemption_settle_days
        )
        if brought:
            day.entries += further_due(
                fund, found, acc.SUBSCRIPTIONS_RECEIVABLE, brought, terms.subscription_settle_days
            )
            day.entries += divided(flow, self._work.ask(Published(dealt_on))[name])
            day.redealt.append(flow)

    def arrived_with(self, dealt: Confirmed, more: Decimal) -> None:
        """A switch into the fund should have brought `more` money than it did."""
        nav = self._work.ask(Published(dealt.trade_date))[dealt.answer.moves[-1].share_class]
        self._price_again(dealt, self._work.fund.terms(dealt.trade_date), nav, more)

    def _price_again(
        self, dealt: Confirmed, terms: Terms, nav: ClassNav, more: Decimal | None = None
    ) -> None:
        """With what earlier findings have added to it."""
        was = self._known.get((dealt.answer.holder, dealt.ref, dealt.trade_date, nav.share_class))
        added, repriced = (was.more_money, was.repriced) if was else (ZERO, ZERO)
        more = added if more is None else more
        found = finding(dealt._replace(money=dealt.money + more), terms, nav.nav, nav.rate)
        self.find(found.model_copy(update={"more_money": more, "repriced": repriced}))

    def miscounted(self, dealt: Confirmed, shares: Decimal) -> None:
        """An order that awaits confirmation comes to `shares` more than it was counted for."""
        for found in missed(self._work, dealt, shares) if shares else ():
            if was := self._known.get(found.key):
                both = {
                    "uncounted": shares + (was.uncounted or ZERO),
                    "loss": found.loss + was.loss,
                }
                found = found.model_copy(update=both)
            self.find(found, found.trade_date)
            if found.type == "dividend":
                name, reinvests = found.lot.share_class, self._known[found.key].reinvests
                owed = Owed(self.number, name, ZERO, reinvests, uncounted=shares)
                self.waiting[found.trade_date].uncounted.append(owed)

    def void(self, holder: str, ref: str) -> None:
        """Take back what was found of a dealing that a correction has replaced."""
        for found in [x for key, x in self._known.items() if key[:2] == (holder, ref)]:
            nothing = dict.fromkeys(
                ("shares_short", "loss", "refund_short", "fee_short", "more_money"), ZERO
            )
            self.find(found.model_copy(update=nothing | {"right_nav": found.dealt_nav}))

    def before_valuing(self, fund: Fund, day: date) -> Iterator[DealingsRestated]:
        """The differences that the valuation of `day` must see."""
        self._reprice_awaited(fund, day)
        for name, was in self._work.ask(Published(day)).items() if _foreign(fund, day) else ():
            if was.rate and (rate := class_rate(fund, name, day) or ONE) != was.rate:
                self._retranslate_the_days_own(fund, day, was, rate)
        yield from self.due(fund, day)

    def due(self, fund: Fund, through: date) -> Iterator[DealingsRestated]:
        for day in sorted(each for each in self.waiting if each <= through):
            found, number = self.waiting.pop(day), self.number
            owed = (Owed(number, name, n, by) for (name, by), n in found.shares.items() if n)
            event = DealingsRestated(
                day=day,
                entries=(*found.entries, *claims(fund, self._work.fund, found.money)),
                owed=(*owed, *found.uncounted),
                flows=tuple(found.flows),
                sold=tuple(found.sold),
                redealt=tuple(found.redealt),
            )
            if event.entries or event.owed or event.flows or event.sold:
                self.restated.append(event)
                yield event

    def struck(
        self, fund: Fund, day: date, was: Sequence[ClassNav], now: Sequence[ClassNav]
    ) -> None:
        """Price again the dealings of a day whose NAVs have come out otherwise."""
        self._divide_again(day, was, now)
        changed = {
            new.share_class: (old, new)
            for old, new in zip(was, now, strict=True)
            if (old.nav, old.rate) != (new.nav, new.rate) and new.nav > 0
        }
        self._navs |= {(day, name): pair for name, pair in changed.items()}
        foreign: dict[tuple[str, date], Decimal] = defaultdict(Decimal)  # by the day it was booked
        for dealt in self._dealt_on(day) if changed else ():
            if dealt.type != "offering" and (name := dealt.answer.moves[-1].share_class) in changed:
                old, new = changed[name]
                foreign[name, dealt.answer.day] += dealt.money
                if old.nav != new.nav:
                    self._price_again(dealt, fund.terms(day), new)
        for key, remedy in self._in_cash:
            if remedy.priced_on == day and (pair := changed.get(remedy.share_class)):
                known, more = self._known[key], fen(remedy.in_cash * (pair[1].nav - pair[0].nav))
                self.find(known.model_copy(update={"repriced": known.repriced + more}), remedy.day)
        for dealt in self._unconfirmed() if changed else ():
            if dealt.trade_date == day and (
                pair := changed.get(dealt.answer.moves[-1].share_class)
            ):
                self.miscounted(dealt, bought_more(dealt, fund.terms(day), pair[1].nav))
        for name, (old, new) in changed.items():
            if old.rate and new.rate:
                counted, more = fund.calendar.shift(day, 1), new.rate - old.rate
                valued = next(filter(fund.is_valuation_day, days_after(day, counted)))
                paid = self._dividend(day, name)
                for on in (on for of, on in foreign if of == name):
                    self._retranslate(name, day, on, fen(foreign[name, on] * more))
                self.waiting[valued].entries += retranslated(name, day, -paid * more)

    def _retranslate(self, name: str, dealt_on: date, booked_on: date, gain: Decimal) -> None:
        flow = ClassFlow(dealt_on, name, False, ZERO, gain, ZERO, gain)
        for day in awaited_on(self._work.fund, dealt_on, booked_on):
            self.waiting[day].flows.append(flow)
        self.waiting[booked_on].entries += retranslated(name, dealt_on, gain)

    def _divide_again(self, day: date, was: Sequence[ClassNav], now: Sequence[ClassNav]) -> None:
        if self._booked is None:
            self._booked = defaultdict(list)
            own = ((on, flow) for on, each in self.waiting.items() for flow in each.redealt)
            for on, flow in (*booked_flows(self._work, day), *own):
                self._booked[flow.trade_date].append((on, flow))
        pairs = {new.share_class: (old, new) for old, new in zip(was, now, strict=True)}
        for on, flow in self._booked[day]:
            self.waiting[on].entries += divided_again(flow, *pairs[flow.share_class])

    def _dealt_on(self, day: date) -> Iterator[Confirmed]:
        work, first = self._work, day == self._work.fund.life.established
        holders = {holder for holder, _ in work.ask(Queued(None if first else day - DAY, day))}
        holders |= {each.holder for each in work.emitted(OrderQueued)}
        if work.ask(Past(DividendAllotted, day, day)):
            holders |= {each.holder for each in work.ask(Reinvestments(day))}
        return (x for who in sorted(holders) for x in self._dealings(who) if x.trade_date == day)

    def _dividend(self, day: date, name: str) -> Decimal:
        allotted = self._work.ask(Past(DividendAllotted, day, day))
        return total(x.cash.get(name, ZERO) + x.reinvested.get(name, ZERO) for x in allotted)

    def _retranslate_the_days_own(
        self, fund: Fund, day: date, was: ClassNav, rate: Decimal
    ) -> None:
        """A dividend and the offering were booked at the day's rate before its NAV was struck."""
        name, terms, more = was.share_class, fund.terms(day), rate - (was.rate or ONE)
        if paid := fen(self._dividend(day, name) * more):
            self.waiting[day].flows.append(ClassFlow(day, name, False, ZERO, -paid))
        if day == fund.life.established:
            offers = [x for x in self._dealt_on(day) if x.type == "offering"]
            offers = [x for x in offers if x.answer.moves[-1].share_class == name]
            for dealt in offers:
                self.find(finding(dealt, terms, to_places(terms.par / rate, 20), rate), day)
            self.waiting[day].entries += retranslated(
                name, day, total(x.money for x in offers) * more
            )

    def _reprice_awaited(self, fund: Fund, day: date) -> None:
        """Orders that still wait will get the restated NAV, so count them at it."""
        for flow in (*fund.unbooked.awaited, *self.waiting[day].flows):
            if (pair := self._navs.get(flow[:2])) and self._still_waits(flow.trade_date, day):
                self.waiting[day].flows.append(_repriced(flow, *pair))

    def _still_waits(self, dealt_on: date, day: date) -> bool:
        """Once the fund's own orders are confirmed, a switch from a slower fund may be left."""
        if not (confirmed := confirmed_on(self._work, dealt_on)):
            return True
        return confirmed <= day and bool(switch.waiting(self._work, dealt_on, dealt_on))


def _foreign(fund: Fund, day: date) -> bool:
    return fund.terms(day).has_foreign_class


def _repriced(flow: ClassFlow, was: ClassNav, now: ClassNav) -> ClassFlow:
    """What `flow` lacks. A sale keeps its shares, and a purchase its money."""
    price, rate = now.nav / was.nav, (now.rate or ONE) / (was.rate or ONE)
    shares, own = (ONE, price) if flow.selling else (1 / price, ONE)
    factors = (shares, own * rate, own, own * rate)
    return ClassFlow(
        *flow[:3], *(fen(x * (by - 1)) for x, by in zip(flow[3:], factors, strict=True))
    )
