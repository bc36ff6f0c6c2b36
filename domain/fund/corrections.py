"""What a correction records about closed days: each difference, dated on the day it belongs to."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.events import Event
from fundbook.domain.core.inputs import Row
from fundbook.domain.core.ledger import Booked, Restating
from fundbook.domain.core.spread import Spreading
from fundbook.domain.core.values import Amount, Day, Text
from fundbook.domain.fund.income import IncomeEarned
from fundbook.domain.fund.navs import ClassNav, NavsStated
from fundbook.domain.fund.pockets import AssetsAdjusted
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.terms.custody import Category

Level = Literal["correct", "file", "announce"]


class Deviation(NamedTuple):
    """One published NAV that was wrong, and the most that the agreement asks for it."""

    day: date
    share_class: str
    published: Decimal
    right: Decimal
    published_net_assets: Decimal
    right_net_assets: Decimal
    ratio: Decimal  # published less right, over right
    level: Level


class Revalued(Valued, Restating, topic="fund.revalued", term="重新估值"):
    """A closed day valued again. The figures are whole; `entries` are only the difference."""


class IncomeRestated(IncomeEarned, Restating, topic="fund.income-restated", term="每日收益更正"):
    """A money fund's day worked out again. The figures are whole; `entries` are the difference."""

    change: Decimal  # of `income`
    published: bool = True  # False where the day was only struck, so that nobody was misled


class Restruck(Event, topic="fund.nav-restruck", term="重新计算净值"):
    """New NAVs for a day that is struck, and not published."""

    navs: tuple[ClassNav, ...]


class NavsRestated(Restruck, NavsStated, topic="fund.nav-restated", term="净值更正"):
    pass


class Adjustment(Restating):
    """Entries that count as made before their day was valued."""


class CaughtUp(Adjustment, topic="fund.error-adjusted", term="发现日调整"):
    """What an error that is not back-dated comes to, or the reversal of that."""


class PocketCaughtUp(
    Adjustment, AssetsAdjusted, topic="fund.side-pocket-adjusted", term="侧袋账户发现日调整"
):
    """A side pocket's part of a `CaughtUp`."""


CLAIMS = (acc.OTHER_RECEIVABLES, acc.OTHER_PAYABLES)


def claim_part(share_class: str) -> str:
    """The part of those accounts that holds what a class's holders owe or are owed for an error."""
    return f"nav-error {share_class}"


class Expense(Row):
    """What a payee was really owed for one purpose on one day. Nil cancels the expense."""

    table: ClassVar[str] = "expenses"

    date: Day
    purpose: Text
    payee: Text
    amount: Amount
    category: Category = "other"
    pay_date: Day | None = None  # of an expense that comes late
    through: Day | None = None  # of one that is charged by the day

    def key(self) -> str:
        return f"{self.date} {self.purpose} {self.payee}"


class ExpenseCorrected(Adjustment, Spreading, topic="fund.expense-corrected", term="费用更正"):
    incurred: date
    purpose: str
    payee: str
    change: Decimal


class EntryCorrected(Adjustment, topic="fund.entry-corrected", term="手工凭证更正"):
    ref: str
    posted: date


class RemediesBooked(Booked, topic="fund.remedies-booked", term="差错赔偿入账"):
    orders: int
    borne: dict[str, Decimal]  # the compensation, by the party that bears it in the end
    corrections: int = 0  # it settles all that the corrections up to this number have found

    def describe(self) -> str:
        shares = "".join(f"; {party} bears {amount:,}" for party, amount in self.borne.items())
        return f"Remedy booked for {self.orders:,} of the dealings at a wrong NAV{shares}"


class RecoveryBooked(Booked, topic="fund.gain-recovered", term="不当得利返还入账"):
    holder: str
    amount: Decimal
    repaid: dict[str, Decimal]  # to each party that had borne it

    def describe(self) -> str:
        return f"{self.amount:,} recovered from a holder who gained by an error"
