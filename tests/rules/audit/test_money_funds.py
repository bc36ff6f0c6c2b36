"""A correction restates a money fund's daily figures, and the remedy what was given out."""

from decimal import Decimal as D

import pytest
from money_funds import balance, earn, figures, money_fund, shares
from rules.audit.story import owed
from small import fund_of

from fundbook import Refused

TRADE = {"ref": "T1", "date": "2021-03-23", "security": "R1", "side": "buy", "price": 1}


def lending(quantity, **terms):
    """Each 100,000 lent earns 10.00 a day from 24 March."""
    fund = money_fund(**terms)
    dates = {"start": "2021-03-23", "maturity": "2021-05-24"}
    fund.describe_security("R1", "reverse-repo", rate="3.65%", **dates)
    fund.record("trades", [TRADE | {"quantity": quantity}])
    return fund


def lent(fund, quantity):
    return fund.correct("trades", [TRADE | {"quantity": quantity}], reason="mistyped")


def spent(fund, day, amount):
    row = {"date": day, "purpose": "loss", "payee": "broker", "amount": amount}
    return fund.correct("expenses", [row], reason="mistyped")


def to_make_good(fund):
    return {row.holder: row.fund_gain for row in fund.as_of().remedies() if row.status == "owed"}


def test_daily_figures_are_restated_and_the_published_ones_stay_readable(book):
    fund = lending(100_000, book=book)
    fund.close_through("2021-03-29")
    before = fund.as_of()
    published = before.income()
    lent(fund, 200_000)
    row = fund.as_of().income()[-1]  # six of its seven days earned: 0.2 × 6 ÷ 7 × 3.65
    assert (row.income_per_10k, row.per_10k_restated_from) == (D("0.2"), D("0.1"))
    assert (row.yield_7d, row.yield_restated_from) == (D("0.626"), D("0.313"))
    assert fund.as_of(known_at=before.position).income() == published
    lent(fund, 300_000)
    fund.close_through("2021-03-31")
    rows = fund.as_of().income(since="2021-03-28")  # a Sunday
    marks = [(row.income, row.per_10k_restated_from) for row in rows]
    assert marks == [(30, D("0.1")), (30, D("0.1")), (30, None), (30, None)]
    assert (shares(fund), to_make_good(fund)) == ({"H1": "1000240.00"}, {})


def test_before_the_carry_over_everybody_gets_what_a_fund_with_no_error_would_give(book):
    fees = [{"kind": "management", "rate": "0.90%"}]
    fund, right = lending(100_000, book=book, fees=fees), lending(900_000, fees=fees)
    for each in (fund, right):
        each.subscribe("H2", "A", "500000.00", at="2021-03-26 10:00")
        each.close_through("2021-03-30")
    lent(fund, 900_000)
    assert fund.as_of().holder_income() == right.as_of().holder_income()
    for each in (fund, right):
        each.close_through("2021-04-02")
    assert figures(fund, "2021-03-22") == figures(right, "2021-03-22")
    assert shares(fund) == shares(right)


def test_income_carried_over_is_made_good_by_the_next_carry_over_to_those_who_earned_it(book):
    fund = money_fund({"H1": "600000.00", "H2": "400000.00"}, book=book)
    earn(fund, "2021-03-30", "-6000.00")
    fund.close_through("2021-04-01")
    done = spent(fund, "2021-03-30", "600.00")
    assert done.errors[0].deviation == D("-0.5371")  # 5,400 of 1,005,400
    assert owed(fund) == {"file-nav-error 1", "announce-nav-error 1", "remedy-nav-errors all"}
    assert shares(fund) == {"H1": "596400.00", "H2": "397600.00"}
    assert to_make_good(fund) == {"H1": 3240, "H2": 2160}
    fund.subscribe("H3", "A", "1000000.00", at="2021-04-02 10:00")
    fund.close_through("2021-04-30")
    assert shares(fund) == {"H1": "599640.00", "H2": "399760.00", "H3": "1000000.00"}
    assert set(figures(fund, "2021-03-31").values()) == {"0.0000"}


def test_a_leaver_who_was_paid_wrong_income_is_paid_the_difference(book):
    fund = lending(100_000, book=book, holdings={"H1": "600000.00", "H2": "400000.00"})
    fund.close_through("2021-03-24")
    fund.do("end-service", date="2021-03-25", holder="H2", time="10:00")
    fund.close_through("2021-03-29")
    lent(fund, 200_000)
    assert to_make_good(fund) == {"H2": 8}  # four tenths of 10.00 more, on the 24th and the 25th
    fund.remedy_nav_errors("2021-03-30")
    fund.close_through("2021-03-31")
    assert [row.cash for row in fund.as_of().remedies()] == [8]
    assert shares(fund) == {"H1": "600144.00"}  # eight days of 20.00, less H2's 16.00


