"""The Holder aggregate: one investor's account in one fund."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple, Self

from attrs import evolve, field, frozen

from fundbook.domain.core.events import Aggregate, on
from fundbook.domain.core.money import ZERO, total
from fundbook.domain.holder.events import (
    AccountClosed,
    AccountReopened,
    Freeze,
    FreezeSet,
    MethodChosen,
    MethodRestored,
    Move,
    OrderAnswered,
    OrderDeferred,
    OrderQueued,
    OrderSplit,
    SharesJoined,
    SharesMoved,
)
from fundbook.domain.holder.rows import Order
from fundbook.domain.terms.dealing import LONGEST_WAIT, Method


class Pending(NamedTuple):
    order: Order
    trade_date: date | None


_name = attrgetter("lot")


def after_moves(lots: Iterable[Move], moves: Iterable[Move]) -> tuple[Move, ...]:
    """In the order of arrival. A lot that is emptied is gone."""
    found = {lot.key: lot for lot in lots}
    for move in moves:
        old = found.get(key := move.key)
        found[key] = lot = old.of(old.shares + move.shares) if old else move
        if not lot.shares:
            del found[key]
    return tuple(found.values())


@frozen
class Standing:
    """What few accounts have, kept apart so that a plain order does not copy it."""

    methods: Mapping[str, Method] = field(factory=dict)
    freezes: Mapping[str, Freeze] = field(factory=dict)  # by case, with those that have ended
    joined: tuple[tuple[date, Move], ...] = ()  # lately, into lots of an earlier date
    remainders: frozenset[str] = frozenset()  # the refs of orders that were met only in part
    closed: date | None = None


@frozen
class Holder(Aggregate):
    kind_of_stream: ClassVar[str] = "holder"

    lots: tuple[Move, ...] = ()  # in the order of arrival; none is empty
    pending: Mapping[str, Pending] = field(factory=dict)
    standing: Standing = Standing()

    @on(OrderQueued)
    def _queued(self, event: OrderQueued) -> "Holder":
        pending = {**self.pending, event.order.ref: Pending(event.order, event.trade_date)}
        return Holder(self.lots, pending, self.standing)

    @on(OrderAnswered)
    def _answered(self, event: OrderAnswered) -> "Holder":
        pending = dict(self.pending)
        pending.pop(event.ref, None)
        return Holder(self.lots, pending, self.standing)

    @on(SharesMoved)
    def _moved(self, event: SharesMoved) -> "Holder":
        if not event.moves:
            return self
        first = event.moves[0]
        if len(event.moves) == 1 and first.shares and first.lot not in map(_name, self.lots):
            return Holder((*self.lots, first), self.pending, self.standing)  # a purchase
        return Holder(after_moves(self.lots, event.moves), self.pending, self.standing)

    @on(SharesJoined)
    def _joined(self, event: SharesJoined) -> Self:
        kept = [each for each in self.standing.joined if event.day - each[0] < LONGEST_WAIT]
        new = [(event.day, m) for m in event.moves if m.shares > 0 and m.since < event.day]
        return self._with(joined=(*kept, *new))

    @on(OrderSplit, OrderDeferred)
    def _split(self, event: OrderQueued) -> Self:
        waiting = self.standing.remainders.intersection(self.pending)
        return self._with(remainders=waiting | {event.order.ref})

    @on(MethodChosen, MethodRestored)
    def _method_chosen(self, event: MethodChosen | MethodRestored) -> Self:
        return self._with(methods={**self.standing.methods, event.share_class: event.method})

    @on(FreezeSet)
    def _frozen(self, event: FreezeSet) -> Self:
        return self._with(freezes={**self.standing.freezes, event.freeze.case: event.freeze})

    @on(AccountClosed, AccountReopened)
    def _closed(self, event: AccountClosed | AccountReopened) -> Self:
        return self._with(closed=event.day if isinstance(event, AccountClosed) else None)

    def _with(self, **changes: Any) -> Self:
        return evolve(self, standing=evolve(self.standing, **changes))

    def lots_of(self, share_class: str, channel: str) -> list[Move]:
        """Oldest first."""
        held = [x for x in self.lots if x.share_class == share_class and x.channel == channel]
        return sorted(held, key=attrgetter("since"))

    def lots_before(self, share_class: str, channel: str, day: date) -> list[Move]:
        """The shares that were confirmed before `day`, oldest first."""
        lots = [lot for lot in self.lots_of(share_class, channel) if lot.since < day]
        for came, move in self.standing.joined:
            if came >= day:
                lots = [x.of(x.shares - move.shares) if x.key == move.key else x for x in lots]
        return [lot for lot in lots if lot.shares > 0]

    def shares(self, share_class: str) -> Decimal:
        return total(lot.shares for lot in self.lots if lot.share_class == share_class)

    def freezes(self, day: date) -> list[Freeze]:
        """Those that bind on `day` or later."""
        return [freeze for freeze in self.standing.freezes.values() if freeze.binds(day)]

    def is_frozen(self, day: date) -> bool:
        return any(freeze.share_class is None for freeze in self.freezes(day))

    def frozen_shares(self, share_class: str, channel: str, day: date) -> Decimal:
        return total(
            freeze.shares or ZERO
            for freeze in self.freezes(day)
            if (freeze.share_class, freeze.channel) == (share_class, channel)
        )
