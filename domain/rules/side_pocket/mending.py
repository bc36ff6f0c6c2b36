"""A side pocket's mistyped sale or receipt: its reversal, and the return of what it overpaid."""

from collections import defaultdict
from decimal import Decimal
from typing import Literal

from fundbook.domain.core.errors import invalid
from fundbook.domain.core.money import FEN, ZERO, split, total
from fundbook.domain.core.queries import Past
from fundbook.domain.core.values import Code, Positive, Text
from fundbook.domain.fund.frozen_money import MoneyWithheld
from fundbook.domain.fund.pocket_cash import ByHolder, PocketCash, cash_of
from fundbook.domain.fund.pockets import (
    AssetSold,
    InstalmentPaid,
    OverpaymentRecovered,
    PocketEvent,
    Receipt,
)
from fundbook.domain.holder.payments import PocketHolderPaid
from fundbook.domain.holder.queries import PocketRegister
from fundbook.domain.rules.duties.obligations import meet
from fundbook.domain.rules.side_pocket.opening import rules_on
from fundbook.domain.rules.side_pocket.realising import InPocket
from fundbook.domain.work import Work


class ReverseInSidePocket(InPocket, do="reverse-in-side-pocket"):
    """Reverse a pocket's latest sale or receipt (冲正), so that it can be entered rightly.

    Repeat it to reach an earlier one. What has been paid on it is owed back, as far as the right
    entry does not cover it.
    """

    reason: Text

    def decide(self, work: Work) -> None:
        self.begin(work, "reverse an entry", even_if_ended=True)
        standing: list[Receipt] = []
        paid = 0  # how many of them came before the last payment
        for event in (e for e in work.ask(Past(PocketEvent)) if e.pocket == self.pocket):
            if isinstance(event, Receipt):
                standing = standing[:-1] if event.reversed_for else [*standing, event]
            paid = len(standing) if isinstance(event, InstalmentPaid) else min(paid, len(standing))
        if not standing:
            message = f"side pocket {self.pocket} has no sale or receipt to reverse"
            raise rules_on(work.fund, self.date).refuse("nothing-to-reverse", message)
        wrong = standing.pop()
        undone = {"quantity": 0 - wrong.quantity, "amount": 0 - wrong.amount}
        work.emit(wrong.model_copy(update=undone | {"day": self.date, "reversed_for": self.reason}))
        if not any(isinstance(each, AssetSold) and each.day == wrong.day for each in standing):
            key = f"announce-side-pocket-sale {self.pocket} {wrong.day}"
            meet(work, self.date, key, lapsed=True)
        if len(standing) <= paid:
            meet(work, self.date, f"pay-side-pocket {self.pocket}", lapsed=True)
        self.follow(work, realised=False)


class RecoverInSidePocket(InPocket, do="recover-in-side-pocket"):
    """Bank what a pocket paid too much on an entry since reversed, repaid `by` those named.

    It is all that is owed, or one `holder`'s, or an `amount` of that. If the `manager` pays, the
    holders keep it. What a freeze has withheld from a holder is taken first.
    """

    by: Literal["holders", "manager"]
    holder: Code | None = None
    amount: Positive | None = None

    def decide(self, work: Work) -> None:
        pocket, day = self.begin(work, "recover a payment", even_if_ended=True), self.date
        cash, register = cash_of(work.fund, self.pocket), work.ask(PocketRegister(self.pocket))
        costs = cash.spent_on_costs if self.by == "manager" and not self.holder else ZERO
        credited: ByHolder = defaultdict(dict)
        classes: dict[str, Decimal] = defaultdict(lambda: ZERO)
        for (name, holder), amount in self._repaid(work, cash.overpaid(register), costs).items():
            credited[name][holder] = amount
            if self.by == "holders" and (amount := self._set_off(work, name, holder, amount)):
                about = {"pocket": self.pocket, "number": pocket.payments, "share_class": name}
                own = {"day": day, "holder": holder, "amount": -amount}
                work.emit(PocketHolderPaid.model_validate(about | own))
            classes[name] += amount
        event = OverpaymentRecovered(
            day=day, pocket=self.pocket, by=self.by, classes=classes, costs=costs, credited=credited
        )
        after = PocketCash(
            work.fund.pockets.apply(event).named[self.pocket],
            cash_of(work.fund, self.pocket).withheld,
        )
        uneven = any(each for own in after.balances(register).values() for each in own.values())
        work.emit(event if uneven else event.model_copy(update={"credited": None}))
        self.follow(work, realised=after.free > 0, recovered=True)

    def _repaid(
        self, work: Work, overpaid: dict[tuple[str, str], Decimal], costs: Decimal
    ) -> dict[tuple[str, str], Decimal]:
        if self.amount and not self.holder:
            raise invalid("holder", "is required with an amount")
        owed = {key: amount for key, amount in overpaid.items() if self.holder in (None, key[1])}
        if (most := total(owed.values())) + costs < (self.amount or FEN):
            who = f"{self.holder} owes" if self.holder else "its holders owe"
            message = f"side pocket {self.pocket} cannot recover that: {who} it {most:,}"
            raise rules_on(work.fund, self.date).refuse("nothing-to-recover", message)
        return split(self.amount, owed) if self.amount else owed

    def _set_off(self, work: Work, name: str, holder: str, amount: Decimal) -> Decimal:
        """Gives what is left for the holder to pay."""
        for held in work.fund.frozen_money.sums:
            own = (held.holder, held.payment.pocket, held.payment.share_class)
            if own == (holder, self.pocket, name) and (part := min(amount, held.amount)):
                rest = (held._replace(amount=held.amount - part),) if part < held.amount else ()
                work.emit(MoneyWithheld(day=self.date, sums=rest, replaces=held))
                amount -= part
        return amount
