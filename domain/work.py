"""The unit of work: all that one command sees and emits, which becomes one commit or nothing."""

import itertools
from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from heapq import merge
from itertools import groupby
from operator import attrgetter
from typing import Any, Protocol, TypeVar, cast

from attrs import define, field, frozen

from fundbook.domain.aggregates import AGGREGATES
from fundbook.domain.core.events import Aggregate, Event
from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.queries import E, Past, Query, Stream, T, Withdrawal, folded
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import Corrected, as_corrected
from fundbook.domain.fund.opening_lots import OpeningLot, OpeningLotsRecorded
from fundbook.domain.holder.blocks import Block, Emitted, events_of, gathered, in_runs
from fundbook.domain.holder.events import HolderEvent, SharesMoved
from fundbook.domain.holder.holder import Holder

A = TypeVar("A", bound=Aggregate)
H = TypeVar("H", bound=HolderEvent)
BLOCKS = "holders"
"""The kind of the one stream that has a fund's blocks."""


class Source(Protocol):
    def load(self, kind: type[A], streams: Collection[str]) -> Mapping[str, A]: ...
    def ask(self, chain: str, query: Query[T]) -> T: ...


@define
class Changes:
    """What a command has emitted so far, and the aggregates as they stand after it."""

    events: list[tuple[str, str, Emitted]] = field(factory=list)  # chain, stream, event
    states: dict[str, Any] = field(factory=dict)
    unapplied: dict[str, tuple[int, ...]] = field(factory=dict)  # places, by stream not loaded
    chains: set[str] = field(factory=set)  # every chain that was read or written
    trial: bool = False  # none of it will be recorded
    runs: tuple[range, ...] = ()  # the places of the blocks that move shares
    _places: "dict[type, array[int]]" = field(factory=dict)  # by the class of event

    def add(self, chain: str, stream: str, event: Emitted) -> None:
        if (places := self._places.get(event.__class__)) is None:
            places = self._places[event.__class__] = array("q")
        places.append(len(self.events))
        self.events.append((chain, stream, event))

    def of(self, *kinds: type, but: type | None = None) -> list[tuple[str, str, Any]]:
        """The `events` of some classes, in order, without a look at the thousands of others."""
        classes = (x for x in self._places if {*kinds} & {*x.__mro__} and but not in x.__mro__)
        places = itertools.chain.from_iterable(self._places[each] for each in classes)
        return [self.events[place] for place in sorted(places)]

    def copy(self) -> "Changes":
        """For a trial. The chains that it reads count as read by the command."""
        places = {cls: each[:] for cls, each in self._places.items()}
        own = list(self.events), dict(self.states), dict(self.unapplied)
        return Changes(*own, self.chains, True, self.runs, places)

    def due_to(self, stream: str) -> Iterator[Event]:
        """What has been emitted for a stream that was not loaded, in order."""
        chain, kind, key = stream.split("/", 2)
        runs = self.runs if kind == Holder.kind_of_stream else ()
        blocks = [place for run in runs for place in self._reaching(run, chain, key)]
        for place in sorted([*self.unapplied.get(stream, ()), *blocks]):
            event = self.events[place][2]
            yield from event.events(key) if isinstance(event, Block) else (event,)

    def _reaching(self, run: range, chain: str, holder: str) -> range:
        """The one block of a run in which a holder may be."""
        at = bisect_left(run, holder, key=lambda place: cast(Block, self.events[place][2]).last)
        return run[at : at + (self.events[run[0]][0] == chain)]


