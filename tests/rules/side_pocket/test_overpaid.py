"""A sale or a receipt is mistyped and paid out. H1 has 60% of the pocket, and H2 40%."""

import pytest
from rules.side_pocket.pockets import charge, figures, paid, pocketed, sell, step

from fundbook import Book, InvalidInput, Refused


@pytest.fixture
def book():
    book = Book.in_memory()
    yield book
    assert book.verify(recompute=True).faults == ()


def mend(fund, right):
    step(fund, "reverse-in-side-pocket", reason="mistyped")
    sell(fund, right)


def mistyped(book, wrong, right, holdings=None, **terms):
    fund = pocketed(holdings, book=book, **terms)
    sell(fund, wrong)
    step(fund, "pay-side-pocket")
    mend(fund, right)
    return fund


def recover(fund, by="holders", **more):
    step(fund, "recover-in-side-pocket", by=by, **more)


def view(fund):
    return fund.as_of(fund.next_day)


def overpaid(fund):
    return {row.holder: row.overpaid for row in view(fund).side_pocket_holders() if row.overpaid}


def duties(fund):
    names = (row.key.split()[0] for row in view(fund).obligations() if row.status == "open")
    return [name for name in names if name in ("pay-side-pocket", "recover-side-pocket")]


def summary(fund):
    (row,) = view(fund).side_pockets()
    return row.status, row.paid_to_holders, row.cash, row.overpaid, row.made_good


def test_an_overpayment_is_shown_owed_and_recovered_holder_by_holder(book):
    fund = mistyped(book, "200000.00", "20000.00")
    known = book.position
    assert overpaid(fund) == figures(H1=108_000, H2=72_000)
    assert summary(fund) == ("open", 200_000, -180_000, 180_000, 0)
    assert (duties(fund), book.verify().faults) == (["recover-side-pocket"], ())
    with pytest.raises(Refused, match=r"180,000\.00 too much"):
        step(fund, "pay-side-pocket")
    recover(fund, holder="H1", amount="8000.00")
    assert (overpaid(fund), book.verify().faults) == (figures(H1=100_000, H2=72_000), ())
    recover(fund)
    assert paid(fund) == figures(H1=12_000, H2=8000)
    assert (summary(fund), duties(fund)) == (("ended", 20_000, 0, 0, 0), [])
    lines = view(fund).holder_statement(holder="H2")
    assert [row.amount for row in lines if row.ref == "S1"] == [80_000, -72_000]
    assert fund.as_of(known_at=known).side_pocket_holders()[0].paid == 120_000


def test_an_underpayment_is_paid_by_the_next_instalment(book):
    fund = mistyped(book, "2000.00", "20000.00")
    assert (overpaid(fund), duties(fund)) == ({}, ["pay-side-pocket"])
    step(fund, "pay-side-pocket")
    assert (paid(fund), duties(fund)) == (figures(H1=12_000, H2=8000), [])
    assert summary(fund) == ("ended", 20_000, 0, 0, 0)


def test_each_holder_keeps_what_the_right_sale_would_have_paid_to_the_fen(book):
    """Thirds of 100.00 are 33.34, 33.33 and 33.33, and of 0.50 are 0.17, 0.17 and 0.16."""
    fund = mistyped(book, "100.00", "0.50", dict.fromkeys(("H1", "H2", "H3"), "400000.00"))
    recover(fund)
    assert paid(fund) == figures(H1="0.17", H2="0.17", H3="0.16")


def test_a_holder_keeps_what_the_manager_pays_for_it(book):
    fund = mistyped(book, "200000.00", "20000.00")
    recover(fund, holder="H1")
    recover(fund, "manager")
    assert paid(fund) == figures(H1=12_000, H2=80_000)
    assert (summary(fund), duties(fund)) == (("ended", 92_000, 0, 0, 72_000), [])


def test_a_later_receipt_lessens_the_debts_and_gives_back_what_was_returned(book):
    """320,000 came in all, of which 20,000 goes in costs."""
    fund = mistyped(book, "200000.00", "20000.00")
    recover(fund, holder="H1")
    step(fund, "receive-in-side-pocket", security="BAD", source="recovery", amount="100000.00")
    assert overpaid(fund) == figures(H2=32_000)
    charge(fund, "20000.00")
    step(fund, "receive-in-side-pocket", security="BAD", source="recovery", amount="200000.00")
    assert (overpaid(fund), duties(fund)) == ({}, ["pay-side-pocket"])
    with pytest.raises(InvalidInput, match="returned beyond their due"):
        step(fund, "pay-side-pocket", retain="150000.00")
    step(fund, "pay-side-pocket")
    assert (paid(fund), summary(fund)[0]) == (figures(H1=180_000, H2=120_000), "ended")


