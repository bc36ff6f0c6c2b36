"""Financial statements. All are read from the same postings, which is why they tie.

A period runs from `since` through the scope's day, both included.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.calendar import DAY
from fundbook.domain.core.ledger import PREFIX, Ledger
from fundbook.domain.core.money import ZERO, from_minor, total
from fundbook.domain.fund.life import Terminated
from fundbook.domain.fund.liquidation import PAID_OUT
from fundbook.domain.fund.pockets import SET_APART
from fundbook.projections.base.facts import last
from fundbook.projections.base.projection import VISIBLE, Scope
from fundbook.projections.ledger import account_totals, ledger_at, quantity_of
from fundbook.projections.waterfall import waterfall

ENGLISH = {
    acc.BANK: "Cash at bank",
    acc.CLEARING_RESERVE: "Clearing reserve",
    acc.MARGIN: "Margin deposits",
    acc.STOCKS: "Stocks",
    acc.BONDS: "Bonds",
    acc.ASSET_BACKED: "Asset-backed securities",
    acc.FUNDS: "Funds",
    acc.WARRANTS: "Warrants",
    acc.REVERSE_REPO: "Reverse repo",
    acc.DIVIDENDS_RECEIVABLE: "Dividends receivable",
    acc.INTEREST_RECEIVABLE: "Interest receivable",
    acc.SUBSCRIPTIONS_RECEIVABLE: "Subscriptions receivable",
    acc.OTHER_RECEIVABLES: "Other receivables",
    acc.PREPAID: "Prepaid expenses",
    acc.REPO: "Repo",
    acc.REDEMPTIONS_PAYABLE: "Redemptions payable",
    acc.REDEMPTION_FEES_PAYABLE: "Redemption fees payable",
    acc.MANAGEMENT_PAYABLE: "Management fee payable",
    acc.CUSTODY_PAYABLE: "Custody fee payable",
    acc.SALES_SERVICE_PAYABLE: "Sales service fee payable",
    acc.TRADE_FEES_PAYABLE: "Trade fees payable",
    acc.TAXES_PAYABLE: "Taxes payable",
    acc.INTEREST_PAYABLE: "Interest payable",
    acc.DIVIDENDS_PAYABLE: "Dividends payable",
    acc.OTHER_PAYABLES: "Other payables",
    acc.ACCRUED_EXPENSES: "Accrued expenses",
    acc.SECURITIES_CLEARING: "Securities clearing",
    acc.DERIVATIVES: "Derivatives",
    acc.INTEREST_INCOME: "Interest income",
    acc.FAIR_VALUE_CHANGES: "Changes in fair value",
    acc.INVESTMENT_INCOME: "Investment income",
    acc.EXCHANGE_GAINS: "Exchange gains",
    acc.OTHER_INCOME: "Other income",
    acc.MANAGEMENT_FEE: "Management fee",
    acc.CUSTODY_FEE: "Custody fee",
    acc.SALES_SERVICE_FEE: "Sales service fee",
    acc.TRADE_FEES: "Trade fees",
    acc.INTEREST_EXPENSE: "Interest expense",
    acc.OTHER_EXPENSES: "Other expenses",
}
FIRST_EXPENSE = "64"
CHANGES = {
    "opening": ("Net assets at the start", "期初净资产"),
    "profit": ("Profit for the period", "本期利润"),
    "issued": ("Shares issued", "基金申购款"),
    "redeemed": ("Shares redeemed", "基金赎回款"),
    "distributed": ("Distributed to holders", "向持有人分配利润"),
    "set-apart": ("Moved to side pockets", "转入侧袋账户"),
    "liquidation": ("Paid to holders in liquidation", "清算分配"),
    "other": ("Other changes", "其他变动"),
    "closing": ("Net assets at the end", "期末净资产"),
}
CORRECTED = {  # by memo, since a purchase that is undone is no redemption, nor the reverse
    f"{PREFIX}Offering of": "issued",
    f"{PREFIX}Subscriptions to": "issued",
    f"{PREFIX}Redemptions from": "redeemed",
}
TIERS = {
    "liquidation-costs": "支付清算费用",
    "taxes": "交纳所欠税款",
    "debts": "清偿基金债务",
    "holders": "向持有人分配",
}


@dataclass(frozen=True, slots=True)
class StatementRow:
    """`term` is the line's Chinese name. A total has no `account`."""

    section: str
    account: str | None
    line: str
    term: str
    amount: Decimal


def _section(name: str, amounts: Mapping[str, Decimal], line: str, term: str) -> list[StatementRow]:
    rows = [
        StatementRow(name, code, ENGLISH.get(code, acc.NAMES[code]), acc.NAMES[code], amount)
        for code, amount in sorted(amounts.items())
        if amount
    ]
    return [*rows, StatementRow(name, None, line, term, total(amounts.values()))]


def balance_sheet(scope: Scope) -> list[StatementRow]:
    ledger = ledger_at(scope)
    assets, owed = ledger.sides()
    return [
        *_section("assets", assets, "Total assets", "资产总计"),
        *_section("liabilities", owed, "Total liabilities", "负债合计"),
        *net_assets(ledger),
    ]


