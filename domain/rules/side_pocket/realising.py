"""A side pocket after its opening: sales, income, costs, and instalments to its holders.

A payment reads the pocket's register in one query and loads no holder's account.
"""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from fundbook.domain.commands import Action, Phase
from fundbook.domain.core.errors import NotFound, invalid
from fundbook.domain.core.money import ZERO, split, total
from fundbook.domain.core.values import Amount, Code, Positive, Quantity, Text
from fundbook.domain.fund.frozen_money import ClassPayment
from fundbook.domain.fund.pocket_cash import cash_of
from fundbook.domain.fund.pockets import (
    AssetSold,
    CostCharged,
    IncomeReceived,
    InstalmentPaid,
    Pocket,
    PocketEnded,
)
from fundbook.domain.holder.payments import PocketHolderPaid
from fundbook.domain.holder.queries import PocketRegister
from fundbook.domain.rules.duties.obligations import meet
from fundbook.domain.rules.liquidation.payout import wind_up_if_done
from fundbook.domain.rules.registry.frozen_money import release_frozen_money, withhold
from fundbook.domain.rules.side_pocket.opening import duty, rules_on
from fundbook.domain.rules.valuation.expenses import require_allowed
from fundbook.domain.terms.custody import Category
from fundbook.domain.work import Work


class InPocket(Action):
    """A step of one pocket. It follows its day's close, which it does not touch."""

    runs: ClassVar[Phase] = Phase.CLOSED

    pocket: Code

    def begin(self, work: Work, what: str, *, even_if_ended: bool = False) -> Pocket:
        fund, rules, name = work.fund, rules_on(work.fund, self.date), self.pocket
        fund.require(what, "operating", "liquidating", clause=rules.clause)
        fund.require_current(self.date, f"the request to {what}")
        if (pocket := fund.pockets.named.get(name)) is None:
            raise NotFound("no-such-pocket", f"the fund has no side pocket {name}")
        if not fund.life.is_closed(pocket.opened):
            raise rules.refuse("out-of-order", f"cannot {what} before {pocket.opened} is closed")
        if self.date < pocket.last_step:
            message = f"cannot {what} on {self.date}: {name} has reached {pocket.last_step}"
            raise rules.refuse("out-of-order", message)
        if not (pocket.is_open or even_if_ended):
            raise rules.refuse("pocket-ended", f"side pocket {name} ended on {pocket.ended}")
        return pocket

    def overpaid(self, work: Work) -> Decimal:
        if (cash := cash_of(work.fund, self.pocket)).is_even:
            return ZERO
        owed = cash.overpaid(work.ask(PocketRegister(self.pocket)))
        return total(owed.values()) + cash.spent_on_costs

    def follow(self, work: Work, *, realised: bool, recovered: bool = False) -> None:
        """After its cash has changed: what is to be recovered or paid now."""
        day, name, cash = self.date, self.pocket, cash_of(work.fund, self.pocket)
        pay, recover = f"pay-side-pocket {name}", f"recover-side-pocket {name}"
        if self.overpaid(work):
            meet(work, day, pay, lapsed=True)
            what = f"Recover what side pocket {name} has paid too much"
            duty(work, day, recover, what, None, by_deed=True)
            return
        meet(work, day, recover, lapsed=not recovered)
        if not cash.pocket.is_open:
            wind_up_if_done(work, day)
        elif (realised and cash.free > 0) or not (cash.pocket.held() or cash.free):
            what = f"Pay what side pocket {name} has realised to its holders"
            duty(work, day, pay, what, rules_on(work.fund, day).pay_within, by_deed=True)


class SellFromSidePocket(InPocket, do="sell-from-side-pocket"):
    """Realise `quantity` of a security (处置变现), by default all that is left.

    `date` is the day on which the `proceeds` arrive, in the fund's currency and net of dealing
    costs. Proceeds of 0 write it off.
    """

    security: Code
    quantity: Quantity | None = None
    proceeds: Amount

    def decide(self, work: Work) -> None:
        held, name = self.begin(work, "sell from a side pocket").held(), self.pocket
        if self.security not in held or held[self.security].quantity < 0:
            raise invalid("security", f"side pocket {name} holds {', '.join(held) or 'nothing'}")
        left = held[self.security].quantity
        if (quantity := self.quantity or left) > left:
            raise invalid("quantity", f"side pocket {name} holds only {left:,} {self.security}")
        about = self.model_dump(include={"pocket", "security"})
        work.emit(AssetSold(day=self.date, quantity=quantity, amount=self.proceeds, **about))
        key, what = f"announce-side-pocket-sale {name} {self.date}", "Announce the sale from"
        within = rules_on(work.fund, self.date).announce_within
        duty(work, self.date, key, f"{what} side pocket {name}", within)
        self.follow(work, realised=bool(self.proceeds) or not work.fund.pockets.named[name].held())


class ReceiveInSidePocket(InPocket, do="receive-in-side-pocket"):
    """Book what a pocket's security yields: an `amount` of cash, or a further `quantity` of it.

    That is a dividend, a coupon, bonus shares, or a recovery, which may come after the end.
    """

    security: Code
    source: Text
    amount: Amount = ZERO
    quantity: Quantity | None = None

    def decide(self, work: Work) -> None:
        pocket = self.begin(work, "receive income in a side pocket", even_if_ended=True)
        if self.security not in {asset.security for asset in pocket.assets}:
            raise invalid("security", f"{self.security} was never in side pocket {self.pocket}")
        if not (self.amount or self.quantity):
            raise invalid("amount", "give an amount, a quantity or both")
        about = self.model_dump(exclude={"date", "quantity"})
        work.emit(IncomeReceived(day=self.date, quantity=self.quantity or ZERO, **about))
        meet(work, self.date, f"collect-side-pocket {self.pocket} {self.security}")
        self.follow(work, realised=bool(self.amount))


