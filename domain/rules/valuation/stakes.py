"""Each class's stake in the fund: its shares and net assets, with what is not yet booked.

This is the classes' side of who owns what on a day. `dealing.ownership` is the holders' side.
"""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from fundbook.domain.core.ledger import Ledger
from fundbook.domain.core.money import ONE, ZERO, fen, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.unbooked import ClassFlow, Owed
from fundbook.domain.rules.valuation.currencies import class_rate


class Stake(NamedTuple):
    shares: Decimal
    worth: Decimal


def stakes(fund: Fund, ledger: Ledger, day: date) -> dict[str, Stake]:
    """By class, from `ledger` and all that the fund's holders own beyond it."""
    found = {}
    for name in fund.terms(day).classes:
        awaited = [each for each in fund.unbooked.awaited if each.share_class == name]
        owed = [each for each in fund.unbooked.owed if each.share_class == name]
        shares = ledger.shares(name) + total([x.shares for x in awaited] + [x.shares for x in owed])
        worth = ledger.equity(name) + total(each.amount for each in awaited)
        worth += fund.unbooked.gain.get(name, ZERO)
        worth -= total(x.worth(class_rate(fund, name, day)) for x in owed if x.dividends)
        found[name] = Stake(shares, worth)
    return found


def weights_of(held: Mapping[str, Stake]) -> dict[str, Decimal]:
    """What the classes share by. One with no shares has no say, unless none has any."""
    names = [name for name, stake in held.items() if stake.shares > 0] or [next(iter(held))]
    weights = {name: max(held[name].worth, ZERO) for name in names}
    return (
        weights if any(weights.values()) else {n: max(held[n].shares, ZERO) or ONE for n in names}
    )


def awaited_gain(fund: Fund, day: date) -> Decimal:
    """At the day's rates, on the foreign money that orders and remedies will bring or take."""

    def gain(each: ClassFlow | Owed) -> Decimal:
        return fen(each.foreign * (class_rate(fund, each.share_class, day) or ONE)) - each.carried

    awaited, owed = fund.unbooked.awaited, fund.unbooked.owed
    return total([gain(x) for x in awaited if x.carried] + [-gain(x) for x in owed if x.carried])
