"""Share conversion (份额折算) and splits: more or fewer shares for the same net assets.

It takes effect at the start of a day's close, so that day's NAV and orders are in the new shares.
Lots keep their dates. Paid-in capital is restated at par, out of the undistributed profit.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.ledger import Entry, Ledger, credit, debit, entries
from fundbook.domain.core.money import FEN, ZERO, fen, to_places, total
from fundbook.domain.core.values import trusted
from fundbook.domain.fund.dealing import ConversionAnnounced, SharesConverted
from fundbook.domain.holder.events import Converted, FreezeAdjusted, Move, OrderMoved, OrderQueued
from fundbook.domain.holder.holder import Holder, Pending
from fundbook.domain.rules.dealing import pricing
from fundbook.domain.rules.dealing.orders import pending_orders
from fundbook.domain.rules.dealing.register import each_holding, freezes
from fundbook.domain.work import Work


def convert(work: Work, plan: ConversionAnnounced, day: date) -> None:
    terms, ratios = work.fund.terms(day), plan.ratios

    def scaled(shares: Decimal, name: str, channel: str) -> Decimal:
        exact = shares * ratios[name]
        return pricing.whole(exact) if channel == "exchange" else fen(exact, terms.share_rounding)

    added, made = dict.fromkeys(ratios, ZERO), trusted(Converted)

    def converted() -> Iterator[Converted]:
        for (holder, name, channel), held in each_holding(work):
            if name in ratios:
                before = total(lot.shares for lot in held)
                more = scaled(before, name, channel) - before
                added[name] += more
                moves = _moves(held, more, ratios[name], day)
                yield made(day=day, holder=holder, ratio=ratios[name], moves=moves)

    work.emit_all(converted())
    for holder, binding in freezes(work, day).items():
        for freeze in binding:
            if freeze.shares and freeze.share_class and freeze.share_class in ratios:
                shares = scaled(freeze.shares, freeze.share_class, freeze.channel)
                work.emit(
                    FreezeAdjusted(day=day, holder=holder, freeze=freeze._replace(shares=shares))
                )
    for order, dealt_on in _deferred(work, day):
        if order.share_class in ratios:
            shares = max(scaled(order.shares or ZERO, order.share_class, order.channel), FEN)
            rest = order.model_copy(update={"shares": shares})
            work.emit(OrderMoved(day=day, holder=order.holder, order=rest, trade_date=dealt_on))
    booked = _restated(work.fund.ledger, added, terms.par)
    work.emit(SharesConverted(day=day, entries=booked, ratios=ratios, added=added))


def _deferred(work: Work, day: date) -> list[Pending]:
    """The parts that a large redemption has deferred: they were asked for in the old shares."""
    refs = {(order.holder, order.ref) for order, _ in pending_orders(work, day - DAY, date.max)}
    refs |= {(event.holder, event.order.ref) for event in work.emitted(OrderQueued)}
    holders = ((work.get(Holder, holder), ref) for holder, ref in sorted(refs))
    return [
        holder.pending[ref]
        for holder, ref in holders
        if ref in holder.pending and ref in holder.standing.remainders
    ]


def _moves(held: Sequence[Move], more: Decimal, ratio: Decimal, day: date) -> tuple[Move, ...]:
    """A lot that still owes its entry fee is replaced by one with the same cost in all."""
    moves = pricing.spread(more, held)
    for lot in held:
        if lot.back_load:
            shares = lot.shares + total(move.shares for move in moves if move.key == lot.key)
            nav = to_places(lot.nav / ratio, 10)
            moves += [lot.of(-shares), lot._replace(lot=f"{lot.lot} {day}", nav=nav, shares=shares)]
    return tuple(moves)


def _restated(ledger: Ledger, added: Mapping[str, Decimal], par: Decimal) -> tuple[Entry, ...]:
    """The new capital comes out of unrealised profit as far as that goes, then out of realised."""
    booked: tuple[Entry, ...] = ()
    for name, shares in added.items():
        capital = fen(shares * par)
        low, high = sorted((ZERO, capital))
        unrealised = min(max(ledger.equity(name, acc.UNREALISED), low), high)
        booked += entries(
            f"Conversion of class {name}",
            credit(acc.PAID_IN, capital, name, quantity=shares),
            debit(acc.EQUALISATION, unrealised, name, acc.UNREALISED),
            debit(acc.EQUALISATION, capital - unrealised, name, acc.REALISED),
        )
    return booked
