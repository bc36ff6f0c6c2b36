from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal as D
from fractions import Fraction
from random import Random

import pytest
from money_funds import balance, earn, money_fund, shares
from small import fund_of

from fundbook import Book, InvalidInput, Refused
from fundbook.domain.work import Work

TWO = {"H1": "600000.00", "H2": "400000.00"}


def test_income_waits_for_the_months_last_trading_day_and_the_nav_stays_at_one():
    fund = money_fund(TWO)
    earn(fund, "2021-03-23", "100.00")
    fund.close_through("2021-03-31")
    assert shares(fund, "2021-03-30") == TWO
    assert shares(fund) == {"H1": "600060.00", "H2": "400040.00"}
    assert {(str(row.nav), row.net_assets - row.shares) for row in fund.as_of().nav()} == {
        ("1.0000", 0)
    }
    unpaid = fund.as_of("2021-03-30").holder_income()
    assert [(row.status, row.amount) for row in unpaid] == [("unpaid", 60), ("unpaid", 40)]


def test_a_subscription_earns_from_the_next_working_day_and_a_redemption_on_its_own(location):
    with Book.open(location) as book:
        fund = money_fund(TWO, book=book)
        fund.subscribe("H3", "A", "200000.00", at="2021-03-23 10:00")
        fund.redeem("H2", "A", "400000.00", at="2021-03-23 10:00")
        earn(fund, "2021-03-23", "100.00")  # H1 60, H2 40
        earn(fund, "2021-03-24", "100.00")  # H1 75, H3 25
        fund.close_through("2021-03-31")
        assert shares(fund) == {"H1": "600135.00", "H2": "40.00", "H3": "200025.00"}
        assert [row.shares for row in fund.as_of().holder_income(holder="H2")] == [40]


def test_share_days_spread_the_periods_income_evenly_over_its_days():
    fund = money_fund({"H1": "1000.00"}, rules={"allot_by": "share-days"})
    earn(fund, "2021-03-23", "12.00")
    fund.subscribe("H2", "A", "1000.00", at="2021-03-29 10:00")
    fund.close_through("2021-03-31")
    assert shares(fund) == {"H1": "1010.00", "H2": "1002.00"}  # ten days and two


def test_a_carry_over_loses_no_fen():
    fund = money_fund(dict.fromkeys(["H1", "H2", "H3"], "1000.00"))
    earn(fund, "2021-03-31", "0.10")
    assert shares(fund) == {"H1": "1000.04", "H2": "1000.03", "H3": "1000.03"}
    assert balance(fund, "2232") == 0


def test_in_one_month_a_holder_who_lost_is_cut_while_another_gains():
    fund = money_fund({"H1": "1000.00"})
    fund.subscribe("H2", "A", "1000.00", at="2021-03-23 10:00")
    earn(fund, "2021-03-23", "30.00")
    earn(fund, "2021-03-24", "-20.00")
    fund.close_through("2021-03-31")
    assert shares(fund) == {"H1": "1020.00", "H2": "990.00"}


def test_the_manager_covers_a_loss_that_a_holder_has_no_free_shares_to_bear():
    fund = money_fund(TWO)
    earn(fund, "2021-03-30", "-100.00")
    fund.redeem("H2", "A", "399990.00", at="2021-03-31 10:00")
    fund.close_through("2021-04-01")
    assert shares(fund) == {"H1": "599940.00"}  # H2's redemption stands; only 10.00 could be cut
    assert balance(fund, "1221") == D("30.00")
    fund.do("make-good", date="2021-04-02", amount="30.00", source="own-funds")
    fund.close_day("2021-04-02")
    assert (balance(fund, "1221"), fund.as_of().income()[-1].income) == (0, 0)


def test_daily_carry_over_earns_from_the_next_day_and_keeps_one_lot_a_month():
    fund = money_fund({"H1": "1000.00"}, rules={"carry_over": "daily"})
    earn(fund, "2021-03-23", "1000.00")
    earn(fund, "2021-03-24", "1.00")
    assert fund.as_of().income()[-1].income_per_10k == D("5.0000")
    assert [row.shares for row in fund.as_of().lots()] == [1001, 1000]


