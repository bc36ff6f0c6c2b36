"""The entries by which a correction books the money that dealings lacked or had too much of."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import PREFIX, Entry, Posting, credit, debit, entries, money
from fundbook.domain.core.money import fen
from fundbook.domain.fund.corrections import CLAIMS, claim_part
from fundbook.domain.fund.fund import Fund
from fundbook.domain.holder.remedies import Misdealt
from fundbook.domain.rules.valuation.currencies import class_rate


def claim(fund: Fund, day: date, name: str, owed: Decimal) -> Posting:
    """What the holders of a class are `owed`, in its currency. If negative, they owe it."""
    currency, rate = fund.terms(day).currency_of(name), class_rate(fund, name, min(day, fund.today))
    return money(CLAIMS[owed > 0], -owed, currency, claim_part(name), rate)


def claims(fund: Fund, today: Fund, owed: dict[tuple[str, date], Decimal]) -> Iterable[Entry]:
    """One that undoes an earlier claim, which no remedy has cleared, comes off it."""
    for (name, day), amount in sorted(owed.items()):
        line = claim(fund, day, name, amount)
        other = CLAIMS[amount < 0]
        standing = (x.ledger.line(other, line.item, line.part).amount for x in (fund, today))
        if min(map(abs, standing)) >= abs(line.amount):
            line = line._replace(account=other)
        yield from _at_the_right_nav(name, line)


def further_due(
    fund: Fund, found: Misdealt, account: str, amount: Decimal, days: int
) -> tuple[Entry, ...]:
    """It is due with the dealing's own money, so the next close settles it if that has gone."""
    name, due = found.lot.share_class, str(fund.calendar.shift(found.trade_date, days))
    currency = fund.terms(found.trade_date).currency_of(name)
    return _at_the_right_nav(name, money(account, amount, currency, due, found.rate))


def retranslated(name: str, day: date, gain: Decimal) -> tuple[Entry, ...]:
    """Money booked at a wrong rate was put right as an exchange gain, which is the class's own."""
    return entries(
        f"{PREFIX}Class {name}'s dealings of {day} at the right rate",
        debit(acc.EXCHANGE_GAINS, fen(gain)),
        credit(acc.EQUALISATION, fen(gain), name, acc.REALISED),
    )


def _at_the_right_nav(name: str, line: Posting) -> tuple[Entry, ...]:
    """A claim or a due, against the class whose dealings it puts right."""
    memo = f"{PREFIX}Class {name}'s dealings at the right NAV"
    return entries(memo, line, credit(acc.EQUALISATION, line.amount, name, acc.REALISED))
