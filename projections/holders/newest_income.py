"""The lots of a money fund's latest income, which are most holders' newest, as columns."""

from collections.abc import Iterator
from itertools import chain

from fundbook.domain.holder.columns import Column, by_key
from fundbook.domain.holder.events import Move
from fundbook.domain.holder.queries import NewestIncome
from fundbook.projections.base import moves, sheets
from fundbook.projections.base.projection import Scope
from fundbook.projections.base.sheets import Piece


def newest_income(scope: Scope, query: NewestIncome) -> dict[Move, Column]:
    since, pieces = "", list[Piece]()
    for sheet in moves.income(scope):  # a month of losses has no lot of its own
        if str(sheet.day)[:7] < since[:7]:
            break
        for key, column in chain.from_iterable(sheets.read(scope, sheet)):
            name, channel, lot, day = key[:4]
            if (name, channel, lot) == (query.share_class, "otc", f"income {day}") and day >= since:
                since = day
                pieces.append((key, column))
    found = by_key(piece for piece in pieces if piece[0][3] == since)
    others = set(_moved_since(scope, query.share_class, since)) if found else set()
    return {
        moves.in_lot(key, 0): column.without(others).above_zero() for key, column in found.items()
    }


def _moved_since(scope: Scope, name: str, since: str) -> Iterator[str]:
    """Whoever has had any other move in a lot of that date or a later one."""
    statement = f"SELECT holder FROM {moves.BY_HOLDER} AND class = ? AND since >= ?"
    yield from (holder for (holder,) in scope.sql.each(statement, (*scope.visible, 0, name, since)))
    for run in moves.occasional(scope):
        for (of, day), column in moves.sums(scope, run, ("share_class", "since")):
            yield from column.holders if of == name and day >= since else ()