def test_after_the_last_carry_over_the_difference_goes_to_the_liquidation(book):
    fund = money_fund(book=book)
    earn(fund, "2021-03-23", "-500.00")
    fund.do("terminate", date="2021-03-24", reason="contract")
    fund.close_through("2021-03-25")
    spent(fund, "2021-03-23", "50.00")
    assert balance(fund, "2232") == 0
    fund.do("form-liquidation-team", date="2021-03-25")
    fund.do("file-liquidation-report", date="2021-03-25", auditor="甲", counsel="乙")
    fund.do("pay-out", date="2021-03-25")
    assert (fund.stage, [row.amount for row in fund.as_of().payouts()]) == ("wound-up", [999_950])


def test_the_difference_of_a_class_that_has_emptied_goes_to_the_holder_who_left(book):
    fund = money_fund(book=book, classes={"A": {}, "B": {}}, rules={"carry_over": "daily"})
    fund.subscribe("H2", "B", "1000000.00", at="2021-03-23 10:00")
    earn(fund, "2021-03-24", "-200.00")
    fund.redeem("H2", "B", "999900.00", at="2021-03-25 10:00")
    fund.close_through("2021-03-26")
    spent(fund, "2021-03-24", "0")
    fund.close_through("2021-03-30")
    assert (shares(fund), balance(fund, "2232")) == ({"H1": "1000000.00"}, 0)
    assert {row.holder: row.cash for row in fund.as_of().remedies()} == {"H1": 0, "H2": 100}


@pytest.mark.parametrize(("quantity", "agreed"), [(200_000, True), (300_000, False)])
def test_an_unpublished_day_is_no_error_and_meets_the_custodians_figure_again(
    book, quantity, agreed
):
    fund, day = lending(100_000, book=book), "2021-03-24"
    fund.close_through("2021-03-23")
    fund.do("strike-nav", date=day)
    fund.do("review-nav", date=day, income=[{"class": "A", "income_per_10k": "0.2000"}])
    assert lent(fund, quantity).errors == []
    if agreed:
        fund.do("publish-nav", date=day)
        row = fund.as_of().income()[-1]
        assert (row.income_per_10k, row.per_10k_restated_from) == (D("0.2"), None)
    else:
        with pytest.raises(Refused, match=r"is 0\.2000, not 0\.3000"):
            fund.do("publish-nav", date=day)


def test_a_remedy_booked_for_tomorrow_is_no_part_of_the_nav_that_awaits_its_review(book):
    fund = money_fund(book=book, rules={"carry_over": "daily"})
    earn(fund, "2021-03-23", "-500.00")
    fund.strike_nav("2021-03-24")
    row = {"date": "2021-03-23", "purpose": "loss", "payee": "broker", "amount": "50.00"}
    fund.correct("expenses", [row], reason="mistyped", remedy="shares")
    fund.close_through("2021-03-25")
    assert shares(fund) == {"H1": "999950.00"}


@pytest.mark.parametrize("leaves", [False, True])
def test_shares_that_a_corrected_order_lacks_earn_as_in_the_twin(leaves):
    def fund_with(sold):
        halves = [("H1", "A", 1_000_000), ("H2", "A", 1_000_000)]
        book, fund = fund_of(halves, money_market={"carry_day": 8})
        fund.describe_security(
            "D1", "deposit", start="2024-03-04", maturity="2024-03-22", rate="3.6%"
        )
        fund.buy("D1", 1_000_000, "1", date="2024-03-04")
        fund.record("orders", [sale | {"shares": sold}])
        fund.close_through("2024-03-11")
        if leaves:
            fund.do("end-service", date="2024-03-12", time="10:00", holder="H2")
        fund.close_through("2024-03-14")
        return book, fund

    sale = {"ref": "R1", "date": "2024-03-05", "time": "10:00", "holder": "H2", "class": "A"}
    sale["type"] = "redeem"
    (_, twin), (book, fund) = fund_with(100_000), fund_with(10_000)
    fund.correct("orders", [sale | {"shares": 100_000}], reason="Mistyped")
    for each in (twin, fund):
        each.close_through("2024-04-09")
    for ours, theirs in zip(fund.as_of().income(), twin.as_of().income(), strict=True):
        assert abs(ours.income_per_10k - theirs.income_per_10k) <= D("0.0001")
    assert abs(D(shares(fund)["H1"]) - D(shares(twin)["H1"])) <= D("0.02")
    assert book.verify(recompute=True)