def test_holders_owe_no_more_than_they_were_paid(book):
    fund = pocketed(book=book)
    charge(fund, "5000.00")
    sell(fund, "20000.00")
    step(fund, "pay-side-pocket")
    mend(fund, "2000.00")
    assert overpaid(fund) == figures(H1=9000, H2=6000)
    recover(fund)
    assert (summary(fund), duties(fund)) == (("open", 0, -3000, 3000, 0), ["recover-side-pocket"])
    recover(fund, "manager")
    assert (summary(fund), duties(fund)) == (("ended", 0, 0, 0, 3000), [])


def test_frozen_money_is_cut_and_is_not_released_until_then(book):
    fund = pocketed(book=book)
    fund.do("freeze", date=fund.next_day, holder="H2", case="C1")
    sell(fund, "200000.00")
    step(fund, "pay-side-pocket")
    mend(fund, "20000.00")
    fund.close_day(fund.next_day)
    fund.do("unfreeze", date=fund.next_day, holder="H2", case="C1")
    assert (paid(fund)["H2"], overpaid(fund)) == (0, figures(H1=108_000, H2=72_000))
    recover(fund)
    assert [row.amount for row in view(fund).frozen_money()] == [8000]
    step(fund, "pay-side-pocket")
    assert (paid(fund), duties(fund)) == (figures(H1=12_000, H2=8000), [])
    assert summary(fund) == ("ended", 20_000, 0, 0, 0)


def test_a_fund_that_is_wound_up_is_reopened_for_it_and_wound_up_again(book):
    fund = pocketed(book=book)
    step(fund, "sell-from-side-pocket", ref="X", security="BAD", proceeds="200000.00")
    step(fund, "pay-side-pocket")
    fund.terminate("2020-03-06", reason="contract")
    fund.close_through(day := "2020-03-09")
    fund.do("form-liquidation-team", date=day)
    fund.do("file-liquidation-report", date=day, auditor="示例事务所", counsel="示例律所")
    fund.do("pay-out", date=day)
    with pytest.raises(Refused, match="; `reopen-liquidation`, and then use `reverse-in-side"):
        fund.do("withdraw", date=day, action="X", reason="mistyped")
    fund.do("reopen-liquidation", date=day, reason="mistyped")
    step(fund, "reverse-in-side-pocket", date=day, reason="mistyped")
    step(fund, "sell-from-side-pocket", date=day, security="BAD", proceeds="20000.00")
    recover(fund, date=day)
    assert (paid(fund), fund.stage) == (figures(H1=12_000, H2=8000), "wound-up")


def test_the_advice_of_a_refused_withdrawal_can_be_followed_and_is_not_given_twice(book):
    fund = pocketed(book=book)
    step(fund, "sell-from-side-pocket", ref="X", security="BAD", proceeds="200000.00")
    step(fund, "pay-side-pocket")
    for advice in ("rests on it; use `reverse-in-side-pocket`", "rests on it; it stands"):
        with pytest.raises(Refused, match=advice):
            fund.do("withdraw", date=fund.next_day, action="X", reason="mistyped")
        mend(fund, "20000.00")


def test_no_more_is_recovered_than_is_owed_and_a_wrong_recovery_is_withdrawn(book):
    fund = mistyped(book, "200000.00", "20000.00")
    with pytest.raises(Refused, match=r"H2 owes it 72,000\.00"):
        recover(fund, holder="H2", amount="72000.01")
    with pytest.raises(InvalidInput, match="holder: is required"):
        recover(fund, amount="1.00")
    recover(fund, ref="V")
    with pytest.raises(Refused, match=r"its holders owe it 0\.00"):
        recover(fund)
    fund.do("withdraw", date=fund.next_day, action="V", reason="It has not come yet")
    assert overpaid(fund) == figures(H1=108_000, H2=72_000)
    step(fund, "reverse-in-side-pocket", reason="mistyped")
    with pytest.raises(Refused, match="no sale or receipt to reverse"):
        step(fund, "reverse-in-side-pocket", reason="mistyped")
