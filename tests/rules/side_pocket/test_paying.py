from decimal import Decimal

import pytest
from rules.side_pocket.pockets import (
    OPENING,
    charge,
    figures,
    navs,
    open_pocket,
    paid,
    pocketed,
    sell,
    step,
    troubled,
)

from fundbook import Book, FundbookError
from fundbook.domain.holder.holder import Holder
from fundbook.domain.work import Work


def owed(fund):
    return {row.key for row in fund.as_of().obligations() if row.status != "met"}


def test_each_sale_is_paid_out_after_the_costs_and_the_last_ends_the_pocket(location):
    with Book.open(location) as book:
        fund = pocketed(book=book)
        charge(fund, "1000.00")
        sell(fund, "31000.01", 4000)
        assert "pay-side-pocket S1" in owed(fund)
        step(fund, "pay-side-pocket")
        assert paid(fund) == figures(H1="18000.01", H2=12_000)
        fund.close_day("2020-03-06")
        sell(fund, "20000.00")
        step(fund, "pay-side-pocket")
        assert paid(fund) == figures(H1="30000.01", H2=20_000)
        assert [(r.step, r.carried, r.cash) for r in fund.as_of().side_pocket_journal()] == [
            ("set-apart", 120_000, 0),
            ("cost", 120_000, 0),
            ("sold", 72_000, Decimal("31000.01")),
            ("cost-paid", 72_000, 0),
            ("paid", 72_000, 0),
            ("sold", 0, 20_000),
            ("paid", 0, 0),
        ]
        assert [fund.as_of(d).side_pockets()[0].status for d in ("2020-03-06", None)] == [
            "open",
            "ended",
        ]
        assert "audit-side-pocket-end S1" in owed(fund) and "pay-side-pocket S1" not in owed(fund)
        fund.close_day("2020-03-09")
        assert navs(fund, "2020-03-09") == figures(A="0.9")
        assert book.verify().faults == ()


def test_a_side_pocket_bears_no_management_fee():
    with pytest.raises(FundbookError, match="no management fee") as refusal:
        charge(pocketed(), "1.00", category="management")
    assert refusal.value.clause == "十一(十)"


def test_a_cost_waits_for_the_first_sale():
    fund = pocketed()
    charge(fund, "1000.00")
    with pytest.raises(FundbookError, match="no cash that it may pay out"):
        step(fund, "pay-side-pocket")
    step(fund, "receive-in-side-pocket", security="BAD", source="dividend", amount="1500.00")
    step(fund, "pay-side-pocket")
    (row,) = fund.as_of().side_pockets()
    assert (row.costs_paid, row.cash, row.paid_to_holders) == (0, 1000, 500)


def test_costs_beyond_the_proceeds_are_met_pro_rata_and_never_by_the_main_pocket():
    fund = pocketed()
    charge(fund, "3000.00")
    charge(fund, "2000.00", "valuer")
    step(fund, "release-side-pocket-cost", payee="valuer", purpose="waived", amount="1000.00")
    sell(fund, "400.00")
    step(fund, "pay-side-pocket")
    rows = fund.as_of().side_pocket_journal()
    assert {r.subject: r.amount for r in rows if "paid" in r.step} == {
        "counsel": 300,
        "valuer": 100,
    }
    fund.close_day("2020-03-06")
    assert (fund.as_of().side_pockets()[0].status, navs(fund, None)) == ("ended", figures(A="0.9"))


def test_a_recovery_after_a_write_off_goes_to_the_same_holders():
    fund = pocketed()
    sell(fund, 0)
    step(fund, "pay-side-pocket")
    with pytest.raises(FundbookError, match="ended on 2020-03-06"):
        charge(fund, "1.00")
    step(fund, "receive-in-side-pocket", security="BAD", source="damages", amount="100.00")
    step(fund, "pay-side-pocket")
    assert paid(fund) == figures(H1=60, H2=40)


def test_cash_that_is_retained_keeps_the_pocket_open():
    fund = pocketed()
    sell(fund, "1000.00")
    step(fund, "pay-side-pocket", retain="100.00")
    assert (fund.as_of().side_pockets()[0].status, paid(fund)) == ("open", figures(H1=540, H2=360))
    with pytest.raises(FundbookError, match=r"only 100\.00"):
        step(fund, "pay-side-pocket", retain="100.01")


