"""Taking back (撤销) an action that was entered by mistake.

No action has an inverse of its own. Its commit is read from now on as if it had never been made,
which is sound exactly when nothing that was recorded later rests on it. A matter on which something
rests, and which is still undecided, is called off instead.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Self

from pydantic import Field, PrivateAttr, model_validator

from fundbook.domain.commands import Action, Phase
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import NotFound, Refused
from fundbook.domain.core.events import Event
from fundbook.domain.core.money import ZERO
from fundbook.domain.core.queries import (
    Committed,
    Done,
    FundsInBook,
    Past,
    Place,
    Recorded,
    Since,
    Stream,
    standing,
)
from fundbook.domain.core.values import Text
from fundbook.domain.firm import Firm
from fundbook.domain.fund.breaches import BreachRecounted
from fundbook.domain.fund.cash import DuesMoved
from fundbook.domain.fund.contract import CalendarAmended
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.life import DayClosed
from fundbook.domain.fund.navs import NavPublished
from fundbook.domain.fund.obligations import DeadlineMoved
from fundbook.domain.fund.securities import Trade
from fundbook.domain.fund.succession import NominationWithdrawn
from fundbook.domain.holder.events import SharesMoved
from fundbook.domain.holder.holder import Holder
from fundbook.domain.holder.rows import Order
from fundbook.domain.rules.dealing.orders import pending_orders
from fundbook.domain.rules.lifecycle.calendars import AmendCalendar, recount, update_calendars
from fundbook.domain.rules.mending.calling_off import call_off
from fundbook.domain.rules.mending.heeded import heeded
from fundbook.domain.rules.mending.reliance import (
    can_go_first,
    instead,
    rests_on,
    why_final,
)
from fundbook.domain.rules.portfolio.booking import rehearse
from fundbook.domain.rules.portfolio.recording_trades import WithdrawTrade
from fundbook.domain.withdrawals import ELSEWHERE, ActionWithdrawn
from fundbook.domain.work import Work


class Withdraw(Action, do="withdraw"):
    """Take back the action whose ref is `action`, as long as nothing rests on it yet.

    An action that was given no ref is named by its `position`. `action` may also be the ref of a
    trade whose day is not closed.
    """

    action: Text | None = None
    position: int | None = Field(default=None, ge=1)
    reason: Text
    _runs: Phase = PrivateAttr(Phase.START)

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.action is None) == (self.position is None):
            raise ValueError("give either `action`, the ref of the action, or its `position`")
        return self

    def phase(self) -> Phase:
        return self._runs

    def during(self, phase: Phase) -> Self:
        """For a history, which plays it straight after an action of the same day."""
        moved = self.model_copy()
        moved._runs = phase
        return moved

    def decide(self, work: Work) -> None:
        work.fund.require_current(self.date, "the withdrawal")
        if done := work.ask(Committed(self.action, self.position)):
            self._take_back(work, done)
        elif self.action and work.ask(Recorded(Trade.table, [self.action])):
            WithdrawTrade(date=self.date, trade=self.action, reason=self.reason).decide(work)
        elif self.action and work.ask(Recorded(Order.table, [self.action])):
            advice = "use `cancel-order` before its cut-off, and `correct` after it"
            raise Refused("not-withdrawable", f"{self.action} is an order; {advice}")
        else:
            name = self.action or f"at position {self.position}"
            raise NotFound("no-such-action", f"fund {work.code} has no action {name}")

    def _take_back(self, work: Work, done: Done) -> None:
        for earlier in work.ask(Past(ActionWithdrawn)):
            if earlier.position == done.position:
                message = f"{done.name} was withdrawn on {earlier.day}: {earlier.reason}"
                raise Refused("already-withdrawn", message)
        events = _own_events(done)
        if why := why_final(events) or _why_no_action(done):
            raise Refused("not-withdrawable", f"{done.name} cannot be withdrawn: {why}")
        later = list(_later(work, done, events))
        resting = [x for x, own in later if any(rests_on(x, e) for e in own)]
        dealt = next((why for event in events for why in heeded(work, event)), None)
        if not (resting or dealt):
            self._strike_out(work, done, events)
        elif dealt or not self._call_off(work, events, resting):
            since = [x for x, _ in reversed(later)]
            first = not dealt and all(_goes_first(work, x) for x in resting)
            ways = ["withdraw that first"] if first else []
            ways += filter(None, [instead(events, since, self.date)])
            way = ", or ".join(ways) or "it stands"
            message = f"{done.name} cannot be withdrawn: {dealt or _resting(resting[0])}; {way}"
            raise Refused("relied-on", message)

    def _call_off(self, work: Work, events: Sequence[Event], resting: Iterable[Event]) -> bool:
        """A nomination that stands after its withdrawal is another action's."""
        try:
            called_off = any(call_off(work, self.date, event, self.reason) for event in events)
        except Refused:
            return False
        return called_off and not any(isinstance(x, NominationWithdrawn) for x in resting)

    def _strike_out(self, work: Work, done: Done, events: Sequence[Event]) -> None:
        before = work.fund
        summary = next(filter(None, (event.describe() for event in events)), None)
        own = Place(work.code, Fund.kind_of_stream, "")
        work.withdraw(
            ActionWithdrawn(
                day=self.date,
                versions=tuple(done.streams.get(own, ())),
                summary=summary,
                reason=self.reason,
                position=done.position,
                command=done.command,
                ref=done.ref,
            )
        )
        for place, written in done.streams.items():
            if place != own:
                fields: dict[str, object] = {
                    "day": self.date,
                    "versions": tuple(written),
                    "key": place.key,
                }
                if place.kind == Holder.kind_of_stream:
                    fields["changes"] = _shares_given_back(done.events(place))
                withdrawal = ELSEWHERE[place.kind].model_validate(fields)
                work.on(place.chain).withdraw(withdrawal, done.in_blocks.get(place, ()))
        if why := next(_left_hanging(work, before), None):
            raise Refused("relied-on", f"{done.name} cannot be withdrawn: {why}")
        update_calendars(work)
        recount(work, self.date)


