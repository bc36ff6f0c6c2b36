"""A day's valuation (估值): each holding's mark, and what was accrued."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from pydantic import Field

from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.money import ZERO
from fundbook.domain.fund.pockets import SettingApart


class Mark(NamedTuple):
    """A position as valued, in the fund's currency. `price` is in the security's.

    `value` is what the ledger carries, without accrued `interest`. It is negative for a repo, and
    nil for a future or a loan of stock, whose size is their `notional`.
    """

    security: str
    kind: str
    account: str
    quantity: Decimal
    cost: Decimal
    price: Decimal | None
    priced_on: date | None
    value: Decimal
    method: str = "market"  # or agreed, underlying, amortised-cost, cost
    shadow: Decimal | None = None  # the market's value (影子定价) of what is at amortised cost
    interest: Decimal = ZERO
    notional: Decimal | None = None
    margin: Decimal = ZERO

    @property
    def exposure(self) -> Decimal:
        """The size of the position as an investment limit counts it, with no sign."""
        return abs(self.value if self.notional is None else self.notional)


class Accrual(NamedTuple):
    """One fee for one calendar day, with the figures that it came from."""

    day: date
    fee: str
    share_class: str | None
    payee: str
    base: Decimal
    rate: Decimal
    year_days: int
    amount: Decimal
    top_up: Decimal  # to the period's minimum, beyond `amount`

    @property
    def is_daily(self) -> bool:
        """Otherwise it only tops up a fee that ended the day before."""
        return bool(self.base or self.rate or not self.top_up)


class Valued(Booked, SettingApart, topic="fund.valued", term="估值"):
    """`idle` is a money fund's net income by class, for each day since the last valuation."""

    marks: tuple[Mark, ...]
    accruals: tuple[Accrual, ...]
    weights: dict[str, Decimal]  # by which the common result was shared among the classes
    result: Decimal
    unbooked_gain: dict[str, Decimal] = Field(default_factory=dict)  # see `Unbooked.gain`
    idle: dict[date, dict[str, Decimal]] = Field(default_factory=dict)
    edition: int = 1
