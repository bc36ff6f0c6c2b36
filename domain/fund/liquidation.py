"""The steps of a liquidation, from the team's forming to the last pay-out."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, Self

from attrs import evolve, frozen

from fundbook.domain.core.events import Event, State, on
from fundbook.domain.core.ledger import Booked
from fundbook.domain.core.money import total
from fundbook.domain.fund.corrections import RemediesBooked
from fundbook.domain.fund.life import Reopened

Tier = Literal["liquidation-costs", "taxes", "debts", "holders"]
PAID_OUT = "liquidation"
"""The part of a class's equity that holds what the liquidation has paid it."""
CLASS = "class "
"""What a class's name follows, as a payee."""


class Claim(NamedTuple):
    tier: Tier
    payee: str
    claim: Decimal
    paid: Decimal


class Step(Event):
    """Steps are taken in the order of their days, also between two closes."""


class TeamFormed(Step, topic="fund.liquidation-team-formed", term="成立清算小组"):
    members: tuple[str, ...]
    until: date

    def describe(self) -> str:
        return f"Liquidation team formed: {', '.join(self.members)}"


class PeriodExtended(Step, topic="fund.liquidation-extended", term="清算期限顺延"):
    until: date
    reason: str

    def describe(self) -> str:
        return f"Liquidation extended to {self.until}: {self.reason}"


class ClaimAdmitted(Step, Booked, topic="fund.claim-admitted", term="确认清算债权"):
    tier: Tier
    payee: str
    amount: Decimal

    def describe(self) -> str:
        return f"Claim of {self.amount:,} admitted for {self.payee} ({self.tier})"


class ClaimReleased(Step, Booked, topic="fund.claim-released", term="免除清算债务"):
    tier: Tier
    payee: str
    amount: Decimal

    def describe(self) -> str:
        return f"{self.payee} releases {self.amount:,} of its claim ({self.tier})"


class Collected(Step, Booked, topic="fund.liquidation-collected", term="清算收入及资产变现"):
    source: str
    book_value: Decimal
    proceeds: Decimal

    def describe(self) -> str:
        carried = f", carried at {self.book_value:,}" if self.book_value else ""
        return f"{self.proceeds:,} collected on {self.source}{carried}"


class ReportFiled(Step, topic="fund.liquidation-report-filed", term="清算报告备案"):
    auditor: str
    counsel: str

    def describe(self) -> str:
        return f"Liquidation report filed; audited by {self.auditor}, opinion by {self.counsel}"


class CashConverted(Booked, topic="fund.liquidation-cash-converted", term="清算结售汇"):
    """Currencies are exchanged, so that each payee can be paid in its own."""


class ResidueAllotted(Booked, topic="fund.residue-allotted", term="剩余财产分配"):
    """A class's part of a round becomes payable, and is paid in the same commit."""


class PaidOut(Step, topic="fund.paid-out", term="清算分配"):
    """One round, in the fund's currency. The payments themselves are the custodian's events."""

    round: int
    claims: tuple[Claim, ...]  # the holders' are by class

    def describe(self) -> str:
        holders = total(claim.paid for claim in self.claims if claim.tier == "holders")
        creditors = total(claim.paid for claim in self.claims) - holders
        return f"Pay-out {self.round}: {creditors:,} to creditors and {holders:,} to holders"


class PayOutRecovered(Step, Booked, topic="fund.pay-out-recovered", term="追回多付清算款"):
    share_class: str
    by: Literal["holders", "manager"]
    amount: Decimal

    def describe(self) -> str:
        return f"{self.amount:,} overpaid to class {self.share_class} is repaid by the {self.by}"


@frozen
class Liquidation(State):
    team_formed: date | None = None
    report_filed: date | None = None
    rounds: int = 0
    until: date = date.min
    last_step: date = date.min
    reopened: bool = False

    @on(Step, Reopened, RemediesBooked)
    def _stepped(self, event: Event) -> Self:
        return evolve(self, last_step=event.day)

    @on(Reopened)
    def _reopened(self, _: Reopened) -> Self:
        return evolve(self, reopened=True)

    @on(TeamFormed)
    def _formed(self, event: TeamFormed) -> Self:
        return evolve(self, team_formed=event.day, until=event.until)

    @on(PeriodExtended)
    def _extended(self, event: PeriodExtended) -> Self:
        return evolve(self, until=event.until)

    @on(ReportFiled)
    def _filed(self, event: ReportFiled) -> Self:
        return evolve(self, report_filed=event.day)

    @on(PaidOut)
    def _paid(self, event: PaidOut) -> Self:
        return evolve(self, rounds=event.round)
