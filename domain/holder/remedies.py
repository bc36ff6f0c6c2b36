"""What a holder was dealt at a wrong NAV, and how it was made good."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import ClassVar, NamedTuple

from fundbook.domain.core.money import ZERO, total
from fundbook.domain.holder.events import HolderEvent, Move, SharesMoved

Dealing = tuple[str, str, date, str]
"""Holder, ref, trade date and class."""


class Misdealt(HolderEvent, topic="holder.misdealt", term="净值差错影响"):
    """What one dealing should have given. It takes the place of any earlier finding on `ref`.

    `loss` is the holder's, in the class's currency, and so the fund's gain; a gain is negative.
    """

    indexed: ClassVar[bool] = True

    correction: int
    ref: str
    type: str
    trade_date: date
    lot: Move  # the last that the dealing moved
    dealt_nav: Decimal
    right_nav: Decimal
    rate: Decimal | None = None  # of a foreign class's currency on the trade date
    shares_short: Decimal
    loss: Decimal
    due: tuple[Move, ...] = ()  # of a corrected order or opening lot: the moves that it lacks
    refund_short: Decimal = ZERO  # on the exchange, of what buys less than a whole share
    corrects: str | None = None  # the ref of that order or lot
    fee_short: Decimal = ZERO  # of the distributor's part of a redemption fee
    more_money: Decimal = ZERO  # that a switch brings, once the fund that it left has made it good
    repriced: Decimal = ZERO  # owed because a remedy paid for shares at a NAV since restated
    reinvests: bool = False  # the holder takes its dividends in shares
    uncounted: Decimal | None = None  # of a dividend or side pocket: unconfirmed shares left out

    @property
    def key(self) -> Dealing:
        return self.holder, self.ref, self.trade_date, self.lot.share_class

    @property
    def money_short(self) -> Decimal:
        """The part of the loss that is not one of shares."""
        in_shares = self.shares_short or self.due or self.uncounted is not None
        return self.repriced + (self.refund_short if in_shares else self.loss)


class Remedied(SharesMoved, topic="holder.remedied", term="差错补偿"):
    """`loss` is what this settles of the holder's, by `shares`, `cash` or `compensation`."""

    indexed: ClassVar[bool] = True

    ref: str
    trade_date: date
    share_class: str
    loss: Decimal
    shares: Decimal = ZERO  # to the holder
    cash: Decimal = ZERO  # from the fund to the holder
    compensation: Decimal = ZERO  # from those liable to the fund
    excused: Decimal = ZERO  # borne by the fund, since nobody is liable
    correction: int | None = None  # whose finding it settles
    switched: Decimal = ZERO  # from the fund to the one that the holder switched into
    in_cash: Decimal = ZERO  # the shares that were settled in money instead
    priced_on: date | None = None  # the day of the NAV at which they were


class GainRecovered(HolderEvent, topic="holder.gain-recovered", term="不当得利返还"):
    """The holder has given back a gain that others had borne."""

    indexed: ClassVar[bool] = True

    ref: str
    trade_date: date
    share_class: str
    amount: Decimal
    to_fund: Decimal = ZERO  # the rest goes to those who paid the compensation


class Case(NamedTuple):
    """One dealing's latest finding, with what has been done about it.

    A remedy settles a finding whole, so what is open is the difference from the one `settled`.
    """

    found: Misdealt
    settled: Misdealt | None
    remedies: list[Remedied]
    recovered: list[GainRecovered]

    @property
    def loss(self) -> Decimal:
        return self.found.loss - total(each.loss for each in self.remedies)

    @property
    def shares(self) -> Decimal:
        return self.found.shares_short - (self.settled.shares_short if self.settled else ZERO)

    @property
    def money(self) -> Decimal:
        return self.found.money_short - (self.settled.money_short if self.settled else ZERO)

    @property
    def uncounted(self) -> Decimal:
        return (self.found.uncounted or ZERO) - ((self.settled and self.settled.uncounted) or ZERO)

    @property
    def is_open(self) -> bool:
        unmoved = self.found.due and not self.settled
        return bool(self.shares or self.money or self.uncounted or unmoved)

    @property
    def compensated(self) -> Decimal:
        """What those liable have paid for the holder's gain, and not had back."""
        back = total(each.amount - each.to_fund for each in self.recovered)
        return total(each.compensation for each in self.remedies) - back

    @property
    def excused(self) -> Decimal:
        """What the fund has borne of it, and not had back."""
        back = total(each.to_fund for each in self.recovered)
        return total(each.excused for each in self.remedies) - back


def cases(events: Iterable[Misdealt | Remedied | GainRecovered]) -> list[Case]:
    by_dealing: dict[Dealing, list[Misdealt | Remedied | GainRecovered]] = defaultdict(list)
    for e in events:
        key = e.key if isinstance(e, Misdealt) else (e.holder, e.ref, e.trade_date, e.share_class)
        by_dealing[key].append(e)
    found = []
    for same in by_dealing.values():
        findings = sorted((e for e in same if isinstance(e, Misdealt)), key=lambda e: e.correction)
        remedies = [e for e in same if isinstance(e, Remedied)]
        recovered = [e for e in same if isinstance(e, GainRecovered)]
        if findings:
            found.append(Case(findings[-1], _settled(findings, remedies), remedies, recovered))
    return sorted(found, key=lambda case: (case.found.trade_date, case.found.ref))


def _settled(findings: list[Misdealt], remedies: list[Remedied]) -> Misdealt | None:
    """The first release's remedies name no correction, but their losses add up to a finding's."""
    if not remedies:
        return None
    last, loss = remedies[-1].correction, total(each.loss for each in remedies)
    fitting = (x for x in findings[::-1] if x.correction == last or (not last and x.loss == loss))
    return next(fitting, None)
