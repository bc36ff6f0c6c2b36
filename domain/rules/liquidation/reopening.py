"""What comes to light after the money has gone: a correction, a late claim or a late recovery."""

from decimal import Decimal
from typing import Literal

from fundbook.domain.commands import Action
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Posting, credit, entries
from fundbook.domain.core.money import ZERO
from fundbook.domain.core.queries import Past
from fundbook.domain.core.values import Text
from fundbook.domain.fund.frozen_money import ClassPayment
from fundbook.domain.fund.history import Corrected
from fundbook.domain.fund.life import Reopened, WoundUp
from fundbook.domain.fund.liquidation import CLASS, PAID_OUT, PayOutRecovered
from fundbook.domain.holder.payments import SharesRestored
from fundbook.domain.holder.queries import CancelledLots
from fundbook.domain.rules.cash.payments import in_currency, pay
from fundbook.domain.rules.dealing.register import class_registers
from fundbook.domain.rules.duties.obligations import meet
from fundbook.domain.rules.liquidation.payout import owed_to_holders, record_parts
from fundbook.domain.rules.liquidation.steps import Winding
from fundbook.domain.rules.liquidation.waterfall import overpaid
from fundbook.domain.work import Work


class ReopenLiquidation(Action, do="reopen-liquidation"):
    """Restore a wound-up fund's register, to settle what has come to light since (追加清算).

    The liquidation's own actions then apply again, and a pay-out winds the fund up anew.
    """

    reason: Text

    def decide(self, work: Work) -> None:
        fund, day = work.fund, self.date
        rules = fund.terms(day).liquidation
        fund.require("reopen the liquidation", "wound-up", clause=rules.clause)
        ended = work.ask(Past(WoundUp))[-1]
        if day < (reached := max(each.day for each in (ended, *work.ask(Past(Corrected))))):
            message = f"cannot reopen the liquidation on {day}: the books have reached {reached}"
            raise rules.refuse("out-of-order", message)
        fund.calendar.verified(day)
        booked = entries("Shares restored", *_capital(ended))
        work.emit(Reopened(day=day, reason=self.reason, entries=booked))
        work.emit_all(
            SharesRestored(day=day, holder=holder, moves=tuple(held))
            for holder, held in work.ask(CancelledLots())
        )
        meet(work, day, "keep-records", lapsed=True)


class RecoverPayOut(Winding, do="recover-pay-out"):
    """Bank what earlier rounds paid too much, as the books now show, repaid `by` those named.

    The `holders` of each class repay by their shares. If the `manager` pays, they keep it.
    """

    by: Literal["holders", "manager"]

    def decide(self, work: Work) -> None:
        number, day = self.begin(work, "recover a pay-out").rounds, self.date
        terms = work.fund.terms(day)
        if not (over := overpaid(work.fund.ledger, terms, slack=ZERO)):
            message = "no class has been paid more than its part"
            raise terms.liquidation.refuse("nothing-to-recover", message)
        held = class_registers(work) if self.by == "holders" else {}
        for name, amount in over.items():
            currency = terms.currency_of(name) if held else terms.currency
            due = owed_to_holders(work.fund, -amount, currency)
            back = credit(acc.DISTRIBUTED, amount, name, PAID_OUT)
            booked = entries(f"The residue of class {name} recovered", due, back)
            work.emit(
                PayOutRecovered(
                    day=day, entries=booked, share_class=name, by=self.by, amount=amount
                )
            )
            payer = CLASS + name if held else work.fund.party("manager", day)
            pay(work, day, "liquidation", payer, [due], currency)
            if held:
                parts = held[name].shared_out(-in_currency(work.fund, day, [due], currency))
                record_parts(
                    work, ClassPayment("pay-out", day, name, currency, number), held[name], parts
                )


def _capital(ended: WoundUp) -> list[Posting]:
    return [posting.reversed() for _, postings in ended.entries for posting in postings]


def overpaid_at_wind_up(work: Work) -> dict[str, Decimal]:
    """What each class of a wound-up fund would have to give back, were it reopened."""
    ended = work.ask(Past(WoundUp))[-1]
    return overpaid(work.fund.ledger.post(_capital(ended)), work.fund.terms(ended.day))
