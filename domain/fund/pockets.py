"""A side pocket's own books, which are apart from the fund's ledger from the opening day.

So the ledger, the NAV, the fees, the dividends and the limits are the main pocket's (主袋账户)
without knowing of it. The assets leave inside the day's valuation, which a correction works out
again; the pocket's register, sales and payments stand as they happened.
"""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from attrs import evolve, field, frozen
from pydantic import Field

from fundbook.domain.core.events import Event, State, on
from fundbook.domain.core.money import ZERO, fen, total

SET_APART = "side-pocket"
"""The part of a class's equity that holds what has gone into side pockets."""


class Asset(NamedTuple):
    """`value` is what the fund carried on the opening day, with accrued interest."""

    security: str
    quantity: Decimal
    value: Decimal


class SettingApart(Event):
    """A valuation, with the assets that it moved into each pocket."""

    set_apart: dict[str, tuple[Asset, ...]] = Field(default_factory=dict)


class PocketEvent(Event):
    pocket: str


class PocketOpened(PocketEvent, topic="fund.side-pocket-opened", term="启用侧袋机制"):
    securities: tuple[str, ...]
    reason: str
    auditor: str

    def describe(self) -> str:
        return f"Side pocket {self.pocket} opened for {', '.join(self.securities)}: {self.reason}"


class OpeningWithdrawn(PocketEvent, topic="fund.side-pocket-withdrawn", term="撤销启用侧袋机制"):
    reason: str

    def describe(self) -> str:
        return f"Side pocket {self.pocket} is not opened after all: {self.reason}"


class RegisterFixed(PocketEvent, topic="fund.side-pocket-registered", term="侧袋账户份额确认"):
    holders: int
    shares: dict[str, Decimal]
    weights: dict[str, Decimal]  # by which each payment is split among the classes


class AssetsAdjusted(PocketEvent):
    """More, or less, than the opening day set apart."""

    changes: tuple[Asset, ...]


class RegisterMended(PocketEvent, topic="fund.side-pocket-mended", term="侧袋账户份额更正"):
    shares: dict[str, Decimal]  # that a remedy has added, by class
    weights: dict[str, Decimal] | None = None  # where the classes' parts have changed


class Receipt(PocketEvent):
    """Cash that a security brought in. One that reverses another has its figures negated."""

    security: str
    quantity: Decimal
    amount: Decimal
    reversed_for: str | None = None

    def describe(self) -> str:
        return (
            f"Side pocket {self.pocket} reverses an entry on {self.security}: {self.reversed_for}"
        )


class AssetSold(Receipt, topic="fund.side-pocket-sold", term="特定资产处置变现"):
    def describe(self) -> str:
        if self.reversed_for:
            return super().describe()
        how = f"realises {self.amount:,} on" if self.amount else "writes off"
        return f"Side pocket {self.pocket} {how} {self.quantity:,} of {self.security}"


class IncomeReceived(Receipt, topic="fund.side-pocket-received", term="侧袋账户收入"):
    source: str

    def describe(self) -> str:
        if self.reversed_for:
            return super().describe()
        got = (f"{self.amount:,}", self.amount), (f"{self.quantity:,} units", self.quantity)
        what = " and ".join(text for text, figure in got if figure)
        return f"Side pocket {self.pocket} receives {what} on {self.security}: {self.source}"


class CostCharged(PocketEvent, topic="fund.side-pocket-charged", term="侧袋账户费用"):
    payee: str
    purpose: str
    amount: Decimal  # negative where a cost is released

    def describe(self) -> str:
        verb = "owes" if self.amount > 0 else "no longer owes"
        return f"Side pocket {self.pocket} {verb} {self.payee} {abs(self.amount):,}: {self.purpose}"


class InstalmentPaid(PocketEvent, topic="fund.side-pocket-paid", term="侧袋账户款项支付"):
    number: int
    costs: dict[str, Decimal]  # by payee
    classes: dict[str, Decimal]

    def describe(self) -> str:
        costs, holders = total(self.costs.values()), total(self.classes.values())
        paid = f"{costs:,} in costs and {holders:,} to its holders"
        return f"Side pocket {self.pocket}, payment {self.number}: {paid}"


class OverpaymentRecovered(
    PocketEvent, topic="fund.side-pocket-recovered", term="侧袋账户多付款项追回"
):
    """`credited` is by class and holder, and None where nobody owes or is due anything after it."""

    by: Literal["holders", "manager"]
    classes: dict[str, Decimal]
    costs: Decimal  # that were paid with money which the pocket never had
    credited: dict[str, dict[str, Decimal]] | None

    @property
    def amount(self) -> Decimal:
        return total(self.classes.values()) + self.costs

    def describe(self) -> str:
        return f"Side pocket {self.pocket} recovers {self.amount:,} from the {self.by}"


class PocketEnded(PocketEvent, topic="fund.side-pocket-ended", term="终止侧袋机制"):
    unpaid: dict[str, Decimal]  # costs, by payee; the main pocket does not bear them

    def describe(self) -> str:
        unpaid = total(self.unpaid.values())
        short = f", {unpaid:,} short of its costs" if unpaid else ""
        return f"Side pocket {self.pocket} ends{short}"


def _added(sums: Mapping[str, Decimal], more: Mapping[str, Decimal]) -> dict[str, Decimal]:
    added = {key: sums.get(key, Decimal(0)) + more.get(key, 0) for key in {**sums, **more}}
    return {key: figure for key, figure in added.items() if figure}


def summed(assets: Iterable[Asset], less: Iterable[Asset] = ()) -> tuple[Asset, ...]:
    """One for each security that does not come to nil."""
    sums: dict[str, Asset] = {}
    for sign, each in (*((1, each) for each in assets), *((-1, each) for each in less)):
        code, quantity, value = sums.get(each.security, Asset(each.security, Decimal(0), ZERO))
        sums[code] = Asset(code, quantity + sign * each.quantity, value + sign * each.value)
    return tuple(each for each in sums.values() if each.quantity or each.value)


