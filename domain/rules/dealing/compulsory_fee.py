"""A money fund's compulsory redemption fee (强制赎回费), by 货币市场基金监督管理办法 第十七条.

It is due on a trade date that closes short of liquid assets and with a negative deviation, from
each holder who redeems more than 1% of all shares. The fund keeps all of it.
"""

from datetime import date
from decimal import Decimal

from attrs import define, field

from fundbook.domain.commands import Action
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import invalid
from fundbook.domain.core.money import ONE, ZERO, total
from fundbook.domain.core.queries import Past
from fundbook.domain.core.values import Day, Text
from fundbook.domain.fund.dealing import CompulsoryFeeWaived
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.queries import LastMarks, LedgerOn, Published
from fundbook.domain.fund.shadow_price import ShadowPriced
from fundbook.domain.fund.valuation import Mark
from fundbook.domain.holder.columns import ten_largest
from fundbook.domain.holder.events import Redeemed
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.queries import Balances
from fundbook.domain.holder.rows import Order
from fundbook.domain.work import Work

FREE = Decimal("0.01")  # of all shares
LIQUID = Decimal("0.05")  # of net assets
LIQUID_IF_CONCENTRATED = Decimal("0.10")  # 流动性风险管理规定 第三十一条
_STATE_PAPER = ("government", "central-bank", "policy-bank")


@define
class CompulsoryFee:
    """The fee of one trade date on which it is due."""

    trade_date: date
    rate: Decimal
    free: Decimal  # the shares that one holder may redeem without it
    on_whole: bool
    _redeemed: dict[str, Decimal] = field(factory=dict)
    _borne: dict[str, Decimal] = field(factory=dict)  # by so many of those shares

    def charged(self, order: Order, holder: Holder, shares: Decimal) -> Decimal:
        """How many of an order's `shares` bear it."""
        so_far = self._redeemed.get(order.holder, ZERO) + shares
        if self.on_whole:
            return shares if so_far + self._to_come(order, holder, shares) > self.free else ZERO
        return min(max(so_far - self.free - self._borne.get(order.holder, ZERO), ZERO), shares)

    def count(self, order: Order, shares: Decimal) -> None:
        self._redeemed[order.holder] = so_far = self._redeemed.get(order.holder, ZERO) + shares
        self._borne[order.holder] = max(so_far - self.free, ZERO)

    def count_as_charged(self, answer: Redeemed) -> None:
        holder, borne = answer.holder, (answer.compulsory_fee or ZERO) / self.rate
        self._redeemed[holder] = self._redeemed.get(holder, ZERO) + (answer.shares or ZERO)
        self._borne[holder] = self._borne.get(holder, ZERO) + borne / (answer.nav or ONE)

    def _to_come(self, order: Order, holder: Holder, shares: Decimal) -> Decimal:
        """The shares of the holder's other orders of the day, as far as it holds them."""
        taken = {order.share_class: shares}
        for other, dealt_on in holder.pending.values():
            leaves = other.type in ("redeem", "switch") and dealt_on == self.trade_date
            asked = taken.get(other.share_class, ZERO) + (other.shares or ZERO)
            if leaves and other.ref != order.ref and asked <= holder.shares(other.share_class):
                taken[other.share_class] = asked
        return total(taken.values()) - shares


def compulsory_fee(work: Work, day: date) -> CompulsoryFee | None:
    rules = work.fund.terms(day).money_market
    if rules is None or not rules.compulsory_fee:
        return None
    priced = work.ask(Past(ShadowPriced, day, day))
    if not priced or priced[-1].shadow_net_assets >= priced[-1].net_assets:
        return None
    if any(each.trade_date == day for each in work.ask(Past(CompulsoryFeeWaived))):
        return None
    navs = work.ask(Published(day)).values()
    shares, net_assets = total(nav.shares for nav in navs), total(nav.net_assets for nav in navs)
    _, marks = work.ask(LastMarks(day)) or (day, ())
    liquid = work.ask(LedgerOn(day)).balance(acc.BANK, part="")
    liquid += total(mark.value for mark in marks if _is_liquid(work.fund, day, mark))
    if liquid >= net_assets * LIQUID_IF_CONCENTRATED:
        return None
    if liquid >= net_assets * LIQUID and ten_largest(work.ask(Balances(day))) * 2 <= shares:
        return None
    return CompulsoryFee(
        day, rules.compulsory_fee, shares * FREE, rules.compulsory_fee_on == "whole"
    )


def _is_liquid(fund: Fund, day: date, mark: Mark) -> bool:
    security = fund.market.security(mark.security, day)
    if mark.value <= 0 or security.has("defaulted"):
        return False
    soon = security.maturity is not None and security.maturity <= fund.calendar.shift(day, 5)
    return soon or (security.kind == "bond" and any(map(security.has, _STATE_PAPER)))


class WaiveCompulsoryFee(Action, do="waive-compulsory-fee"):
    """Charge no compulsory fee on the redemptions of `trade_date`, which is `date` by default.

    Manager and custodian must agree that it would not serve the fund.
    """

    trade_date: Day | None = None
    reason: Text
    custodian_agrees: bool = False

    def decide(self, work: Work) -> None:
        fund, dealt_on = work.fund, self.trade_date or self.date
        fund.require("waive the compulsory fee", "operating", "liquidating")
        rules = fund.terms(dealt_on).money_market
        if rules is None or not rules.compulsory_fee:
            raise invalid(None, f"the terms of {dealt_on} have no `money_market.compulsory_fee`")
        if not fund.dealing_calendar(dealt_on).is_open(dealt_on):
            raise invalid("trade_date", f"the fund does not deal on {dealt_on}")
        if not self.custodian_agrees:
            raise rules.refuse("not-agreed", "a waiver needs the custodian's agreement")
        answered = fund.dealing.answered_through or date.min
        if dealt_on <= answered or fund.life.is_closed(fund.calendar.shift(dealt_on, 1)):
            raise rules.refuse("too-late", f"the orders of {dealt_on} have been confirmed")
        work.emit(CompulsoryFeeWaived(day=self.date, trade_date=dealt_on, reason=self.reason))
