"""A dividend's two steps in the close: allotment on the record date, and reinvestment.

Both read the register in one query and load no holder, so they are linear in the holders.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Entry, debit, entries, money
from fundbook.domain.core.money import ONE, ZERO, fen, total
from fundbook.domain.core.values import trusted
from fundbook.domain.fund.dividends import DividendAllotted, DividendDeclared, DividendReinvested
from fundbook.domain.fund.frozen_money import ClassPayment
from fundbook.domain.fund.queries import Published
from fundbook.domain.holder.columns import by_holding
from fundbook.domain.holder.events import FreezeAdjusted, Move
from fundbook.domain.holder.payments import Cause, Entitled, Reinvested
from fundbook.domain.holder.places import Places
from fundbook.domain.holder.queries import Reinvestment, Reinvestments
from fundbook.domain.rules.dealing.capital import issue
from fundbook.domain.rules.dealing.freezes import frozen_shares
from fundbook.domain.rules.dealing.ownership import as_dealt
from fundbook.domain.rules.dealing.pricing import spread
from fundbook.domain.rules.dealing.register import (
    InTurn,
    balances,
    freezes,
    methods,
    placed,
)
from fundbook.domain.rules.duties.suspension import suspended
from fundbook.domain.rules.registry.frozen_money import withhold
from fundbook.domain.rules.valuation.currencies import class_rate
from fundbook.domain.work import Work

TO_REINVEST = "reinvest"


def allot_dividends(work: Work, day: date) -> None:
    """A dividend waits for a day with a NAV, and each has a day to itself."""
    fund = work.fund
    due = [plan for plan in fund.dividends.declared if plan.record_date <= day]
    if (
        due
        and fund.life.operates_on(day)
        and fund.calendar.is_open(day)
        and not suspended(fund, "valuation", day)
    ):
        _allot(work, min(due, key=lambda plan: plan.record_date), day)


def _entitlements(work: Work, plan: DividendDeclared, day: date) -> Iterator[Entitled]:
    """One for each holding, or two where only its frozen shares' dividend is kept back."""
    ahead = as_dealt(work, day)
    chosen, rules, binding = methods(work), work.fund.terms(day).distribution, freezes(work, day)
    by_lot = InTurn(ahead) if rules.reinvest_into_lots else None
    held, pay_date, entitled = balances(ahead), max(plan.pay_date, day), trusted(Entitled)
    for holding, shares in by_holding(held):
        holder, name, channel = holding
        rate = plan.per_share.get(name, ZERO)
        amount, otc = fen(shares * rate), channel == "otc"
        if otc and (name, "exchange") in held:  # it is rounded once, for both registers
            listed = held[name, "exchange"].get(holder)
            amount = fen((shares + listed) * rate) - fen(listed * rate)
        cause: Cause | None = None
        kept = ZERO  # the shares whose dividend is reinvested or withheld
        if otc and chosen.get((holder, name)) == "reinvest":
            kept = shares
        elif otc and rules.reinvest_below and amount < rules.reinvest_below:
            kept, cause = shares, "small"
        elif holder in binding:
            kept = total(frozen_shares(binding[holder], name, channel, shares).values())
            cause = "frozen"
        again = amount if kept == shares else kept and min(fen(kept * rate), amount)
        for on, part, is_kept in (kept, again, True), (shares - kept, amount - again, False):
            if part:
                yield entitled(
                    day=day,
                    holder=holder,
                    share_class=name,
                    channel=channel,
                    shares=on,
                    per_share=rate,
                    amount=part,
                    method="reinvest" if is_kept and otc else "cash",
                    pay_date=pay_date,
                    cause=cause if is_kept else None,
                    lots=tuple(by_lot.lots(*holding)) if by_lot and is_kept and otc else (),
                )


