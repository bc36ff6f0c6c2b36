"""A pay-out gives each holder its part and no more, and the parts are what the fund paid.

Like the rest of the check of conservation, this reads the tables and calls none of the rules.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.money import FEN, ZERO, from_minor, to_minor, total
from fundbook.domain.fund.cash import Settled
from fundbook.domain.fund.frozen_money import FrozenSum, MoneyReleased, MoneyWithheld
from fundbook.domain.fund.liquidation import CLASS, PAID_OUT, PaidOut
from fundbook.domain.fund.service_fee import RETURNED_TO
from fundbook.domain.holder.columns import Column, by_class
from fundbook.domain.holder.payments import HolderPaidOut
from fundbook.projections.base import balances, runs
from fundbook.projections.base.facts import Fact, facts, terms_in_force
from fundbook.projections.base.projection import VISIBLE, Scope

_ODD_FEN = 12 * FEN  # that earlier rounds may have left with a class


def mispaid(scope: Scope) -> Iterator[tuple[date, str]]:
    """Each round is judged by the books as they stood when it was paid."""
    if not (rounds := facts(scope, PaidOut)):
        return
    for position, paid in rounds:
        then = replace(scope, known=position)
        held = by_class(balances.held(replace(scope, known=position - 1)))
        for fault in (*_between_classes(then, paid, held), *_within_classes(then, paid, held)):
            yield paid.day, f"pay-out {paid.round}: {fault}"
    yield from ((rounds[-1].event.day, fault) for fault in _against_the_bank(scope))


def _claimed(paid: PaidOut, payee: str) -> Decimal:
    return total(claim.paid for claim in paid.claims if claim.payee == payee)


def _between_classes(scope: Scope, paid: PaidOut, held: dict[str, Column]) -> Iterator[str]:
    """A class that an earlier round overpaid, as a correction shows, must get nothing more."""
    shares = {name: count for name, column in held.items() if (count := column.total()) > 0}
    worth, had = _equity_before(scope)
    weights = {name: max(worth[name], ZERO) for name in shares}
    by_worth = terms_in_force(scope).liquidation.split_by == "net-assets"
    weights = weights if by_worth and any(weights.values()) else shares
    got = {name: had[name] + _claimed(paid, CLASS + name) for name in shares}
    for name in (each for each in shares if got[each] > had[each]):
        due = total(got.values()) * weights[name] / total(weights.values())
        if got[name] - due > _ODD_FEN:
            yield f"class {name} has had {got[name]:,}, and its part is {due:,.2f}"


def _equity_before(scope: Scope) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
    """By class, as the round began to allot: its worth, and what earlier rounds have paid it."""
    ((first,),) = scope.sql.all(
        "SELECT MIN(seq) FROM read_postings WHERE fund = ? AND position = ? AND account = ? "
        "AND part = ?",
        (scope.fund, scope.known, acc.DISTRIBUTED, PAID_OUT),
    )
    worth, had = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
    for name, part, units in scope.sql.all(
        f"SELECT item, part, SUM(amount) FROM read_postings WHERE {VISIBLE} "
        "AND account >= ? AND account <= ? AND (position < ? OR seq < ?) GROUP BY item, part",
        (*scope.visible, min(acc.EQUITY), max(acc.EQUITY), scope.known, first or 0),
    ):
        if part == PAID_OUT:
            had[name] += from_minor(units)
        else:
            worth[name] -= from_minor(units)
    return worth, had


def _within_classes(scope: Scope, paid: PaidOut, held: dict[str, Column]) -> Iterator[str]:
    """By shares, to the fen. A sales service fee that is returned may come on top."""
    for name, given in _allotted(scope).items():
        residue, fee = _claimed(paid, CLASS + name), _claimed(paid, RETURNED_TO + name)
        whole = sum(given.values())  # in the class's currency
        returned = int(whole * fee / (residue + fee)) + 1 if fee else 0
        shares = dict(zip(*held.get(name, Column([], [])), strict=True))
        count = sum(shares.values()) or 1
        for holder in sorted(given.keys() | shares.keys()):
            part = (whole - returned) * shares.get(holder, 0) // count
            if not part - bool(fee) <= given[holder] <= part + returned + 1:
                got, due = from_minor(given[holder]), from_minor(part)
                yield f"{holder} has {got:,} of class {name}, and its shares come to {due:,}"
                break


def _allotted(scope: Scope) -> dict[str, Counter[str]]:
    """In fen, by class and holder: what the commit paid or froze, less what it only released."""
    given = _paid(scope, after=scope.known - 1)

    def add(each: FrozenSum, sign: int) -> None:
        if each.payment.source == "pay-out":
            given[each.payment.share_class][each.holder] += sign * to_minor(each.amount)

    frozen: list[Fact[MoneyWithheld | MoneyReleased]] = facts(scope, MoneyWithheld, MoneyReleased)
    for event in (event for position, event in frozen if position == scope.known):
        if isinstance(event, MoneyReleased):
            add(event.sum, -1)
        else:
            for each in event.sums:
                add(each, 1)
    return given


def _paid(scope: Scope, after: int = 0) -> dict[str, Counter[str]]:
    paid: dict[str, Counter[str]] = defaultdict(Counter)
    for run in runs.visible(scope, HolderPaidOut, after=after):
        for holder, name, amount in runs.fields(scope, run, "holder share_class amount"):
            paid[name][holder] += to_minor(Decimal(amount))
    return paid


def _against_the_bank(scope: Scope) -> Iterator[str]:
    """Over all rounds, with what was released later or recovered."""
    left: dict[str, Decimal] = defaultdict(Decimal)
    for _, each in facts(scope, Settled):
        for prefix in (CLASS, RETURNED_TO) if each.purpose == "liquidation" else ():
            if each.party.startswith(prefix):
                bank = (
                    p for entry in each.entries for p in entry.postings if p.account == acc.BANK
                )
                left[each.party.removeprefix(prefix)] -= total(p.quantity or p.amount for p in bank)
    paid = _paid(scope)
    for name in sorted(left.keys() | paid.keys()):
        if (received := from_minor(sum(paid[name].values()))) != left[name]:
            yield f"the holders of class {name} have {received:,}, and the bank paid {left[name]:,}"
