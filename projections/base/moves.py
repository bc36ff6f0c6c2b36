"""Every move of shares. An event stored singly has a row for each, and the rest are in blocks.

A money fund may give income every day, so each month's is also totalled, lot by lot, in a sheet.
A holder's lots then take one look-up for each month, as it has one more lot for each.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from heapq import merge
from itertools import chain, count, groupby
from operator import itemgetter
from typing import Any, NamedTuple

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.money import from_minor, to_minor
from fundbook.domain.holder.blocks import LOT, Columns, read_move
from fundbook.domain.holder.events import Move, SharesMoved
from fundbook.domain.holder.holder import after_moves
from fundbook.domain.holder.payments import IncomeReinvested
from fundbook.projections.base import runs, sheets
from fundbook.projections.base.projection import VISIBLE, Batch, Scope, iso
from fundbook.projections.base.runs import EVERYONE, Among, Run
from fundbook.projections.base.sheets import Key, Piece, Sheet
from fundbook.projections.base.sql import Sql, Table

MOVES = Table(
    "read_moves",
    "fund TEXT, holder TEXT, class TEXT, position BIGINT, seq BIGINT, day TEXT, channel TEXT, "
    "lot TEXT, since TEXT, nav TEXT, shares BIGINT, topic TEXT, ref TEXT, back_load BIGINT, "
    "distributor TEXT, account TEXT, event BIGINT",
    "fund, holder, class, position, seq",
    indexes=("fund, position",),
)
BY_HOLDER = (
    f"read_moves WHERE {VISIBLE.replace('position <=', 'position + 0 <=')} AND position + 0 > ?"
)
BY_POSITION = f"read_moves WHERE {VISIBLE} AND position > ?"
"""The visible rows after a position. The sums keep the first from the index."""

_INCOME = "income "
_IN_ORDER = itemgetter(0, 1, 2)
_LAST = 2**62  # after any event of a commit


def project(sql: Sql, batch: Batch) -> None:
    at, seq = batch.position, count()
    rows = (
        (f, e.holder, name, at, next(seq), iso(e.day), channel, lot, iso(since), str(nav),
         to_minor(shares), e.topic, e.__dict__.get("ref"), int(back_load), distributor, account, n)
        for n, f, e in batch.of(SharesMoved)
        for name, channel, lot, since, nav, shares, back_load, distributor, account in e.moves
    )  # fmt: skip
    sql.insert(MOVES, rows)
    for fund in batch.with_blocks(IncomeReinvested):
        scope = Scope(sql, fund, known=at)
        new = runs.visible(scope, IncomeReinvested, after=at - 1, logged=True)
        for name, group in groupby(new, lambda run: f"{_INCOME}{run.day.isoformat()[:7]}"):
            some = list(group)
            more = (piece for run in some for piece in sums(scope, run, LOT))
            sheets.write(scope, Sheet(name, at, some[-1].day, at), sheets.latest(scope, name), more)


def sums(scope: Scope, run: Run, by: tuple[str, ...], among: Among = EVERYONE) -> Iterator[Piece]:
    """What a run moved, apart for each value of the moves' fields `by`."""
    for data in runs.pages(scope, run, among):
        yield from among.parts(Columns(run.kind, data).sums(by))


def _totals(scope: Scope, run: Run, by: tuple[str, ...]) -> Iterator[tuple[Key, int]]:
    for data in runs.pages(scope, run):
        yield from Columns(run.kind, data).totals(by)


class Entry(NamedTuple):
    """One move. `seq` is the place in the commit of its event, or of its run."""

    holder: str
    position: int
    seq: int
    day: date
    topic: str
    ref: str | None
    move: Move


def entries(
    scope: Scope,
    among: Among = EVERYONE,
    *,
    since: date = date.min,
    after: int = 0,
    kind: type[SharesMoved] | None = None,
) -> Iterator[Entry]:
    """By holder and then as recorded: from a day on, after a position, of one kind of event."""
    found = runs.visible(scope, kind or SharesMoved, since=since, after=after, logged=True)
    rows = _rows(scope, among, since, after, kind)
    sources = [rows, *(_of_run(scope, run, among) for run in found)]
    if among.named is not None:  # so that each day's block is let go before the next is opened
        return iter(sorted(chain.from_iterable(sources), key=_IN_ORDER))
    return merge(*sources, key=_IN_ORDER)


