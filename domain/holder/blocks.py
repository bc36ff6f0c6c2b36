"""Like events of many holders, held and stored together as columns.

A block is a JSON object with the fields of its kind of event. A field is one value if all the
events share it, and otherwise a list, a `{"fen": [...]}` of hundredths, or `{"as": "other field"}`.
`moves` and `lots` say how many moves each event has, and `moves.lot` and so on are their columns.
Holders are in order, and none has events in two blocks of one run.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from itertools import accumulate, chain, groupby, repeat
from operator import attrgetter, is_, sub
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json

from fundbook.domain.core.events import Event
from fundbook.domain.core.money import CONTEXT, FEN, from_fen, to_minor
from fundbook.domain.holder.columns import Column, added_up
from fundbook.domain.holder.events import HolderEvent, Move

SIZE = 512  # events
LOT = tuple(name for name in Move._fields if name != "shares")
_NESTED = ("moves", "lots")
_HUNDRED = Decimal(100)


class Block(NamedTuple):
    """A block as it is stored, with its first and last holders."""

    kind: type[HolderEvent]
    day: date
    first: str
    last: str
    data: bytes

    def stored(self) -> bytes:
        return self.data

    def opened(self) -> "Columns":
        return opened(self.kind, self.data)

    def events(self, holder: str | None = None) -> list[HolderEvent]:
        columns = self.opened()
        return columns.events(slice(None) if holder is None else columns.places(holder))

    def follows(self, other: "Block") -> bool:
        """Whether the two can be of one run."""
        return (self.kind, self.day) == (other.kind, other.day) and other.last < self.first


Emitted = Event | Block


def _block(kind: type[HolderEvent], day: date, fields: dict[str, Any]) -> Block:
    holders = fields["holder"]
    return Block(kind, day, holders[0], holders[-1], to_json({"day": day} | fields))


def alike(
    model: HolderEvent, holders: list[str], figures: Mapping[str, list[int]]
) -> Iterator[Block]:
    """An event like `model` for each of the holders, who are in order, with its own figures in fen.

    No event is made, so this is several times as quick as `gathered`.
    """
    shared = _fields([model])
    for start in range(0, len(holders), SIZE):
        fields = shared | {"holder": holders[start : start + SIZE]}
        for name, fen in figures.items():
            first = next(other for other in figures if figures[other] is fen)
            fields[name] = {"fen": fen[start : start + SIZE]} if first == name else {"as": first}
        yield _block(type(model), model.day, fields)


class Divided(NamedTuple):
    """How many moves each holder has, and each move's distributor and shares in fen."""

    counts: list[int]
    distributors: list[str]
    fen: list[int]


def divided(
    model: HolderEvent, amounts: Column, divide: Callable[[Column], Divided]
) -> Iterator[Block]:
    """As `alike`, where each holder's `amount` becomes shares at one or more distributors."""
    shared = _fields([model])
    for start in range(0, len(amounts.holders), SIZE):
        counts, distributors, fen = divide(some := amounts.part(slice(start, start + SIZE)))
        fields = {"holder": some.holders, "amount": {"fen": some.fen}}
        moves = {
            "moves": _column(counts),
            "moves.shares": {"as": "amount"} if fen == some.fen else {"fen": fen},
            "moves.distributor": _column(distributors),
        }
        yield _block(type(model), model.day, shared | fields | moves)


def gathered(events: Iterable[HolderEvent]) -> Iterator[Block]:
    """The events in their order. They make one run if they are alike, and come by holder."""
    for (kind, day), like in groupby(events, attrgetter("__class__", "day")):
        some, last = list[HolderEvent](), ""
        for event in like:
            holder = event.holder
            if holder < last or (len(some) >= SIZE and holder != last):
                yield _block(kind, day, _fields(some))
                some = []
            some.append(event)
            last = holder
        yield _block(kind, day, _fields(some))


def in_runs(blocks: Iterable[Block]) -> list[list[Block]]:
    runs: list[list[Block]] = []
    for block in blocks:
        if not (runs and block.follows(runs[-1][-1])):
            runs.append([])
        runs[-1].append(block)
    return runs


