"""Running totals for every holder, written out again whenever blocks have added to them.

A sheet has a column for each key, such as a class and a channel, and is cut into pages by holder.
Whoever reads the latest need not read the blocks before it.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json

from fundbook.domain.holder import blocks
from fundbook.domain.holder.columns import Column, by_key
from fundbook.projections.base import runs
from fundbook.projections.base.projection import VISIBLE, Scope
from fundbook.projections.base.runs import EVERYONE, Among, Run
from fundbook.projections.base.sql import Table

SHEETS = Table(
    "read_sheets",
    "fund TEXT, name TEXT, position BIGINT, day TEXT, through BIGINT",
    "fund, name, position",
)
Key = tuple[Any, ...]
Piece = tuple[Key, Column]


class Sheet(NamedTuple):
    """It holds what was recorded by `position` and dated by `day`: all, up to `through`."""

    name: str
    position: int = 0
    day: date = date.min
    through: int = 0

    @property
    def run(self) -> Run:
        return Run(self.name, self.position, 0, self.day)


def latest(scope: Scope, name: str) -> Sheet:
    """An empty one if none is visible."""
    return _last(scope, "=", name) or Sheet(name)


def each_latest(scope: Scope, prefix: str) -> Iterator[Sheet]:
    """The latest of each name that begins so, in reverse order."""
    name = f"{prefix}~"
    while (sheet := _last(scope, "<", name)) and (name := sheet.name).startswith(prefix):
        yield sheet


def _last(scope: Scope, compared: str, name: str) -> Sheet | None:
    row = scope.sql.one(
        f"SELECT name, position, day, through FROM read_sheets WHERE {VISIBLE} "
        f"AND name {compared} ? ORDER BY name DESC, position DESC LIMIT 1",
        (*scope.visible, name),
    )
    return Sheet(row[0], row[1], date.fromisoformat(row[2]), row[3]) if row else None


def read(scope: Scope, sheet: Sheet, among: Among = EVERYONE) -> Iterator[list[Piece]]:
    """Page by page."""
    for data in runs.pages(scope, sheet.run, among) if sheet.position else ():
        page = from_json(data, cache_strings=False)
        yield list(among.parts((tuple(key), Column(holders, fen)) for key, holders, fen in page))


def added(scope: Scope, sheet: Sheet, more: Iterable[Piece]) -> Iterator[dict[Key, Column]]:
    """The whole sheet with `more` added to it, page by page."""
    lasts = runs.lasts(scope, sheet.run) if sheet.position else []
    dealt = _dealt(more, lasts[:-1])
    for number, page in enumerate(read(scope, sheet)):
        yield by_key([*page, *dealt.pop(number, ())])
    yield from map(by_key, dealt.values())


def _dealt(pieces: Iterable[Piece], cuts: list[str]) -> dict[int, list[Piece]]:
    """By page, where each of `cuts` is a page's last holder, and one more page takes the rest."""
    found: dict[int, list[Piece]] = defaultdict(list)
    for key, column in pieces:
        holders, start = column.holders, 0
        while start < len(holders):
            number = bisect_left(cuts, holders[start])
            end = bisect_right(holders, cuts[number]) if number < len(cuts) else len(holders)
            found[number].append((key, column.part(slice(start, end))))
            start = end
    return found


def write(scope: Scope, new: Sheet, old: Sheet, more: Iterable[Piece]) -> None:
    pages = (part for page in added(scope, old, more) for part in _cut_to_size(page))
    runs.write(scope.sql, scope.fund, new.run, map(_stored, pages))
    scope.sql.insert(SHEETS, [(scope.fund, new.name, new.position, str(new.day), new.through)])


def _cut_to_size(page: dict[Key, Column]) -> Iterator[list[Piece]]:
    if sum(len(column.holders) for column in page.values()) < 2 * blocks.SIZE:
        yield list(page.items())
        return
    holders = sorted(holder for column in page.values() for holder in column.holders)
    dealt = _dealt(page.items(), holders[blocks.SIZE - 1 :: blocks.SIZE])
    yield from (dealt.pop(number) for number in sorted(dealt))


def _stored(page: list[Piece]) -> tuple[str, bytes]:
    last = max(column.holders[-1] for _, column in page)
    return last, to_json([(key, *column) for key, column in page])
