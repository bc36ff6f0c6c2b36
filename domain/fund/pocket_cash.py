"""Each holder's part of a side pocket's cash: what it is due, or has been paid too much.

A sale or a receipt that is reversed after a payment leaves the cash below nil. The holders owe
that back in the proportions in which they were paid it, less what each has returned.
"""

from collections.abc import Mapping
from decimal import Decimal

from attrs import frozen

from fundbook.domain.core.money import ZERO, split, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.pockets import Pocket

ByHolder = dict[str, dict[str, Decimal]]
"""By class, and then by holder."""


@frozen
class PocketCash:
    pocket: Pocket
    withheld: Decimal  # of its cash, for frozen shares

    @property
    def free(self) -> Decimal:
        return self.pocket.cash - self.withheld

    @property
    def is_even(self) -> bool:
        """Whether it is plain, without the register, that nobody owes anything."""
        return self.free >= 0 and not self.pocket.returned

    @property
    def spent_on_costs(self) -> Decimal:
        """What it would still lack if the holders gave back all that they were paid."""
        return max(-self.pocket.cash - self.pocket.given, ZERO)

    def parts(self, register: ByHolder, amount: Decimal) -> ByHolder:
        """Each holder's part of `amount`, with what it has returned. Below nil it is owed back."""
        returned = self.pocket.returned
        back = total(each for own in returned.values() for each in own.values())
        shared = self.pocket.given + self.withheld + back if amount < back else ZERO
        right, was = (self._split(register, each) for each in (shared + amount - back, shared))
        return {
            name: {
                who: part - was[name][who] + returned.get(name, {}).get(who, ZERO)
                for who, part in own.items()
            }
            for name, own in right.items()
        }

    def balances(self, register: ByHolder) -> ByHolder:
        """The parts of all the cash that its unpaid costs leave."""
        costs = min(max(self.free, ZERO), total(self.pocket.owed.values()))
        return self.parts(register, self.free - costs + self.spent_on_costs)

    def overpaid(self, register: ByHolder) -> dict[tuple[str, str], Decimal]:
        """By class and holder."""
        parts = {} if self.is_even else self.balances(register)
        return {(name, who): -n for name, own in parts.items() for who, n in own.items() if n < 0}

    def _split(self, register: Mapping[str, Mapping[str, Decimal]], amount: Decimal) -> ByHolder:
        classes = split(amount, self.pocket.weights)
        return {name: split(classes[name], holders) for name, holders in register.items()}


def cash_of(fund: Fund, pocket: str) -> PocketCash:
    return PocketCash(fund.pockets.named[pocket], fund.frozen_money.in_pocket(pocket))
