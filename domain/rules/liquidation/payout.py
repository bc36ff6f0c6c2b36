"""Paying out the cash in hand, in as many rounds as the assets need.

The register is read once and no holder's account is loaded, however many there are.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import invalid
from fundbook.domain.core.ledger import Ledger, Posting, credit, debit, entries
from fundbook.domain.core.money import ZERO, fen, total
from fundbook.domain.core.values import Amount, trusted
from fundbook.domain.fund.frozen_money import FROZEN, ClassPayment
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.life import WoundUp
from fundbook.domain.fund.liquidation import (
    PAID_OUT,
    CashConverted,
    Claim,
    PaidOut,
    ResidueAllotted,
)
from fundbook.domain.fund.service_fee import withheld
from fundbook.domain.holder.blocks import alike
from fundbook.domain.holder.columns import Column, summed
from fundbook.domain.holder.payments import HolderPaidOut, SharesCancelled
from fundbook.domain.holder.queries import Lots
from fundbook.domain.rules.cash.payments import in_currency, pay
from fundbook.domain.rules.custody.queue import InstructionQueue
from fundbook.domain.rules.dealing import switch
from fundbook.domain.rules.dealing.confirm import confirm_orders
from fundbook.domain.rules.dealing.orders import pending_orders
from fundbook.domain.rules.dealing.register import (
    class_registers,
    freezes,
)
from fundbook.domain.rules.dealing.withholding import due_in_liquidation, settle_withheld
from fundbook.domain.rules.duties.obligations import meet
from fundbook.domain.rules.governance.termination import owe_within
from fundbook.domain.rules.liquidation.steps import ANNOUNCE_REPORT, Winding, completion
from fundbook.domain.rules.liquidation.waterfall import (
    cash_in_hand,
    class_paid,
    clearing,
    debts,
    overpaid,
    run_down,
    unrealised,
)
from fundbook.domain.rules.portfolio.rates import rate_on
from fundbook.domain.rules.registry.frozen_money import release_frozen_money, withhold
from fundbook.domain.rules.registry.remedies import outstanding
from fundbook.domain.terms.dealing import LONGEST_WAIT
from fundbook.domain.work import Work

SETTLE_CORRECTION = "settle-correction"


class Payment(NamedTuple):
    """`lines` are the balances to clear. A foreign one has its own currency as its quantity."""

    claim: Claim
    currency: str
    lines: list[Posting]


class PayOut(Winding, do="pay-out"):
    """Pay the cash in hand down the waterfall. When nothing else is left, the fund is wound up.

    `retain` keeps that much back for costs that are still to come.
    """

    retain: Amount = ZERO

    def decide(self, work: Work) -> None:
        number = self.begin(work, "pay out").rounds + 1
        self._check_ready(work)
        release_frozen_money(work, self.date)
        fund, day = work.fund, self.date
        if self.retain > (cash := cash_in_hand(fund.ledger)):
            raise invalid("retain", f"the fund has only {cash:,} in cash")
        held = class_registers(work)
        refunds = due_in_liquidation(work, day, {name: held[name].holders for name in held})
        if number == 1:
            settle_withheld(work, day, refunds)
        free, again = cash - self.retain, fund.liquidation.reopened
        claims = run_down(work.fund.ledger, fund.terms(day), free, reopened=again)
        payments = list(_payments(work.fund, day, claims))
        _convert_cash(work, day, payments)
        sums: dict[str, list[Column]] = defaultdict(list)  # the residue, and any fee returned
        for payment in payments:
            if name := class_paid(payment.claim):
                weights = (
                    held[name] if payment.claim.tier == "holders" else Column.of(refunds[name])
                )
                about = ClassPayment("pay-out", day, name, payment.currency, number)
                sums[name].append(_pay_class(work, about, payment, weights, held[name]))
            else:
                _pay(work, day, payment.claim.payee, payment.lines, payment.currency)
        work.emit(PaidOut(day=day, round=number, claims=tuple(claims)))
        for name, parts in sums.items():
            about = ClassPayment("pay-out", day, name, fund.terms(day).currency_of(name), number)
            record_parts(work, about, held[name], summed(parts))
        wind_up_if_done(work, day)

    def _check_ready(self, work: Work) -> None:
        fund, rules = work.fund, work.fund.terms(self.date).liquidation
        if not fund.liquidation.report_filed:
            raise rules.refuse("no-report", "cannot pay out before the liquidation report is filed")
        waiting = [key for key in fund.obligations.open if key.startswith(ANNOUNCE_REPORT)]
        if waiting and rules.announce_before_paying:
            message = f"cannot pay out before the obligation {waiting[0]!r} is met"
            raise rules.refuse("not-announced", message)
        after, last = fund.dealing.answered_through or date.min, fund.life.terminated or self.date
        switching_in = switch.waiting(work, last - LONGEST_WAIT, last)
        if fund.dividends.to_reinvest or pending_orders(work, after, last) or switching_in:
            message = "cannot pay out while dealings from before the termination are unconfirmed"
            raise rules.refuse("dealings-in-flight", message)
        if outstanding(work):
            message = "cannot pay out before remedy-nav-errors has booked what a wrong NAV owes"
            raise rules.refuse("remedies-outstanding", message)
        if any(trade.date <= self.date for trade in fund.blotter.trades):
            message = f"cannot pay out before the close of {self.date} has booked its trades"
            raise rules.refuse("trades-in-flight", message)
        if any(fund.ledger.lines(acc.REPO, part=acc.COST)) or any(
            fund.ledger.lines(acc.DERIVATIVES)
        ):
            message = "cannot pay out while repo borrowing or futures are still open"
            raise rules.refuse("positions-open", message)


def owed_to_holders(fund: Fund, amount: Decimal, currency: str) -> Posting:
    """`amount` of the fund's currency, as a debt in another at the rate of the books' cash."""
    line = credit(acc.DIVIDENDS_PAYABLE, amount, currency, PAID_OUT)
    if currency == fund.terms(fund.today).currency:
        return line
    return line._replace(quantity=fen(line.amount / rate_on(fund, currency, fund.today)))


def _payments(fund: Fund, day: date, claims: list[Claim]) -> Iterator[Payment]:
    terms, owed = fund.terms(day), debts(fund.ledger)
    for claim in (claim for claim in claims if claim.paid):
        if name := class_paid(claim):
            currency = terms.currency_of(name)
            line = owed_to_holders(fund, claim.paid, currency)
            yield Payment(claim, currency, [line])
        else:
            by_currency: dict[str, list[Posting]] = defaultdict(list)
            for line in clearing(owed[claim.tier][claim.payee], claim.paid):
                by_currency[line.item if line.quantity else terms.currency].append(line)
            yield from (Payment(claim, *each) for each in by_currency.items())


def _convert_cash(work: Work, day: date, payments: list[Payment]) -> None:
    """Leave in each foreign account just what is to be paid or kept in it, at book value."""
    ledger, home = work.fund.ledger, work.fund.terms(day).currency
    owed = [(payment.currency, line) for payment in payments for line in payment.lines]
    owed += [(line.item, line) for line in ledger.lines(acc.DIVIDENDS_PAYABLE, part=FROZEN)]
    moves = [line.reversed() for line in ledger.lines(acc.BANK, part="") if line.item != home]
    moves += [
        credit(acc.BANK, line.amount, currency, quantity=line.quantity)
        for currency, line in owed
        if currency != home
    ]
    net = list(Ledger().post(moves).lines(acc.BANK))
    paid_for = credit(acc.BANK, total(line.amount for line in net), home)
    if booked := entries("Currencies exchanged for the pay-out", *net, paid_for):
        work.emit(CashConverted(day=day, entries=booked))


def _pay(work: Work, day: date, payee: str, lines: list[Posting], currency: str) -> None:
    if not pay(work, day, "liquidation", payee, lines, currency):
        raise ArithmeticError(f"the waterfall gives {payee} more than the account holds")


def _pay_class(
    work: Work, about: ClassPayment, payment: Payment, weights: Column, shares: Column
) -> Column:
    """Pay all that is not frozen, and say how much of it is each holder's."""
    (claim, currency, lines), day, name = payment, about.due, about.share_class
    memo, source = (
        f"The residue of class {name}",
        debit(acc.DISTRIBUTED, claim.paid, name, PAID_OUT),
    )
    if claim.tier != "holders":
        memo, source = f"The {claim.payee}", withheld(name, -claim.paid)
    work.emit(ResidueAllotted(day=day, entries=entries(memo, source, *lines)))
    parts = weights.shared_out(-in_currency(work.fund, day, lines, currency))
    frozen = freezes(work, day)
    kept = withhold(work, day, about, shares.pick(frozen), parts.pick(frozen), PAID_OUT)
    free = work.fund.ledger.line(acc.DIVIDENDS_PAYABLE, currency, PAID_OUT)
    _pay(work, day, claim.payee, [free], currency)
    return summed([parts, Column.of({holder: -amount for holder, amount in kept.items()})])


