"""An entry by hand (手工凭证), for money that fits no other action."""

from datetime import date

from pydantic import Field

from fundbook.domain.commands import Action
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import Refused
from fundbook.domain.core.ledger import Posting, entries
from fundbook.domain.core.money import ZERO, total
from fundbook.domain.core.values import Text
from fundbook.domain.fund.by_hand import Line, balanced, require_covered
from fundbook.domain.fund.cash import Posted
from fundbook.domain.fund.fund import Fund
from fundbook.domain.rules.cash.dues import covers_every_claim
from fundbook.domain.work import Work


class Post(Action, do="post"):
    """Book a balanced entry by hand (手工凭证). Each of the `lines` has an `account` and a `debit`
    or a `credit`; a debt or a claim may name its `party` and the day it is `due`."""

    reason: Text
    lines: tuple[Line, ...] = Field(min_length=2)

    def decide(self, work: Work) -> None:
        fund = work.fund
        fund.require("post an entry", "operating", "liquidating")
        if fund.life.stage == "operating":
            fund.require_open(self.date, "the entry")
        postings = balanced(self.lines, fund.terms(self.date).currency)
        debits = total(line.debit or ZERO for line in self.lines)
        booked = entries(f"By hand: {self.reason}", *postings)
        work.emit(Posted(day=self.date, entries=booked, reason=self.reason, amount=debits))
        _require_sound(work.fund, self.date, postings)


def _require_sound(fund: Fund, day: date, postings: list[Posting]) -> None:
    require_covered(fund.ledger, postings)
    paid = total(each.amount for each in postings if each.account == acc.BANK) < 0
    if paid and fund.life.stage == "liquidating" and not covers_every_claim(fund):
        message = "the cash does not cover every claim, so pay by rank: `admit-claim`, `pay-out`"
        raise Refused("waits-for-tier", message, fund.terms(day).liquidation.clause)
