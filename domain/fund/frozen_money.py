"""Money that frozen shares have yielded, which the fund keeps until the freeze ends."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from attrs import frozen

from fundbook.domain.core.events import State, on
from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.money import total

FROZEN = "frozen"
"""The part of 应付利润 that holds it. A side pocket's stays in the pocket's own cash."""


class ClassPayment(NamedTuple):
    source: Literal["dividend", "side-pocket", "pay-out", "remedy"]
    due: date
    share_class: str
    currency: str
    number: int = 0  # of the round, the instalment or the correction
    pocket: str | None = None
    channel: str | None = None  # where it is only for the shares held there


class FrozenSum(NamedTuple):
    """What one freeze holds of one holder's part."""

    holder: str
    case: str
    shares: Decimal  # all that the holder was paid on
    amount: Decimal
    payment: ClassPayment


class MoneyWithheld(Booked, topic="fund.money-withheld", term="冻结款项留存"):
    sums: tuple[FrozenSum, ...]
    replaces: FrozenSum | None = None  # that proved too much


class MoneyReleased(Booked, topic="fund.money-released", term="冻结款项解付"):
    sum: FrozenSum


@frozen
class FrozenMoney(State):
    sums: tuple[FrozenSum, ...] = ()

    @on(MoneyWithheld)
    def _withheld(self, event: MoneyWithheld) -> "FrozenMoney":
        return FrozenMoney((*(each for each in self.sums if each != event.replaces), *event.sums))

    @on(MoneyReleased)
    def _released(self, event: MoneyReleased) -> "FrozenMoney":
        return FrozenMoney(tuple(each for each in self.sums if each != event.sum))

    def in_pocket(self, pocket: str) -> Decimal:
        return total(each.amount for each in self.sums if each.payment.pocket == pocket)
