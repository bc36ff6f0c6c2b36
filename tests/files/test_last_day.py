"""One date far from the rest does not decide how many NAVs a replay publishes."""

from datetime import date

import pytest
from kit import TERMS_TOML, history

from fundbook import Book

CASH = {
    "terms.toml": TERMS_TOML + "[classes.A]",
    "actions.toml": '[[action]]\ndate = 2020-03-02\ndo = "establish"\n',
    "orders.csv": "ref,date,time,holder,class,type,amount\nF1,2020-03-02,,H1,A,offering,1000000\n",
}
INVESTED = CASH | {
    "securities.csv": "security,kind\n600000,stock\n",
    "trades.csv": "ref,date,security,side,quantity,price\nT1,2020-03-02,600000,buy,100,10.00\n",
    "prices.csv": "date,security,price\n2020-03-02,600000,10.00\n2020-03-03,600000,10.10\n",
}


def replayed(path, files, name, more, **options):
    folder = history(path, files | {name: files[name] + more})
    return Book.in_memory().replay(folder, **options)


@pytest.mark.parametrize(
    ("name", "row", "said"),
    [
        ("orders.csv", "S1,2021-03-03,10:00,H2,A,subscribe,100\n", "orders.csv, row 3"),
        ("prices.csv", "2022-03-04,600000,10.20\n", "prices.csv, row 4"),
        ("trades.csv", "T2,2021-03-03,600000,buy,100,10.00\n", "trades.csv, row 3"),
        ("actions.toml", '[[action]]\ndate = 2021-03-03\ndo = "settle"\n', "action 2"),
    ],
)
def test_the_replay_stops_before_it_and_names_it(tmp_path, caplog, name, row, said):
    assert replayed(tmp_path, INVESTED, name, row).last_closed == date(2020, 3, 3)
    assert said in caplog.messages[-1] and "--until" in caplog.messages[-1]


def test_a_shorter_gap_is_enough_where_there_was_something_every_day(tmp_path):
    days = [*(f"2020-03-{day:02}" for day in range(3, 25)), "2020-08-24"]
    rows = "".join(f"S{day},{day},10:00,H2,A,subscribe,100\n" for day in days)
    assert replayed(tmp_path, CASH, "orders.csv", rows).last_closed == date(2020, 3, 24)


def test_until_says_that_the_date_is_meant(tmp_path):
    row = "S1,2021-01-04,10:00,H2,A,subscribe,100\n"
    fund = replayed(tmp_path, INVESTED, "orders.csv", row, until="2021-01-04")
    assert fund.last_closed == date(2021, 1, 4)


@pytest.mark.parametrize(
    ("days", "end"),
    [
        (["2020-03-03", "2021-03-04", "2020-03-05"], date(2020, 3, 5)),
        (["2020-03-03", "2020-03-05", "2021-01-04"], date(2021, 1, 4)),  # a quiet year
        (["2020-03-03", "2021-01-04", "2020-03-05"], date(2021, 1, 4)),  # listed in no order
    ],
)
def test_in_a_quiet_fund_of_cash_a_row_is_stray_if_only_its_year_is_out_of_order(
    tmp_path, days, end
):
    rows = "".join(f"S{day},{day},10:00,H2,A,subscribe,100\n" for day in days)
    assert replayed(tmp_path, CASH, "orders.csv", rows).last_closed == end