def _allot(work: Work, plan: DividendDeclared, day: date) -> None:
    terms = work.fund.terms(day)
    pay_date = max(plan.pay_date, day)
    cash, reinvested = dict.fromkeys(plan.per_share, ZERO), dict.fromkeys(plan.per_share, ZERO)
    frozen: list[Entitled] = []

    def counted() -> Iterator[Entitled]:
        for each in _entitlements(work, plan, day):
            (cash if each.method == "cash" else reinvested)[each.share_class] += each.amount
            if each.cause and each.method == "cash":
                frozen.append(each)
            yield each

    work.emit_all(counted())
    booked: tuple[Entry, ...] = ()
    for name in plan.per_share:
        currency, rate = terms.currency_of(name), class_rate(work.fund, name, day)
        owed = money(acc.DIVIDENDS_PAYABLE, -cash[name], currency, str(pay_date), rate)
        kept = money(acc.DIVIDENDS_PAYABLE, -reinvested[name], currency, TO_REINVEST, rate)
        paid = debit(acc.DISTRIBUTED, -owed.amount - kept.amount, name, acc.REALISED)
        booked += entries(f"Dividend of class {name}", paid, owed, kept)
    work.emit(
        DividendAllotted(
            day=day,
            entries=booked,
            record_date=plan.record_date,
            per_share=plan.per_share,
            cash=cash,
            reinvested=reinvested,
        )
    )
    _withhold(work, day, frozen)


def _withhold(work: Work, day: date, frozen: Sequence[Entitled]) -> None:
    """Shares on the exchange cannot reinvest, so the cash of those that are frozen is kept back."""
    for name, due in sorted({(each.share_class, each.pay_date) for each in frozen}):
        own = [each for each in frozen if each.share_class == name]
        currency = work.fund.terms(day).currency_of(name)
        payment = ClassPayment("dividend", due, name, currency, channel="exchange")
        shares, amounts = {e.holder: e.shares for e in own}, {e.holder: e.amount for e in own}
        withhold(work, day, payment, shares, amounts, str(due))


def _moves(new: Move, earned: Reinvestment, places: Callable[[str], Places]) -> tuple[Move, ...]:
    """A new lot, or a share for each lot that earned it. None of them owes a back-end load."""
    if not earned.lots:
        return places(new.share_class).where_earned(earned.holder, new) if new.shares else ()
    return tuple(
        new._replace(lot=f"{move.lot} {new.lot}", since=move.since, shares=move.shares)
        if move.back_load
        else move
        for move in spread(new.shares, earned.lots)
    )


def reinvest_dividends(work: Work, day: date) -> None:
    """New shares at the record date's NAV, free of fee."""
    fund = work.fund
    record_date = fund.dividends.to_reinvest
    if record_date is None or not fund.calendar.is_open(day):
        return
    terms = fund.terms(record_date)
    navs = work.ask(Published(record_date)) or fund.navs.classes
    amounts: dict[str, Decimal] = defaultdict(Decimal)
    issued: dict[str, Decimal] = defaultdict(Decimal)
    binding, lot = freezes(work, day), f"dividend {record_date}"
    places = cache(partial(placed, work))

    def reinvested() -> Iterator[Reinvested]:
        made = trusted(Reinvested)
        for each in work.ask(Reinvestments(record_date)):
            holder, name, amount, _, _ = each
            nav = navs[name].nav
            shares = fen(amount / nav, terms.share_rounding)
            amounts[name] += amount
            issued[name] += shares
            yield made(
                day=day,
                holder=holder,
                record_date=record_date,
                share_class=name,
                amount=amount,
                nav=nav,
                shares=shares,
                moves=_moves(Move(name, "otc", lot, day, nav, shares), each, places),
            )
            for freeze in binding.get(holder, ()):
                if freeze.shares and (freeze.share_class, freeze.channel) == (name, "otc"):
                    earned = fen(shares * min(freeze.shares / each.shares, ONE), "down")
                    if earned and freeze.since <= record_date:
                        grown = freeze._replace(shares=freeze.shares + earned)
                        work.emit(FreezeAdjusted(day=day, holder=holder, freeze=grown))

    work.emit_all(reinvested())
    booked: tuple[Entry, ...] = ()
    for name in sorted(amounts):
        currency, rate = terms.currency_of(name), navs[name].rate
        used = money(acc.DIVIDENDS_PAYABLE, amounts[name], currency, TO_REINVEST, rate)
        capital = issue(navs[name], terms.par, issued[name], used.amount)
        booked += entries(f"Dividend of class {name} reinvested", used, *capital)
    work.emit(DividendReinvested(day=day, entries=booked))
