"""What frozen shares yield is frozen with them, whichever payment it comes by."""

from decimal import Decimal as D

import pytest
from tests.kit import running, terms
from tests.rules.liquidation.endings import DAY, TWO, left, payouts, ready

from fundbook import Book


@pytest.fixture
def book():
    with Book.in_memory() as book:
        yield book
        assert book.verify(recompute=True).faults == ()


def freeze(fund, day, case="C1", **what):
    fund.do("freeze", date=day, holder="H2", case=case, **what)


def held(fund):
    return {row.case: row.amount for row in fund.as_of().frozen_money() if not row.pay_date}


def test_each_freeze_holds_its_part_of_every_round_until_it_ends(book):
    fund = running(TWO, book=book)
    freeze(fund, "2020-03-03", share_class="A", shares="100000.00")
    freeze(fund, "2020-03-03", "C2", until="2020-03-06")
    ready(fund).do("pay-out", date=DAY, retain="500000.00")
    assert (payouts(fund), held(fund)) == ({"H1": 300000}, {"C1": 50000, "C2": 150000})
    view = fund.as_of()
    assert [(row.paid, row.projected) for row in view.waterfall()] == [(300000, 700000)]
    assert [row.projected for row in view.waterfall(holders=True)] == [300000, 400000]
    fund.close_through("2020-03-09")
    assert payouts(fund)["H2"] == 150000
    fund.do("pay-out", date="2020-03-09")
    assert (payouts(fund), fund.stage) == ({"H1": 600000, "H2": 300000}, "liquidating")
    told = [row.value for row in fund.as_of().explain(payout="H2") if row.step != "holders"]
    assert told == [200000, 200000, -100000, 300000]
    fund.do("unfreeze", date="2020-03-10", holder="H2", case="C1")
    fund.do("pay-out", date="2020-03-10")
    assert (payouts(fund), fund.stage, left(fund)) == ({"H1": 600000, "H2": 400000}, "wound-up", {})


def test_a_frozen_foreign_holder_is_kept_its_own_currency(book):
    fund = book.open_fund(terms(classes={"A": {}, "U": {"currency": "USD"}}), date="2020-03-02")
    rates = {2: "7.00", 3: "7.00", 4: "7.00", 5: "7.00", 6: "8.00"}
    rows = [{"date": f"2020-03-0{n}", "currency": "USD", "rate": x} for n, x in rates.items()]
    fund.record("rates", rows)
    fund.offer("H1", "A", "700.00", at="2020-03-02 09:00")
    fund.offer("H2", "U", "100.00", at="2020-03-02 09:00")
    fund.establish("2020-03-02")
    freeze(fund, "2020-03-02")
    ready(fund).do("pay-out", date=DAY)
    fund.close_day("2020-03-06")
    fund.do("pay-out", date="2020-03-06")
    fund.do("unfreeze", date="2020-03-09", holder="H2", case="C1")
    fund.do("pay-out", date="2020-03-09")
    assert (payouts(fund), fund.stage, left(fund)) == ({"H1": 700, "H2": 100}, "wound-up", {})


def test_a_side_pocket_keeps_a_frozen_holders_part(book):
    fund = running(TWO, book=book, side_pocket={})
    fund.describe_security("600000")
    fund.buy("600000", 10_000, "10.00", date="2020-03-03")
    fund.price("2020-03-03", {"600000": "10.00"})
    freeze(fund, "2020-03-03", share_class="A", shares="100000.00")
    fund.close_through("2020-03-04")
    about = {"reason": "halted", "auditor": "auditor", "custodian_agrees": True}
    fund.do("open-side-pocket", date=DAY, pocket="P1", securities=["600000"], **about)
    fund.close_day(DAY)
    fund.do("sell-from-side-pocket", date=DAY, pocket="P1", security="600000", proceeds=50_000)
    fund.do("pay-side-pocket", date=DAY, pocket="P1")

    def state():
        view = fund.as_of()
        return [row.paid for row in view.side_pocket_holders()], view.side_pockets()[0].status

    assert (state(), held(fund)) == (([30000, 15000], "open"), {"C1": 5000})
    fund.do("unfreeze", date="2020-03-06", holder="H2", case="C1")
    fund.do("pay-side-pocket", date="2020-03-06", pocket="P1")
    assert (state(), held(fund)) == (([30000, 20000], "ended"), {})


