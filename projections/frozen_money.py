"""The money of frozen shares, read from its few events."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from fundbook.domain.fund.frozen_money import MoneyReleased, MoneyWithheld
from fundbook.projections.base.facts import events
from fundbook.projections.base.projection import Scope


@dataclass(frozen=True, slots=True)
class FrozenMoneyRow:
    """`type` is `dividend`, `side-pocket`, `pay-out` or `remedy`. It was due on `date`."""

    date: dt.date
    holder: str
    case: str
    type: str
    share_class: str
    amount: Decimal
    currency: str
    pay_date: dt.date | None


def frozen_money(scope: Scope, holder: str | None = None) -> list[FrozenMoneyRow]:
    released = {e.sum: max(e.day, e.sum.payment.due) for e in events(scope, MoneyReleased)}
    withheld = events(scope, MoneyWithheld)
    replaced = {event.replaces for event in withheld}
    return [
        FrozenMoneyRow(
            of.due, each.holder, each.case, of.source, of.share_class, each.amount, of.currency,
            released.get(each),
        )
        for event in withheld
        for each in event.sums
        for of in [each.payment]
        if holder in (None, each.holder) and each not in replaced
    ]  # fmt: skip
