"""One fund's dealing of one trade date, and the rules that each order must meet.

What is the same for all of a class's orders is worked out once, as a `Deal`. Buying and selling
check everything before they count anything, so a rejection leaves no trace in the tally.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import count
from typing import NamedTuple

from attrs import define, field

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.money import ZERO, fen, percent, total
from fundbook.domain.core.queries import Recorded
from fundbook.domain.core.values import trusted
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.navs import ClassNav
from fundbook.domain.fund.queries import Published
from fundbook.domain.holder.events import ForcedOut, Move, OrderAnswered, Redeemed, Subscribed
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.rows import Account, Order
from fundbook.domain.rules.dealing import pricing
from fundbook.domain.rules.dealing.capital import Flow, Tally
from fundbook.domain.rules.dealing.compulsory_fee import CompulsoryFee, compulsory_fee
from fundbook.domain.rules.dealing.rejection import Rejection
from fundbook.domain.rules.dealing.service_fee import Refunds
from fundbook.domain.rules.duties.suspension import suspended
from fundbook.domain.rules.valuation.currencies import class_rate
from fundbook.domain.terms.contract import Terms
from fundbook.domain.terms.dealing import DealingTerms, EntryTier, ShareClass
from fundbook.domain.work import Work


class Deal(NamedTuple):
    listed: ShareClass
    nav: Decimal
    flow: Flow


def closed_through(fund: Fund, day: date) -> date | None:
    """The last day of the closed period (封闭期), if `day` is in it."""
    state, span = fund.dealing, fund.terms(day).dealing.closed_for
    if span is None or state.began is None or day >= (state.opened or date.max):
        return None
    end = fund.calendar.after(state.began, span)
    return end if day <= end else None


def confirmation_day(fund: Fund, dealt_on: date) -> date:
    """Each close goes by its own day's lag, which an amendment may change while an order waits."""
    days = ((lag, fund.calendar.shift(dealt_on, lag)) for lag in count(1))
    return next(day for lag, day in days if fund.terms(day).confirm_days <= lag)


def _as_taken_on(fund: Fund, name: str, nav: Decimal) -> ClassNav:
    """A NAV from before the books began, with the class's opening figures to apportion it by."""
    ledger, rate = fund.ledger, class_rate(fund, name, fund.today)
    worth, unrealised = ledger.equity(name), ledger.equity(name, acc.UNREALISED)
    undistributed = ledger.undistributed(name)
    return ClassNav(name, worth, ledger.shares(name), nav, nav, undistributed, unrealised, rate)