def test_a_dividend_on_frozen_shares_on_the_exchange_waits_in_the_fund(book):
    fund = running(TWO, book=book, classes={"A": {"channels": ["otc", "exchange"]}})
    whose = {"holder": "H2", "share_class": "A"}
    fund.do("change-channel", date="2020-03-03", shares="400000", to="exchange", **whose)
    freeze(fund, "2020-03-03", share_class="A", channel="exchange", shares="100000.00")
    fund.describe_security("600000")
    fund.buy("600000", 10_000, "10.00", date="2020-03-03")
    fund.sell("600000", 10_000, "20.00", date="2020-03-03")
    fund.close_through("2020-03-04")
    dates = {"base_date": "2020-03-04", "record_date": DAY, "pay_date": "2020-03-06"}
    fund.declare_dividend("2020-03-04", {"A": "0.1"}, **dates)
    fund.close_through("2020-03-09")

    def paid():
        return [(row.amount, str(row.pay_date)) for row in fund.as_of().dividends(holder="H2")]

    assert paid() == [(10000, "None"), (30000, "2020-03-06")]
    assert left(fund) == {"1002": 1010000, "2232": -10000}
    fund.do("unfreeze", date="2020-03-10", holder="H2", case="C1")
    fund.close_day("2020-03-10")
    assert (paid()[0], left(fund)) == ((10000, "2020-03-10"), {"1002": 1000000})
    assert fund.as_of().nav()[-1].nav == D("1.0000")


def remedied(book, order, **frozen):
    """H2 has 400,000 shares, and deals on 4 March at a wrong NAV. The right one is 1.0000."""
    fund = running(TWO, book=book)
    fund.describe_security("600000")
    fund.buy("600000", 50_000, "10.00", date="2020-03-03")
    method, size, wrong = order
    getattr(fund, method)("H2", "A", size, at="2020-03-04 10:00")
    for day, price in ((3, "10.00"), (4, wrong), (5, "10.00"), (6, "10.00"), (9, "10.00")):
        fund.price(f"2020-03-0{day}", {"600000": price})
    fund.close_through("2020-03-05")
    freeze(fund, "2020-03-06", **frozen)
    right = {"date": "2020-03-04", "security": "600000", "price": "10.00"}
    fund.correct("prices", [right], reason="Mistyped", remedy="cash")
    return fund


BOUGHT = "subscribe", "125000.00", "15.00"  # 100,000 shares at 1.2500, which is 25,000 too few
SOLD, LEFT = (("redeem", shares, "8.00") for shares in (100_000, 400_000))  # at 0.9000
SOME = {"share_class": "A", "shares": 100_000}


@pytest.mark.parametrize(
    ("order", "frozen", "kept", "bank"),
    [
        (BOUGHT, {}, 25_000, 600_000),
        (BOUGHT, SOME, 5_000, 600_000),  # a fifth of its 500,000 shares
        (SOLD, {}, 10_000, 400_000),
        (SOLD, SOME, 0, 400_000),
        (LEFT, {}, 40_000, 100_000),
    ],
)
def test_a_remedys_cash_is_kept_back_until_the_freeze_ends(book, order, frozen, kept, bank):
    fund = remedied(book, order, **frozen)
    fund.close_through("2020-03-09")
    assert held(fund) == ({"C1": kept} if kept else {})
    assert fund.as_of().nav()[-1].nav == 1
    fund.record(
        "prices",
        [
            {"date": f"2020-03-{n}", "security": "600000", "price": 10}
            for n in range(10, 21)
            if n not in (14, 15)
        ],
    )
    fund.close_through("2020-03-19")
    assert left(fund)["1002"] == bank + kept
    fund.do("unfreeze", date="2020-03-20", holder="H2", case="C1")
    fund.close_day("2020-03-20")
    assert (held(fund), left(fund)) == ({}, {"1002": bank, "1102": 500_000})


def test_a_remedy_that_is_frozen_outlasts_a_pay_out_and_is_paid_after_it(book):
    fund = remedied(book, LEFT)
    fund.sell("600000", 50_000, "10.00", date="2020-03-06")
    fund.do("terminate", date="2020-03-09", reason="contract")
    fund.close_through(day := "2020-03-16")
    fund.do("form-liquidation-team", date=day)
    fund.do("file-liquidation-report", date=day, auditor="auditor", counsel="counsel")
    fund.do("pay-out", date=day)
    assert (payouts(fund), held(fund)) == ({"H1": 600_000}, {"C1": 40_000})
    fund.do("unfreeze", date="2020-03-17", holder="H2", case="C1")
    fund.do("pay-out", date="2020-03-17")
    assert (payouts(fund), fund.stage, left(fund)) == ({"H1": 600_000}, "wound-up", {})
