"""The sales service fee that goes back to holders. A million shares bear 10.00 a day."""

from decimal import Decimal as D

import pytest
from kit import running, terms
from registrar_kit import MONDAY, answer, cells, lot, priced

from fundbook import Book, InvalidInput
from fundbook.projections.base import runs

MILLION = 1_000_000
FEE = {"kind": "sales-service", "class": "A", "rate": "0.365%", "year_days": 365}
RETURNED = FEE | {"refund_after_days": 365}
DIRECT = {"direct_distributors": ["M01"]}
YOUNG = "2020-02-03"
REPORT = {"auditor": "示例会计师事务所", "counsel": "示例律师事务所"}


def fund_of(*lots, fee=RETURNED, **more):
    """Taken on on 2 March, beside a holder who has a million young shares and stays."""
    stays = lot("STAYS", MILLION, YOUNG)
    return priced("1", *lots, stays, anchor=0, fees=[fee], **{"dealing": DIRECT} | more)


def redeemed(fund, holder, shares=MILLION, day="2020-03-12", through="2020-03-17", **more):
    fund.redeem(holder, "A", shares, at=f"{day} 10:00", ref=f"{holder}{day}", **more)
    return answer(fund, f"{holder}{day}", through)


def withheld(fund):
    lines = [row for row in fund.as_of().journal(account="2208") if row.part == "withheld"]
    return sum(row.credit - row.debit for row in lines)


def paid_to_distributors(fund):
    lines = fund.as_of().journal(account="1002")
    return sum(row.credit for row in lines if row.memo.endswith(": sales-service A"))


@pytest.mark.parametrize(
    ("held", "refund"),
    [
        (lot("H", MILLION), "100.00"),
        (lot("H", MILLION, YOUNG), None),
        (lot("H", MILLION, YOUNG, distributor="X01"), None),
        (lot("H", MILLION, YOUNG, distributor="M01"), "100.00"),
        (lot("H", MILLION, "2019-03-07"), "60.00"),  # its 365th day is 6 March
    ],
)
@pytest.mark.parametrize("confirm_days", [1, 2])
def test_what_direct_and_old_lots_bore_comes_back_with_the_money(held, refund, confirm_days):
    fund = fund_of(held, confirm_days=confirm_days)
    row = redeemed(fund, "H")
    assert cells(row, "amount service_refund") == f"999900.00 {refund}"
    assert row.net == row.amount + D(refund or 0)
    assert [n.nav for n in fund.as_of("2020-03-13").nav(latest=True)] == [D("0.9999")]


@pytest.mark.parametrize("confirm_days", [1, 2])
def test_a_direct_purchase_earns_from_the_day_after_its_trade_date(confirm_days):
    """Bought on the 3rd and sold on the 12th, it bore nine days. The first was on half the base."""
    fund = fund_of(confirm_days=confirm_days)
    fund.subscribe("H", "A", MILLION, at="2020-03-03 10:00", distributor="M01")
    row = redeemed(fund, "H")
    assert row.service_refund == {1: 85, 2: 80}[confirm_days]  # T+2 books it a day later
    fund.close_through("2020-03-31")
    assert withheld(fund) == 0


def test_the_holders_statement_and_the_explanation_show_it():
    fund = fund_of(lot("H", MILLION))
    ref = redeemed(fund, "H").ref
    lines = [cells(row, "line amount") for row in fund.as_of().holder_statement(holder="H")]
    assert lines[1:] == ["redeemed 999900.00", "service fee returned 100.00"]
    told = [row.working for row in fund.as_of().explain(order=ref)]
    assert "999,900.00 - 0.00 + 100.00 of sales service fee returned" in told


def test_a_move_that_is_withdrawn_leaves_it_as_it_was():
    fund = fund_of(lot("H", MILLION, YOUNG, distributor="M01"))
    held = {"holder": "H", "share_class": "A", "shares": MILLION}
    fund.change_distributor("2020-03-03", to_distributor="X01", ref="move", **held)
    fund.withdraw("2020-03-03", action="move", reason="Another holder asked")
    assert redeemed(fund, "H", distributor="M01").service_refund == 100


