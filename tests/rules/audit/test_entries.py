"""An entry by hand that a published NAV has in it is corrected as an expense is."""

import pytest
from kit import TERMS_TOML, history
from small import D, balances, fund_of, nav

from fundbook import Book, InvalidInput, NotFound, Refused

DAY = "2024-03-05"


def lines(amount, debit="1002", credit="6302", **more):
    return [{"account": debit, "debit": amount, **more}, {"account": credit, "credit": amount}]


def story(posted, ref="P1", **terms):
    """1,000,000 shares, an entry on the 5th, and 101,000.00 subscribed at that day's NAV."""
    book, fund = fund_of(**terms)
    fund.close_day("2024-03-04")
    position = posted and fund.do("post", date=DAY, lines=posted, reason="rebate", ref=ref).position
    fund.subscribe("H2", "A", "101000.00", at=f"{DAY} 10:00", ref="S1")
    fund.close_through("2024-03-07")
    return book, fund, position


def correct(fund, right, ref="P1", day=DAY, **more):
    row = {"ref": ref, "date": day, "lines": right}
    return fund.correct("entries", [row], reason="mistyped", **more)


def shares(fund):
    return {row.holder: row.shares for row in fund.as_of().registry()}


@pytest.mark.parametrize(
    "wrong", [None, lines("100000.00"), lines("10000.00", "6605", "1002"), lines("5.00", "1221")]
)
def test_the_navs_are_restated_and_the_subscriber_is_made_good(wrong):
    """10,000.00 makes the NAV 1.0100, at which H2 has 100,000 shares."""
    book, fund, _ = story(wrong)
    correct(fund, lines("10000.00"), remedy="shares")
    assert nav(fund, DAY).nav == D("1.0100") != nav(fund, DAY).restated_from
    owned = {code: x for code, x in balances(fund, "2024-03-11").items() if code < "4"}
    assert owned == {"1002": 1_111_000}
    assert shares(fund) == {"H1": 1_000_000, "H2": 100_000}
    assert nav(fund, "2024-03-11").net_assets == 1_111_000
    assert correct(fund, lines("10000.00")).position is None
    assert book.verify(recompute=True).faults == ()


@pytest.mark.parametrize("ref", ["P1", None])
def test_one_that_should_never_have_been_is_withdrawn_by_its_ref_or_position(ref):
    book, fund, position = story(lines("10000.00"), ref)
    with pytest.raises(Refused, match="`correct` it in the table `entries`"):
        fund.withdraw("2024-03-08", position=position, reason="another fund's")
    fund.correct("entries", withdraw=[ref or str(position)], reason="not ours", remedy="shares")
    assert (nav(fund, DAY).nav, shares(fund)["H2"]) == (1, 101_000)
    (row,) = fund.as_of().corrections()
    assert (row.was, row.now) == ("1002 debit 10000.00, 6302 credit 10000.00", None)
    assert nav(fund.fork("2024-03-06"), DAY).nav == 1
    assert book.verify(recompute=True).faults == ()


def test_an_error_below_the_threshold_is_booked_on_the_first_open_day():
    book, fund, _ = story(lines("1000.00"), nav_errors={"restate_from": "0.25%"})
    for amount in ("100.00", "200.00"):
        assert not correct(fund, lines(amount)).backdated
    fund.close_day("2024-03-08")
    assert (nav(fund, DAY).nav, nav(fund, "2024-03-08").net_assets) == (D("1.0010"), 1_101_200)
    assert book.verify(recompute=True).faults == ()


def test_a_claim_that_has_settled_is_paid_back_by_the_next_close():
    book, fund, _ = story(lines("10000.00", "1221", party="示例证券", due="2024-03-06"))
    correct(fund, [], remedy="shares")
    after = balances(fund, "2024-03-08")
    assert (after["1002"], after.get("1221")) == (1_101_000, None)
    assert book.verify(recompute=True).faults == ()


def test_an_entry_of_the_open_day_can_no_longer_be_withdrawn_once_it_is_corrected():
    _, fund, _ = story(None)
    fund.do("post", date="2024-03-08", lines=lines("5.00"), reason="rebate", ref="P1")
    correct(fund, lines("7.00"), day="2024-03-08")
    with pytest.raises(Refused, match="rests on it"):
        fund.withdraw("2024-03-08", action="P1", reason="another fund's")
    assert balances(fund, "2024-03-08")["1002"] == 1_101_007


@pytest.mark.parametrize(
    ("change", "error", "said"),
    [
        ({"right": lines("1.00", "4001")}, InvalidInput, "follows the register"),
        ({"right": lines("1.00")[:1]}, InvalidInput, "the debits are 1.00"),
        ({"day": "2024-03-06"}, InvalidInput, "was posted on 2024-03-05"),
        ({"ref": "P2", "day": "2024-03-01"}, Refused, "was not operating"),
        ({"right": lines("1000000.01", "6605", "1002")}, Refused, r"0\.01 less .* on 2024-03-05"),
        ({"right": lines("1.00", "1002", "1221")}, Refused, r"1221 .* holds 1\.00 less"),
    ],
)
def test_a_right_entry_must_be_one_that_could_have_been_posted(change, error, said):
    book, fund, _ = story(lines("10000.00"))
    position = book.position
    with pytest.raises(error, match=said):
        correct(fund, **{"right": lines("1.00")} | change)
    assert book.position == position


def test_only_an_entry_by_hand_is_taken():
    _, fund, _ = story(None)
    fund.do("move-cash", date="2024-03-08", account="1021", amount="5.00", ref="M1")
    with pytest.raises(InvalidInput, match="is no entry by hand"):
        correct(fund, [], ref="M1")
    with pytest.raises(NotFound):
        fund.correct("entries", withdraw=["P9"], reason="not ours")


def test_a_money_funds_income_is_restated():
    """100.00 on 1,000,000 shares is 1.0000 for ten thousand."""
    book, fund = fund_of(money_market={})
    fund.close_day("2024-03-04")
    fund.do("post", date=DAY, lines=lines("900.00"), reason="rebate", ref="P1")
    fund.close_through("2024-03-07")
    correct(fund, lines("100.00"))
    assert fund.as_of(DAY).income()[-1].income == 100
    fund.close_through("2024-04-03")
    assert shares(fund) == {"H1": 1_000_100}
    assert book.verify(recompute=True).faults == ()


def test_a_history_folder_corrects_one(tmp_path):
    entry = (
        "lines = [{{ account = '1002', debit = '{0}' }}, {{ account = '6302', credit = '{0}' }}]"
    )
    actions = f"""
        [[action]]
        date = 2024-03-04
        do = "establish"
        [[action]]
        date = {DAY}
        do = "post"
        ref = "P1"
        reason = "rebate"
        {entry.format("90.00")}
        [[action]]
        date = 2024-03-08
        do = "correct"
        table = "entries"
        reason = "mistyped"
        [[action.rows]]
        ref = "P1"
        date = {DAY}
        {entry.format("10.00")}
    """
    files = {"terms.toml": TERMS_TOML + "[classes.A]", "actions.toml": actions}
    files["orders.csv"] = "ref,date,holder,class,type,amount\nF1,2024-03-04,H1,A,offering,1000\n"
    book = Book.in_memory()
    for _ in range(2):
        row = nav(book.replay(history(tmp_path, files)), DAY)
        assert (row.nav, row.restated_from) == (D("1.0100"), D("1.0900"))
