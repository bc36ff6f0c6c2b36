"""The carry-over (收益结转): each holder's unpaid income becomes shares, or takes shares away.

It divides the ledger's own balance, so no fen is lost, and it loads no Holder. The new shares are
registered at the end of the day and earn from the next. Income whose fate hangs on an order is
held over until that order is answered: a leaver's, and a loss on shares that are being redeemed.
"""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import days_after, month_end
from fundbook.domain.core.ledger import Entry, credit, debit, entries
from fundbook.domain.core.money import ONE, ZERO, fen, from_minor, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.income import (
    HeldIncomeCarried,
    IncomeCarried,
    IncomeHeldOver,
    IncomeReleased,
    Unpaid,
    unpaid_part,
)
from fundbook.domain.holder.blocks import alike, divided
from fundbook.domain.holder.columns import Column, summed
from fundbook.domain.holder.events import Move
from fundbook.domain.holder.payments import HeldIncomeReinvested, IncomeReinvested
from fundbook.domain.rules.dealing.freezes import add_to_freezes, on_holding
from fundbook.domain.rules.dealing.register import freezes, placed
from fundbook.domain.rules.duties.obligations import owe
from fundbook.domain.rules.money_market.earnings import (
    Period,
    brought_forward,
    history,
    up_to,
    weigh,
    weigh_all,
)
from fundbook.domain.rules.money_market.losses import cuts, spared_losses
from fundbook.domain.rules.money_market.yields import allot
from fundbook.domain.terms.money_market import MoneyMarketTerms
from fundbook.domain.work import Work

SHORTFALL = "negative income"
"""The part of 其他应收款 that the manager owes for holders whose shares could not be cut."""
COVER_SHORTFALL = "cover-shortfall income"


def is_carry_day(fund: Fund, day: date, rules: MoneyMarketTerms) -> bool:
    calendar = fund.calendar
    if day == fund.life.terminated:
        return True
    if not calendar.is_open(day):
        return False
    if rules.carry_day:
        since_last = days_after(calendar.shift(day, -1), day)
        return any(each.day == rules.carry_day for each in since_last)
    return rules.carry_over == "daily" or not calendar.open_days(day, month_end(day))


def unpaid_income(fund: Fund, day: date, name: str) -> Decimal:
    """What the ledger owes a class's holders, less what is held over for some of them."""
    line = fund.ledger.line(acc.DIVIDENDS_PAYABLE, fund.terms(day).currency, unpaid_part(name))
    return -line.amount - total(x.earned for x in fund.income.held_over.get(name, {}).values())


def hold_over(
    work: Work, day: date, name: str, more: Mapping[str, Unpaid], done: Collection[str] = ()
) -> None:
    """Add `more` to what is held over, once the holders who are `done` are struck off."""
    was = work.fund.income.held_over.get(name, {})
    now = {holder: owed for holder, owed in was.items() if holder not in done}
    now |= {holder: now.get(holder, Unpaid()).plus(x) for holder, x in more.items() if any(x)}
    if now != was:
        work.emit(IncomeHeldOver(day=day, share_class=name, holders=now))


def carry_over(
    work: Work, day: date, name: str, rules: MoneyMarketTerms, leavers: Mapping[str, Unpaid]
) -> None:
    hold_over(work, day, name, leavers)
    period, unpaid = (
        Period(work.fund.income.period[name], rules),
        unpaid_income(work.fund, day, name),
    )
    worth = period.income
    parts = _shared(unpaid, *weigh_all(work, name, worth, brought_forward(work, name), leavers))
    if unpaid and not any(parts.fen):  # a correction of earlier days, and this period earned nil
        parts = _shared(unpaid, *weigh_all(work, name, worth := period.days, {}, leavers))
    nobodys = unpaid - parts.total()
    given, issued = _turn_into_shares(work, day, name, rules, parts, IncomeReinvested)
    _freeze_yield(work, day, name, given, period.first, worth)
    amount = given.total()
    work.emit(
        IncomeCarried(
            day=day,
            share_class=name,
            since=period.first,
            holders=len(given.holders),
            amount=amount,
            shares=issued,
            shortfall=issued - amount,
            routine=rules.carry_over == "daily" or not given.holders,
            entries=_entries(work.fund, day, name, amount, issued, nobodys),
        )
    )
    if issued != amount:
        owe_shortfall(work, day, rules)


def _shared(unpaid: Decimal, holders: list[str], earned: Iterable[Decimal]) -> Column:
    return Column(holders, allot(unpaid, earned))