def _own_events(done: Done) -> list[Event]:
    """A newer edition of the calendars comes in with whichever command is next, and comes again."""
    events = [event for place in done.streams for event in done.events(place)]
    if done.command == AmendCalendar.do:
        return events
    moves = (CalendarAmended, DeadlineMoved, BreachRecounted, DuesMoved)
    return [event for event in events if not isinstance(event, moves)]


def _why_no_action(done: Done) -> str | None:
    if not done.is_action:
        return "it recorded the terms or rows of a table; use `amend-terms` or `correct`"
    if strange := {place.kind for place in done.streams} - {Fund.kind_of_stream, *ELSEWHERE}:
        return f"what it recorded for the {min(strange)} stands"
    return None


def _goes_first(work: Work, later: Event) -> bool:
    return can_go_first(later) and not any(heeded(work, later))


def _resting(later: Event) -> str:
    if isinstance(later, DayClosed | NavPublished):
        return f"{later.day} has been closed on it"
    return f"{later.topic.partition('.')[2]} ({later.term}) of {later.day} rests on it"


def _later(
    work: Work, done: Done, events: Sequence[Event]
) -> Iterator[tuple[Event, Iterable[Event]]]:
    """Each event since the action, with those of the action's that it may rest on."""
    for later in work.ask(Since(done.position)):
        yield later, events
    for place, written in done.streams.items():
        if place in done.in_blocks:
            stream = work.on(place.chain).ask(Stream(place.kind, place.key))
            for later in stream[stream.index(done.in_blocks[place][-1]) + 1 :]:
                yield later, done.events(place)
        elif place.kind == Holder.kind_of_stream:  # few of a holder's events are indexed
            stream = work.on(place.chain).ask(Stream(place.kind, place.key, whole=True))
            for later in standing(stream, after=max(written)):
                yield later, written.values()
        elif place.kind == Firm.kind_of_stream:  # a firm's licence bears on every fund
            for code in (place.chain, *work.ask(FundsInBook())):
                for later in work.on(code).ask(Since(done.position)):
                    yield later, written.values()


def _shares_given_back(events: Iterable[Event]) -> dict[str, Decimal]:
    changes: dict[str, Decimal] = defaultdict(Decimal)
    for move in (m for event in events if isinstance(event, SharesMoved) for m in event.moves):
        changes[move.share_class] -= move.shares
    return {name: change for name, change in changes.items() if change}


def _left_hanging(work: Work, before: Fund) -> Iterator[str]:
    """What waits, or was spent, and could not have been without the action."""
    fund = work.fund
    for line in fund.ledger.lines(*acc.AT_CALL, part=""):
        if line.amount < min(before.ledger.line(*line[:3]).amount, ZERO):
            yield f"{acc.NAMES[line.account]} would be overdrawn by {-line.amount:,}"
    if fund.life.stage == "offering" and fund.blotter.trades:
        yield f"trade {fund.blotter.trades[0].ref} waits for its close; withdraw that first"
    if fund.contract.versions != before.contract.versions:
        for order, dealt_on in pending_orders(work, None, date.max):
            if order.share_class not in fund.terms(dealt_on or order.date).classes:
                yield f"order {order.ref} is for class {order.share_class}; cancel it first"
    if fund.blotter != before.blotter:
        rehearse(fund)