@frozen
class Pocket:
    opened: date
    securities: tuple[str, ...]
    last_step: date
    assets: tuple[Asset, ...] = ()
    weights: Mapping[str, Decimal] = field(factory=dict)
    gained: Mapping[str, Decimal] = field(factory=dict)  # units, by security
    sold: Mapping[str, Decimal] = field(factory=dict)
    cash: Decimal = ZERO  # below nil where an entry has been reversed after it was paid out
    owed: Mapping[str, Decimal] = field(factory=dict)
    payments: int = 0
    ended: date | None = None
    given: Decimal = ZERO  # to its holders, less what has been recovered
    returned: Mapping[str, Mapping[str, Decimal]] = field(factory=dict)  # while only some have

    def held(self) -> dict[str, Asset]:
        """What is left of each asset, at its part of the opening value."""
        left = {}
        for code, quantity, value in self.assets:
            whole = quantity + self.gained.get(code, 0)
            if rest := whole - self.sold.get(code, 0):
                left[code] = Asset(code, rest, fen(value * rest / whole))
        return left

    def oversold(self) -> dict[str, Decimal]:
        """The units sold beyond those that it had, as only a correction could bring about."""
        had = _added(self.gained, {asset.security: asset.quantity for asset in self.assets})
        return {code: n - had.get(code, 0) for code, n in self.sold.items() if n > had.get(code, 0)}

    @property
    def is_open(self) -> bool:
        """A correction or a late recovery can leave something in a pocket that had ended."""
        return self.ended is None or bool(self.cash or self.held() or self.returned)


@frozen
class Pockets(State):
    named: Mapping[str, Pocket] = field(factory=dict)

    def still_open(self) -> list[str]:
        return [name for name, pocket in self.named.items() if pocket.is_open]

    def assets(self) -> Decimal:
        """All the pockets' cash, and their securities at the opening day's value."""
        held = (asset.value for each in self.named.values() for asset in each.held().values())
        return total(held) + total(each.cash for each in self.named.values())

    def opening(self, day: date) -> dict[str, Pocket]:
        return {name: pocket for name, pocket in self.named.items() if pocket.opened == day}

    def _with(self, event: PocketEvent, pocket: Pocket) -> "Pockets":
        return Pockets({**self.named, event.pocket: evolve(pocket, last_step=event.day)})

    @on(PocketOpened)
    def _opened(self, event: PocketOpened) -> "Pockets":
        return self._with(event, Pocket(event.day, event.securities, event.day))

    @on(OpeningWithdrawn)
    def _withdrawn(self, event: OpeningWithdrawn) -> "Pockets":
        return Pockets({name: each for name, each in self.named.items() if name != event.pocket})

    @on(SettingApart)
    def _set_apart(self, event: SettingApart) -> "Pockets":
        filled = {n: evolve(self.named[n], assets=each) for n, each in event.set_apart.items()}
        return Pockets({**self.named, **filled}) if filled else self

    @on(AssetsAdjusted)
    def _adjusted(self, event: AssetsAdjusted) -> "Pockets":
        was = self.named[event.pocket]
        now = evolve(was, assets=summed((*was.assets, *event.changes)))
        return Pockets({**self.named, event.pocket: now})

    @on(RegisterFixed)
    def _registered(self, event: RegisterFixed) -> "Pockets":
        return self._with(event, evolve(self.named[event.pocket], weights=event.weights))

    @on(RegisterMended)
    def _mended(self, event: RegisterMended) -> "Pockets":
        was = self.named[event.pocket]
        return Pockets(
            {**self.named, event.pocket: evolve(was, weights=event.weights or was.weights)}
        )

    @on(AssetSold)
    def _sold(self, event: AssetSold) -> "Pockets":
        was = self.named[event.pocket]
        sold = _added(was.sold, {event.security: event.quantity})
        return self._with(event, evolve(was, sold=sold, cash=was.cash + event.amount))

    @on(IncomeReceived)
    def _received(self, event: IncomeReceived) -> "Pockets":
        was = self.named[event.pocket]
        gained = _added(was.gained, {event.security: event.quantity})
        return self._with(event, evolve(was, gained=gained, cash=was.cash + event.amount))

    @on(CostCharged)
    def _charged(self, event: CostCharged) -> "Pockets":
        was = self.named[event.pocket]
        return self._with(event, evolve(was, owed=_added(was.owed, {event.payee: event.amount})))

    @on(InstalmentPaid)
    def _paid(self, event: InstalmentPaid) -> "Pockets":
        was = self.named[event.pocket]
        owed = _added(was.owed, {payee: -paid for payee, paid in event.costs.items()})
        given = total(event.classes.values())
        now = evolve(
            was, cash=was.cash - total(event.costs.values()) - given, given=was.given + given
        )
        return self._with(event, evolve(now, owed=owed, payments=event.number, returned={}))

    @on(OverpaymentRecovered)
    def _recovered(self, event: OverpaymentRecovered) -> "Pockets":
        was = self.named[event.pocket]
        more = {
            c: _added(was.returned.get(c, {}), own) for c, own in (event.credited or {}).items()
        }
        returned = {} if event.credited is None else {**was.returned, **more}
        cash, given = was.cash + event.amount, was.given - total(event.classes.values())
        return self._with(event, evolve(was, cash=cash, given=given, returned=returned))

    @on(PocketEnded)
    def _ended(self, event: PocketEnded) -> "Pockets":
        return self._with(event, evolve(self.named[event.pocket], ended=event.day))