@pytest.mark.parametrize("slip", [{"shares": MILLION}, {"date": "2020-03-04"}])
def test_a_corrected_redemption_gets_what_the_right_one_would_have(slip):
    fund = fund_of(lot("H", MILLION))
    right = {"ref": "R", "date": "2020-03-05", "time": "10:00", "holder": "H", "class": "A"}
    right |= {"type": "redeem", "shares": 1000}
    fund.record("orders", [right | slip])
    fund.close_through("2020-03-06")
    fund.correct("orders", [right], reason="Mistyped", remedy="shares")
    assert answer(fund, "R", "2020-03-09").service_refund == D("0.03")
    assert redeemed(fund, "H", 999_000).service_refund == D("99.90")


def test_the_holders_part_is_not_paid_to_the_distributors():
    """March has 29 days of 20.00, less a fen or so as the NAV falls. Half is the old lot's."""
    fund = fund_of(lot("H", MILLION))
    fund.close_through("2020-04-10")
    accrued = sum(row.amount for row in fund.as_of("2020-03-31").accruals())
    assert abs(accrued - 580) < D("0.2")
    assert abs(withheld(fund) - accrued / 2) <= D("0.005")
    assert paid_to_distributors(fund) == accrued - withheld(fund)


def test_a_part_of_a_lot_takes_its_part_and_the_rest_goes_on_earning():
    fund = fund_of(lot("H", MILLION))
    first = redeemed(fund, "H", 1000, through="2020-03-13")
    second = redeemed(fund, "H", 2000, "2020-04-01", "2020-04-02")
    assert (first.service_refund, second.service_refund) == (D("0.10"), D("0.60"))  # 10, 30 days


@pytest.mark.parametrize(("origin", "to", "refund"), [("M01", "X01", 30), ("X01", "M01", 70)])
def test_only_the_days_held_directly_count_when_shares_change_distributor(origin, to, refund):
    fund = fund_of(lot("H", MILLION, YOUNG, distributor=origin))
    fund.close_through("2020-03-05")
    fund.change_distributor(
        "2020-03-06", holder="H", share_class="A", shares=MILLION, to_distributor=to
    )
    assert redeemed(fund, "H", distributor=to).service_refund == refund


def test_an_heir_gets_what_the_shares_had_earned():
    fund = fund_of(lot("H", MILLION, YOUNG, distributor="M01"))
    fund.close_through("2020-03-05")
    gift = {"holder": "H", "class": "A", "shares": 400_000, "reason": "inheritance"}
    fund.do("transfer-shares", date="2020-03-06", to="HEIR", to_distributor="X01", **gift)
    fund.redeem("HEIR", "A", 400_000, at="2020-03-12 10:00", ref="R")
    assert redeemed(fund, "H", 600_000).service_refund == 60
    assert answer(fund, "R", "2020-03-17").service_refund == 12  # three days, at the manager's


@pytest.mark.parametrize("ratio", ["2", "0.5"])
def test_a_conversion_changes_nothing_of_it(ratio):
    fund = fund_of(lot("H", MILLION))
    fund.close_through("2020-03-05")
    fund.do("convert-shares", date="2020-03-06", ratios={"A": ratio})
    assert redeemed(fund, "H", MILLION * D(ratio)).service_refund == 100


def test_it_runs_from_the_amendment_that_brings_it_in():
    fund = fund_of(lot("H", MILLION), fee=FEE, dealing={}, governance={"fee_notice": "2 days"})
    changes = {"fees": [{"kind": "sales-service", "class": "A", "refund_after_days": 365}]}
    fund.do("amend-terms", date="2020-03-03", effective="2020-03-08", changes=changes)
    assert redeemed(fund, "H").service_refund == 50  # from Sunday the 8th


def test_a_foreign_class_gets_it_in_its_own_currency():
    classes = {"A": {}, "U": {"currency": "USD"}}
    agreed = terms(classes=classes, fees=[FEE | {"class": "U"}], dealing=DIRECT)
    fund = Book.in_memory().open_fund(agreed, date=MONDAY)
    days = (f"2020-03-{day:02}" for day in range(2, 14))
    fund.record("rates", [{"date": day, "currency": "USD", "rate": "8"} for day in days])
    fund.offer("STAYS", "A", MILLION, at=f"{MONDAY} 09:00")
    fund.offer("H", "U", 125_000, at=f"{MONDAY} 09:00", distributor="M01")
    fund.establish(MONDAY)
    fund.redeem("H", "U", MILLION, at="2020-03-12 10:00", ref="R")
    assert answer(fund, "R", "2020-03-13").service_refund == D("12.50")  # 100.00 yuan