def test_a_carry_day_that_is_a_holiday_waits_for_the_next_trading_day():
    fund = money_fund({"H1": "1000.00"}, rules={"carry_day": 4})
    earn(fund, "2021-03-23", "1.00")
    fund.close_through("2021-04-06")
    assert (shares(fund, "2021-04-05"), shares(fund)) == ({"H1": "1000.00"}, {"H1": "1001.00"})


def test_unpaid_income_becomes_shares_at_termination_and_is_paid_out_with_them():
    fund = money_fund(TWO)
    earn(fund, "2021-03-23", "100.00")
    fund.do("terminate", date="2021-03-24", reason="contract")
    fund.close_through("2021-03-25")
    fund.do("form-liquidation-team", date="2021-03-25")
    fund.do("file-liquidation-report", date="2021-03-25", auditor="auditor", counsel="counsel")
    fund.do("pay-out", date="2021-03-25")
    assert [row.amount for row in fund.as_of().payouts()] == [600060, 400040]
    assert (fund.stage, fund.as_of().income()[-1].date) == ("wound-up", date(2021, 3, 24))


def leaving(income, rules=None, day="2021-03-23"):
    """H2 holds 365,000 from 22 March and leaves on `day`. The demand rate pays it 3.50 a day."""
    rules = rules or {"exit_income": "at-most-demand-rate", "demand_rate": "0.35%"}
    fund = money_fund({"H1": "365000.00", "H2": "365000.00"}, rules=rules)
    fund.close_through(date.fromisoformat(day) - timedelta(days=1))
    fund.do("end-service", date=day, time="10:00", holder="H2")
    earn(fund, day, income)
    fund.close_through("2021-04-30")
    return fund, [(r.status, r.earned, r.amount) for r in fund.as_of().holder_income(holder="H2")]


def test_ending_the_service_pays_the_demand_rate_where_that_is_lower_and_others_get_the_rest():
    fund, paid = leaving("100.00")
    assert paid == [("paid", 50, 7)]
    assert shares(fund) == {"H1": "365093.00"}
    assert balance(fund, "1002") == 365093


@pytest.mark.parametrize(("income", "half"), [("10.00", 5), ("-10.00", -5)])
def test_ending_the_service_pays_the_periods_yield_where_that_is_lower(income, half):
    fund, paid = leaving(income)
    assert paid == [("paid", half, half)]
    assert shares(fund) == {"H1": f"{365000 + half}.00"}


def test_a_holder_who_leaves_on_the_carry_day_gets_cash_and_no_shares():
    fund, paid = leaving("100.00", day="2021-03-31")
    assert paid == [("paid", 50, 35)]
    assert shares(fund) == {"H1": "365065.00"}


def test_a_holder_whose_last_redemption_is_rejected_stays_and_keeps_its_whole_income():
    fund = money_fund(TWO, rules={"exit_income": "at-most-demand-rate", "demand_rate": "0%"})
    fund.do("suspend", date="2021-03-23", what="redemptions", reason="a run on the fund")
    fund.do("end-service", date="2021-03-23", time="10:00", holder="H2")
    earn(fund, "2021-03-23", "100.00")
    fund.close_through("2021-03-31")
    assert shares(fund) == {"H1": "600060.00", "H2": "400040.00"}


def test_an_account_with_unpaid_income_cannot_be_closed():
    fund = money_fund(TWO)
    fund.redeem("H2", "A", "400000.00", at="2021-03-23 10:00")
    earn(fund, "2021-03-23", "100.00")
    fund.close_day("2021-03-24")
    with pytest.raises(Refused, match="unpaid income"):
        fund.do("close-account", date="2021-03-25", holder="H2")


def test_a_carry_over_loads_no_holder(monkeypatch):
    fund = money_fund(TWO)
    earn(fund, "2021-03-30", "-100.00")
    loaded, preload = [], Work.preload

    def watched(work, kind, keys):
        loaded.extend(kind.__name__ for _ in keys)
        preload(work, kind, keys)

    monkeypatch.setattr(Work, "preload", watched)
    fund.close_day("2021-03-31")
    assert "Fund" in loaded
    assert "Holder" not in loaded
    assert shares(fund) == {"H1": "599940.00", "H2": "399960.00"}


