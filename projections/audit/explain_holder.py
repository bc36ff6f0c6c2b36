"""How a holder's balance and an order's confirmation came about.

A figure is always the recorded one. A formula is shown beside it only if it gives that figure.
"""

from collections.abc import Sequence
from decimal import Decimal

from fundbook.domain.core.errors import NotFound
from fundbook.domain.core.events import TOPICS, Event
from fundbook.domain.core.money import ZERO, fen, percent, total
from fundbook.domain.core.queries import Recorded
from fundbook.domain.holder.events import (
    OrderAnswered,
    OrderMoved,
    OrderQueued,
    OrderReplaced,
    Redeemed,
)
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.dealing import pricing
from fundbook.domain.terms.contract import Terms
from fundbook.projections.audit.corrections import known_cases, remedies
from fundbook.projections.audit.explanation import Explanation, StepRow
from fundbook.projections.base import moves
from fundbook.projections.base.facts import terms_in_force
from fundbook.projections.base.inputs import recorded
from fundbook.projections.base.projection import VISIBLE, Scope
from fundbook.projections.base.runs import Among
from fundbook.projections.holders import orders

AGREED = "as agreed for this order, not by the table alone"


def balance(scope: Scope, holder: str) -> list[StepRow]:
    """Every move of the holder's shares, class by class."""
    told = Explanation(scope)
    moved = sorted(moves.entries(scope, Among.one(holder)), key=lambda each: each.day)
    if not moved:
        raise NotFound("no-such-holder", f"holder {holder} had held no shares by {scope.as_of}")
    for name in sorted({each.move.share_class for each in moved}):
        own = [each for each in moved if each.move.share_class == name]
        for _, at, _, day, topic, _, move in own:
            step = f"{topic.partition('.')[2].replace('-', ' ')} ({TOPICS[topic].term})"
            way = "into" if move.shares > 0 else "out of"
            told.add(
                step, f"{way} lot {move.lot}, bought at {move.nav}", move.shares, day=day, at=at
            )
        shares = total(each.move.shares for each in own)
        told.add(f"balance of class {name}", "the sum of its moves", shares, day=scope.as_of)
    return told.rows


def holder_of(scope: Scope, ref: str) -> str:
    statement = f"SELECT holder FROM read_queue WHERE {VISIBLE} AND ref = ? ORDER BY position DESC"
    if not (row := scope.sql.one(statement, (*scope.visible, ref))):
        raise NotFound("no-such-order", f"no order {ref} had been received by {scope.as_of}")
    return str(row[0])


def _as_corrected(scope: Scope, ref: str, stream: Sequence[Event]) -> Sequence[Event]:
    """The holder's stream from where the order, as known, took the place of a wrong one."""
    text = recorded(scope, Recorded(Order.table, [ref]))[ref][-1]
    right = Order.model_validate_json(text)
    moved = (at for at, e in enumerate(stream) if type(e) is OrderMoved and e.order == right)
    return [e for e in stream[next(moved, 0) :] if not isinstance(e, OrderReplaced)]


def order(scope: Scope, ref: str, stream: Sequence[Event]) -> list[StepRow]:
    """From receipt to confirmation. `stream` is the holder's, of which the visible part is told."""
    told, terms = Explanation(scope), terms_in_force(scope)

    def positions(table: str, only: str = "") -> list[int]:
        statement = f"SELECT position FROM {table} WHERE {VISIBLE} AND ref = ?{only}"
        return sorted(at for (at,) in scope.sql.all(statement, (*scope.visible, ref)))

    corrections = sorted(set(positions("read_answers", " AND status = 'replaced'")))
    since = f" AND position >= {corrections[-1]}" if corrections else ""
    if corrections:
        told.add("corrected", told.why_restated(corrections[-1]), None, at=corrections[-1])
        stream = _as_corrected(scope, ref, stream)
    queued = [e for e in stream if isinstance(e, OrderQueued) and e.order.ref == ref]
    for at, each in zip(positions("read_queue", since), queued, strict=False):
        asked = each.order
        working = f"{asked.type} by {asked.holder} in class {asked.share_class}, received "
        working += f"{asked.received():%Y-%m-%d %H:%M:%S}; trade date {each.trade_date or 'none'}"
        value, clause = asked.amount or asked.shares, terms.dealing.clause
        told.add("order", working, value, day=each.day, clause=clause, at=at)
    answers = [e for e in stream if isinstance(e, OrderAnswered) and e.ref == ref]
    given = orders.answers(scope, "position ref", queued[0].order.holder)
    own = [at for at, of in given if of == ref and at >= max(corrections, default=0)]
    for at, answer in zip(own, answers, strict=False):
        _answer(told, queued[0].order, answer, at)
    left = {each.found.ref for each in known_cases(scope) if each.found.corrects == ref}
    for case in remedies(scope, queued[0].order.holder):
        if case.ref == ref:
            working = f"dealt at {case.dealt_nav}, restated as {case.right_nav}: {case.status}"
        elif case.ref in left:  # what a correction of it left to a remedy
            working = f"{case.ref}: {case.status}, with {case.shares:,} shares and {case.cash:,}"
        else:
            continue
        day, clause = case.remedied_on, terms.nav_errors.cite("remedy")
        told.add("holder's gain by error", working, case.holder_gain, day=day, clause=clause)
    return told.rows


