"""A figure for each of many holders, as two plain lists. A million take no object but their own."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import reduce
from heapq import merge, nlargest
from itertools import compress, repeat
from operator import add, itemgetter
from typing import Any, NamedTuple, TypeVar

from fundbook.domain.core.money import CONTEXT, FEN, apportion, from_minor, to_minor

K = TypeVar("K", bound=tuple[Any, ...])


class Column(NamedTuple):
    """`holders` are in order, each once. `fen` are their amounts or shares, in hundredths."""

    holders: list[str]
    fen: list[int]

    @classmethod
    def of(cls, figures: Mapping[str, Decimal]) -> "Column":
        holders = sorted(figures)
        return cls(holders, [to_minor(figures[holder]) for holder in holders])

    def place(self, holder: str) -> int | None:
        at = bisect_left(self.holders, holder)
        return at if self.holders[at : at + 1] == [holder] else None

    def get(self, holder: str) -> Decimal:
        at = self.place(holder)
        return from_minor(0 if at is None else self.fen[at])

    def pick(self, holders: Iterable[str]) -> dict[str, Decimal]:
        return {holder: self.get(holder) for holder in holders}

    def shared_out(self, amount: Decimal) -> "Column":
        """Each holder's part of `amount`, in proportion to its figure."""
        return Column(self.holders, apportion(to_minor(amount), self.fen))

    def of_these(self, holders: list[str]) -> list[int]:
        """The figures of some of the holders, who are in order."""
        return list(compress(self.fen, map(set(holders).__contains__, self.holders)))

    def items(self) -> Iterator[tuple[str, Decimal]]:
        return zip(self.holders, map(CONTEXT.multiply, self.fen, repeat(FEN)), strict=True)

    def total(self) -> Decimal:
        return from_minor(sum(self.fen))

    def part(self, places: slice) -> "Column":
        return Column(self.holders[places], self.fen[places])

    def above_zero(self) -> "Column":
        return self if min(self.fen, default=1) > 0 else self._where([n > 0 for n in self.fen])

    def below_zero(self) -> "Column":
        return self._where([n < 0 for n in self.fen] if min(self.fen, default=0) < 0 else [])

    def without(self, holders: Container[str]) -> "Column":
        return self._where([holder not in holders for holder in self.holders])

    def without_zeros(self) -> "Column":
        return self._where(self.fen)

    def _where(self, chosen: Sequence[int]) -> "Column":
        return Column(list(compress(self.holders, chosen)), list(compress(self.fen, chosen)))


def added_up(holders: list[str], fen: list[int]) -> Column:
    """Of holders that are in order, and may come more than once."""
    if len(set(holders)) == len(holders):
        return Column(holders, fen)
    sums = dict.fromkeys(holders, 0)
    for holder, figure in zip(holders, fen, strict=True):
        sums[holder] += figure
    return Column(list(sums), list(sums.values()))


def summed(columns: Iterable[Column]) -> Column:
    """Every holder of any column, with its sum. It may share its lists with one of them."""
    some = [column for column in columns if column.holders]
    if len(some) == 2 and some[0].holders == some[1].holders:
        return Column(some[0].holders, list(map(add, some[0].fen, some[1].fen)))
    if len(some) > 1:
        some = _joined(some)
    return reduce(_plus, some) if 0 < len(some) <= 2 else _by_holder(some)


def _joined(columns: list[Column]) -> list[Column]:
    """Those that follow each other need no adding."""
    joined: list[Column] = []
    for holders, fen in columns:
        if joined and joined[-1].holders[-1] < holders[0]:
            joined[-1].holders.extend(holders)
            joined[-1].fen.extend(fen)
        else:
            joined.append(Column(list(holders), list(fen)))
    return joined


def _plus(first: Column, second: Column) -> Column:
    """Most often the two have the same holders, or one has few."""
    if first.holders == second.holders:
        return Column(first.holders, list(map(add, first.fen, second.fen)))
    few, many = sorted((first, second), key=lambda column: len(column.holders))
    if len(few.holders) * 8 > len(many.holders):
        return _by_holder([first, second])
    holders, fen, done = list[str](), list[int](), 0
    for holder, figure in zip(*few, strict=True):
        at = bisect_left(many.holders, holder, done)
        end = at + (many.holders[at : at + 1] == [holder])
        holders += [*many.holders[done:at], holder]
        fen += [*many.fen[done:at], figure + sum(many.fen[at:end])]
        done = end
    return Column(holders + many.holders[done:], fen + many.fen[done:])


def _by_holder(columns: list[Column]) -> Column:
    sums = dict(zip(*columns[0], strict=True)) if columns else {}
    for column in columns[1:]:
        for holder, figure in zip(*column, strict=True):
            sums[holder] = sums.get(holder, 0) + figure
    holders = sorted(sums)
    return Column(holders, [sums[holder] for holder in holders])


Register = dict[tuple[str, ...], Column]
"""Balances by class and channel."""


def by_key(pieces: Iterable[tuple[K, Column]]) -> dict[K, Column]:
    found: dict[K, list[Column]] = defaultdict(list)
    for key, column in pieces:
        found[key].append(column)
    return {key: summed(found[key]) for key in sorted(found)}


def by_class(register: Register) -> dict[str, Column]:
    """Over both channels."""
    names = sorted({name for name, _ in register})
    return {name: summed(c for key, c in register.items() if key[0] == name) for name in names}


def ten_largest(register: Register) -> Decimal:
    """The shares of the ten largest holders, over all classes."""
    return from_minor(sum(nlargest(10, summed(register.values()).above_zero().fen)))


def by_holding(register: Register) -> Iterator[tuple[tuple[str, str, str], Decimal]]:
    """Each holder, class and channel that has shares, in that order."""

    def held(name: str, channel: str) -> Iterator[tuple[tuple[str, str, str], Decimal]]:
        holders, _ = column = register[name, channel].without_zeros()
        keys = zip(holders, repeat(name), repeat(channel), strict=False)
        return zip(keys, map(itemgetter(1), column.items()), strict=True)

    return merge(*(held(*key) for key in register))
