"""Where each holder's shares of a class are held, so that what they earn is held there too."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import compress, repeat

from fundbook.domain.core.money import apportion, from_minor, to_minor
from fundbook.domain.holder.blocks import Divided
from fundbook.domain.holder.columns import Column
from fundbook.domain.holder.events import Move


class Places:
    """From each distributor's balances, with "" for the lots that name none."""

    def __init__(self, balances: Mapping[str, Column]) -> None:
        held = {at: balances[at].above_zero() for at in sorted(balances, reverse=True)}
        self._one: dict[str, str] = {}
        shared: set[str] = set()
        for distributor, column in held.items():
            shared |= self._one.keys() & column.holders
            self._one.update(zip(column.holders, repeat(distributor)))
        self._several: dict[str, dict[str, int]] = defaultdict(dict)
        for distributor, column in held.items():
            chosen = map(shared.__contains__, column.holders)
            for holder, units in compress(zip(*column, strict=True), chosen):
                self._several[holder][distributor] = units

    def __bool__(self) -> bool:
        return bool(self._one)

    def _parts(self, holder: str, fen: int) -> dict[str, int]:
        """A tie for a fen goes to the distributor with the higher code."""
        if (held := self._several.get(holder)) is None:
            return {self._one.get(holder, ""): fen}
        parts = zip(held, apportion(fen, list(held.values())), strict=True)
        return {at: part for at, part in parts if part}

    def where_earned(self, holder: str, new: Move) -> tuple[Move, ...]:
        """New shares, shared among the distributors that hold those which earned them."""
        if holder not in self._one:
            return (new,)
        parts = self._parts(holder, to_minor(new.shares))
        return tuple(new._replace(distributor=at, shares=from_minor(n)) for at, n in parts.items())

    def divide(self, new: Column) -> Divided:
        """The same for many holders, of whom most have one place."""
        counts, fen = [1] * len(new.holders), list(new.fen)
        places = list(map(self._one.get, new.holders, repeat("")))
        several = compress(range(len(counts)), map(self._several.__contains__, new.holders))
        for at in reversed(list(several)):
            parts = self._parts(new.holders[at], fen[at])
            counts[at], places[at : at + 1], fen[at : at + 1] = len(parts), parts, parts.values()
        return Divided(counts, places, fen)
