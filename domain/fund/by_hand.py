"""The lines of an entry by hand (手工凭证).

They may touch only balances that nothing else keeps: so the register, the positions, the classes
and the fees stay true, and whatever is left owing can be settled or wound up.
"""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import InvalidInput, Problem, Refused, invalid
from fundbook.domain.core.inputs import Row
from fundbook.domain.core.ledger import Ledger, Posting, debit
from fundbook.domain.core.money import ZERO, total
from fundbook.domain.core.values import Code, Day, Positive, Record, Text
from fundbook.domain.terms.valuation import FEE_ACCOUNTS

BY_PARTY = (acc.OTHER_RECEIVABLES, acc.TAXES_PAYABLE, acc.OTHER_PAYABLES)
BY_DAY = (
    acc.DIVIDENDS_RECEIVABLE, acc.INTEREST_RECEIVABLE, acc.TRADE_FEES_PAYABLE, acc.INTEREST_PAYABLE
)  # fmt: skip
RESULTS = (
    acc.INTEREST_INCOME, acc.EXCHANGE_GAINS, acc.INVESTMENT_INCOME, acc.OTHER_INCOME,
    acc.TRADE_FEES, acc.INTEREST_EXPENSE, acc.OTHER_EXPENSES,
)  # fmt: skip
ACCEPTED = tuple(sorted((*acc.AT_CALL, *BY_PARTY, *BY_DAY, *RESULTS)))
BY_HAND = "by hand"

_KEPT_BY = (
    (acc.EQUITY, "follows the register; `correct` the orders or the opening lots"),
    (
        (acc.SUBSCRIPTIONS_RECEIVABLE, acc.REDEMPTIONS_PAYABLE, acc.REDEMPTION_FEES_PAYABLE),
        "follows the confirmations; `correct` the orders",
    ),
    ((acc.DIVIDENDS_PAYABLE,), "is owed to named holders, by a dividend or by daily income"),
    (
        tuple(code for pair in FEE_ACCOUNTS.values() for code in pair if code not in ACCEPTED),
        f"is accrued by the terms, and reviewed; book a rebate to {acc.OTHER_INCOME}",
    ),
    ((acc.PREPAID, acc.ACCRUED_EXPENSES), "is charged by the day; use `record-expense`"),
    (tuple(acc.NAMES), "follows the positions; `correct` the trades or the prices"),
)


class Line(Record):
    """In the fund's currency. A debt or a claim names its `party`, and is settled when `due`."""

    account: Code
    debit: Positive | None = None
    credit: Positive | None = None
    party: Text | None = None
    due: Day | None = None

    def __str__(self) -> str:
        side = f"debit {self.debit}" if self.debit else f"credit {self.credit}"
        return " ".join(map(str, filter(None, (self.account, self.party, self.due, side))))

    @classmethod
    def of(cls, posting: Posting) -> "Line":
        account, amount = posting.account, posting.amount
        named = account in BY_PARTY and posting.item != BY_HAND
        return cls(
            account=account,
            debit=max(amount, ZERO) or None,
            credit=max(-amount, ZERO) or None,
            party=posting.item if named else None,
            due=posting.due,
        )

    def faults(self) -> Iterator[tuple[str, str]]:
        account = self.account
        if account not in acc.NAMES:
            yield "account", f"there is no account {account}; an entry takes {', '.join(ACCEPTED)}"
        elif account not in ACCEPTED:
            why = next(why for accounts, why in _KEPT_BY if account in accounts)
            yield "account", f"{account} {acc.NAMES[account]} {why}"
        elif self.party and account not in BY_PARTY:
            yield "party", f"goes only with {', '.join(BY_PARTY)}"
        elif self.due and account not in BY_PARTY + BY_DAY:
            yield "due", f"goes only with {', '.join(sorted(BY_PARTY + BY_DAY))}"
        elif self.due is None and account in BY_DAY:
            yield "due", "give the day on which it is settled"
        if (self.debit is None) == (self.credit is None):
            yield "debit", "give either `debit` or `credit`"

    def posting(self, currency: str) -> Posting:
        item = (self.party or BY_HAND) if self.account in BY_PARTY + RESULTS else currency
        amount = (self.debit or ZERO) - (self.credit or ZERO)
        return debit(self.account, amount, item, str(self.due or ""))


class HandEntry(Row):
    """What the `post` with this ref, or at this position, should have been. No lines cancel it."""

    table: ClassVar[str] = "entries"

    ref: Text
    date: Day
    lines: tuple[Line, ...] = ()

    def key(self) -> str:
        return self.ref


def balanced(lines: Sequence[Line], currency: str) -> list[Posting]:
    if problems := [
        Problem(cause, field=f"lines[{number}].{name}")
        for number, line in enumerate(lines, 1)
        for name, cause in line.faults()
    ]:
        raise InvalidInput(problems)
    debits = total(line.debit or ZERO for line in lines)
    if debits != (credits := total(line.credit or ZERO for line in lines)):
        raise invalid("lines", f"the debits are {debits:,}, and the credits {credits:,}")
    return [line.posting(currency) for line in lines]


def require_covered(ledger: Ledger, postings: Sequence[Posting], when: str = "") -> None:
    """`ledger` has the postings in it, and none may have taken more than a balance held."""
    for posting in postings:
        account, left = posting.account, ledger.line(*posting[:3]).amount
        side = 1 if account in acc.ASSETS else -1
        if account not in RESULTS and side * left < 0 and side * posting.amount < 0:
            name = " ".join(filter(None, (account, acc.NAMES[account], *posting[1:3])))
            message = f"{name} holds {abs(left):,} less than the entry takes from it{when}"
            raise Refused("overdrawn", message)
