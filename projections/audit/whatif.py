"""What would be, if the fund went another way from some day on."""

from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import Refused
from fundbook.domain.core.events import TOPICS
from fundbook.domain.core.ledger import credit
from fundbook.domain.core.money import ZERO, fen, total
from fundbook.domain.fund.liquidation import CLASS
from fundbook.domain.fund.navs import Closed, NavPublished
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.rules.liquidation.waterfall import realisable, run_down
from fundbook.projections.base.facts import last, terms_in_force
from fundbook.projections.base.projection import Scope
from fundbook.projections.ledger import ledger_at
from fundbook.projections.waterfall import WaterfallRow


def last_commit(scope: Scope) -> int:
    """Where the log stood at the end of the day: before the first word of a later one.

    Whatever was recorded ahead of time, before the day's own close, stays in.
    """
    start = 0
    if closed := last(scope, Closed):
        ((start,),) = scope.sql.all(
            "SELECT MAX(position) FROM read_facts WHERE fund = ? AND topic IN (?, ?) AND day = ? "
            "AND position <= ?",
            (scope.fund, Closed.topic, NavPublished.topic, str(closed.event.day), scope.known),
        )
    any_topic = f" AND topic IN ({', '.join('?' * len(TOPICS))})"  # the key has it before the day
    later = (
        scope.sql.all(
            f"SELECT MIN(position) FROM {table} WHERE fund = ? AND day > ? AND position > ?{more}",
            (scope.fund, str(scope.as_of), start, *(TOPICS if more else ())),
        )[0][0]
        for table, more in (("read_reached", ""), ("read_facts", any_topic), ("read_queue", ""))
    )
    end: int = min([scope.known, *(position - 1 for position in later if position)])
    opened = scope.sql.one("SELECT position FROM read_funds WHERE fund = ?", (scope.fund,))
    return end if opened and opened[0] <= end else 0


def before_later_days(scope: Scope, day: date, position: int) -> int:
    """The last position, up to this one, at which the fund had nothing dated after `day`."""
    ((later,),) = scope.sql.all(
        "SELECT MIN(position) FROM (SELECT position FROM read_reached WHERE fund = ? AND day > ? "
        "UNION ALL SELECT position FROM read_facts WHERE fund = ? AND day > ?) AS later",
        (scope.fund, str(day)) * 2,
    )
    ((opened,),) = scope.sql.all("SELECT position FROM read_funds WHERE fund = ?", (scope.fund,))
    return int(max(opened, min(position, later - 1) if later else position))


def wind_up(scope: Scope, costs: Decimal, haircut: Decimal) -> list[WaterfallRow]:
    """Every asset turned into cash, investments `haircut` below their value, and all paid out."""
    ledger, terms, valued = ledger_at(scope), terms_in_force(scope), last(scope, Valued)
    if valued is None:
        raise Refused("wrong-stage", f"fund {scope.fund} had closed no day by {scope.as_of}")
    invested = total(mark.value for mark in valued.event.marks if mark.account in acc.ASSETS)
    cash = max(realisable(ledger) - fen(invested * haircut), ZERO)
    ledger = ledger.post([credit(acc.OTHER_PAYABLES, costs, "清算费用", "liquidation-costs")])
    return [
        WaterfallRow(tier, payee, claim, ZERO, paid, name, terms.currency)
        for tier, payee, claim, paid in run_down(ledger, terms, cash)
        for name in [payee.removeprefix(CLASS) if tier == "holders" else None]
    ]
