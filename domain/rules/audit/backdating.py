"""Putting the register right from the day on which it went wrong, where that is still possible."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import TypeVar

from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.events import Event
from fundbook.domain.core.money import fen, total
from fundbook.domain.core.queries import Past
from fundbook.domain.fund.dealing import SharesConverted
from fundbook.domain.fund.dividends import DividendAllotted
from fundbook.domain.fund.liquidation import PaidOut
from fundbook.domain.fund.pockets import RegisterFixed
from fundbook.domain.fund.queries import Published
from fundbook.domain.holder.events import Move, SharesMoved
from fundbook.domain.holder.holder import Holder, after_moves
from fundbook.domain.holder.remedies import Misdealt
from fundbook.domain.rules.audit.misdealt import holder_stream
from fundbook.domain.rules.audit.twin import Twin
from fundbook.domain.work import Work

M = TypeVar("M", bound=SharesMoved)


def backdated(work: Work, twin: Twin, events: Sequence[M], ref: str) -> list[M]:
    """`events` undo wrong moves and make the right ones. Gives them as they are to be recorded.

    If anything has counted on those shares since, they lose their moves, which become findings.
    """
    events = [_apart(event, events, twin.number) for event in events]
    if not any(_counted_on(work, event) for event in events) and _covered(work, events):
        return events
    due: dict[tuple[str, str, date], list[Move]] = defaultdict(list)
    for event in events:
        for move in event.moves:
            due[event.holder, move.share_class, _dealt_on(event)].append(move)
    for (holder, _, day), own in due.items():
        if moves := after_moves((), own):
            lot, short = moves[-1], total(move.shares for move in moves)
            struck = work.ask(Published(day)).get(lot.share_class)
            nav = struck.nav if struck else lot.nav
            found = Misdealt(
                day=day,
                holder=holder,
                correction=twin.number,
                ref=f"{ref}, correction {twin.number}",
                type="correction",
                trade_date=day,
                lot=lot,
                dealt_nav=nav,
                right_nav=nav,
                shares_short=short,
                loss=fen(short * nav),
                due=moves,
                corrects=ref,
            )
            twin.find(found, day if day == work.fund.life.established else None)
            if short < 0 and work.fund.terms(day).money_market:
                _sold_on_leaving(work, twin, found)
    return [x.model_copy(update={"moves": (), "left_to_remedy": x.moves}) for x in events]


def _sold_on_leaving(work: Work, twin: Twin, found: Misdealt) -> None:
    """A money fund's excess shares are a debt, and earn nothing, once their holder has left."""
    name, stream = found.lot.share_class, holder_stream(work, found.holder)
    moved = (e for e in stream if isinstance(e, SharesMoved))
    moves = [(e.day, m.shares) for e in moved for m in e.moves if m.share_class == name]
    if moves and not total(shares for _, shares in moves):
        left = twin.waiting[max(max(moves)[0], work.fund.calendar.shift(found.trade_date, 1))]
        left.shares[name, False] -= found.shares_short
        left.money[name, found.trade_date] += found.loss


def _dealt_on(event: SharesMoved) -> date:
    return getattr(event, "trade_date", None) or event.day


def _apart(event: M, events: Sequence[M], number: int) -> M:
    """A lot whose date or price changes is a new lot, with a name of its own."""
    undone = {m.key: m for e in events if e.holder == event.holder for m in e.moves if m.shares < 0}
    moves = tuple(
        move._replace(lot=f"{move.lot} ({number})")
        if move.shares > 0 and undone.get(move.key, move).of(move.shares) != move
        else move
        for move in event.moves
    )
    return event.model_copy(update={"moves": moves})


def _counted_on(work: Work, event: SharesMoved) -> bool:
    kinds: tuple[type[Event], ...] = (DividendAllotted, SharesConverted, RegisterFixed, PaidOut)
    return any(work.ask(Past(kind, _dealt_on(event) + DAY)) for kind in kinds)


def _covered(work: Work, events: Sequence[SharesMoved]) -> bool:
    """Whether no lot would be below nil on any day, and no frozen share be taken."""
    for holder in {event.holder for event in events}:
        own = [event for event in events if event.holder == holder]
        stream = [e for e in holder_stream(work, holder) if isinstance(e, SharesMoved)]
        held: dict[tuple[str, ...], Decimal] = defaultdict(Decimal)
        for _, same in groupby(sorted([*stream, *own], key=_day), _day):
            for move in (move for event in same for move in event.moves):
                held[move.key] += move.shares
            if any(shares < 0 for shares in held.values()):
                return False
        fewer = total(move.shares for event in own for move in event.moves) < 0
        next_day = work.fund.next_valuation_day() or work.fund.today
        if fewer and work.get(Holder, holder).freezes(next_day):
            return False
    return True


_day = attrgetter("day")
