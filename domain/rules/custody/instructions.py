"""Sending a payment instruction (划款指令), and what either side may do while it waits."""

import datetime as dt

from fundbook.domain.commands import Action
from fundbook.domain.core.errors import Conflict, invalid
from fundbook.domain.core.queries import Past
from fundbook.domain.core.values import Code, Currency, Day, Positive, Text, TimeOfDay
from fundbook.domain.custodian.events import InstructionHeld
from fundbook.domain.manager.events import InstructionConfirmed, InstructionSent
from fundbook.domain.manager.instruction import Instruction, Kind, ProposedTrade
from fundbook.domain.rules.custody.queue import InstructionQueue, lapse_at_handover
from fundbook.domain.rules.custody.signers import require_authority
from fundbook.domain.terms.custody import Category
from fundbook.domain.work import Work


def _instructions(work: Work, day: dt.date, what: str) -> InstructionQueue:
    work.fund.require(what, "operating", "liquidating")
    work.fund.require_current(day, "the instruction")
    lapse_at_handover(work, day)
    return InstructionQueue(work, day)


class SendInstruction(Action, do="send-instruction"):
    """Instruct the custodian to pay. It executes, holds or refuses, as `instructions` shows.

    An `expense` is charged when it is paid, and a `debt` is one that the books already owe.
    A `fee`, `dealing` or `dividend` must be for exactly what is due. An `investment` names a
    `trade`. The instruction needs its `purpose`, `payee` and the payee's `account`.
    """

    kind: Kind
    amount: Positive
    purpose: Text | None = None
    payee: Text | None = None
    account: Text | None = None
    signer: Text | None = None
    number: Code | None = None
    time: TimeOfDay = dt.time(9)
    pay_date: Day | None = None
    arrive_by: TimeOfDay | None = None
    currency: Currency | None = None
    category: Category = "other"
    trade: ProposedTrade | None = None

    def decide(self, work: Work) -> None:
        if (self.kind == "investment") != (self.trade is not None):
            raise invalid("trade", "an investment names a trade, and no other kind does")
        instructions, fund = _instructions(work, self.date, "send an instruction"), work.fund
        instruction = Instruction(
            **self.model_dump(exclude={"date", "time", "number", "pay_date", "currency"}),
            number=self._number(work),
            pay_date=fund.calendar.verified(self.pay_date or self.date),
            currency=self.currency or fund.terms(self.date).currency,
        )
        manager = fund.party("manager", self.date)
        work.emit(
            InstructionSent(day=self.date, manager=manager, at=self.time, instruction=instruction)
        )
        instructions.receive(instruction, self.time)

    def _number(self, work: Work) -> str:
        taken = {sent.instruction.number for sent in work.ask(Past(InstructionSent))}
        if self.number in taken:
            raise Conflict("number-taken", f"instruction {self.number} has already been sent")
        free = (f"{self.date:%Y%m%d}-{serial}" for serial in range(1, len(taken) + 2))
        return self.number or next(number for number in free if number not in taken)


class AboutWaiting(Action):
    number: Code

    def find(self, work: Work) -> tuple[InstructionQueue, InstructionHeld]:
        instructions = _instructions(work, self.date, "act on an instruction")
        for held in instructions.queue():
            if held.instruction.number == self.number and held.day <= self.date:
                return instructions, held
        raise instructions.rules.refuse("not-waiting", f"no instruction {self.number} is waiting")


class ConfirmInstruction(AboutWaiting, do="confirm-instruction"):
    """The manager upholds a late or underfunded instruction. It counts as received at `time`."""

    time: TimeOfDay = dt.time(9)
    signer: Text | None = None

    def decide(self, work: Work) -> None:
        instructions, held = self.find(work)
        if held.awaits == "custodian":
            raise instructions.rules.refuse(
                "held-by-custodian", f"{self.number} is held: {held.reason}"
            )
        signed = held.instruction.model_copy(update={"signer": self.signer})
        require_authority(work, self.date, signed)
        manager = work.fund.party("manager", self.date)
        work.emit(
            InstructionConfirmed(day=self.date, manager=manager, at=self.time, number=self.number)
        )
        instructions.receive(held.instruction, self.time, confirmed=True)


class HoldInstruction(AboutWaiting, do="hold-instruction"):
    """The custodian stays (暂缓) a waiting instruction that may break the law or the contract."""

    reason: Text

    def decide(self, work: Work) -> None:
        instructions, held = self.find(work)
        instructions.hold(held.instruction, "custodian", "unlawful", self.reason)


class ReleaseInstruction(AboutWaiting, do="release-instruction"):
    """The custodian lifts its stay. The instruction counts as received at `time`."""

    time: TimeOfDay = dt.time(9)

    def decide(self, work: Work) -> None:
        instructions, held = self.find(work)
        if held.awaits != "custodian":
            raise instructions.rules.refuse(
                "not-stayed", f"the custodian has not stayed {self.number}"
            )
        instructions.receive(held.instruction, self.time, confirmed=True)


class RefuseInstruction(AboutWaiting, do="refuse-instruction"):
    """The custodian refuses a waiting instruction on a ground of its own."""

    reason: Text

    def decide(self, work: Work) -> None:
        instructions, held = self.find(work)
        instructions.refuse(held.instruction, instructions.rules.refuse("unlawful", self.reason))