def test_a_corporate_action_on_a_pocketed_stock_is_owed_to_the_pocket():
    fund = pocketed()
    bonus = {"date": "2020-03-06", "security": "BAD", "type": "bonus", "per_share": "0.5"}
    fund.record("corporate-actions", [bonus])
    fund.close_day("2020-03-06")
    assert "collect-side-pocket S1 BAD" in owed(fund)
    with pytest.raises(FundbookError, match="holds only 10,000"):
        sell(fund, "1.00", 15_000)
    step(fund, "receive-in-side-pocket", security="BAD", source="bonus", quantity=5000)
    sell(fund, "1.00", 5000)
    assert "collect-side-pocket S1 BAD" not in owed(fund)
    assert fund.as_of().side_pockets()[0].carried == 80_000


def test_nothing_is_sold_before_the_opening_day_is_closed_or_from_an_unknown_pocket():
    fund = troubled()
    with pytest.raises(FundbookError, match="no side pocket S1"):
        sell(fund, "1.00")
    open_pocket(fund)
    with pytest.raises(FundbookError, match="before 2020-03-05 is closed"):
        sell(fund, "1.00")


def test_opening_and_paying_load_no_holders_account(monkeypatch):
    fund, loaded, preload = troubled(), [], Work.preload

    def watched(work, kind, keys):
        loaded.extend(keys if kind is Holder else ())
        preload(work, kind, keys)

    monkeypatch.setattr(Work, "preload", watched)
    open_pocket(fund)
    fund.close_day(OPENING)
    sell(fund, "10.00")
    step(fund, "pay-side-pocket")
    assert (loaded, paid(fund)) == ([], figures(H1=6, H2=4))
    fund.redeem("H1", "A", 1, at="2020-03-06 10:00")
    fund.close_through("2020-03-09")
    assert "H1" in loaded


def liquidating(book=None):
    fund = pocketed(book=book)
    fund.subscribe("NEW", "A", "90000.00", at="2020-03-06 10:00")
    fund.do("terminate", date="2020-03-06", reason="contract")
    fund.close_through("2020-03-12")
    fund.do("form-liquidation-team", date="2020-03-12")
    fund.do("file-liquidation-report", date="2020-03-12", auditor="auditor", counsel="counsel")
    return fund


def test_a_fund_is_wound_up_only_when_its_side_pocket_has_paid_its_own_holders():
    book = Book.in_memory()
    fund = liquidating(book)
    fund.do("pay-out", date="2020-03-12")
    main = {row.holder: row.amount for row in fund.as_of().payouts()}
    assert (main, fund.stage) == (figures(H1=540_000, H2=360_000, NEW=90_000), "liquidating")
    fund.do("extend-liquidation", date="2020-03-12", until="2021-03-31", reason="the side pocket")
    sell(fund, "50000.00")
    step(fund, "pay-side-pocket")
    assert (paid(fund), fund.stage) == (figures(H1=30_000, H2=20_000), "wound-up")
    assert book.verify().faults == ()


def test_in_liquidation_the_funds_creditors_rank_before_a_pockets_holders():
    fund = liquidating()
    claim = {"date": "2020-03-12", "tier": "debts", "payee": "bank"}
    fund.do("admit-claim", amount="1000000.00", **claim)
    fund.do("pay-out", date="2020-03-12")
    sell(fund, "50000.00")
    with pytest.raises(FundbookError, match=r"10,000\.00 short of its debts"):
        step(fund, "pay-side-pocket")
    charge(fund, "10000.00", "bank")
    fund.do("release-claim", amount="10000.00", **claim)
    step(fund, "pay-side-pocket")
    assert paid(fund) == figures(H1=24_000, H2=16_000)


def test_a_mistyped_sale_is_reversed():
    book = Book.in_memory()
    fund = pocketed(book=book)
    sell(fund, "100.00", 4000)
    sell(fund, "9999.00")
    step(fund, "reverse-in-side-pocket", reason="mistyped")
    (row,) = fund.as_of().side_pockets()
    assert (row.proceeds, row.carried) == (100, 72_000)
    step(fund, "pay-side-pocket")
    assert (paid(fund), book.verify().faults) == (figures(H1=60, H2=40), ())


def test_a_holders_statement_shows_each_instalment():
    fund = pocketed()
    sell(fund, "100.00")
    step(fund, "pay-side-pocket")
    rows = fund.as_of().holder_statement(holder="H2")
    assert [(row.amount, row.balance) for row in rows if row.ref == "S1"] == [(40, 400_000)]
