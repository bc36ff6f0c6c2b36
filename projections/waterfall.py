"""The liquidation waterfall: each tier's claims and payments, down to each holder."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import reduce
from typing import get_args

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.ledger import Ledger
from fundbook.domain.core.money import ONE, ZERO, fen, split, total
from fundbook.domain.fund.cash import Settled
from fundbook.domain.fund.contract import CalendarAmended, TermsAmended
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.life import DayClosed, FundOpened, Reopened, Terminated, WoundUp
from fundbook.domain.fund.liquidation import CLASS, PaidOut, PayOutRecovered, Tier
from fundbook.domain.fund.portfolio import RatesRecorded
from fundbook.domain.fund.securities import ExchangeRate
from fundbook.domain.fund.service_fee import RETURNED_TO
from fundbook.domain.holder.events import Move
from fundbook.domain.holder.payments import HolderPaidOut
from fundbook.domain.holder.queries import CancelledLots, Holdings, Lots
from fundbook.domain.rules.dealing.register import shares_by_class
from fundbook.domain.rules.liquidation.waterfall import debts, realisable, run_down
from fundbook.domain.rules.portfolio.rates import rate_on
from fundbook.projections import registry
from fundbook.projections.base import runs
from fundbook.projections.base.facts import events, facts, last, terms_in_force
from fundbook.projections.base.projection import Scope
from fundbook.projections.base.standing import standing
from fundbook.projections.frozen_money import frozen_money
from fundbook.projections.ledger import ledger_at


@dataclass(frozen=True, slots=True)
class PayoutRow:
    holder: str
    share_class: str
    amount: Decimal
    currency: str


def payouts(scope: Scope, holder: str | None = None) -> list[PayoutRow]:
    paid: dict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
    for e in runs.events(scope, HolderPaidOut, holder):
        paid[e.holder, e.share_class, e.currency] += e.amount
    return [PayoutRow(*key[:2], paid[key], key[2]) for key in sorted(paid)]


@dataclass(frozen=True, slots=True)
class WaterfallRow:
    """`projected` is what is still to come, if the assets fetch their book value."""

    tier: str
    payee: str
    claim: Decimal
    paid: Decimal
    projected: Decimal
    share_class: str | None
    currency: str


def waterfall(scope: Scope, *, holders: bool = False, settled: bool = False) -> list[WaterfallRow]:
    """A claim is what has been paid on it and what is still owed."""
    if not events(scope, Terminated):
        return []
    terms, ledger = terms_in_force(scope), ledger_at(scope)
    paid: dict[tuple[Tier, str], Decimal] = defaultdict(lambda: ZERO)
    for claim in (claim for each in events(scope, PaidOut) for claim in each.claims):
        paid[claim.tier, claim.payee] += claim.paid
    for back in events(scope, PayOutRecovered):
        paid["holders", CLASS + back.share_class] -= back.amount if back.by == "holders" else ZERO
    frozen = _frozen(scope)
    for key, amount in _settled(scope) if settled else ():
        paid[key] += amount
    claims = run_down(ledger, terms, realisable(ledger), reopened=bool(events(scope, Reopened)))
    left = {(claim.tier, claim.payee): claim for claim in claims}
    rows: list[WaterfallRow] = []
    for key in sorted({*paid, *left}, key=lambda key: (get_args(Tier).index(key[0]), key[1])):
        owed, to_come = left[key][2:] if key in left else (ZERO, ZERO)
        name = key[1].removeprefix(CLASS) if key[0] == "holders" else None
        rows.append(WaterfallRow(*key, paid[key] + owed, paid[key], to_come, name, terms.currency))
    if holders:
        return [*_creditors(rows), *_by_holder(scope, rows, frozen)]
    return [_less_frozen(scope, row, frozen.get(row.share_class or "", {})) for row in rows]


def _frozen(scope: Scope) -> dict[str, dict[str, Decimal]]:
    """What the rounds have allotted and still keep back, by class and holder."""
    kept: dict[str, dict[str, Decimal]] = {}
    for row in frozen_money(scope):
        if row.type == "pay-out" and not row.pay_date:
            own = kept.setdefault(row.share_class, {})
            own[row.holder] = own.get(row.holder, ZERO) + row.amount
    return kept


def _less_frozen(scope: Scope, row: WaterfallRow, kept: dict[str, Decimal]) -> WaterfallRow:
    if not kept:
        return row
    value = fen(total(kept.values()) * _last_rate(scope, row.share_class or ""))
    return replace(row, paid=row.paid - value, projected=row.projected + value)


def _creditors(rows: list[WaterfallRow]) -> Iterator[WaterfallRow]:
    """A fee that has been returned to holders stands in their own rows."""
    for row in rows:
        if not row.payee.startswith(RETURNED_TO):
            yield from () if row.share_class else (row,)
        elif row.claim > row.paid:
            yield replace(row, claim=row.claim - row.paid, paid=ZERO)


def _settled(scope: Scope) -> Iterator[tuple[tuple[Tier, str], Decimal]]:
    """The debts that fell due after the last operating day and were paid with no pay-out."""
    for ended in events(scope, Terminated):
        for each in events(scope, Settled, since=ended.day + DAY):
            if each.purpose != "liquidation":
                cleared = (p.reversed() for entry in each.entries for p in entry.postings)
                for tier, payees in debts(Ledger().post(cleared)).items():
                    for payee, lines in payees.items():
                        yield (tier, payee), total(-line.amount for line in lines)


def _by_holder(
    scope: Scope, rows: list[WaterfallRow], frozen: dict[str, dict[str, Decimal]]
) -> Iterator[WaterfallRow]:
    """In each class's own currency, at the last close's rate for what is still to come."""
    terms = terms_in_force(scope)
    held = shares_by_class(registry.holdings(scope, Holdings(scope.as_of)))
    paid: dict[str, dict[str, Decimal]] = defaultdict(dict)
    for each in payouts(scope):
        paid[each.share_class][each.holder] = each.amount
    for name, projected in ((row.share_class, row.projected) for row in rows if row.share_class):
        currency = terms.currency_of(name)
        rate = _last_rate(scope, name) if projected else ONE
        to_come = split(fen(projected / rate), held.get(name, {}))
        for holder, kept in frozen.get(name, {}).items():
            to_come[holder] = to_come.get(holder, ZERO) + kept
        for holder in sorted(paid[name] | to_come):
            done, due = paid[name].get(holder, ZERO), to_come.get(holder, ZERO)
            yield WaterfallRow("holders", holder, done + due, done, due, name, currency)


def _last_rate(scope: Scope, share_class: str) -> Decimal:
    """The rate that a pay-out would use, from just enough of the fund's state."""
    terms = terms_in_force(scope)
    if (currency := terms.currency_of(share_class)) == terms.currency:
        return ONE
    day = closed.event.day if (closed := last(scope, DayClosed)) else scope.as_of
    contract = events(scope, FundOpened, TermsAmended, CalendarAmended)
    recorded = events(scope, RatesRecorded, since=day - timedelta(days=366))
    rows = standing(scope.at(date.max), ExchangeRate, [row for e in recorded for row in e.rows])
    rates = RatesRecorded.model_construct(day=day, rows=tuple(rows))
    return rate_on(reduce(Fund.apply, (*contract, rates), Fund()), currency, day)


def cancelled_lots(scope: Scope, _: CancelledLots) -> Iterator[tuple[str, list[Move]]]:
    before = facts(scope, WoundUp)[-1].position - 1
    return registry.all_lots(Scope(scope.sql, scope.fund, known=before), Lots())
