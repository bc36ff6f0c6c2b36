"""Making good the dealings that a correction has found wrong. It is booked today; they stand.

Each holder's losses and gains are set against each other. The fund repays a holder who lost. One
who gained gives up the excess shares (返还不当得利); for the rest, those liable repay the fund and
keep their claim on the holder.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from fundbook.domain.commands import Action
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Entry, debit, entries, money
from fundbook.domain.core.money import ONE, ZERO, fen, total
from fundbook.domain.core.values import Rate
from fundbook.domain.fund.corrections import CLAIMS, RemediesBooked, claim_part
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.remedies import Case, Remedied
from fundbook.domain.rules.audit.liability import COMPENSATION, borne, collect
from fundbook.domain.rules.audit.making_good import Settlement, settle
from fundbook.domain.rules.audit.nav_errors import DUTY, track
from fundbook.domain.rules.audit.pockets import mend_registers, weigh_again
from fundbook.domain.rules.audit.switches import follow_switches, switches
from fundbook.domain.rules.dealing.capital import issue
from fundbook.domain.rules.money_market.carry import is_carry_day
from fundbook.domain.rules.registry.frozen_money import withhold_remedies
from fundbook.domain.rules.registry.remedies import all_cases, outstanding
from fundbook.domain.rules.valuation.currencies import class_rate
from fundbook.domain.rules.valuation.value import strike
from fundbook.domain.work import Work

By = Literal["shares", "cash"]
Paying = Mapping[tuple[str, str], Decimal]
"""By holder and class, what corrected orders are about to pay. A gain comes off it first."""


class RemedyNavErrors(Action, do="remedy-nav-errors"):
    """Make good every order dealt at a NAV that has since been restated, `by` shares or cash.

    `custodian_share` is the custodian's part of the compensation, where the two agree on one.
    `exempt` says that neither is liable, as for wrong data from an exchange.
    """

    by: By = "shares"
    custodian_share: Rate | None = None
    exempt: bool = False

    def decide(self, work: Work) -> None:
        self.book(work, {}, follow=True)

    def book(self, work: Work, paying: Paying, *, follow: bool) -> None:
        """With `follow`, a switch is made good in shares of the fund that it went into."""
        fund, rules = work.fund, work.fund.terms(self.date).nav_errors
        fund.require("book a remedy", "operating", "liquidating", clause=rules.cite("remedy"))
        fund.require_current(self.date, "the remedy")
        if fund.life.stage == "operating":
            fund.require_open(self.date, "the remedy")
        if not (waiting := outstanding(work)):
            raise rules.refuse("nothing-to-remedy", "no order is waiting for a remedy")
        work.preload(Holder, {case.found.holder for case in waiting})
        by_class: dict[str, dict[str, list[Case]]] = defaultdict(lambda: defaultdict(list))
        for case in waiting:
            by_class[case.found.lot.share_class][case.found.holder].append(case)
        into = switches(work, waiting) if follow and self.by == "shares" else {}
        navs = {nav.share_class: nav for nav in strike(fund, fund.today)} | dict(fund.navs.classes)
        remedies: list[Remedied] = []
        booked, owed = tuple[Entry, ...](), defaultdict[date, Decimal](Decimal)
        for name, holders in sorted(by_class.items()):
            nav = navs[name]._replace(rate=class_rate(fund, name, fund.today))
            made: list[Remedied] = []
            for holder, own in holders.items():
                made += [self._passed_on(case) for case in own if case.found.key in into]
                if rest := [case for case in own if case.found.key not in into]:
                    made += self._remedies(work, rest, nav.nav, paying.get((holder, name), ZERO))
            paid = [fen(each.compensation * (nav.rate or ONE)) for each in made]
            for remedy, amount in zip(made, paid, strict=True):
                work.emit(remedy)
                owed[remedy.trade_date] += amount
            booked += self._entries(fund, nav, made, total(paid))
            remedies += made
        weigh_again(work, self.date, min(case.found.trade_date for case in waiting))
        parts = borne(work, owed, self.custodian_share)
        work.emit(
            RemediesBooked(
                day=self.date,
                entries=booked,
                orders=len(waiting),
                borne=parts,
                corrections=max(case.found.correction for case in all_cases(work)),
            )
        )
        withhold_remedies(work, self.date, remedies)
        collect(work, self.date, parts)
        track(work, self.date)
        for other, day in follow_switches(work, self.date, into.values()):
            remedy_at_once(other, day, unasked(other, day), follow=False)

    def _settling(self, case: Case, **figures: Any) -> Remedied:
        found = case.found
        return Remedied(
            day=self.date,
            holder=found.holder,
            ref=found.ref,
            trade_date=found.trade_date,
            share_class=found.lot.share_class,
            correction=found.correction,
            loss=case.loss,
            **figures,
        )

    def _passed_on(self, case: Case) -> Remedied:
        return self._settling(case, switched=case.money)

    def _remedies(
        self, work: Work, own: list[Case], nav: Decimal, paying: Decimal
    ) -> Iterator[Remedied]:
        made = settle(work, self.date, own, nav, in_kind=self.by == "shares")
        from_pockets = mend_registers(work, self.date, own)
        returned = [_returned(each) for each in made]
        to_set_off = total(max(x.money, ZERO) for x in made) - total(map(total, returned))
        to_set_off += max(paying, ZERO)
        for each, (refund, regained) in zip(made, returned, strict=True):
            found, cash, gain = each.case.found, each.money - refund - regained, ZERO
            if cash < 0:
                cash = -min(-cash, to_set_off)
                gain, to_set_off = cash - each.money, to_set_off + cash
            missed = from_pockets[found.key]
            yield self._settling(
                each.case,
                moves=tuple(each.moves),
                shares=each.shares,
                cash=cash + missed,
                compensation=(ZERO if self.exempt else gain + missed) - refund,
                excused=(gain + missed if self.exempt else ZERO) - regained,
                in_cash=each.in_cash,
                priced_on=work.fund.navs.day if each.in_cash else None,
            )

    def _entries(
        self, fund: Fund, nav: ClassNav, made: list[Remedied], compensation: Decimal
    ) -> tuple[Entry, ...]:
        """The correction booked the money as claims. What is left over is the price of shares."""
        terms, name = fund.terms(self.date), nav.share_class
        cash = total(each.cash + each.switched for each in made)
        due = str(fund.calendar.on_or_after(self.date))
        excused = fen(total(each.excused for each in made) * (nav.rate or ONE))
        lines = [
            *(line.reversed() for line in fund.ledger.lines(*CLAIMS, part=claim_part(name))),
            money(acc.REDEMPTIONS_PAYABLE, -cash, terms.currency_of(name), due, nav.rate),
            debit(
                acc.OTHER_RECEIVABLES, compensation, fund.party("manager", self.date), COMPENSATION
            ),
            debit(acc.OTHER_EXPENSES, excused, COMPENSATION),
        ]
        shares, amount = total(each.shares for each in made), total(x.amount for x in lines)
        memo = f"Holders of class {name} made good for a NAV error"
        waiting = fund.ledger.line(acc.EQUALISATION, name, acc.UNISSUED)
        missed = [x for x in fund.unbooked.owed if x.share_class == name]
        paid = fen(total(x.dividends for x in missed) * (nav.rate or ONE))
        # A missed dividend comes out of realised profit, at its record date's rate.
        declared = total(x.worth(nav.rate) for x in missed)
        released = (
            waiting.reversed(),
            debit(acc.EQUALISATION, waiting.amount + declared, name, acc.REALISED),
            debit(acc.EXCHANGE_GAINS, paid - declared),
        )
        return entries(memo, *lines, *released, *issue(nav, terms.par, shares, amount + paid))


def _returned(each: Settlement) -> tuple[Decimal, Decimal]:
    """A finding that is reversed first undoes what those liable, and then the fund, bore for it."""
    refund = max(min(each.money, each.case.compensated), ZERO)
    return refund, max(min(each.money - refund, each.case.excused), ZERO)


def remedy_at_once(
    work: Work, day: date, by: By | None, paying: Paying | None = None, *, follow: bool = True
) -> None:
    if by and outstanding(work):
        if work.fund.life.stage == "operating":
            day = work.fund.next_valuation_day() or day
        RemedyNavErrors(date=day, by=by).book(work, paying or {}, follow=follow)


def unasked(work: Work, day: date) -> By | None:
    """How a remedy that should not wait is booked, unless the two firms must first agree."""
    agreed = work.fund.terms(day).nav_errors.liability == "agreed"
    return None if agreed or work.fund.life.stage == "wound-up" else "shares"


def remedy_before_carrying(work: Work, day: date) -> None:
    """A step of the close: a money fund's wrong income waits no longer than its next carry-over."""
    rules = work.fund.terms(day).money_market
    if rules and DUTY in work.fund.obligations.open and is_carry_day(work.fund, day, rules):
        remedy_at_once(work, day, unasked(work, day))
