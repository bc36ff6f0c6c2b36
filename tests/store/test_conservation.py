"""`verify` and the custodian notice value that moves between holders, whatever rule moved it."""

from pathlib import Path

import pytest
from small import D, fund_of, nav

from fundbook import Book, Refused
from fundbook.domain import close
from fundbook.domain.core.money import apportion, to_minor
from fundbook.domain.holder.columns import Column
from fundbook.domain.rules.custody import review
from fundbook.domain.rules.dealing import ownership
from fundbook.domain.rules.liquidation import payout, waterfall
from fundbook.domain.rules.valuation import value

A_AND_C = (("H1", "A", "1000000.00"), ("H2", "C", "1000000.00"))
KEPT = {"redemption_fee": [{"rate": "1.5%", "to_fund": "100%"}]}


def dividend_while_an_order_waits():
    """1.2000 less 0.1000 is 1.1000."""
    book, fund = fund_of(confirm_days=2)
    fund.describe_security("600000")
    fund.buy("600000", 10_000, "10.00", date="2024-03-04")
    fund.sell("600000", 10_000, "30.00", date="2024-03-04")
    fund.close_through("2024-03-05")
    dates = {"base_date": "2024-03-05", "record_date": "2024-03-07", "pay_date": "2024-03-11"}
    fund.declare_dividend("2024-03-05", {"A": "0.1"}, **dates)
    fund.subscribe("H2", "A", "1200000.00", at="2024-03-06 10:00")
    fund.close_through("2024-03-08")
    return book, fund


def leave_class_c(shares):
    book, fund = fund_of(A_AND_C, classes={"A": {}, "C": KEPT})
    fund.redeem("H2", "C", shares, at="2024-03-05 10:00")
    fund.subscribe("H3", "C", "100.00", at="2024-03-05 11:00")
    fund.close_through("2024-03-06")
    return book, fund


def class_that_empties_and_fills():
    return leave_class_c("1000000.00")


@pytest.fixture
def wrong_rules(monkeypatch):
    """No waiting order counts, and a class's last holders leave their fee to the next."""
    steps = tuple(step for step in close.STEPS if step is not ownership.count_awaited_orders)
    monkeypatch.setattr(close, "STEPS", steps)
    monkeypatch.setattr(value, "vacated", lambda *_: {})
    return monkeypatch


@pytest.mark.parametrize(
    ("story", "finding"),
    [
        (dividend_while_an_order_waits, "2024-03-07: the holders of class A lost 100,000.00"),
        (class_that_empties_and_fills, "2024-03-06: the holders of class C gained 14,998.50"),
    ],
)
def test_verify_finds_what_recomputing_by_the_same_wrong_rules_does_not(
    wrong_rules, story, finding
):
    wrong_rules.setattr(review, "implausible", lambda *_: ())
    faults = story()[0].verify(recompute=True).faults
    assert {fault.check for fault in faults} == {"conservation"}
    assert any(fault.message.startswith(finding) for fault in faults), faults


@pytest.mark.parametrize(
    ("story", "moved"),
    [
        (dividend_while_an_order_waits, "class A has moved by -8.33%"),  # 1.1000 for 1.2000
        (class_that_empties_and_fills, "class C has moved by 15000%"),
    ],
)
def test_the_custodian_disputes_a_nav_out_of_line_with_the_funds_return(wrong_rules, story, moved):
    with pytest.raises(Refused, match=moved):
        story()


@pytest.mark.parametrize("story", [dividend_while_an_order_waits, class_that_empties_and_fills])
def test_the_same_stories_pass_by_the_right_rules(story):
    assert story()[0].verify().faults == ()


def test_a_fee_that_falls_to_a_classs_few_remaining_shares_is_lawful():
    """999,900.00 x 1.5% is 14,998.50, and 200 shares own it."""
    book, fund = leave_class_c("999900.00")
    assert nav(fund, "2024-03-06", "C").nav == D("75.9925")
    assert book.verify().faults == ()


def test_the_custodian_disputes_a_nav_that_is_not_positive():
    _, fund = fund_of()
    fund.close_day("2024-03-04")
    fund.record_expense("2024-03-05", purpose="damages", payee="示例公司", amount="1000000.00")
    with pytest.raises(Refused, match=r"class A is 0\.0000, which is not positive"):
        fund.close_day("2024-03-05")


