"""The whole register (持有人名册), for the few commands that concern every holder."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from heapq import merge
from itertools import groupby
from operator import itemgetter

from fundbook.domain.core.money import ZERO
from fundbook.domain.core.queries import Past
from fundbook.domain.holder.columns import Column, Register, by_class, by_holding, by_key
from fundbook.domain.holder.events import (
    Freeze,
    FreezeSet,
    MethodChosen,
    Move,
    SharesMoved,
    Unfrozen,
)
from fundbook.domain.holder.holder import after_moves
from fundbook.domain.holder.places import Places
from fundbook.domain.holder.queries import AtDistributors, Balances, Holding, Lots, Methods
from fundbook.domain.work import Work


def own_moves(
    work: Work, through: str | None = None
) -> Iterator[tuple[date, tuple[str, ...], Column]]:
    """The shares that this command has moved: a day, a class and a channel, and whose.

    It may leave out the holders beyond `through`.
    """
    singly: dict[tuple[date, str, str], dict[str, Decimal]] = defaultdict(dict)
    for event in work.emitted(SharesMoved, blocks=False):
        for move in event.moves if through is None or event.holder <= through else ():
            moved = singly[event.day, move.share_class, move.channel]
            moved[event.holder] = moved.get(event.holder, ZERO) + move.shares
    for block in (b for b in work.blocks(SharesMoved) if through is None or b.first <= through):
        for key, column in block.opened().sums(("share_class", "channel")):
            yield block.day, key, column
    for (day, name, channel), moved in singly.items():
        yield day, (name, channel), Column.of(moved)


def balances(work: Work) -> Register:
    """With this command's own moves."""
    moved = by_key((key, column) for _, key, column in own_moves(work))
    return by_key([*work.ask(Balances()).items(), *moved.items()])


def class_registers(work: Work) -> dict[str, Column]:
    """Who has shares of each class, over both channels."""
    return {name: held.above_zero() for name, held in by_class(balances(work)).items()}


def register(work: Work) -> dict[Holding, Decimal]:
    """Every balance above zero."""
    return dict(by_holding(balances(work)))


def methods(work: Work) -> dict[tuple[str, str], str]:
    chosen = {(e.holder, e.share_class): e.method for e in work.emitted(MethodChosen)}
    return work.ask(Methods()) | chosen


def each_holder(
    work: Work, among: Collection[str] | None = None
) -> Iterator[tuple[str, Sequence[Move]]]:
    """The lots of each holder in turn, oldest first, with this command's own moves."""
    stored, moved = work.ask(Lots(among)), work.by_holder(SharesMoved, among)
    lots = ((holder, held, False) for holder, held in stored)
    both = merge(lots, ((e.holder, e.moves, True) for e in moved), key=itemgetter(0))
    for holder, parts in groupby(both, itemgetter(0)):
        held: Sequence[Move] = ()
        for _, moves, is_own in parts:
            held = after_moves(held, moves) if is_own else moves
        if held:
            yield holder, held


def each_holding(work: Work) -> Iterator[tuple[Holding, list[Move]]]:
    for holder, held in each_holder(work):
        for name, channel in dict.fromkeys(lot[:2] for lot in held):
            yield (holder, name, channel), [lot for lot in held if lot[:2] == (name, channel)]


class InTurn:
    """Each holding's lots, for holders that are asked about in order. Only one's are in memory."""

    def __init__(self, work: Work, among: Collection[str] | None = None) -> None:
        self._rest, self._holder = each_holder(work, among), ""
        self._held: Sequence[Move] = ()

    def lots(self, holder: str, name: str, channel: str) -> list[Move]:
        while self._holder < holder:
            self._holder, self._held = next(self._rest, (holder, ()))
        held = self._held if self._holder == holder else ()
        return [lot for lot in held if lot.share_class == name and lot.channel == channel]


def placed(work: Work, name: str) -> Places:
    return Places(work.ask(AtDistributors(name)))


def freezes(work: Work, day: date) -> dict[str, list[Freeze]]:
    """The freezes that bind on `day`, by holder."""
    events = [*work.ask(Past(FreezeSet)), *work.emitted(FreezeSet)]
    events.sort(key=lambda event: isinstance(event, Unfrozen))  # which is final, whatever its date
    found: dict[str, list[Freeze]] = defaultdict(list)
    for (holder, _), freeze in {(e.holder, e.freeze.case): e.freeze for e in events}.items():
        if freeze.binds(day):
            found[holder].append(freeze)
    return dict(found)


def shares_by_class(
    register: Mapping[tuple[str, str, str], Decimal],
) -> dict[str, dict[str, Decimal]]:
    """Each holder's shares in each class, over both channels."""
    held: dict[str, dict[str, Decimal]] = {}
    for (holder, name, _), shares in register.items():
        holders = held.setdefault(name, {})
        holders[holder] = holders.get(holder, ZERO) + shares
    return held