class Costing(InPocket):
    payee: Text
    purpose: Text
    amount: Positive


class ChargeSidePocket(Costing, do="charge-side-pocket"):
    """Charge a pocket with a cost of its own. It is paid only once an asset has been realised.

    The manager bears the advice and the audit of its opening. Until something is sold, there is
    no other audit.
    """

    category: Literal[Category, "custody", "management"] = "other"

    def decide(self, work: Work) -> None:
        pocket, rules = self.begin(work, "charge a side pocket"), rules_on(work.fund, self.date)
        if self.category == "pocket-opening" or (self.category == "audit" and not pocket.sold):
            message = "the manager bears the advice and the audit of a side pocket's opening"
            raise rules.refuse("manager-bears", message)
        if self.category == "management":
            raise rules.refuse("no-management-fee", "a side pocket bears no management fee")
        if self.category != "custody":
            require_allowed(work.fund.terms(self.date).custody, self.category)
        work.emit(CostCharged(day=self.date, **self.model_dump(exclude={"date", "category"})))
        if pocket.returned:
            self.follow(work, realised=False)


class ReleaseSidePocketCost(Costing, do="release-side-pocket-cost"):
    """Reduce an unpaid cost that is waived, borne by another, or was charged in error."""

    def decide(self, work: Work) -> None:
        pocket = self.begin(work, "release a cost", even_if_ended=True)
        if self.amount > (owed := pocket.owed.get(self.payee, ZERO)):
            raise invalid("amount", f"side pocket {self.pocket} owes {self.payee} only {owed:,}")
        about = self.model_dump(exclude={"date", "amount"})
        work.emit(CostCharged(day=self.date, amount=-self.amount, **about))
        if pocket.returned:
            self.follow(work, realised=True)


class PaySidePocket(InPocket, do="pay-side-pocket"):
    """Pay a pocket's cash out: its costs, then its holders. With nothing left, the pocket ends.

    `retain` keeps that much back for costs that are still to come.
    """

    retain: Amount = ZERO

    def decide(self, work: Work) -> None:
        self.begin(work, "pay from a side pocket")
        day, name = self.date, self.pocket
        if over := self.overpaid(work):
            message = (
                f"side pocket {name} has paid {over:,} too much; enter what it really received, "
                "or `recover-in-side-pocket` from the holders or the manager"
            )
            raise rules_on(work.fund, day).refuse("overpaid", message)
        release_frozen_money(work, day)
        pocket = work.fund.pockets.named[name]
        if self.retain > (cash := pocket.cash - work.fund.frozen_money.in_pocket(name)):
            raise invalid("retain", f"side pocket {name} has only {cash:,} in cash")
        free = cash - self.retain
        for_costs = min(free, total(pocket.owed.values()))
        costs = split(for_costs, pocket.owed) if pocket.sold else {}  # until then, kept back
        if pays := free > for_costs or any(costs.values()):
            self._pay(work, pocket, costs, free - for_costs)
            release_frozen_money(work, day)  # what had waited for the holders to be even
        ends = not (pocket.held() or self.retain or work.fund.frozen_money.in_pocket(name))
        if not (pays or ends):
            message = f"side pocket {name} has no cash that it may pay out yet"
            raise rules_on(work.fund, day).refuse("nothing-to-pay", message)
        meet(work, day, f"pay-side-pocket {name}")
        if ends:
            _end(work, day, name)

    def _pay(self, work: Work, pocket: Pocket, costs: dict[str, Decimal], rest: Decimal) -> None:
        fund, number = work.fund, pocket.payments + 1
        if rest and fund.life.stage == "liquidating" and (short := -fund.ledger.net_assets()) > 0:
            message = (
                f"the fund is {short:,} short of its debts, which rank before holders: "
                "charge them to the side pocket and release the claims"
            )
            raise fund.terms(self.date).liquidation.refuse("creditors-first", message)
        day, currency = self.date, fund.terms(self.date).currency
        held = work.ask(PocketRegister(self.pocket)) if rest or pocket.returned else {}
        parts = cash_of(fund, self.pocket).parts(held, rest)
        if any(part < 0 for own in parts.values() for part in own.values()):
            raise invalid(
                "retain", "it would keep back what holders have returned beyond their due"
            )
        classes = {name: total(parts.get(name, {}).values()) for name in pocket.weights}
        for name, own in parts.items():
            payment = ClassPayment("side-pocket", day, name, currency, number, self.pocket)
            for holder, kept in withhold(work, day, payment, held[name], own).items():
                own[holder] -= kept
                classes[name] -= kept
        common = {"day": day, "pocket": self.pocket, "number": number}
        work.emit(InstalmentPaid.model_validate(common | {"costs": costs, "classes": classes}))
        for name, own in parts.items():
            for holder, amount in own.items():
                if amount:
                    paid = {"holder": holder, "share_class": name, "amount": amount}
                    work.emit(PocketHolderPaid.model_validate(common | paid))


def _end(work: Work, day: date, name: str) -> None:
    pocket, within = work.fund.pockets.named[name], rules_on(work.fund, day).announce_within
    work.emit(PocketEnded(day=day, pocket=name, unpaid=dict(pocket.owed)))
    for verb, what, span in (
        ("announce", "Announce the end of", within),
        ("audit", "Publish an auditor's opinion on", None),
    ):
        duty(work, day, f"{verb}-side-pocket-end {name}", f"{what} side pocket {name}", span)
    wind_up_if_done(work, day)