def _answer(told: Explanation, asked: Order, answer: OrderAnswered, at: int) -> None:
    terms = terms_in_force(told.scope.at(answer.trade_date or answer.day))
    clause, dealt_on = terms.classes[asked.share_class].clause, answer.trade_date
    if answer.nav and answer.shares:
        stated = told.nav_versions(dealt_on, asked.share_class) if dealt_on else []
        by = max((position for position, _ in stated if position < at), default=None)
        told.add("NAV", "as published then" if by else "par", answer.nav, day=dealt_on, at=by)
        if isinstance(answer, Redeemed):
            steps = _sale(terms, asked, answer, answer.nav)
        else:
            steps = _purchase(terms, asked, answer, answer.nav)
        for step, working, value in steps:
            told.add(step, working, value, clause=clause)
    why = answer.reason or answer.term
    cited = getattr(answer, "clause", None)
    told.add(answer.status, why, answer.shares, day=answer.day, clause=cited, at=at)


Steps = list[tuple[str, str, Decimal | None]]


def _purchase(terms: Terms, asked: Order, answer: OrderAnswered, nav: Decimal) -> Steps:
    amount, net = answer.amount or ZERO, answer.net or ZERO
    tier, working = pricing.entry_tier(amount, pricing.entry_table(asked, terms)), AGREED
    listed = pricing.listed_fee(amount, tier, terms.dealing.fee_rounding)
    if net == amount:
        working = (
            "no fee on the manager's own sales" if pricing.is_direct(asked, terms) else "no fee"
        )
    elif tier and tier.rate is not None and listed == amount - net:
        working = f"{amount:,} ÷ (1 + {percent(tier.rate)})"
        working += ", with the fee rounded down" if terms.dealing.fee_rounding == "down" else ""
    elif tier and tier.fixed == amount - net:
        working = f"{amount:,} - {tier.fixed:,}"
    money = f"({net:,} + {asked.interest:,} interest)" if asked.interest else f"{net:,}"
    rounding = "down to a whole share" if asked.channel == "exchange" else terms.share_rounding
    steps: Steps = [
        ("net", working, net),
        ("fee", f"{amount:,} - {net:,}", answer.fee),
        ("shares", f"{money} ÷ {nav}, {rounding}", answer.shares),
    ]
    if answer.refund:
        steps.append(("refund", f"{net:,} - {answer.shares:,} × {nav}", answer.refund))
    return steps


def _sale(terms: Terms, asked: Order, answer: Redeemed, nav: Decimal) -> Steps:
    table = terms.classes[asked.share_class].exit_tiers(asked.channel, answer.individual)
    amount, fee, net = answer.amount or ZERO, answer.fee or ZERO, answer.net or ZERO
    lots: Steps = []
    kept = []
    for move in answer.moves:
        days = (answer.day - move.since).days
        if tier := pricing.exit_tier(days, table):
            charge = fen(fen(-move.shares * nav) * tier.rate, terms.dealing.fee_rounding)
            working = f"held {days} days: {-move.shares:,} × {nav} × {percent(tier.rate)}"
            lots.append((f"fee on lot {move.lot}", working, charge))
            kept.append(f"{charge:,} × {percent(tier.to_fund)}")
    if answer.compulsory_fee:
        lots.append(
            ("compulsory fee", "the fund was short of liquid assets", answer.compulsory_fee)
        )
        kept.append(f"{answer.compulsory_fee:,}")
    by_table = total(charge or ZERO for _, _, charge in lots) == fee
    returned = answer.service_refund or ZERO
    charges = amount - fee + returned - net
    other = f" - {charges:,} of other charges" if charges else ""
    other += f" + {returned:,} of sales service fee returned" if returned else ""
    return [
        ("amount", f"{answer.shares:,} × {nav}", amount),
        *(lots if by_table else ()),
        ("fee", ("the sum over the lots" if lots else "no fee") if by_table else AGREED, fee),
        (
            "fee to the fund",
            (" + ".join(kept) or "none") if by_table else AGREED,
            answer.fee_to_fund,
        ),
        ("net", f"{amount:,} - {fee:,}{other}", net),
    ]
