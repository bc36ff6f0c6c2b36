"""Income paid in cash, ahead of the carry-over, to a holder who leaves.

A redemption alone leaves its income to the carry-over, unless the terms pay it with the last
share. Ending the service agreement (解约) always settles it, at most at the demand-deposit rate
where the terms say so. What a leaver forgoes stays in the period's income, for the others.
Nobody is paid as a leaver before its last share has gone, since an order may yet be rejected.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from fundbook.domain.commands import Action
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import NotFound, Refused
from fundbook.domain.core.ledger import credit, debit, entries
from fundbook.domain.core.money import ZERO, fen, total
from fundbook.domain.core.queries import Past
from fundbook.domain.core.values import Code, TimeOfDay, parse
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.income import LeaversPaid, Unpaid, unpaid_part
from fundbook.domain.holder.events import OrderQueued, Redeemed, SwitchedOut
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.payments import IncomePaid, ServiceEnded
from fundbook.domain.holder.queries import Movements
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.dealing.orders import TakeOrders, trade_date
from fundbook.domain.rules.money_market.carry import SHORTFALL, hold_over, owe_shortfall
from fundbook.domain.rules.money_market.earnings import Period, brought_forward, history, weigh
from fundbook.domain.rules.money_market.yields import YEAR
from fundbook.domain.terms.money_market import MoneyMarketTerms
from fundbook.domain.work import Work

_REF = "end-service"


def money_terms(fund: Fund, day: date, what: str) -> MoneyMarketTerms:
    """The `[money_market]` table, for an action that no other fund can take."""
    if (rules := fund.terms(day).money_market) is None:
        raise Refused("not-a-money-fund", f"cannot {what}: the terms have no [money_market]")
    return rules


class EndService(Action, do="end-service"):
    """A holder ends its service agreement (解约): all its shares are redeemed, its income paid."""

    holder: Code
    time: TimeOfDay

    def decide(self, work: Work) -> None:
        fund, what = work.fund, f"end the service of {self.holder}"
        rules = money_terms(fund, self.date, what)
        fund.require(what, "operating", clause=rules.cite("end-service"))
        dealt_on = trade_date(fund, self.date, self.time)
        fund.require_open(dealt_on, "the end of service")
        fund.require_current(self.date, "the end of service")
        if not fund.life.operates_on(dealt_on):
            raise rules.refuse("end-service", f"the contract ends on {fund.life.terminated}")
        classes = fund.terms(dealt_on).classes
        if not any(work.ask(Movements(name, self.date, [self.holder])) for name in classes):
            raise NotFound("no-such-holder", f"{self.holder} has never held fund {work.code}")
        if any(each.holder == self.holder for each in work.ask(Past(ServiceEnded, self.date))):
            raise rules.refuse("end-service", f"{self.holder} has already ended its service")
        TakeOrders(rows=self._redemptions(work, rules, dealt_on)).decide(work)
        work.emit(ServiceEnded(day=dealt_on, holder=self.holder))

    def _redemptions(
        self, work: Work, rules: MoneyMarketTerms, dealt_on: date
    ) -> tuple[Order, ...]:
        """Of all that the holder has not asked to redeem already."""
        account = work.get(Holder, self.holder)
        waiting = [pending.order for pending in account.pending.values()]
        if buying := [order.ref for order in waiting if order.amount]:
            raise rules.refuse("end-service", f"order {buying[0]} must be confirmed or cancelled")
        orders = []
        for name in work.fund.terms(dealt_on).classes:
            sold = total(order.shares or ZERO for order in waiting if order.share_class == name)
            if (left := account.shares(name) - sold) > 0:
                ref = f"{_REF}-{self.holder}-{name}-{dealt_on}"
                row = {"ref": ref, "class": name, "type": "redeem", "shares": left}
                orders.append(parse(Order, self.model_dump() | row))
        return tuple(orders)


class Leavers(NamedTuple):
    """The first two give the trade date on which each holder ended its service."""

    gone: dict[str, date]
    going: dict[str, date]  # an order is still to be answered
    emptied: set[tuple[str, str]]  # holder and class, where the terms pay with the last share

    def to_pay(self, name: str) -> set[str]:
        return self.gone.keys() | {holder for holder, of in self.emptied if of == name}


def leavers(work: Work, day: date, rules: MoneyMarketTerms) -> Leavers:
    """After the day's confirmations. One who keeps shares, or is frozen, stays a holder."""
    calendar, found = work.fund.calendar, Leavers({}, {}, set())
    notices = {e.holder: e.day for e in work.ask(Past(ServiceEnded, calendar.shift(day, -1)))}
    refs = [(e.holder, e.ref, e.trade_date) for e in work.emitted(Redeemed)]
    refs += [(e.holder, e.order.ref, e.day) for e in work.emitted(OrderQueued)]
    spread = {
        who: on or day for who, ref, on in refs if ends_service(who, ref)
    }  # by a large redemption
    for who, ended in (spread | notices).items():
        holder = work.get(Holder, who)
        unanswered = who in notices and calendar.shift(ended, 1) > day
        if unanswered or any(ends_service(who, ref) for ref in holder.pending):
            found.going[who] = ended
        elif not (holder.lots or holder.is_frozen(day)):
            found.gone[who] = ended
    if rules.full_redemption == "income-paid":
        sold = {(e.holder, move.share_class) for e in work.emitted(Redeemed) for move in e.moves}
        found.emptied.update((who, of) for who, of in sold if not work.get(Holder, who).shares(of))
    return found