def test_what_an_earlier_release_moved_is_named_without_recomputing_and_is_no_fault():
    with Book.in_memory() as book:
        book.import_log(Path(__file__).parents[1] / "frozen" / "mistakes" / "log.jsonl.gz")
        checked = book.verify()
        named = {(each.fund, each.message[:10]) for each in checked.earlier}
        assert checked.faults == ()
        assert {("900002", "2024-03-07"), ("900003", "2024-03-06")} <= named
        for code in ("900002", "900003"):
            fund = book.fund(code)
            fund.close_through("2024-03-14")
            fund.do("restate-earlier-days", date="2024-03-14", remedy="shares")
            fund.close_through("2024-03-18")
        checked = book.verify()
        assert checked.faults == checked.earlier == ()


def test_an_asset_realised_after_the_days_close_is_no_fault():
    book, fund = fund_of()
    fund.describe_security("600000")
    fund.buy("600000", 10_000, "10.00", date="2024-03-04")
    fund.price("2024-03-04", {"600000": "10.00"})
    fund.terminate("2024-03-05", reason="contract")
    fund.close_through("2024-03-06")
    fund.form_liquidation_team("2024-03-06")
    fund.realise_asset("2024-03-06", account="1102", proceeds="90000.00")
    assert book.verify().faults == ()


def test_a_remedy_at_a_nav_that_was_withheld_is_no_fault():
    book, fund = fund_of()
    fund.describe_security("600000")
    fund.buy("600000", 50_000, "10.00", date="2024-03-04")
    for day, price in ((4, "10.00"), (5, "15.00"), (6, "10.00"), (7, "11.00")):
        fund.price(f"2024-03-0{day}", {"600000": price})
    fund.subscribe("H2", "A", "1000000.00", at="2024-03-05 10:00")
    fund.close_through("2024-03-06")
    fund.suspend("2024-03-07", what="valuation", reason="No quotes", ground="force-majeure")
    fund.close_day("2024-03-07")
    right = {"date": "2024-03-05", "security": "600000", "price": "10.00"}
    fund.correct("prices", [right], reason="Mistyped", remedy="cash")
    fund.resume("2024-03-08", what="valuation")
    fund.close_day("2024-03-08")
    assert book.verify().faults == ()


def paid_out(freeze=False):
    """2,000,000.00 in all: class A has 1,500,000.00, two thirds of it H1's, and C the rest."""
    holdings = (("H1", "A", "1000000.00"), ("H2", "A", "500000.00"), ("H3", "C", "500000.00"))
    book, fund = fund_of(holdings, classes={"A": {}, "C": {}})
    fund.terminate("2024-03-05", reason="contract")
    fund.close_through("2024-03-06")
    fund.form_liquidation_team("2024-03-06")
    fund.file_liquidation_report("2024-03-06", auditor="auditor", counsel="counsel")
    if freeze:
        fund.freeze("2024-03-07", holder="H2", case="C1", reason="court order")
    fund.pay_out("2024-03-07", retain="800000.00")
    if freeze:
        fund.unfreeze("2024-03-07", holder="H2", case="C1")
    fund.pay_out("2024-03-07")
    return book


def equal_parts(column, amount):
    return Column(column.holders, apportion(to_minor(amount), [1] * len(column.holders)))


def a_fen_more(work, about, shares, parts, record=payout.record_parts):
    record(work, about, shares, Column(parts.holders, [parts.fen[0] + 1, *parts.fen[1:]]))


@pytest.mark.parametrize("freeze", [False, True])
@pytest.mark.parametrize(
    ("fault", "finding"),
    [
        (
            (Column, "shared_out", equal_parts),
            "pay-out 1: H1 has 450,000.00 of class A, and its shares come to 600,000.00",
        ),
        (
            (waterfall, "_weights", lambda *_: {"A": D(1), "C": D(1)}),
            "pay-out 1: class C has had 600,000.00, and its part is 300,000.00",
        ),
        (
            (payout, "record_parts", a_fen_more),
            "the holders of class C have 500,000.02, and the bank paid 500,000.00",
        ),
    ],
)
def test_verify_finds_a_pay_out_that_is_not_by_worth(monkeypatch, freeze, fault, finding):
    assert paid_out(freeze).verify().faults == ()
    monkeypatch.setattr(*fault)
    faults = paid_out(freeze).verify().faults
    assert ("conservation", f"2024-03-07: {finding}") in [(f.check, f.message) for f in faults]
