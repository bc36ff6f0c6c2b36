"""Making good the dealings that a correction has found wrong. It is booked today; they stand.

Each holder's losses and gains are set against each other. The fund repays a holder who lost. One
who gained gives up the excess shares (返还不当得利); for the rest, those liable repay the fund and
keep their claim on the holder.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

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
from fundbook.domain.rules.audit.pockets import mend_registers, weigh_again
from fundbook.domain.rules.dealing.capital import issue
from fundbook.domain.rules.duties.obligations import meet, owe
from fundbook.domain.rules.money_market.carry import is_carry_day
from fundbook.domain.rules.registry.remedies import all_cases, outstanding
from fundbook.domain.rules.valuation.currencies import class_rate
from fundbook.domain.rules.valuation.value import strike
from fundbook.domain.work import Work

By = Literal["shares", "cash"]
DUTY = "remedy-nav-errors all"


def track(work: Work, day: date) -> None:
    """Keep the manager's duty open for as long as any dealing waits for its remedy."""
    if not outstanding(work):
        meet(work, day, DUTY, lapsed=not work.emitted(Remedied))
        return
    clause = work.fund.terms(day).nav_errors.cite("remedy")
    duty = "Make good the orders dealt at a wrong NAV"
    bookable = work.fund.life.stage != "wound-up"
    owe(work, day, DUTY, duty=duty, clause=clause, by_deed=bookable)


class RemedyNavErrors(Action, do="remedy-nav-errors"):
    """Make good every order dealt at a NAV that has since been restated, `by` shares or cash.

    `custodian_share` is the custodian's part of the compensation, where the two agree on one.
    `exempt` says that neither is liable, as for wrong data from an exchange.
    """

    by: By = "shares"
    custodian_share: Rate | None = None
    exempt: bool = False

    def decide(self, work: Work) -> None:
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
        navs = {nav.share_class: nav for nav in strike(fund, fund.today)} | dict(fund.navs.classes)
        booked, owed = tuple[Entry, ...](), defaultdict[date, Decimal](Decimal)
        for name, holders in sorted(by_class.items()):
            nav = navs[name]._replace(rate=class_rate(fund, name, fund.today))
            made = [each for own in holders.values() for each in self._remedies(work, own, nav.nav)]
            paid = [fen(each.compensation * (nav.rate or ONE)) for each in made]
            for remedy, amount in zip(made, paid, strict=True):
                work.emit(remedy)
                owed[remedy.trade_date] += amount
            booked += self._entries(fund, nav, made, total(paid))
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
        collect(work, self.date, parts)
        track(work, self.date)

    def _remedies(self, work: Work, own: list[Case], nav: Decimal) -> Iterator[Remedied]:
        made = settle(work, self.date, own, nav, in_kind=self.by == "shares")
        from_pockets = mend_registers(work, self.date, own)
        returned = [_returned(each) for each in made]
        to_set_off = total(max(x.money, ZERO) for x in made) - total(map(total, returned))
        for each, (refund, regained) in zip(made, returned, strict=True):
            found, cash, gain = each.case.found, each.money - refund - regained, ZERO
            if cash < 0:
                cash = -min(-cash, to_set_off)
                gain, to_set_off = cash - each.money, to_set_off + cash
            missed = from_pockets[found.key]
            yield Remedied(
                day=self.date,
                holder=found.holder,
                ref=found.ref,
                trade_date=found.trade_date,
                share_class=found.lot.share_class,
                correction=found.correction,
                loss=each.case.loss,
                moves=tuple(each.moves),
                shares=each.shares,
                cash=cash + missed,
                compensation=(ZERO if self.exempt else gain + missed) - refund,
                excused=(gain + missed if self.exempt else ZERO) - regained,
            )

    def _entries(
        self, fund: Fund, nav: ClassNav, made: list[Remedied], compensation: Decimal
    ) -> tuple[Entry, ...]:
        """The correction booked the money as claims. What is left over is the price of shares."""
        terms, name = fund.terms(self.date), nav.share_class
        cash, due = total(each.cash for each in made), str(fund.calendar.on_or_after(self.date))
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
        missed = total(x.dividends for x in fund.unbooked.owed if x.share_class == name)
        paid = fen(missed * (nav.rate or ONE))  # out of realised profit, as any dividend is
        released = (
            waiting.reversed(),
            debit(acc.EQUALISATION, waiting.amount + paid, name, acc.REALISED),
        )
        return entries(memo, *lines, *released, *issue(nav, terms.par, shares, amount + paid))


def _returned(each: Settlement) -> tuple[Decimal, Decimal]:
    """A finding that is reversed first undoes what those liable, and then the fund, bore for it."""
    refund = max(min(each.money, each.case.compensated), ZERO)
    return refund, max(min(each.money - refund, each.case.excused), ZERO)


def remedy_at_once(work: Work, day: date, by: By | None) -> None:
    if by and outstanding(work):
        if work.fund.life.stage == "operating":
            day = work.fund.next_valuation_day() or day
        RemedyNavErrors(date=day, by=by).decide(work)


def unasked(work: Work, day: date) -> By | None:
    """How a remedy that should not wait is booked, unless the two firms must first agree."""
    agreed = work.fund.terms(day).nav_errors.liability == "agreed"
    return None if agreed or work.fund.life.stage == "wound-up" else "shares"


def remedy_before_carrying(work: Work, day: date) -> None:
    """A step of the close: a money fund's wrong income waits no longer than its next carry-over."""
    rules = work.fund.terms(day).money_market
    if rules and DUTY in work.fund.obligations.open and is_carry_day(work.fund, day, rules):
        remedy_at_once(work, day, unasked(work, day))