def test_a_money_fund_returns_its_direct_holders_part_of_a_fee_on_the_whole_fund():
    fee = {key: value for key, value in FEE.items() if key != "class"}
    fund = running(money_market={}, fees=[fee], dealing=DIRECT)
    fund.subscribe("H", "A", MILLION, at="2020-03-03 10:00", distributor="M01")
    assert redeemed(fund, "H").service_refund == 85


def test_what_was_earned_directly_follows_shares_to_a_holder_that_never_held_directly():
    """The closes of 3 to 6 March."""
    fund = fund_of(lot("H", MILLION, YOUNG, distributor="M01"), fee=FEE)
    shares = {"holder": "H", "share_class": "A", "shares": MILLION}
    fund.close_through("2020-03-06")
    fund.do(
        "change-distributor", date="2020-03-09", distributor="M01", to_distributor="X", **shares
    )
    fund.close_through("2020-03-09")
    fund.do("transfer-shares", date="2020-03-10", to="N", reason="donation", **shares)
    assert redeemed(fund, "N").service_refund == 40


@pytest.mark.parametrize(("distributor", "days_read"), [("X01", 0), ("M01", 5)])
def test_only_a_direct_holders_daily_income_is_read_to_redeem(monkeypatch, distributor, days_read):
    fund = running(money_market={"carry_over": "daily"}, fees=[FEE], dealing=DIRECT)
    fund.subscribe("H", "A", MILLION, at="2020-03-03 10:00", distributor=distributor)
    fund.redeem("H", "A", 1000, at="2020-03-09 10:00")
    fund.close_through("2020-03-09")
    read, events_of = set(), runs.events_of
    monkeypatch.setattr(runs, "events_of", lambda s, run, x: read.add(run) or events_of(s, run, x))
    fund.close_day("2020-03-10")
    assert sum(run.name == "holder.income-carried" for run in read) == days_read


def test_a_liquidation_returns_it_and_leaves_nothing():
    """Each lot is worth 999,900.00 after ten days. The distributors keep 100.00 of the 300.00."""
    book = Book.in_memory()
    fund = fund_of(lot("OLD", MILLION), lot("OWN", MILLION, YOUNG, distributor="M01"), book=book)
    fund.close_through("2020-03-11")
    fund.do("terminate", date="2020-03-12", reason="contract")
    fund.close_through("2020-03-13")
    fund.do("form-liquidation-team", date="2020-03-13")
    fund.do("file-liquidation-report", date="2020-03-13", **REPORT)
    fund.do("pay-out", date="2020-03-13", retain="2999850.00")  # half of the debts
    fund.do("pay-out", date="2020-03-13")
    view = fund.as_of()
    paid = {row.holder: row.amount for row in view.payouts()}
    assert paid == {"OLD": MILLION, "OWN": MILLION, "STAYS": 999_900}
    assert sum(row.paid for row in view.waterfall(holders=True)) == 3 * MILLION
    assert not [row for row in view.balance_sheet() if row.amount]
    assert book.verify(recompute=True)


def taken_on(payable):
    fund = Book.in_memory().open_fund(terms(fees=[RETURNED]), date=MONDAY)
    fund.record("opening-lots", [lot("H", MILLION, ref="L", service_refund="700.00")])
    fund.do(
        "take-on",
        date=MONDAY,
        established="2017-01-04",
        classes={"A": {"shares": MILLION, "net_assets": MILLION}},
        balances=[{"account": "1002", "amount": MILLION + payable}],
        fees={"sales-service A": payable},
    )
    return fund


def test_a_take_on_brings_what_each_lot_had_earned():
    fund = taken_on(720)
    assert withheld(fund) == 700
    assert redeemed(fund, "H", MILLION // 2).service_refund == 400
    with pytest.raises(InvalidInput, match=r"owed 700\.00 .* only 600\.00"):
        taken_on(600)


def test_a_corrected_opening_lot_keeps_what_it_had_earned():
    fund = taken_on(720)
    fund.close_through("2020-03-04")
    right = lot("H", MILLION, "2018-01-04", ref="L", service_refund="700.00")
    fund.correct("opening-lots", [right], reason="The year was mistyped")
    assert redeemed(fund, "H").service_refund == 800


def test_no_other_fee_can_be_returned():
    with pytest.raises(InvalidInput, match="only a sales service fee"):
        running(fees=[RETURNED | {"kind": "management"}])
