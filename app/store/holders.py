"""A holder's events are in its own stream and in blocks. Here the two are put together.

The blocks are read from the reports' tables, which find them by holder.
"""

from collections.abc import Iterator, Mapping
from operator import itemgetter

from attrs import evolve

from fundbook.domain.core.events import Event
from fundbook.domain.core.queries import Place, standing
from fundbook.domain.holder.events import HolderEvent
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.payments import IncomeReinvested
from fundbook.domain.holder.queries import HolderStreams
from fundbook.projections.base import moves, runs
from fundbook.projections.base.projection import Scope
from fundbook.projections.base.runs import Among
from fundbook.store import codec
from fundbook.store.log import Log


def completed(scope: Scope, own: Mapping[str, Holder]) -> Iterator[tuple[str, Holder]]:
    """Those that blocks have changed, given each as its own stream leaves it.

    Their lots are the registry's, which knows in what order the two kinds of move arrived.
    """
    among, changed = Among.these(own), dict(own) if moves.has_income(scope) else {}
    for run in moves.occasional(scope):
        for event in runs.events_of(scope, run, among):
            changed[event.holder] = changed.get(event.holder, own[event.holder]).apply(event)
    for holder, lots in moves.lots(scope, Among.these(changed)) if changed else ():
        yield holder, evolve(changed[holder], lots=lots)


def history(log: Log, holder: Place) -> list[Event]:
    """The events that stand, as recorded."""
    return histories(log, holder.chain, HolderStreams([holder.key]))[holder.key]


def histories(log: Log, chain: str, query: HolderStreams) -> dict[str, list[Event]]:
    """The same for several, opening each block once."""
    scope, among = Scope(log.database.current, chain), Among.these(query.holders)
    found: dict[str, list[tuple[int, Event]]] = {}
    for holder in query.holders:
        stream = log.placed(f"{chain}/{Holder.kind_of_stream}/{holder}")
        whole = [(place, codec.decode(stored)) for place, stored in stream]
        stand = set(map(id, standing([event for _, event in whole])))
        found[holder] = [(place, event) for place, event in whole if id(event) in stand]
    but = None if query.with_income else IncomeReinvested
    for run in runs.visible(scope, HolderEvent, logged=True, but=but):
        events = list(runs.events_of(scope, run, among))
        place = log.place_of(run.position, run.seq) if events else 0
        for event in events:
            found[event.holder].append((place, event))
    return {who: [e for _, e in sorted(own, key=itemgetter(0))] for who, own in found.items()}