@define
class DealingDay:
    work: Work
    day: date  # of confirmation
    trade_date: date
    closing: date  # the day being closed; before `day` only in a fund that is ahead of another
    tally: Tally = field(factory=Tally)
    targets: dict[str, "DealingDay"] = field(factory=dict)  # of the funds that orders switch into
    _deals: dict[tuple[str, str], Deal | Rejection] = field(factory=dict)
    _bought: dict[tuple[str, str], Decimal] = field(factory=dict)  # by holder, in capped classes
    held_until: date = field(init=False)  # `day`, unless this is a trial ahead of it
    rules: DealingTerms = field(init=False)
    _fund: Fund = field(init=False)
    terms: Terms = field(init=False)

    def __attrs_post_init__(self) -> None:
        self._fund = self.work.fund
        self.terms = self._fund.terms(self.trade_date)
        self.rules, self.held_until = self.terms.dealing, self.day
        if self.work.changes.trial:
            self.held_until = max(self.day, confirmation_day(self._fund, self.trade_date))

    def require_operating(self) -> None:
        if (ended := self._fund.life.terminated) and self.trade_date > ended:
            raise Rejection("contract-ended", f"the contract ended on {ended}")

    def deal(self, order: Order) -> Deal:
        if (deal := self._deals.get(key := (order.share_class, order.type))) is None:
            try:
                deal = self._deal(*key)
            except Rejection as why:
                deal = why
            self._deals[key] = deal
        if isinstance(deal, Rejection):
            raise deal.with_traceback(None)
        return deal

    def _deal(self, name: str, kind: str) -> Deal:
        self.require_operating()
        fund, dealt_on = self._fund, self.trade_date
        if kind != "forced-redeem":
            if end := closed_through(fund, dealt_on):
                raise Rejection("closed-period", f"the fund is closed to dealing through {end}")
            buying = kind in ("subscribe", "switch-in")
            if why := suspended(fund, "subscriptions" if buying else "redemptions", dealt_on):
                raise Rejection("suspended", why)
        nav = self.work.ask(Published(dealt_on)).get(name)
        if earlier := fund.dealing.earlier_navs.get(dealt_on, {}).get(name):
            nav = _as_taken_on(fund, name, earlier)
        if nav is None or nav.nav <= 0:
            raise Rejection("no-nav", f"class {name} has no published NAV for {dealt_on}")
        return Deal(self.terms.classes[name], nav.nav, self.tally.flows[dealt_on, nav])

    def account(self, order: Order) -> Holder:
        holder = self.work.get(Holder, order.holder)
        if closed := holder.standing.closed:
            raise Rejection("account-closed", f"the account was closed on {closed}")
        for freeze in holder.freezes(self._counts_on) if holder.standing.freezes else ():
            if freeze.share_class is None and (order.shares or freeze.since <= self._counts_on):
                raise Rejection("account-frozen", "the account is frozen")
        return holder

    @property
    def _counts_on(self) -> date:
        """The NAV counts an order from this day, so the freezes of this day decide its answer.

        A later one still keeps shares from leaving.
        """
        return min(self.day, self._fund.calendar.shift(self.trade_date, 1))

    def buy(
        self, order: Order, tier: EntryTier | None, kind: type[Subscribed] = Subscribed
    ) -> Subscribed:
        (listed, nav, _), holder = self.deal(order), self.account(order)
        amount, name = order.amount or ZERO, order.share_class
        net = amount - pricing.entry_fee(order, amount, tier, self.rules.fee_rounding)
        shares, refund = pricing.shares_bought(net, nav, order.channel, self.terms.share_rounding)
        if shares <= 0:
            raise Rejection("buys-nothing", "the amount buys no shares after the fee")
        least = listed.min_subscription
        if listed.min_first and not holder.shares(name):
            least = listed.min_first
        if least and amount < least and kind is Subscribed:
            raise Rejection("below-minimum", f"the least that may be subscribed is {least:,}")
        if self.rules.max_holder_share:
            self._check_share(holder, shares, self.rules.max_holder_share)
        if listed.max_daily:
            self._count_against_cap(order, amount, listed.max_daily)
        lot = pricing.new_lot(order, self.terms, self.day, nav, shares)
        answer = trusted(kind)(
            day=self.day,
            holder=order.holder,
            ref=order.ref,
            trade_date=self.trade_date,
            nav=nav,
            amount=amount,
            fee=amount - net,
            net=net,
            shares=shares,
            refund=refund,
            moves=(lot,),
        )
        self.bought(order, answer)
        return answer

    def bought(self, order: Order, answer: OrderAnswered) -> None:
        flow = self.deal(order).flow
        flow.money_in += (answer.net or ZERO) - (answer.refund or ZERO)
        flow.shares_in += answer.shares or ZERO

    def _check_share(self, holder: Holder, shares: Decimal, cap: Decimal) -> None:
        ledger, classes = self._fund.ledger, self.terms.classes
        issued = total(map(ledger.shares, classes)) + self.tally.net_shares() + shares
        over = total(lot.shares for lot in holder.lots) + shares - issued * cap
        if over > 0 or not (over or self.rules.may_reach_max_share):
            part = f"more than {percent(cap)}" if over else percent(cap)
            raise Rejection("holder-share", f"the holder would have {part} of the fund's shares")

    def _count_against_cap(self, order: Order, amount: Decimal, cap: Decimal) -> None:
        key = (order.holder, order.share_class)
        if (bought := self._bought.get(key, ZERO) + amount) > cap:
            raise Rejection("above-cap", f"one holder may put in at most {cap:,} a day")
        self._bought[key] = bought

    def sell(self, order: Order, quota: Decimal | None, kind: type[Redeemed]) -> Redeemed:
        """The order's answer, or that of its `quota` in a large redemption. `sold` counts it."""
        (listed, nav, _), holder = self.deal(order), self.account(order)
        lots = holder.lots_before(order.share_class, order.channel, self.trade_date)
        forced, rounding = order.type == "forced-redeem", self.rules.fee_rounding
        asked = quota or order.shares or ZERO
        lots, free = self._free(order, holder, lots, asked)
        shares = asked if forced or quota else self._sized(order, holder, listed, free)
        moves, amount = pricing.take(lots, shares), fen(shares * nav)
        individual = bool(listed.individual_redemption_fee) and self._is_individual(order.holder)
        tiers = () if forced else listed.exit_tiers(order.channel, individual)
        fee, kept = pricing.exit_fee(moves, nav, self.held_until, tiers, rounding)
        compulsory = ZERO
        if (due := self._compulsory) and not forced:
            compulsory = fen(fen(due.charged(order, holder, shares) * nav) * due.rate, rounding)
            compulsory = min(compulsory, amount - fee)
            fee, kept = fee + compulsory, kept + compulsory
        returned, load = self._service_refund(order, moves), None
        if listed.back_load and not forced:
            load = min(
                pricing.back_load(moves, self.held_until, listed.back_load, rounding), amount - fee
            )
        swept = shares > asked
        return trusted(kind)(
            day=self.day,
            holder=order.holder,
            ref=order.ref,
            trade_date=self.trade_date,
            code="remainder-redeemed" if swept else None,
            reason=f"fewer than {listed.min_balance} shares would have been left"
            if swept
            else None,
            nav=nav,
            amount=amount,
            fee=fee,
            fee_to_fund=kept,
            back_load=load,
            individual=individual or None,
            compulsory_fee=compulsory or None,
            service_refund=returned or None,
            net=amount - fee - (load or ZERO) + returned,
            shares=shares,
            moves=moves,
        )

    @cached_property
    def _compulsory(self) -> CompulsoryFee | None:
        return compulsory_fee(self.work, self.trade_date)

    @cached_property
    def _refunds(self) -> Refunds:
        return Refunds(self.work)

    def _service_refund(self, order: Order, moves: Sequence[Move]) -> Decimal:
        if not self._refunds.covers(order.share_class):
            return ZERO
        due = self._refunds.on_redeeming(order, moves, self.trade_date)
        rate = class_rate(self._fund, order.share_class, self.trade_date)
        return fen(due / (rate or 1))

    def _is_individual(self, holder: str) -> bool:
        described = self.work.ask(Recorded(Account.table, [holder])).get(holder)
        return bool(described and Account.model_validate_json(described[-1]).kind == "individual")

    def sold(self, order: Order, answer: Redeemed) -> Redeemed:
        flow, net, kept = self.deal(order).flow, answer.net or ZERO, answer.fee_to_fund or ZERO
        flow.paid_out += net
        flow.returned += (returned := answer.service_refund or ZERO)
        flow.fees_out += (answer.amount or ZERO) + returned - net - kept
        flow.fees_kept += kept
        flow.shares_out += answer.shares or ZERO
        if self._compulsory and order.type != "forced-redeem":
            self._compulsory.count(order, answer.shares or ZERO)
        return answer

    def beside(self, standing: Iterable[OrderAnswered]) -> None:
        """For an order that is dealt again: its holder's other confirmations, whose fees stand."""
        for answer in standing:
            counts = answer.trade_date == self.trade_date and not isinstance(answer, ForcedOut)
            if counts and isinstance(answer, Redeemed) and self._compulsory:
                self._compulsory.count_as_charged(answer)

    def _free(
        self, order: Order, holder: Holder, lots: list[Move], asked: Decimal
    ) -> tuple[list[Move], Decimal]:
        """The lots that the order may draw on, and how many of their shares."""
        day, name = self.trade_date, order.share_class
        free = everywhere = total(lot.shares for lot in lots)
        if order.distributor:
            lots = [lot for lot in lots if lot.serves(order.placed_at)]
            free = total(lot.shares for lot in lots)
        if asked > free:
            where = f" at {order.placed_at}" if free < everywhere else ""
            message = f"only {free} shares could be redeemed{where} on {day}"
            raise Rejection("too-few-shares", message)
        if holder.standing.freezes:
            frozen = holder.frozen_shares(name, order.channel, self._counts_on)
            if asked > (free := min(free, everywhere - frozen)):
                raise Rejection("shares-frozen", f"{frozen} of the shares are frozen")
        if (span := self.rules.min_holding) and order.type != "forced-redeem":
            calendar = self._fund.dealing_calendar(day)
            ends = [pricing.free_from(lot.since, span, calendar) for lot in lots]
            lots = [lot for lot, end in zip(lots, ends, strict=True) if end <= day]
            if asked > (free := min(free, total(lot.shares for lot in lots))):
                soonest = min(end for end in ends if end > day)
                message = f"only {free} shares had been held for {span}; more are from {soonest}"
                raise Rejection("minimum-holding", message)
        return lots, free

    def _sized(self, order: Order, holder: Holder, listed: ShareClass, free: Decimal) -> Decimal:
        """The shares asked for, with any remainder that is too small to keep."""
        asked = order.shares or ZERO
        if order.channel == "exchange" and self.rules.whole_shares_on_exchange and asked % 1:
            raise Rejection("whole-shares", "the exchange deals in whole shares")
        if not (listed.min_redemption or listed.min_balance):
            return asked
        lots = holder.lots_of(order.share_class, order.channel)
        held = total(lot.shares for lot in lots if lot.serves(order.placed_at))
        least = listed.min_redemption or ZERO
        if asked < min(least, held) and order.ref not in holder.standing.remainders:
            raise Rejection("below-minimum", f"the least that may be redeemed is {least:,} shares")
        return held if held - asked < (listed.min_balance or ZERO) and held == free else asked
