"""The fund's own record of its dealing: how far it has got, and what the manager has decided."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Self

from attrs import evolve, field, frozen

from fundbook.domain.core.events import Event, State, on
from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.money import ZERO, percent
from fundbook.domain.fund.life import Established, TakenOn
from fundbook.domain.terms.dealing import LONGEST_WAIT


class DealingOpened(Event, topic="fund.dealing-opened", term="开放申购赎回"):
    def describe(self) -> str:
        return "The closed period ends, and the fund deals from today"


class RedemptionsLimited(Event, topic="fund.redemptions-limited", term="巨额赎回处理决定"):
    trade_date: date
    accept: Decimal | None  # of the previous day's shares; None meets every order in full


class CompulsoryFeeWaived(Event, topic="fund.compulsory-fee-waived", term="免收强制赎回费"):
    trade_date: date
    reason: str

    def describe(self) -> str:
        return (
            f"The compulsory fee is waived for the redemptions of {self.trade_date}: {self.reason}"
        )


class LargeRedemption(Event, topic="fund.large-redemption", term="巨额赎回"):
    trade_date: date
    previous_shares: Decimal
    asked: Decimal
    entering: Decimal
    met: Decimal

    def describe(self) -> str:
        part = percent(round((self.asked - self.entering) / self.previous_shares, 4))
        met = "in full" if self.met >= self.asked else f"pro rata, {self.met:,} of {self.asked:,}"
        return f"Large redemption on {self.trade_date}: a net {part} of all shares, met {met}"


class ConversionAnnounced(Event, topic="fund.conversion-announced", term="份额折算公告"):
    effective: date
    ratios: dict[str, Decimal]


class SharesConverted(Booked, topic="fund.shares-converted", term="份额折算"):
    ratios: dict[str, Decimal]
    added: dict[str, Decimal]

    def describe(self) -> str:
        ratios = ", ".join(f"{name} at {ratio}" for name, ratio in self.ratios.items())
        return f"Shares converted: {ratios}"


class Dealt(Booked, topic="fund.dealt", term="申购赎回入账"):
    """The fund's side of a day's confirmations. Every order through `trade_date` is answered."""

    trade_date: date
    dealt_on: date | None = None  # the trade date of its own orders, if that is an earlier one


class SwitchesReceived(Booked, topic="fund.switches-received", term="转换转入入账"):
    """The fund's side of the switches that the fund `source` has confirmed into it."""

    source: str
    trade_date: date
    shares: Decimal


@frozen
class Dealing(State):
    answered_through: date | None = None
    began: date | None = None  # the contract; for a fund taken on, before its books
    opened: date | None = None  # where the closed period was ended early
    decisions: Mapping[date, Decimal | None] = field(factory=dict)  # on large redemptions
    switched_in: Mapping[date, Decimal] = field(factory=dict)  # shares, by unanswered trade date
    conversion: ConversionAnnounced | None = None
    converted: date | None = None
    earlier_navs: Mapping[date, Mapping[str, Decimal]] = field(factory=dict)  # before a take-on

    @on(Established)
    def _established(self, event: Established) -> Self:
        if isinstance(event, TakenOn):
            return evolve(self, began=event.began, earlier_navs=event.navs)
        return evolve(self, began=event.day)

    @on(Dealt)
    def _dealt(self, event: Dealt) -> Self:
        through = event.trade_date
        return evolve(
            self,
            answered_through=through,
            decisions={day: each for day, each in self.decisions.items() if day > through},
            switched_in={day: each for day, each in self.switched_in.items() if day > through},
        )

    @on(SwitchesReceived)
    def _switched_in(self, event: SwitchesReceived) -> Self:
        shares = self.switched_in.get(event.trade_date, ZERO) + event.shares
        recent = {day: n for day, n in self.switched_in.items() if event.day - day < LONGEST_WAIT}
        return evolve(self, switched_in=recent | {event.trade_date: shares})

    @on(DealingOpened)
    def _opened(self, event: DealingOpened) -> Self:
        return evolve(self, opened=event.day)

    @on(RedemptionsLimited)
    def _limited(self, event: RedemptionsLimited) -> Self:
        return evolve(self, decisions={**self.decisions, event.trade_date: event.accept})

    @on(ConversionAnnounced)
    def _announced(self, event: ConversionAnnounced) -> Self:
        return evolve(self, conversion=event)

    @on(SharesConverted)
    def _converted(self, event: SharesConverted) -> Self:
        return evolve(self, conversion=None, converted=event.day)
