from datetime import date

import pytest
from tests.kit import running
from tests.rules.governance.holders import duties, governed, refused


def warnings(fund):
    return [str(row.date) for row in fund.as_of().timeline() if row.event == "fund.still-small"]


def test_the_law_has_a_small_fund_disclose_after_20_working_days_and_report_after_60():
    fund = running()
    fund.close_through("2020-05-29")
    # March has 22 working days, April 21, and May's seventeenth is the 28th
    assert warnings(fund) == ["2020-03-27", "2020-05-28"]
    assert duties(fund)["report-small-fund 2020-03-02"].due == date(2020, 6, 11)
    with refused("small-fund", fund):
        fund.do("terminate", date="2020-06-01", reason="small-fund")


def test_one_day_with_enough_holders_starts_the_count_again():
    fund = governed({"small_fund": {"holders": 5, "net_assets": 0, "disclose_after": 3}})
    fund.redeem("H5", "A", "0.01", at="2020-03-03 10:00")  # four holders on the 4th and the 5th
    fund.subscribe("N1", "A", "10.00", at="2020-03-05 10:00")
    fund.redeem("H3", "A", "100000", at="2020-03-06 10:00")  # and again from the 9th
    fund.close_through("2020-03-12")
    assert warnings(fund) == ["2020-03-11"]


@pytest.mark.parametrize(("buyers", "warned"), [(1, ["2020-03-04"]), (8, [])])
def test_many_orders_are_not_many_holders(buyers, warned):
    fund = governed({"small_fund": {"holders": 8, "net_assets": 0, "disclose_after": 3}})
    for number in range(8):
        fund.subscribe(f"N{number % buyers}", "A", "10.00", at="2020-03-03 10:00")
    fund.close_through("2020-03-06")
    assert warnings(fund) == warned


def test_a_contract_may_end_by_itself():
    fund = governed({"small_fund": {"ends_after": 3}})
    fund.close_through("2020-03-06")
    assert (fund.stage, fund.as_of().nav()[-1].date) == ("liquidating", date(2020, 3, 5))
