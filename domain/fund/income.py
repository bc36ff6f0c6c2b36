"""What a money fund records, and the little that it must remember.

A day's income is one event for the class. A holder's unpaid income is worked out, when it is paid,
from the period's days and the register's moves. Only what a carry-over had to leave is stored.
"""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

from attrs import evolve, field, frozen

from fundbook.domain.core.events import Event, State, on
from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.money import ZERO, percent
from fundbook.domain.fund.life import TakenOn

UNPAID = "income"
"""With a class's name, the part of 应付利润 that holds its income until the carry-over."""


def unpaid_part(share_class: str) -> str:
    return f"{UNPAID} {share_class}"


class IncomeEarned(Booked, topic="fund.income-earned", term="每日收益计提"):
    """One class's net income of one calendar day, on the shares that were entitled to it."""

    share_class: str
    shares: Decimal
    income: Decimal
    per_10k: Decimal
    yield_7d: Decimal
    per_10k_at_full_fee: Decimal
    unregistered: Decimal = ZERO  # of `shares`, those that wait for a remedy


class IncomeCarried(Booked, topic="fund.income-carried", term="收益结转"):
    """The end of a class's period. `shares` is the net number issued."""

    share_class: str
    since: date
    holders: int
    amount: Decimal
    shares: Decimal
    shortfall: Decimal  # losses of holders who had too few shares left
    routine: bool = False

    def describe(self) -> str | None:
        if self.routine:
            return None
        return (
            f"Class {self.share_class}'s income since {self.since}, {self.amount:,}, "
            f"carried over to the shares of {self.holders:,} holders"
        )


class Unpaid(NamedTuple):
    earned: Decimal = ZERO
    on_leaving: Decimal = ZERO  # less, where the exit rule cuts it

    def plus(self, more: "Unpaid") -> "Unpaid":
        return Unpaid(self.earned + more.earned, self.on_leaving + more.on_leaving)


class IncomeHeldOver(Event, topic="fund.income-held-over", term="待确认收益"):
    """All the income of a class's past periods that now waits for the answer to an order."""

    share_class: str
    holders: dict[str, Unpaid]


class HeldIncomeCarried(Booked, topic="fund.held-income-carried", term="待确认收益结转"):
    share_class: str
    amount: Decimal


class IncomeReleased(Booked, topic="fund.income-released", term="未付收益转回"):
    """Income that was corrected or forgone goes to net assets, as no carry-over will take it."""

    share_class: str
    amount: Decimal


class LeaversPaid(Booked, topic="fund.leavers-paid", term="退出收益入账"):
    amount: Decimal


class MadeGood(Booked, topic="fund.made-good", term="管理人弥补"):
    source: str
    amount: Decimal

    def describe(self) -> str:
        return f"The manager pays in {self.amount:,} from its {self.source.replace('-', ' ')}"


class FeeSteppedDown(Event, topic="fund.fee-stepped-down", term="管理费率下调"):
    """The lower rate applies from the day after `day`."""

    rate: Decimal
    yield_7d: Decimal

    def describe(self) -> str:
        return (
            f"The 7-day yield at the full fee is {self.yield_7d}%, "
            f"so the management fee falls to {percent(self.rate)}"
        )


class FeeRestored(Event, topic="fund.fee-restored", term="管理费率恢复"):
    def describe(self) -> str:
        return "The manager restores the full management fee"


class Earning(NamedTuple):
    day: date
    shares: Decimal
    income: Decimal


WEEK = 7


@frozen
class Income(State):
    """By class: the days since the last carry-over, and the last week's figures."""

    period: Mapping[str, tuple[Earning, ...]] = field(factory=dict)
    week: Mapping[str, tuple[Decimal, ...]] = field(factory=dict)
    week_at_full_fee: Mapping[str, tuple[Decimal, ...]] = field(factory=dict)
    last_day: Mapping[str, date] = field(factory=dict)
    opening: frozenset[str] = frozenset()  # the classes whose opening lots' income is still unpaid
    held_over: Mapping[str, Mapping[str, Unpaid]] = field(factory=dict)  # and then by holder

    @on(IncomeEarned)
    def _earned(self, event: IncomeEarned) -> "Income":
        name = event.share_class
        period = (*self.period.get(name, ()), Earning(event.day, event.shares, event.income))
        week, at_full_fee = self.week_before(name, event.day)
        return Income(
            {**self.period, name: period},
            {**self.week, name: (*week, event.per_10k)[-WEEK:]},
            {**self.week_at_full_fee, name: (*at_full_fee, event.per_10k_at_full_fee)[-WEEK:]},
            {**self.last_day, name: event.day},
            self.opening,
            self.held_over,
        )

    @on(IncomeHeldOver)
    def _held_over(self, event: IncomeHeldOver) -> Self:
        held = {**self.held_over, event.share_class: event.holders}
        return evolve(self, held_over={name: each for name, each in held.items() if each})

    @on(TakenOn)
    def _taken_on(self, event: TakenOn) -> Self:
        """The fee that the earlier days bore is not known, so they count only as published."""
        week = event.income_per_10k
        return evolve(
            self,
            week=week,
            week_at_full_fee=dict.fromkeys(week, ()),
            last_day=dict.fromkeys(week, event.day),
            opening=frozenset(event.unpaid_income),
        )

    @on(IncomeCarried)
    def _carried(self, event: IncomeCarried) -> Self:
        period = {name: days for name, days in self.period.items() if name != event.share_class}
        return evolve(self, period=period, opening=self.opening - {event.share_class})

    def week_before(self, name: str, day: date) -> tuple[tuple[Decimal, ...], tuple[Decimal, ...]]:
        """As published and at the full fee. A class that stood empty starts afresh."""
        if (day - self.last_day.get(name, date.min)).days > 1:
            return (), ()
        return self.week[name], self.week_at_full_fee[name]


@frozen
class FeeStep(State):
    """The latest spell of the lower management fee: after one day, and before another."""

    after: date = date.max
    before: date = date.min

    @on(FeeSteppedDown)
    def _stepped_down(self, event: FeeSteppedDown) -> "FeeStep":
        return FeeStep(event.day, date.max)

    @on(FeeRestored)
    def _restored(self, event: FeeRestored) -> Self:
        return evolve(self, before=event.day)

    @property
    def lasts(self) -> bool:
        return self.before == date.max

    def covers(self, day: date) -> bool:
        return self.after < day < self.before