def events_of(run: Iterable[Block], holders: Sequence[str] | None) -> Iterator[HolderEvent]:
    """Of some holders, who are in order, or of all."""
    for block in run:
        if holders is None:
            yield from block.events()
            continue
        within = slice(bisect_left(holders, block.first), bisect_right(holders, block.last))
        for holder in holders[within]:
            yield from block.events(holder)


def _fields(events: Sequence[HolderEvent]) -> dict[str, Any]:
    rows = [event.__dict__ for event in events]
    events[0].model_validate(rows[0])  # which stands for any that were made on trust
    columns = dict(zip(rows[0], zip(*map(dict.values, rows), strict=True), strict=True))
    for name in _NESTED:
        if name in columns:
            moves = zip(*chain.from_iterable(columns[name]), strict=True)
            columns[name] = tuple(map(len, columns[name]))
            columns |= {f"{name}.{n}": each for n, each in zip(Move._fields, moves, strict=False)}
    fields: dict[str, Any] = {"holder": columns.pop("holder")}
    varying: dict[str, tuple[Any, ...]] = {}
    del columns["day"]
    for name, values in columns.items():
        twins = (
            n for n, x in varying.items() if len(x) == len(values) and all(map(is_, x, values))
        )
        if twin := next(twins, None):
            fields[name] = {"as": twin}
        elif (column := _column(values)) is not None:
            fields[name] = column
            if isinstance(column, list | dict):
                varying[name] = values
    return fields


def _column(values: Sequence[Any]) -> Any:
    """A decimal's places are a part of the record."""
    first = values[0]
    if values[-1] == first and values.count(first) == len(values):
        if not isinstance(first, Decimal) or all(map(first.same_quantum, values)):
            return first
    elif type(first) is Decimal and _all_in_fen(values):
        return {"fen": list(map(int, map(CONTEXT.multiply, values, repeat(_HUNDRED))))}
    return list(values)


def _all_in_fen(values: Sequence[Any]) -> bool:
    return set(map(type, values)) == {Decimal} and all(map(FEN.same_quantum, values))


