"""Who holds how many shares: the latest sheet of balances, and the moves that it does not hold.

A commit whose blocks move shares writes the next sheet, so no answer reads the blocks of many
days. A balance that has fallen to nothing stays in it. Its keys are a class, a channel and a
distributor.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import get_args

from fundbook.domain.holder.columns import Column, by_key, summed
from fundbook.domain.holder.events import SharesMoved
from fundbook.domain.terms.dealing import Channel
from fundbook.projections.base import runs, sheets
from fundbook.projections.base.moves import BY_HOLDER, BY_POSITION, sums
from fundbook.projections.base.projection import Batch, Scope
from fundbook.projections.base.runs import EVERYONE, Among
from fundbook.projections.base.sheets import Key, Piece, Sheet
from fundbook.projections.base.sql import Sql

NAME = "balances"
_LATER = "(position + 0 > ? OR day > ?)"
_CHANNELS = get_args(Channel)
_BY_CHANNEL = ", ".join(f"SUM(CASE channel WHEN '{each}' THEN shares END)" for each in _CHANNELS)
"""The key has no channel, so grouping by it would sort every move."""


def project(sql: Sql, batch: Batch) -> None:
    at = batch.position
    for fund in batch.with_blocks(SharesMoved):
        scope = Scope(sql, fund, known=at)
        old = latest(scope)
        new = runs.visible(scope, SharesMoved, after=at - 1, logged=True)
        day = max(old.day, *(run.day for run in new))
        ((ahead,),) = sql.all(
            f"SELECT MIN(position) FROM {BY_POSITION} AND day > ?",
            (*scope.visible, old.through, str(day)),
        )
        sheet = Sheet(NAME, at, day, ahead - 1 if ahead else at)
        sheets.write(scope, sheet, old, _since(scope.at(day), old))


def latest(scope: Scope) -> Sheet:
    """A sheet is of no use once a move that it may hold has been withdrawn."""
    sheet = sheets.latest(scope, NAME)
    while sheet.position and (
        gone := scope.sql.one(
            "SELECT gone FROM read_withdrawn WHERE gone_at > ? AND gone_at <= ? AND gone <= ? "
            "AND (EXISTS (SELECT 1 FROM read_moves WHERE fund = ? AND position = gone) "
            "OR EXISTS (SELECT 1 FROM read_runs WHERE fund = ? AND position = gone))",
            (sheet.position, scope.known, sheet.position, scope.fund, scope.fund),
        )
    ):
        sheet = sheets.latest(replace(scope, known=gone[0] - 1), NAME)
    return sheet


def _since(scope: Scope, sheet: Sheet) -> Iterator[Piece]:
    """What is visible, and not in the sheet."""
    found: dict[Key, Column] = defaultdict(lambda: Column([], []))
    for holder, name, channel, distributor, units in scope.sql.each(
        f"SELECT holder, class, channel, distributor, SUM(shares) FROM {BY_POSITION} AND {_LATER} "
        "GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4",
        (*scope.visible, sheet.through, sheet.position, str(sheet.day)),
    ):
        holders, fen = found[name, channel, distributor]
        holders.append(holder)
        fen.append(units)
    for run in runs.visible(scope, SharesMoved, after=sheet.position, logged=True):
        yield from sums(scope, run, ("share_class", "channel", "distributor"))
    yield from found.items()


def _beyond(scope: Scope, sheet: Sheet, among: Among) -> Iterator[Piece]:
    """The same for some holders, by class and channel only."""
    found: dict[Key, Column] = defaultdict(lambda: Column([], []))
    for only, values in among.clauses():
        for holder, name, *by_channel in scope.sql.each(
            f"SELECT holder, class, {_BY_CHANNEL} FROM {BY_HOLDER} AND {_LATER}{only} "
            "GROUP BY holder, class ORDER BY holder, class",
            (*scope.visible, sheet.through, sheet.position, str(sheet.day), *values),
        ):
            for channel, units in zip(_CHANNELS, by_channel, strict=True):
                if units is not None:
                    holders, fen = found[name, channel]
                    holders.append(holder)
                    fen.append(units)
    for run in runs.visible(scope, SharesMoved, after=sheet.position, logged=True):
        yield from sums(scope, run, ("share_class", "channel"), among)
    yield from found.items()


def _pages(scope: Scope, share_class: str | None) -> Iterator[list[Piece]]:
    sheet = latest(scope)
    for page in sheets.added(scope, sheet, _since(scope, sheet)):
        yield [piece for piece in page.items() if share_class in (None, piece[0][0])]


def _anywhere(pages: Iterable[list[Piece]]) -> Iterator[Piece]:
    """Over all distributors. Their holders are mixed, and a page at a time is quicker to sort."""
    for page in pages:
        yield from by_key((key[:2], column) for key, column in page).items()


def of_all(scope: Scope, share_class: str | None = None) -> dict[Key, Column]:
    """By class and channel. It reads only the rows since the sheet, as a daily command must."""
    return by_key(_anywhere(_pages(scope, share_class)))


def by_distributor(scope: Scope, share_class: str) -> dict[str, Column]:
    """Off the exchange."""
    pieces = chain.from_iterable(_pages(scope, share_class))
    found = by_key((key[2:], column) for key, column in pieces if key[1] == "otc")
    return {distributor: column for (distributor,), column in found.items()}


def held(scope: Scope, among: Among = EVERYONE) -> dict[Key, Column]:
    """By class and channel."""
    sheet = latest(scope)
    kept = _anywhere(sheets.read(scope, sheet, among))
    return by_key([*kept, *_beyond(scope, sheet, among)])


def in_all(scope: Scope, among: Among = EVERYONE) -> Column:
    """Over every class, for each holder that has ever had shares."""
    return summed(held(scope, among).values())


def in_turn(scope: Scope, after: str, size: int) -> Iterator[Column]:
    """`in_all` of the holders beyond `after`, a stretch at a time, each read only if asked for."""
    sheet, moves = latest(scope), size
    while True:
        row = scope.sql.one(
            f"SELECT holder FROM {BY_HOLDER} AND holder > ? ORDER BY holder LIMIT 1 OFFSET ?",
            (*scope.visible, 0, after, moves - 1),
        )
        ends = (row[0] if row else None, runs.last_after(scope, sheet.run, after))
        through = min(filter(None, ends), default=None)
        yield (found := in_all(scope, Among(None, after, through)))
        if through is None:
            return
        after = through
        if through == ends[0]:  # as many moves as this many holders seem to have
            moves = max(moves * size // len(found.holders), 1)


def first(scope: Scope, limit: int, after: str = "") -> Column:
    """The next `limit` holders that have shares."""
    found = Column([], [])
    for some in in_turn(scope, after, limit):
        found = summed([found, some.above_zero()])
        if len(found.holders) >= limit:
            break
    return found.part(slice(limit))
