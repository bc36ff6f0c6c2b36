"""Daily income (每日计提): whatever a class has earned is owed to its holders at once.

Moving it to 应付利润 every day is what keeps the NAV at 1.00. Orders are confirmed on the working
day after their trade date, so the shares entitled to a day's income are simply that day's register.
"""

from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import credit, debit, entries
from fundbook.domain.core.money import ZERO, fen, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.income import IncomeEarned, unpaid_part
from fundbook.domain.fund.valuation import Valued
from fundbook.domain.rules.money_market.yields import per_10k, yield_7d
from fundbook.domain.rules.valuation.stakes import stakes
from fundbook.domain.terms.money_market import MoneyMarketTerms
from fundbook.domain.work import Work


def earn_income(work: Work, valued: Valued) -> None:
    """Record each calendar day that `valued` covers."""
    for day in (*valued.idle, valued.day):
        for name in _entitled(work.fund, valued, day):
            work.emit(earning(work.fund, valued, day, name))


def _entitled(fund: Fund, valued: Valued, day: date) -> dict[str, Decimal]:
    if day in valued.idle:
        return {name: fund.navs.classes[name].shares for name in valued.idle[day]}
    return {name: held for name in fund.terms(day).classes if (held := fund.ledger.shares(name))}


def earning(fund: Fund, valued: Valued, day: date, name: str) -> IncomeEarned:
    """One class's day, once the days before it are booked. A correction works it out again."""
    entitled, waived = _entitled(fund, valued, day), _waived(fund, valued, day)
    owed = fund.unbooked.last_owed if day in valued.idle else fund.unbooked.owed
    short = total(each.shares for each in owed if each.share_class == name)
    short = short if entitled[name] + short > 0 else ZERO
    shares, rules = (
        entitled[name] + short,
        fund.terms(valued.day).money_market or MoneyMarketTerms(),
    )
    stake = stakes(fund, fund.ledger, day)[name]
    income = valued.idle[day][name] if day in valued.idle else stake.worth - stake.shares
    figure, (week, _) = per_10k(income, shares), fund.income.week_before(name, day)
    spared = waived.get(name, ZERO) + waived.get(None, ZERO) * entitled[name] / total(
        entitled.values()
    )
    return IncomeEarned(
        day=day,
        share_class=name,
        shares=shares,
        unregistered=short,
        income=income,
        per_10k=figure,
        yield_7d=yield_7d((*week, figure), rules.carry_over),
        per_10k_at_full_fee=per_10k(income - spared, shares),
        entries=entries(
            f"Class {name}'s income for {day}",
            debit(acc.DISTRIBUTED, income, name, acc.REALISED),
            credit(acc.DIVIDENDS_PAYABLE, income, fund.terms(day).currency, unpaid_part(name)),
        ),
    )


def _waived(fund: Fund, valued: Valued, day: date) -> dict[str | None, Decimal]:
    """What the step-down saved on `day`, by the class that the fee is charged to."""
    if not fund.fee_step.covers(day):
        return {}
    fees = {fee.share_class: fee for fee in fund.terms(day).fees if fee.kind == "management"}
    return {
        each.share_class: fen(each.base * (full - each.rate) / each.year_days)
        for each in valued.accruals
        if (each.day, each.fee) == (day, "management")
        for full in [fees[each.share_class].rate]
    }