def record_parts(work: Work, about: ClassPayment, shares: Column, parts: Column) -> None:
    like = HolderPaidOut(
        day=about.due,
        holder="",
        round=about.number,
        share_class=about.share_class,
        shares=ZERO,
        amount=ZERO,
        currency=about.currency,
    )
    paid = parts.without_zeros()
    figures = {"shares": shares.of_these(paid.holders), "amount": paid.fen}
    work.emit_blocks(alike(like, paid.holders, figures))


def wind_up_if_done(work: Work, day: date) -> None:
    """Once a pay-out has left nothing, every side pocket has paid, and no money is frozen."""
    fund = work.fund
    left = unrealised(fund.ledger) or cash_in_hand(fund.ledger) or fund.pockets.still_open()
    if fund.liquidation.rounds and not (left or fund.frozen_money.sums):
        _wind_up(work, day)


def _wind_up(work: Work, day: date) -> None:
    confirm_orders(work, day, through=date.max)  # rejects those for days after the last
    instructions = InstructionQueue(work, day)
    for waiting in (*instructions.routine(), *(held.instruction for held in instructions.queue())):
        instructions.end(
            waiting.number, "lapsed", reason="the liquidation has paid out all there was"
        )
    cancelled = trusted(SharesCancelled)
    work.emit_all(
        cancelled(day=day, holder=holder, moves=tuple([lot.of(-lot.shares) for lot in held]))
        for holder, held in work.ask(Lots())
    )
    fund, keep = work.fund, work.fund.terms(day).liquidation.keep_records
    if not (any(debts(fund.ledger).values()) or overpaid(fund.ledger, fund.terms(day))):
        for key in fund.obligations.open:
            if key.startswith(SETTLE_CORRECTION):
                meet(work, day, key)
    capital = list(fund.ledger.lines(acc.PAID_IN))
    returned = [debit(acc.DISTRIBUTED, x.amount, x.item, PAID_OUT) for x in capital]
    booked = entries("Shares cancelled", *(line.reversed() for line in capital), *returned)
    meet(work, day, completion(fund.liquidation.until))
    duty = "Keep the liquidation's books and papers until this date"
    owe_within(work, day, "keep-records", fund.party("custodian", day), duty, keep)
    work.emit(WoundUp(day=day, entries=booked, keep_records_until=fund.calendar.after(day, keep)))