def lots(scope: Scope, among: Among = EVERYONE) -> Iterator[tuple[str, tuple[Move, ...]]]:
    """Each holder that has ever had shares, with its lots in the order of arrival."""
    blocks = (_of_run(scope, run, among) for run in occasional(scope))
    earned = (_of_sheet(scope, sheet, among) for sheet in income(scope))
    moved = merge(_rows(scope, among), *blocks, *earned, key=_IN_ORDER)
    for holder, own in groupby(moved, itemgetter(0)):
        yield holder, after_moves((), map(itemgetter(-1), own))


def income(scope: Scope) -> Iterator[Sheet]:
    """Each month's, the latest first."""
    return sheets.each_latest(scope, _INCOME)


def has_income(scope: Scope) -> bool:
    return any(income(scope))


def occasional(scope: Scope) -> list[Run]:
    """The runs that moved shares and are not totalled."""
    return runs.visible(scope, SharesMoved, logged=True, but=IncomeReinvested)


def by_day(scope: Scope, by: tuple[str, ...], after: date = date.min) -> Counter[Key]:
    """The shares moved after a day, in hundredths: by day, topic and the moves' fields `by`."""
    found, names = Counter[Key](), ", ".join(by).replace("share_class", "class")
    for day, *key, units in scope.sql.all(
        f"SELECT day, topic, {names}, SUM(shares) FROM {BY_HOLDER} AND day > ? "
        f"GROUP BY day, topic, {names}",
        (*scope.visible, 0, str(after)),
    ):
        found[date.fromisoformat(day), *key] = units
    for run in runs.visible(scope, SharesMoved, since=after + DAY, logged=True):
        for fields, units in _totals(scope, run, by):
            found[run.day, run.name, *fields] += units
    return found


def totals(scope: Scope, by: tuple[str, ...]) -> Counter[Key]:
    """All the shares moved, in hundredths, by the moves' fields `by`."""
    names = ", ".join(by).replace("share_class", "class")
    statement = f"SELECT {names}, SUM(shares) FROM {BY_HOLDER} GROUP BY {names}"
    found = Counter({row[:-1]: row[-1] for row in scope.sql.all(statement, (*scope.visible, 0))})
    for run in occasional(scope):
        for key, units in _totals(scope, run, by):
            found[key] += units
    for sheet in income(scope):
        for lot, column in chain.from_iterable(sheets.read(scope, sheet)):
            found[tuple(lot[LOT.index(name)] for name in by)] += sum(column.fen)
    return found


def givers(scope: Scope) -> Among:
    """Whoever has had a move out of a lot."""
    statement = f"SELECT DISTINCT holder FROM {BY_HOLDER} AND shares < 0"
    found = {holder for (holder,) in scope.sql.all(statement, (*scope.visible, 0))}
    for run in runs.visible(scope, SharesMoved, logged=True):
        for _, column in sums(scope, run, ("share_class",)):
            found.update(column.below_zero().holders)
    return Among.these(found)


def _rows(
    scope: Scope,
    among: Among,
    since: date = date.min,
    after: int = 0,
    kind: type[SharesMoved] | None = None,
) -> Iterator[Entry]:
    source = BY_POSITION if after and among == EVERYONE else BY_HOLDER
    topic, topics = (" AND topic = ?", [kind.topic]) if kind else ("", [])
    for only, values in among.clauses():
        for holder, at, seq, day, name, ref, units, *lot in scope.sql.each(
            "SELECT holder, position, event, day, topic, ref, shares, class, channel, lot, since, "
            f"nav, back_load, distributor, account FROM {source} AND day >= ?{topic}{only} "
            "ORDER BY holder, position, seq",
            (*scope.visible, after, str(since), *topics, *values),
        ):
            move = in_lot(lot, units)
            yield Entry(holder, at, seq, date.fromisoformat(day), name, ref, move)


def _of_run(scope: Scope, run: Run, among: Among) -> Iterator[Entry]:
    topic, at, seq, day = run
    for block, places in runs.columns(scope, run, among):
        events = block.holders[places], block.values("ref", places), block.moves(places)
        yield from [
            tuple.__new__(Entry, (holder, at, seq, day, topic, ref, move))
            for holder, ref, moves in zip(*events, strict=True)
            for move in moves
        ]


def _of_sheet(scope: Scope, sheet: Sheet, among: Among) -> Iterator[Entry]:
    _, at, day, _ = sheet
    for page in sheets.read(scope, sheet, among):
        totals = [
            Entry(holder, at, _LAST, day, IncomeReinvested.topic, None, in_lot(lot, units))
            for lot, column in page
            for holder, units in zip(*column, strict=True)
        ]
        yield from sorted(totals, key=itemgetter(0))


def in_lot(lot: Sequence[Any], units: int) -> Move:
    name, channel, called, since, nav, *rest = lot
    return read_move(name, channel, called, since, nav, from_minor(units), *rest)
