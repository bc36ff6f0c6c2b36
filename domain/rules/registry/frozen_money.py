"""Money that frozen shares yield is frozen with them, whichever payment it comes by.

It is the holder's from the day it was due, so it is no part of the net assets or of a later round.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Posting, entries, money
from fundbook.domain.core.money import ONE, ZERO, fen, split, total
from fundbook.domain.fund.frozen_money import (
    FROZEN,
    ClassPayment,
    FrozenSum,
    MoneyReleased,
    MoneyWithheld,
)
from fundbook.domain.fund.pocket_cash import cash_of
from fundbook.domain.fund.pockets import InstalmentPaid
from fundbook.domain.holder.events import Freeze
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.payments import HolderPaidOut, PocketHolderPaid
from fundbook.domain.holder.remedies import Remedied
from fundbook.domain.rules.cash.payments import pay
from fundbook.domain.rules.dealing.freezes import frozen_shares
from fundbook.domain.rules.dealing.register import freezes
from fundbook.domain.rules.registry.remedies import all_cases
from fundbook.domain.rules.valuation.currencies import class_rate
from fundbook.domain.work import Work


def withhold(
    work: Work,
    day: date,
    payment: ClassPayment,
    shares: Mapping[str, Decimal],
    amounts: Mapping[str, Decimal],
    part: str | None = None,
) -> dict[str, Decimal]:
    """Keep back what is frozen of each holder's amount on its shares, and say how much that is.

    It comes out of this `part` of 应付利润, or with none stays in its pocket.
    """
    sums = list(_frozen(freezes(work, day), payment, shares, amounts))
    kept: dict[str, Decimal] = {}
    for each in sums:
        kept[each.holder] = kept.get(each.holder, ZERO) + each.amount
    if sums:
        owed = _of(work, payment.currency, part, total(kept.values())) if part else None
        _keep(work, day, sums, owed)
    return kept


def withhold_remedies(work: Work, day: date, remedies: Sequence[Remedied]) -> None:
    """The cash of remedies that have just been booked goes with each holder's shares of the class.

    Only a freeze of the account holds what is for shares that were redeemed.
    """
    fund, binding, cases = work.fund, freezes(work, day), all_cases(work)
    sales = {case.found.key for case in cases if case.found.type == "redeem"}
    made: dict[tuple[str, str], list[Remedied]] = defaultdict(list)
    for each in (x for x in remedies if x.holder in binding):
        made[each.share_class, each.holder].append(each)
    due, number = fund.calendar.on_or_after(day), max(case.found.correction for case in cases)
    for (name, holder), own in sorted(made.items()):
        cash, shares = total(each.cash for each in own), work.get(Holder, holder).shares(name)
        sold = total(x.cash for x in own if (holder, x.ref, x.trade_date, name) in sales)
        sold = min(max(sold, ZERO), cash) if shares else cash
        payment = ClassPayment("remedy", due, name, fund.terms(day).currency_of(name), number)
        parts = ((shares, cash - sold), (ZERO, sold)) if cash > 0 else ()
        if sums := [
            x for on, n in parts for x in _frozen(binding, payment, {holder: on}, {holder: n})
        ]:
            kept, rate = total(each.amount for each in sums), class_rate(fund, name, fund.today)
            _keep(
                work,
                day,
                sums,
                money(acc.REDEMPTIONS_PAYABLE, -kept, payment.currency, str(due), rate),
            )


def _frozen(
    binding: Mapping[str, Sequence[Freeze]],
    payment: ClassPayment,
    shares: Mapping[str, Decimal],
    amounts: Mapping[str, Decimal],
) -> Iterator[FrozenSum]:
    for holder in (each for each in sorted(binding) if amounts.get(each)):
        own, on = shares[holder], binding[holder]
        if not own:
            on = [freeze for freeze in on if not freeze.share_class]
        held = frozen_shares(on, payment.share_class, payment.channel, own or ONE)
        parts = split(amounts[holder], held | {"": (own or ONE) - total(held.values())})
        yield from (FrozenSum(holder, c, own, parts[c], payment) for c in held if parts[c])


def _keep(work: Work, day: date, sums: Sequence[FrozenSum], owed: Posting | None) -> None:
    moved = (
        (owed.reversed(), owed._replace(account=acc.DIVIDENDS_PAYABLE, part=FROZEN)) if owed else ()
    )
    booked = entries("Money of frozen shares withheld", *moved)
    work.emit(MoneyWithheld(day=day, sums=tuple(sums), entries=booked))


def release_frozen_money(work: Work, day: date) -> None:
    """Pay each sum whose freeze has ended, unless the whole account is frozen by now.

    A side pocket that has overpaid keeps its sums until that is settled.
    """
    if not (sums := work.fund.frozen_money.sums):
        return
    binding = freezes(work, day)
    for each in sums:
        if (name := each.payment.pocket) and not cash_of(work.fund, name).is_even:
            continue
        if not any(f.case == each.case or not f.share_class for f in binding.get(each.holder, ())):
            _release(work, day, each)


def _release(work: Work, day: date, held: FrozenSum) -> None:
    source, due, name, currency, number, pocket, _ = held.payment
    own = {"day": day, "holder": held.holder, "share_class": name, "amount": held.amount}
    kept = _of(work, currency, FROZEN, held.amount)
    if pocket:
        last, classes = work.fund.pockets.named[pocket].payments, {name: held.amount}
        work.emit(MoneyReleased(day=day, sum=held))
        work.emit(InstalmentPaid(day=day, pocket=pocket, number=last, costs={}, classes=classes))
        work.emit(PocketHolderPaid.model_validate(own | {"pocket": pocket, "number": number}))
    elif source != "pay-out":  # it is then paid as any other is
        account = acc.REDEMPTIONS_PAYABLE if source == "remedy" else kept.account
        payable = kept._replace(account=account, part=str(max(due, day)))
        booked = entries("Money of frozen shares released", kept.reversed(), payable)
        work.emit(MoneyReleased(day=day, sum=held, entries=booked))
    elif pay(work, day, "liquidation", f"class {name}", [kept], currency):
        work.emit(MoneyReleased(day=day, sum=held))
        about = {"round": number, "shares": held.shares, "currency": currency}
        work.emit(HolderPaidOut.model_validate(own | about))


def _of(work: Work, currency: str, part: str, amount: Decimal) -> Posting:
    """So much, in its own currency, of a balance of 应付利润."""
    line = work.fund.ledger.line(acc.DIVIDENDS_PAYABLE, currency, part)
    if not line.quantity:
        return line._replace(amount=-amount)
    return line._replace(amount=fen(line.amount * amount / -line.quantity), quantity=-amount)