class Columns:
    """A block, opened. It raises ValueError, LookupError or TypeError if the bytes are none."""

    def __init__(self, kind: type[HolderEvent], data: bytes) -> None:
        stored = from_json(data, cache_strings=False)
        self.kind, self.day = kind, date.fromisoformat(stored["day"])
        self.holders: list[str] = stored["holder"]
        self._fields: dict[str, Any] = {
            name: stored[column["as"]] if isinstance(column, dict) and "as" in column else column
            for name, column in stored.items()
        }

    def places(self, holder: str) -> slice:
        return slice(bisect_left(self.holders, holder), bisect_right(self.holders, holder))

    def values(self, name: str, places: slice = slice(None)) -> list[Any]:
        """A field of some events, or of some moves: figures as decimals, and the rest as JSON."""
        column = self._fields.get(name)
        if isinstance(column, dict):
            return from_fen(column["fen"][places])
        if isinstance(column, list):
            return column[places]
        count = self._starts(name.partition(".")[0])[-1] if "." in name else len(self.holders)
        return [column] * len(range(count)[places])

    def figures(self, name: str) -> list[Decimal]:
        return list(self._typed(name, Decimal, slice(0, len(self.holders))))

    def fen(self, name: str) -> list[int]:
        if isinstance(column := self._fields.get(name), dict):
            figures: list[int] = column["fen"]
            return figures
        return [to_minor(Decimal(value)) for value in self.values(name)]

    def events(self, places: slice = slice(None)) -> list[HolderEvent]:
        names = [name for name in self._fields if "." not in name]
        columns = (self.moves(places, n) if n in _NESTED else self.values(n, places) for n in names)
        validate = self.kind.model_validate
        return [validate(dict(zip(names, row, strict=True))) for row in zip(*columns, strict=True)]

    def moves(self, places: slice = slice(None), name: str = "moves") -> list[tuple[Move, ...]]:
        """Each event's."""
        events, starts = range(len(self.holders))[places], self._starts(name)
        first = starts[events.start]
        own = slice(first, starts[events.stop])
        if own.start == own.stop:
            return [()] * len(events)
        columns = (
            self._typed(f"{name}.{field}", _READERS.get(field), own) for field in Move._fields
        )
        moves = tuple(map(_as_move, zip(*columns, strict=False)))
        if self._fields[name] == 1:
            return list(zip(moves))
        return [moves[starts[at] - first : starts[at + 1] - first] for at in events]

    def _typed(self, name: str, read: Callable[[Any], Any] | None, places: slice) -> Iterable[Any]:
        if isinstance(column := self._fields[name], list):
            return map(read, column[places]) if read else column[places]
        if isinstance(column, dict):
            return self.values(name, places)
        return repeat(read(column) if read else column, places.stop - places.start)

    def sums(self, by: Sequence[str]) -> Iterator[tuple[tuple[Any, ...], Column]]:
        """The shares that each holder gained or lost, apart for each value of the fields `by`."""
        if not self._starts("moves")[-1]:
            return
        key, fen = tuple(self._fields.get(f"moves.{name}") for name in by), self.fen("moves.shares")
        if not any(isinstance(each, list | dict) for each in key) and self._each_moves_once:
            if self._fields["moves"] != 1:
                running = [0, *accumulate(fen)]
                marks = [running[start] for start in self._starts("moves")]
                fen = list(map(sub, marks[1:], marks))
            yield key, Column(self.holders, fen)
            return
        owners = list(chain.from_iterable(map(repeat, self.holders, self.values("moves"))))
        for each, places in self._grouped(by).items():
            holders, figures = [owners[at] for at in places], [fen[at] for at in places]
            yield each, added_up(holders, figures)

    def totals(self, by: Sequence[str]) -> Iterator[tuple[tuple[Any, ...], int]]:
        """The same, over all the holders."""
        fen = self.fen("moves.shares") if self._starts("moves")[-1] else []
        for key, places in self._grouped(by).items() if fen else ():
            yield key, sum(map(fen.__getitem__, places))

    def _grouped(self, by: Sequence[str]) -> Mapping[tuple[Any, ...], Sequence[int]]:
        """The places of the moves that have each value of the fields."""
        fields = [self._fields.get(f"moves.{name}") for name in by]
        varying = {
            at: list(map(str, from_fen(each["fen"]))) if isinstance(each, dict) else each
            for at, each in enumerate(fields)
            if isinstance(each, list | dict)
        }
        if not varying:
            return {tuple(fields): range(self._starts("moves")[-1])}
        found: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        for place, values in enumerate(zip(*varying.values(), strict=True)):
            found[values].append(place)
        own = dict(zip(varying, zip(*found, strict=True), strict=True))
        keys = zip(*(own.get(at) or repeat(each) for at, each in enumerate(fields)), strict=False)
        return dict(zip(keys, found.values(), strict=True))

    @cached_property
    def _each_moves_once(self) -> bool:
        """Every holder has one event, and every event has moves."""
        counts = self._fields["moves"]
        moving = all(counts) if isinstance(counts, list) else bool(counts)
        return moving and len(set(self.holders)) == len(self.holders)

    def _starts(self, name: str) -> Sequence[int]:
        """Where each event's moves begin, and where the last one's end."""
        counts = self._fields.get(name, 0)
        if isinstance(counts, list):
            return self._uneven[name]
        size = len(self.holders) + 1
        return range(0, size * counts, counts) if counts else [0] * size

    @cached_property
    def _uneven(self) -> dict[str, list[int]]:
        return {n: [0, *accumulate(self.values(n))] for n in _NESTED if n in self._fields}


opened = lru_cache(maxsize=32)(Columns)
"""Neighbours are often asked for in turn. Nobody may change what this gives."""

_day = lru_cache(maxsize=4096)(date.fromisoformat)
_READERS: dict[str, Callable[[Any], Any]] = {"since": _day, "nav": Decimal, "shares": Decimal}
_as_move: Callable[[tuple[Any, ...]], Move] = partial(tuple.__new__, Move)


def read_move(
    name: str, channel: str, lot: str, since: str, nav: Any, shares: Any, back: Any, *place: str
) -> Move:
    return Move(name, channel, lot, _day(since), Decimal(nav), Decimal(shares), bool(back), *place)
