"""A confirmed choice of the dividend method is corrected as any other order is."""

import pytest
from small import D, fund_of

from fundbook import Refused

RECORD = "2024-03-08"


def choice(ref, method, day="2024-03-05", holder="H1", time="10:00"):
    order = {"ref": ref, "date": day, "time": time, "holder": holder, "class": "A"}
    return order | {"type": "dividend-method", "method": method}


def chosen(*orders):
    """Two holders of 1,000,000 shares at 1.2000, closed through 7 March."""
    book, fund = fund_of([(holder, "A", "1000000.00") for holder in ("H1", "H2")])
    fund.describe_security("600000")
    fund.buy("600000", 10_000, "10.00", date="2024-03-04")
    fund.sell("600000", 10_000, "50.00", date="2024-03-04")
    fund.record("orders", orders)
    fund.close_through("2024-03-07")
    return book, fund


def dividend(fund, record=RECORD):
    """0.20 a share: 200,000.00 for each, which buys 200,000 shares at 1.0000."""
    dates = {"base_date": "2024-03-07", "record_date": record, "pay_date": "2024-03-11"}
    fund.declare_dividend("2024-03-07", {"A": "0.2"}, **dates)
    fund.close_through("2024-03-12")
    return {row.holder: row.method for row in fund.as_of().dividends()}


@pytest.mark.parametrize(
    ("given", "rows", "withdraw", "reinvests"),
    [
        ([choice("M1", "cash")], [choice("M1", "reinvest")], [], {"H1"}),
        ([choice("M1", "reinvest")], [choice("M1", "reinvest", holder="H2")], [], {"H2"}),
        ([choice("M1", "reinvest")], [], ["M1"], set()),
        ([choice("M1", "reinvest"), choice("M2", "cash", "2024-03-06")], [], ["M2"], {"H1"}),
        ([choice("M2", "cash", "2024-03-06")], [choice("M1", "reinvest")], [], set()),
        ([choice("M2", "cash", time="11:00")], [choice("M1", "reinvest")], [], set()),
        ([choice("M1", "reinvest")], [choice("M1", "reinvest", RECORD)], [], set()),
    ],
)
def test_the_next_dividend_goes_by_the_last_choice_that_stands(given, rows, withdraw, reinvests):
    book, fund = chosen(*given)
    fund.correct("orders", rows, withdraw=withdraw, reason="mistyped")
    assert {who for who, method in dividend(fund).items() if method == "reinvest"} == reinvests
    assert book.verify(recompute=True).faults == ()


def test_a_dividend_that_would_have_gone_the_same_way_is_no_obstacle():
    _, fund = chosen(choice("M1", "reinvest"))
    dividend(fund)
    fund.correct("orders", [choice("M1", "reinvest", "2024-03-06")], reason="mistyped")
    assert str(fund.as_of().confirmations(ref="M1")[0].confirm_date) == "2024-03-07"


@pytest.mark.parametrize(
    ("wrong", "right", "said", "late"),
    [
        ("cash", "reinvest", "subscription of 200,000.00", {"amount": 200_000, "fee": 0}),
        ("reinvest", "cash", "`forced-redeem`", {"type": "forced-redeem", "shares": 200_000}),
    ],
)
def test_one_that_went_the_other_way_stands_and_the_advice_restores_the_twin(
    wrong, right, said, late
):
    (book, fund), (_, twin) = chosen(choice("M1", wrong)), chosen(choice("M1", right))
    assert dividend(fund) != dividend(twin)
    with pytest.raises(Refused, match=said):
        fund.correct("orders", [choice("M1", right)], reason="mistyped")
    order = {"ref": "L1", "date": RECORD, "time": "10:00", "holder": "H1", "class": "A"}
    fund.correct("orders", [order | {"type": "subscribe"} | late], reason="the wrong method")
    for each in (fund, twin):
        each.close_through("2024-03-20")
    now, then = fund.as_of(), twin.as_of()
    assert (now.registry(), now.cash()) == (then.registry(), then.cash())
    assert now.nav()[-1].nav == D("1.0000")
    assert book.verify(recompute=True).faults == ()