def ends_service(holder: str, ref: str) -> bool:
    return ref.startswith(f"{_REF}-{holder}-")


def earned_by(
    work: Work,
    name: str,
    rules: MoneyMarketTerms,
    holders: Collection[str],
    ended: Mapping[str, date],
) -> dict[str, Unpaid]:
    """The period's income of these holders, some of whom have `ended` their service."""
    fund, owed = work.fund, {}
    if not holders or name not in fund.income.period:
        return {}
    period = Period(fund.income.period[name], rules)
    changes, paid = history(work, name, period.first, holders)
    opening = brought_forward(work, name)
    earned = weigh(changes, paid, period.income, opening)
    share_days = weigh(changes, paid, period.days)
    for holder in sorted(who for who in holders if share_days.get(who) or earned.get(who)):
        amount = whole = fen(earned[holder])
        if holder in ended and rules.exit_income == "at-most-demand-rate":
            then = fund.terms(ended[holder]).money_market or rules
            at_demand = fen(share_days[holder] * (then.demand_rate or ZERO) / YEAR)
            amount = min(whole, at_demand + (ZERO if holder in paid else opening.get(holder, ZERO)))
        owed[holder] = Unpaid(whole, amount)
    return owed


def pay_leavers(work: Work, day: date, rules: MoneyMarketTerms, leaving: Leavers) -> None:
    """A loss comes off the day's redemption money. What that cannot bear, the manager owes."""
    terms, income = work.fund.terms(day), work.fund.income
    due = str(work.fund.calendar.shift(day, terms.redemption_settle_days - 1))
    money: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for sale in work.emitted(Redeemed):
        if not isinstance(sale, SwitchedOut):
            money[sale.holder] += sale.net or ZERO
    for name in {**income.period, **income.held_over}:
        holders, held = leaving.to_pay(name), income.held_over.get(name, {})
        owed = earned_by(work, name, rules, holders, leaving.gone)
        owed |= {who: held[who].plus(owed.get(who, Unpaid())) for who in holders & held.keys()}
        hold_over(work, day, name, {}, done=holders)
        settled = paid = ZERO
        for holder, (earned, on_leaving) in sorted(owed.items()):
            given = on_leaving if holder in leaving.gone else earned
            amount = max(given, ZERO - money[holder])
            money[holder] += amount
            settled, paid = settled + given, paid + amount
            work.emit(
                IncomePaid(day=day, holder=holder, share_class=name, amount=amount, earned=earned)
            )
        if booked := entries(
            f"Income of holders who leave class {name}",
            debit(acc.DIVIDENDS_PAYABLE, settled, terms.currency, unpaid_part(name)),
            debit(acc.OTHER_RECEIVABLES, paid - settled, terms.currency, SHORTFALL),
            credit(acc.REDEMPTIONS_PAYABLE, paid, terms.currency, due),
        ):
            work.emit(LeaversPaid(day=day, amount=paid, entries=booked))
        if paid != settled:
            owe_shortfall(work, day, rules)