def test_terms_may_pay_the_income_in_full_with_the_last_share():
    fund = money_fund(TWO, rules={"full_redemption": "income-paid"})
    fund.redeem("H2", "A", "400000.00", at="2021-03-23 10:00")
    fund.redeem("H1", "A", "1.00", at="2021-03-23 10:00")
    earn(fund, "2021-03-23", "100.00")
    fund.subscribe("H2", "A", "599999.00", at="2021-03-25 10:00")
    earn(fund, "2021-03-26", "10.00")
    fund.close_through("2021-03-31")
    assert shares(fund) == {"H1": "600064.00", "H2": "600004.00"}  # the 40.00 is not given twice


def test_the_service_cannot_end_twice_or_with_a_subscription_waiting():
    fund = money_fund(TWO)
    fund.subscribe("H1", "A", "1.00", at="2021-03-23 09:00", ref="S1")
    with pytest.raises(Refused, match="order S1"):
        fund.do("end-service", date="2021-03-23", time="10:00", holder="H1")
    fund.do("end-service", date="2021-03-23", time="10:00", holder="H2")
    with pytest.raises(Refused, match="already"):
        fund.do("end-service", date="2021-03-23", time="11:00", holder="H2")


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"confirm_days": 2}, "confirm_days"),
        ({"par": 100}, "par"),
        ({"rules": {"exit_income": "at-most-demand-rate"}}, "money_market.demand_rate"),
        ({"rules": {"fee_step": {"rate": "1%"}, "demand_rate": "1%"}}, "fee_step.rate"),
    ],
)
def test_terms_that_cannot_be_a_money_funds_are_refused_by_key(changes, key):
    with pytest.raises(InvalidInput, match=key):
        money_fund(**changes)


@pytest.mark.parametrize("seed", range(3))
def test_a_month_of_random_dealing_agrees_with_crediting_every_holder_every_day(seed):
    chance, held = Random(seed), {f"H{n}": 100_000 for n in range(8)}
    fund = money_fund(held, on="2021-03-01", fees=[{"kind": "custody", "rate": "1%"}])
    entitled = {date(2021, 3, 1): dict(held)}
    while (day := fund.next_day).month == 3:
        entitled[day] = dict(held)  # yesterday's orders count from today
        for holder in chance.sample(sorted(held), 3) if day.day < 30 else ():
            change = chance.randint(-4000, 9000) or 1
            deal = fund.subscribe if change > 0 else fund.redeem
            deal(holder, "A", abs(change), at=f"{day} 10:00")
            held[holder] += change
        earn(fund, str(day), D(chance.randint(-9000, 15000)).scaleb(-2))
    due, days = defaultdict(Fraction), fund.as_of().income()
    for row in days:
        register = entitled[max(day for day in entitled if day <= row.date)]
        assert row.shares == sum(register.values())
        for holder, count in register.items():
            due[holder] += Fraction(row.income) * count / sum(register.values())
    given = {holder: Fraction(count) - held[holder] for holder, count in shares(fund).items()}
    assert (len(days), sum(given.values())) == (31, sum(due.values()))
    assert all(abs(given[holder] - due[holder]) < Fraction(1, 100) for holder in held)


def test_a_leavers_statement_shows_the_income_that_it_took_in_cash():
    """H2 holds two fifths on a day that earns 1,000.00."""
    holdings = [("H1", "A", 3_000_000), ("H2", "A", 2_000_000)]
    _, fund = fund_of(holdings, money_market={"carry_over": "daily"})
    fund.close_day("2024-03-04")
    fund.do("make-good", date="2024-03-05", amount="1000.00")
    fund.do("end-service", date="2024-03-05", time="10:00", holder="H2")
    fund.close_through("2024-03-08")
    lines = fund.as_of().holder_statement(holder="H2", since="2024-03-05")[1:]
    assert [(x.line, x.amount) for x in lines] == [("redeemed", 2_000_000), ("income paid", 400)]