def carry_held_over(
    work: Work, day: date, name: str, rules: MoneyMarketTerms, leavers: Collection[str]
) -> None:
    """Do for those who are not leaving what the carry-over could not yet do."""
    held = work.fund.income.held_over[name]
    parts = {holder: owed.earned for holder, owed in held.items() if holder not in leavers}
    hold_over(work, day, name, {}, done=parts)
    given, issued = _turn_into_shares(
        work, day, name, rules, Column.of(parts), HeldIncomeReinvested
    )
    _freeze_yield(work, day, name, given, day, {day: ONE})
    if booked := _entries(work.fund, day, name, amount := given.total(), issued):
        work.emit(HeldIncomeCarried(day=day, share_class=name, amount=amount, entries=booked))
    if issued != amount:
        owe_shortfall(work, day, rules)


def owe_shortfall(work: Work, day: date, rules: MoneyMarketTerms) -> None:
    duty = "Pay in the negative income of holders with too few shares left (make-good)"
    owe(work, day, COVER_SHORTFALL, duty=duty, clause=rules.cite("cover-shortfall"), by_deed=True)


def _entries(
    fund: Fund, day: date, name: str, amount: Decimal, issued: Decimal, nobodys: Decimal = ZERO
) -> tuple[Entry, ...]:
    currency = fund.terms(day).currency
    return entries(
        f"Class {name}'s income carried over to shares",
        debit(acc.DIVIDENDS_PAYABLE, amount + nobodys, currency, unpaid_part(name)),
        credit(acc.PAID_IN, issued, name, quantity=issued),
        debit(acc.OTHER_RECEIVABLES, issued - amount, currency, SHORTFALL),
        credit(acc.DISTRIBUTED, nobodys, name, acc.REALISED),
    )


def _turn_into_shares(
    work: Work,
    day: date,
    name: str,
    rules: MoneyMarketTerms,
    parts: Column,
    kind: type[IncomeReinvested],
) -> tuple[Column, Decimal]:
    """Give each holder its part. Say what each was given, and the shares issued, net."""
    spared = spared_losses(work, day, name, losses := parts.below_zero())
    hold_over(work, day, name, {holder: Unpaid(-x, -x) for holder, x in spared.items()})
    gains, losses = parts.above_zero(), summed([losses, Column.of(spared)]).below_zero()
    taken = list(cuts(work, day, name, losses, kind))
    # One lot a month, so that a daily carry-over does not leave thousands in an account.
    since = day if rules.carry_over == "monthly" else day.replace(day=1)
    lot = Move(name, "otc", f"income {since}", since, work.fund.terms(day).par, ZERO)
    model = kind(day=day, holder="", share_class=name, amount=ZERO, moves=(lot,))
    if gains.holders and (places := placed(work, name)):
        work.emit_blocks(divided(model, gains, places.divide))
    else:
        figures = dict.fromkeys(("amount", "moves.shares"), gains.fen)
        work.emit_blocks(alike(model, gains.holders, figures))
    work.emit_blocks(taken)
    cut = sum(units for block in taken for _, units in block.opened().totals(()))
    return summed([gains, losses]), gains.total() + from_minor(cut)


def _freeze_yield(
    work: Work,
    day: date,
    name: str,
    given: Column,
    since: date,
    worth: Mapping[date, Decimal],
) -> None:
    """Freeze the part of each holder's income that its frozen shares earned."""
    for holder, binding in freezes(work, day).items():
        if (income := given.get(holder)) and (held := on_holding(binding, name, "otc")):
            changes, paid = history(work, name, since, [holder])
            changes.append((holder, day, -income))  # which has earned nothing yet
            frozen = up_to(changes, total(freeze.shares or ZERO for freeze in held))
            part, whole = (weigh(each, paid, worth)[holder] for each in (frozen, changes))
            ratio = min(max(part / whole, ZERO), ONE) if whole else ONE
            add_to_freezes(work, day, holder, held, fen(income * ratio))


def release_unclaimed(work: Work, day: date) -> None:
    """What is left unpaid in a class that is empty, or after the last carry-over."""
    terms = work.fund.terms(day)
    for name in terms.classes:
        if left := unpaid_income(work.fund, day, name):
            booked = entries(
                f"Class {name}'s income that is not carried over",
                debit(acc.DIVIDENDS_PAYABLE, left, terms.currency, unpaid_part(name)),
                credit(acc.DISTRIBUTED, left, name, acc.REALISED),
            )
            work.emit(IncomeReleased(day=day, share_class=name, amount=left, entries=booked))
