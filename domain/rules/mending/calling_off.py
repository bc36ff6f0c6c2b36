"""Withdrawing a matter that others have seen: it is called off, and the days before still show it.

This is the case of `withdraw` in which something has followed the action and has decided nothing,
such as a ballot or a hold. The four actions here ask for that case, and name the matter.
"""

from collections.abc import Iterator
from datetime import date

from fundbook.domain.commands import Action
from fundbook.domain.core.errors import NotFound
from fundbook.domain.core.events import Event
from fundbook.domain.core.queries import Past
from fundbook.domain.core.values import Code, Text
from fundbook.domain.fund.pockets import OpeningWithdrawn
from fundbook.domain.fund.succession import Nominated, NominationWithdrawn
from fundbook.domain.manager.events import InstructionSent
from fundbook.domain.meeting import Meeting, MeetingCancelled, MeetingConvened
from fundbook.domain.rules.custody.instructions import AboutWaiting
from fundbook.domain.rules.custody.signers import require_authority
from fundbook.domain.rules.duties.obligations import meet
from fundbook.domain.rules.governance.authority import Governing
from fundbook.domain.rules.governance.voting import called, require_uncounted
from fundbook.domain.terms.governance import Role
from fundbook.domain.work import Work


def call_off(work: Work, day: date, begun: Event, reason: str) -> bool:
    """Whether `begun` opened such a matter. One that has been decided is refused.

    A side pocket is none: whatever rests on its opening has also decided it.
    """
    match begun:
        case MeetingConvened():
            CancelMeeting(date=day, meeting=begun.meeting, reason=reason).decide(work)
        case Nominated():
            WithdrawNomination(date=day, role=begun.role, firm=begun.firm).decide(work)
        case InstructionSent():  # a clerk's mistake needs no signer
            number = begun.instruction.number
            queue, _ = AboutWaiting(date=day, number=number).find(work)
            queue.end(number, "cancelled", reason=reason)
        case _:
            return False
    return True


def _still_to_meet(work: Work) -> Iterator[MeetingConvened]:
    for call in work.ask(Past(MeetingConvened)):
        state = work.get(Meeting, call.meeting)
        if not (state.count or state.cancelled):
            yield call


class CancelMeeting(Governing, do="cancel-meeting"):
    """Call off a meeting whose votes have not been counted. Its ballots count for nothing."""

    meeting: Code
    reason: Text

    def decide(self, work: Work) -> None:
        rules, call = self.begin(work, "call off a meeting"), called(work, self.meeting)
        require_uncounted(work, self.date, self.meeting)
        if self.date < call.day:
            raise rules.refuse("out-of-order", f"meeting {self.meeting} was called on {call.day}")
        work.emit(MeetingCancelled(day=self.date, meeting=self.meeting, reason=self.reason))
        meet(work, self.date, f"hold-meeting {self.meeting}", lapsed=True)
        wanted = {each.record_date for each in _still_to_meet(work)}
        if call.record_date > self.date and call.record_date not in wanted:
            for duty in work.fund.terms(call.day).custody.duties:
                if "meeting-record" in duty.after:
                    meet(work, self.date, f"{duty.name} {call.record_date}", lapsed=True)


class WithdrawNomination(Governing, do="withdraw-nomination"):
    """A nominated firm no longer stands. A meeting called to elect it must be called off first."""

    role: Role
    firm: Text

    def decide(self, work: Work) -> None:
        rules, code = self.begin(work, "withdraw a nomination"), f"nominate-{self.role}"
        state = work.fund.successions.of(self.role)
        if not any(e.firm == self.firm and e.day <= self.date for e in state.nominations):
            raise rules.refuse(code, f"{self.firm} has not been nominated as {self.role}")
        if state.elected and state.elected.firm == self.firm:
            raise rules.refuse(code, f"{self.firm} was elected by meeting {state.elected.meeting}")
        for call in _still_to_meet(work):
            if any((m.role, m.nominee) == (self.role, self.firm) for m in call.motions):
                message = f"meeting {call.meeting} is to vote on {self.firm}; cancel-meeting first"
                raise rules.refuse(code, message)
        work.emit(NominationWithdrawn(day=self.date, role=self.role, firm=self.firm))


class WithdrawSidePocket(Action, do="withdraw-side-pocket"):
    """Call off a side pocket whose opening day, `date`, is not yet closed."""

    pocket: Code
    reason: Text

    def decide(self, work: Work) -> None:
        day, name = self.date, self.pocket
        work.fund.require_open(day, "the withdrawal")
        if name not in work.fund.pockets.opening(day):
            raise NotFound("no-such-pocket", f"no side pocket {name} is to open on {day}")
        work.emit(OpeningWithdrawn(day=day, pocket=name, reason=self.reason))
        for verb in ("announce", "file", "document", "audit"):
            meet(work, day, f"{verb}-side-pocket {name}", lapsed=True)


class CancelInstruction(AboutWaiting, do="cancel-instruction"):
    """The manager withdraws an instruction that has not been executed."""

    reason: Text
    signer: Text | None = None

    def decide(self, work: Work) -> None:
        instructions, held = self.find(work)
        signed = held.instruction.model_copy(update={"signer": self.signer})
        require_authority(work, self.date, signed)
        instructions.end(self.number, "cancelled", reason=self.reason)
