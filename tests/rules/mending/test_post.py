"""Entries by hand."""

from decimal import Decimal as D

import pytest
from kit import running

from fundbook import Book, InvalidInput, Refused
from fundbook.domain.core.accounts import NAMES
from fundbook.domain.fund.by_hand import ACCEPTED, BY_DAY


def post(fund, debit, credit, amount="1000.00"):
    def line(given, side):
        return ({"account": given} if isinstance(given, str) else given) | {side: amount}

    lines = [line(debit, "debit"), line(credit, "credit")]
    fund.do("post", date=fund.next_day, lines=lines, reason="By agreement")


def balances(fund):
    return {row.account: row.debit - row.credit for row in fund.as_of().ledger()}


def liquidate(fund):
    fund.do("terminate", date=(day := fund.next_day), reason="contract")
    fund.close_day(day)
    fund.do("form-liquidation-team", date=fund.next_day)


def test_a_gain_is_shared_by_the_classes_in_proportion():
    holdings = {("H1", "A"): "750000.00", ("H2", "C"): "250000.00"}
    fund = running(holdings, classes={"A": {}, "C": {}})
    post(fund, "1002", "6302")
    fund.close_day("2020-03-03")
    assert [row.net_assets for row in fund.as_of().nav()[-2:]] == [D(750_750), D(250_250)]


def test_a_claim_settles_when_it_is_due_and_one_with_no_day_is_cleared_by_its_party():
    fund, broker = running(), {"account": "1221", "party": "示例证券"}
    post(fund, broker | {"due": "2020-03-04"}, "6302")
    post(fund, broker, "6302", "300.00")
    fund.close_through("2020-03-04")
    assert (balances(fund)["1002"], balances(fund)["1221"]) == (D(1_001_000), D(300))
    with pytest.raises(Refused, match=r"holds 700\.00 less"):
        post(fund, "1002", broker)
    post(fund, "1002", broker, "300.00")
    assert balances(fund)["1221"] == 0


@pytest.mark.parametrize("account", sorted(set(ACCEPTED) - {"1002", "6302"}))
def test_a_fund_can_be_wound_up_after_an_entry_to_any_account_that_is_accepted(account):
    fund = running(book=(book := Book.in_memory()))
    line = {"account": account} | ({"due": "2020-03-04"} if account in BY_DAY else {})
    owed = account[0] == "2"
    post(fund, *(("6605", line) if owed else (line, "6302")))
    liquidate(fund)
    fund.close_through("2020-03-04")
    if account[0] == "1" and balances(fund)[account]:
        fund.do("realise-asset", date="2020-03-05", account=account, proceeds="1000.00")
    fund.do("file-liquidation-report", date="2020-03-05", auditor="示例甲", counsel="示例乙")
    fund.do("pay-out", date="2020-03-05")
    paid = {"1": 1_001_000, "2": 999_000, "6": 1_000_000}[account[0]]
    assert (fund.stage, fund.as_of().payouts()[0].amount) == ("wound-up", paid)
    assert not any(amount for code, amount in balances(fund).items() if code < "4")
    assert book.verify(recompute=True)


def test_the_accounts_that_something_else_keeps_are_refused_by_line():
    fund = running()
    kept = "1102 1103 1104 1105 1106 1202 1207 1501 2202 2203 2204 2206 2207 2208 2232 2501 3003"
    kept += " 3102 4001 4011 4103 4104 6101 6403 6404 6406"
    for account in kept.split():
        with pytest.raises(InvalidInput, match=rf"lines\[2\]\.account: {account} {NAMES[account]}"):
            post(fund, "1002", account)


@pytest.mark.parametrize(
    ("second", "said"),
    [
        ({"account": "6302", "credit": "100.00"}, r"debits are 1,000\.00, and the credits 100\.00"),
        ({"account": "6302"}, "either"),
        ({"account": "6302", "debit": "1.00", "credit": "1001.00"}, "either"),
        ({"account": "6302", "credit": "999.995"}, "credit"),
        ({"account": "9999", "credit": "1000.00"}, "no account 9999"),
        ({"account": "2209", "credit": "1000.00"}, "due"),
        ({"account": "6302", "credit": "1000.00", "party": "示例"}, "party"),
    ],
)
def test_a_malformed_entry_is_refused(second, said):
    lines = [{"account": "1002", "debit": "1000.00"}, second]
    with pytest.raises(InvalidInput, match=said):
        running().do("post", date="2020-03-03", lines=lines, reason="By agreement")


def test_an_entry_neither_overdraws_the_bank_nor_reaches_a_closed_day():
    fund = running()
    with pytest.raises(Refused, match=r"holds 0\.01 less"):
        post(fund, "6605", "1002", "1000000.01")
    lines = [{"account": "1021", "debit": "1.00"}, {"account": "1002", "credit": "1.00"}]
    with pytest.raises(Refused, match="closed"):
        fund.do("post", date="2020-03-02", lines=lines, reason="Late")


def test_an_insolvent_liquidation_pays_nobody_out_of_turn():
    fund = running()
    liquidate(fund)
    fund.do("admit-claim", date=fund.next_day, tier="taxes", payee="示例", amount="999500.00")
    with pytest.raises(Refused, match="pay by rank"):
        post(fund, "6605", "1002")