@frozen
class Work:
    """A view of the changes from one chain: the fund `code`, or the parties."""

    code: str
    source: Source
    changes: Changes = field(factory=Changes)

    def __attrs_post_init__(self) -> None:
        self.changes.chains.add(self.code)

    @property
    def fund(self) -> Fund:
        return self.get(Fund)

    def get(self, kind: type[A], key: str = "") -> A:
        stream = f"{self.code}/{kind.kind_of_stream}/{key}"
        if stream not in self.changes.states:
            self.preload(kind, [key])
        state: A = self.changes.states[stream]
        return state

    def preload(self, kind: type[Aggregate], keys: Iterable[str]) -> None:
        """Load many aggregates in one read."""
        states, prefix = self.changes.states, f"{self.code}/{kind.kind_of_stream}/"
        wanted = {prefix + key for key in keys}.difference(states)
        for stream, state in sorted(self.source.load(kind, wanted).items()):
            if self.changes.runs or stream in self.changes.unapplied:
                for event in self.changes.due_to(stream):
                    state = state.apply(event)
            states[stream] = state

    def emit(self, event: Event) -> None:
        """Add an event. Its aggregate need not be loaded."""
        if Booked in event.__class__.__mro__:  # isinstance is slow on a pydantic class
            self.fund.check_bookable(cast(Booked, event))
        changes, stream = self.changes, f"{self.code}/{event.kind_of_stream}/{event.owner()}"
        if (state := changes.states.get(stream)) is not None:
            changes.states[stream] = state.apply(event)
        else:
            changes.unapplied[stream] = (*changes.unapplied.get(stream, ()), len(changes.events))
        changes.add(self.code, stream, event.compact())

    def emit_all(self, events: Iterable[HolderEvent]) -> None:
        """Add like events of many holders, in the holders' order. They are kept as blocks."""
        self.emit_blocks(gathered(events))

    def emit_blocks(self, blocks: Iterable[Block]) -> None:
        changes, prefix = self.changes, f"{self.code}/{Holder.kind_of_stream}/"
        for run in in_runs(list(blocks)):
            start = len(changes.events)
            for block in run:
                changes.add(self.code, f"{self.code}/{BLOCKS}/", block)
            if issubclass(run[0].kind, SharesMoved):
                changes.runs += (range(start, len(changes.events)),)
                loaded = [s.removeprefix(prefix) for s in changes.states if s.startswith(prefix)]
                for event in events_of(run, sorted(loaded)):
                    stream = prefix + event.holder
                    changes.states[stream] = changes.states[stream].apply(event)

    def withdraw(self, event: Withdrawal, in_blocks: Sequence[Event] = ()) -> None:
        """Add a withdrawal, and fold its aggregate anew without what it withdraws."""
        kind, key = event.kind_of_stream, event.owner()
        name, changes = f"{self.code}/{kind}/{key}", self.changes
        touched = name in changes.states or name in changes.unapplied
        new: list[Any] = [e for _, stream, e in changes.events if stream == name] if touched else []
        changes.add(self.code, name, event)
        changes.unapplied.pop(name, None)
        events = [*self.ask(Stream(kind, key, whole=True)), *new, event]
        if kind == Holder.kind_of_stream:
            gone = [*(events[version - 1] for version in event.versions), *in_blocks]
            latest_first = [*self.ask(Stream(kind, key)), *new][::-1]
            for each in gone:
                latest_first.remove(each)
            events = latest_first[::-1]
        changes.states[name] = folded(AGGREGATES[kind], events)

    def emitted(self, kind: type[E], *, blocks: bool = True) -> list[E]:
        """This command's own events, which no query can see yet, with or without its blocks'."""
        found: list[Any] = []
        for chain, _, event in self.changes.of(kind, Block) if blocks else self.changes.of(kind):
            if chain == self.code:
                if event.__class__ is not Block:
                    found.append(event)
                elif issubclass(event.kind, kind):
                    found += event.events()
        return found

    def by_holder(self, kind: type[H], among: Collection[str] | None = None) -> Iterator[H]:
        """`emitted`, by holder and then as emitted. A run's blocks are opened one at a time."""
        own = (event for code, _, event in self.changes.events if code == self.code)
        like = (x for x in own if kind in (x.kind if isinstance(x, Block) else type(x)).__mro__)
        sources: list[Iterable[Any]] = []
        for in_blocks, group in groupby(like, lambda each: isinstance(each, Block)):
            if in_blocks:
                runs = in_runs(cast(Iterator[Block], group))
                sources += (
                    events_of(run, None if among is None else sorted(among)) for run in runs
                )
            else:
                sources.append(sorted(group, key=attrgetter("holder")))
        found, named = merge(*sources, key=attrgetter("holder")), set(among or ())
        return (event for event in found if among is None or event.holder in named)

    def blocks(self, kind: type[HolderEvent]) -> list[Block]:
        """This command's own."""
        own = (block for chain, _, block in self.changes.of(Block) if chain == self.code)
        return [block for block in own if issubclass(block.kind, kind)]

    def ask(self, query: Query[T]) -> T:
        return self.source.ask(self.code, query)

    def on(self, chain: str) -> "Work":
        """The same commit, seen from another fund or from the parties."""
        return Work(chain, self.source, self.changes)

    def suppose(self, state: Aggregate, key: str = "") -> None:
        """In a `scratch`, let an aggregate stand otherwise than it does."""
        self.changes.states[f"{self.code}/{state.kind_of_stream}/{key}"] = state

    def scratch(self) -> "Work":
        """A copy to try something on. Nothing emitted to it is recorded."""
        return Work(self.code, self.source, self.changes.copy())


def opening_lots(work: Work) -> list[OpeningLot]:
    """As last corrected."""
    first = (lot for event in work.ask(Past(OpeningLotsRecorded)) for lot in event.rows)
    return as_corrected(OpeningLot, first, work.ask(Past(Corrected)))