def net_assets(ledger: Ledger) -> list[StatementRow]:
    paid_in = ZERO - ledger.balance(acc.PAID_IN)
    equity = ZERO - ledger.balance(*acc.EQUITY, *acc.RESULTS)
    return [
        StatementRow("net-assets", acc.PAID_IN, "Paid-in capital", "实收基金", paid_in),
        StatementRow("net-assets", None, "Undistributed profit", "未分配利润", equity - paid_in),
        StatementRow("net-assets", None, "Net assets", "净资产合计", equity),
    ]


def _before(scope: Scope, since: date) -> dict[str, Decimal]:
    return account_totals(scope.at(since - DAY)) if since > date.min else {}


def income_statement(scope: Scope, since: date) -> list[StatementRow]:
    start, end = _before(scope, since), account_totals(scope)
    spent = {code: end.get(code, ZERO) - start.get(code, ZERO) for code in acc.RESULTS}
    income = {code: -amount for code, amount in spent.items() if code < FIRST_EXPENSE}
    expenses = {code: amount for code, amount in spent.items() if code >= FIRST_EXPENSE}
    return [
        *_section("income", income, "Total income", "收入合计"),
        *_section("expenses", expenses, "Total expenses", "费用合计"),
        StatementRow("profit", None, *CHANGES["profit"], ZERO - total(spent.values())),
    ]


@dataclass(frozen=True, slots=True)
class ChangeRow:
    line: str
    term: str
    paid_in: Decimal
    undistributed: Decimal
    amount: Decimal


def _held(totals: Mapping[str, Decimal]) -> tuple[Decimal, Decimal]:
    """Paid-in capital and undistributed profit, the latter from assets less liabilities."""
    paid_in = ZERO - totals.get(acc.PAID_IN, ZERO)
    return paid_in, total(totals.get(code, ZERO) for code in acc.NET_ASSETS) - paid_in


class Movement(NamedTuple):
    """A credit to equity, with the `kind` of change that its entry was."""

    day: date
    position: int
    memo: str
    kind: str
    account: str
    share_class: str
    part: str
    amount: Decimal
    shares: Decimal


def movements(scope: Scope, since: date) -> Iterator[Movement]:
    rows = scope.sql.all(
        "SELECT day, position, entry, memo, account, item, part, amount, quantity "
        f"FROM read_postings WHERE {VISIBLE} AND day >= ? AND account LIKE '4%' "
        "ORDER BY day, position, seq",
        (*scope.visible, str(since)),
    )
    for (day, position, _, memo), group in groupby(rows, lambda row: row[:4]):
        lines = [row[4:] for row in group]
        capital = sum(units for account, _, _, units, _ in lines if account == acc.PAID_IN)
        parts = {part for _, _, part, _, _ in lines}
        dealing = "issued" if capital < 0 else "redeemed" if capital else "other"
        dealing = CORRECTED.get(memo.partition(" class ")[0], dealing)
        dealing = "set-apart" if SET_APART in parts else dealing
        for account, item, part, units, quantity in lines:
            kind = "distributed" if account == acc.DISTRIBUTED else dealing
            yield Movement(
                date.fromisoformat(day), position, memo,
                "liquidation" if PAID_OUT in parts else kind,
                account, item, part, from_minor(-units), quantity_of(-quantity),
            )  # fmt: skip


def changes_in_net_assets(scope: Scope, since: date) -> list[ChangeRow]:
    figures = dict.fromkeys(CHANGES, (ZERO, ZERO))
    figures["opening"] = _held(_before(scope, since))
    figures["profit"] = (ZERO, income_statement(scope, since)[-1].amount)
    figures["closing"] = _held(account_totals(scope))
    for each in movements(scope, since):
        paid_in, rest = figures[each.kind]
        capital = each.amount if each.account == acc.PAID_IN else ZERO
        figures[each.kind] = paid_in + capital, rest + each.amount - capital
    return [
        ChangeRow(*CHANGES[kind], paid_in, rest, paid_in + rest)
        for kind, (paid_in, rest) in figures.items()
        if paid_in or rest or kind not in ("set-apart", "liquidation", "other")
    ]


def liquidation_report(scope: Scope) -> list[StatementRow]:
    """The last operating day's balance sheet, what has happened since, and who has been paid."""
    if (ended := last(scope, Terminated)) is None:
        return []
    day = ended.event.day
    parts = (
        ("last-day", balance_sheet(scope.at(day))),
        ("liquidation", income_statement(scope, day + DAY)),
    )
    rows = [
        StatementRow(f"{prefix} {row.section}", row.account, row.line, row.term, row.amount)
        for prefix, statement in parts
        for row in statement
    ]
    rows += [
        StatementRow("net assets since", None, row.line, row.term, row.amount)
        for row in changes_in_net_assets(scope, day + DAY)
    ]
    paid: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for claim in waterfall(scope):
        paid[claim.tier] += claim.paid
    return rows + [
        StatementRow("paid", None, tier, TIERS[tier], sum_) for tier, sum_ in paid.items()
    ]
