"""Withdrawing an action after other things have happened, and what makes it too late."""

from datetime import date
from decimal import Decimal as D

import pytest
from kit import TERMS_TOML, history, running, terms
from recorded_story import reports

from fundbook import Book, InvalidInput, NotFound, Refused, events

DIVIDEND = {"base_date": "2020-03-03", "record_date": "2020-03-06", "pay_date": "2020-03-10"}
EXPENSE = {"purpose": "audit", "payee": "示例会计师事务所", "amount": "1000.00"}


@pytest.fixture
def book():
    book = Book.in_memory()
    yield book
    assert book.verify(recompute=True)


@pytest.fixture
def fund(book):
    """1,000,000 shares at 1.2500, closed through Tuesday 3 March."""
    fund = running(book=book)
    gain = [{"account": "1002", "debit": "250000.00"}, {"account": "6111", "credit": "250000.00"}]
    fund.do("post", date="2020-03-03", lines=gain, reason="A gain")
    fund.close_day("2020-03-03")
    return fund


def withdraw(fund, ref):
    return fund.do("withdraw", date=fund.next_day, action=ref, reason="Mistyped")


def nav(fund):
    return fund.as_of(fund.last_closed).nav()[-1].nav


def test_a_dividend_is_withdrawn_after_days_of_dealing_and_the_past_is_still_known(book, fund):
    fund.declare_dividend("2020-03-04", {"A": "0.20"}, ref="D1", **DIVIDEND)
    fund.subscribe("H2", "A", "1250.00", at="2020-03-04 10:00")
    fund.close_through("2020-03-05")
    known, before = book.position, reports(fund.as_of("2020-03-31"))
    withdraw(fund, "D1")
    fund.close_through("2020-03-10")
    assert (nav(fund), fund.as_of().dividends()) == (D("1.2500"), [])
    assert reports(fund.as_of("2020-03-31", known_at=known)) == before
    (line,) = (row for row in fund.as_of().timeline() if row.event == "fund.action-withdrawn")
    assert "declare-dividend D1" in line.summary and "Mistyped" in line.summary
    (declared,) = book.follow(only=events.DividendDeclared)
    (told,) = book.follow(only=events.ActionWithdrawn)
    assert (told.withdrawn, told.ref) == (declared.position, "D1")


def test_a_dividend_stands_once_its_record_date_is_closed(fund):
    fund.declare_dividend("2020-03-04", {"A": "0.20"}, ref="D1", **DIVIDEND)
    fund.close_through("2020-03-06")
    with pytest.raises(Refused, match="2020-03-06 has been closed on it") as refusal:
        withdraw(fund, "D1")
    assert refusal.value.code == "relied-on"


def test_a_correction_reads_the_days_without_what_was_withdrawn(fund):
    """Only the second expense counts, as corrected: (1,250,000 - 500) / 1,000,000."""
    fund.do("record-expense", ref="X1", date="2020-03-04", **EXPENSE | {"purpose": "another's"})
    withdraw(fund, "X1")
    fund.do("record-expense", ref="X2", date="2020-03-04", **EXPENSE)
    fund.close_through("2020-03-05")
    with pytest.raises(Refused, match="`correct` the expense"):
        withdraw(fund, "X2")
    fund.correct("expenses", [EXPENSE | {"date": "2020-03-04", "amount": "500.00"}], reason="Half")
    assert nav(fund) == D("1.2495")
    assert [row.debit for row in fund.as_of().journal(account="6605") if row.debit] == [D(1000)]


def test_a_withdrawal_after_a_correction_keeps_the_correction(fund):
    fund.do("record-expense", date="2020-03-04", **EXPENSE)
    fund.do("convert-shares", ref="C1", date="2020-03-10", ratios={"A": "1.25"})
    fund.close_through("2020-03-05")
    fund.correct("expenses", [EXPENSE | {"date": "2020-03-04", "amount": "500.00"}], reason="Half")
    withdraw(fund, "C1")
    fund.close_through("2020-03-11")
    assert nav(fund) == D("1.2495")


def test_a_wrong_year_no_longer_decides_which_day_is_the_latest(fund):
    fund.do("terminate", ref="E1", date="2022-03-08", reason="contract")
    withdraw(fund, "E1")
    assert fund.as_of().date == date(2020, 3, 4)


def test_later_actions_are_withdrawn_first(fund):
    gift = {"class": "A", "shares": "100.00", "reason": "donation", "date": "2020-03-04"}
    fund.do("transfer-shares", ref="G1", holder="H1", to="H2", **gift)
    fund.do("transfer-shares", ref="G2", holder="H2", to="H3", **gift)
    fund.close_through("2020-03-05")
    with pytest.raises(Refused, match="withdraw that first"):
        withdraw(fund, "G1")
    withdraw(fund, "G2")
    withdraw(fund, "G1")
    assert [(row.holder, row.shares) for row in fund.as_of().registry()] == [("H1", D(1_000_000))]
    assert [row.holder for row in fund.as_of().holders()] == ["H1"]


def test_a_transfer_stands_once_a_dividend_has_followed_the_register(fund):
    gift = {"class": "A", "shares": "100.00", "reason": "donation", "date": "2020-03-04"}
    fund.do("transfer-shares", ref="G1", holder="H1", to="H2", **gift)
    fund.declare_dividend("2020-03-04", {"A": "0.20"}, **DIVIDEND)
    fund.close_through("2020-03-06")
    with pytest.raises(Refused, match="`transfer-shares` the other way"):
        withdraw(fund, "G1")


def test_money_that_has_been_spent_cannot_be_withdrawn(fund):
    refund = [{"account": "1002", "debit": "100.00"}, {"account": "6302", "credit": "100.00"}]
    fund.do("post", ref="P1", date="2020-03-04", lines=refund, reason="A refund")
    fund.do("move-cash", date="2020-03-04", account="1021", amount="1250050.00")
    with pytest.raises(Refused, match=r"overdrawn by 50\.00"):
        withdraw(fund, "P1")


def test_an_amendment_stands_while_an_order_waits_for_its_class(fund):
    fund.do("amend-terms", ref="A1", date="2020-03-04", changes={"classes": {"C": {}}})
    fund.subscribe("H2", "C", "100.00", at="2020-03-04 10:00", ref="S1")
    with pytest.raises(Refused, match="order S1 is for class C"):
        withdraw(fund, "A1")
    fund.do("cancel-order", date="2020-03-04", time="11:00", order="S1")
    withdraw(fund, "A1")
    fund.close_through("2020-03-05")
    assert list(fund.as_of().terms().classes) == ["A"]


def test_a_closure_is_withdrawn_with_the_orders_and_dues_that_it_moved(fund):
    fund.redeem("H1", "A", "800.00", at="2020-03-04 10:00", ref="R1")
    fund.close_through("2020-03-05")
    fund.subscribe("H2", "A", "100.00", at="2020-03-06 10:00", ref="S1")
    before = reports(fund.as_of("2020-03-06"), without=["timeline"])
    fund.do("amend-calendar", ref="K1", date="2020-03-06", closed=["2020-03-06"])
    fund.subscribe("H3", "A", "100.00", at="2020-03-06 10:00", ref="S2")
    fund.do("withdraw", date="2020-03-06", action="K1", reason="Another market's")
    view = fund.as_of("2020-03-06")
    assert {row.trade_date for row in view.confirmations()[-2:]} == {date(2020, 3, 6)}
    assert view.cash() == before["cash"]


def test_an_order_that_waits_is_dealt_once_its_suspension_is_withdrawn(fund):
    fund.do("suspend", ref="U1", date="2020-03-04", what="subscriptions", reason="Too large")
    fund.subscribe("H2", "A", "1250.00", at="2020-03-05 10:00")
    fund.close_through("2020-03-05")
    withdraw(fund, "U1")
    fund.close_through("2020-03-09")
    assert [row.shares for row in fund.as_of().registry(holder="H2")] == [1000]


def test_a_claim_is_withdrawn_days_later_and_the_holders_get_everything(fund):
    fund.do("terminate", date="2020-03-04", reason="contract")
    fund.close_through("2020-03-04")
    fund.do("form-liquidation-team", date="2020-03-05")
    fund.do("admit-claim", ref="L1", date="2020-03-05", tier="debts", payee="示例", amount="900.00")
    fund.close_through("2020-03-09")
    withdraw(fund, "L1")
    fund.do("file-liquidation-report", date="2020-03-10", auditor="示例甲", counsel="示例乙")
    fund.do("pay-out", date="2020-03-10")
    assert [row.amount for row in fund.as_of().payouts()] == [D("1250000.00")]


def test_a_disqualification_stands_once_another_fund_has_acted_on_it(book, fund):
    other = running(book=book, code="900002")
    firm = {"firm": terms()["manager"], "role": "manager", "reason": "Licence revoked"}
    fund.do("disqualify-firm", ref="Q1", date="2020-03-03", **firm)
    other.close_day("2020-03-03")
    with pytest.raises(Refused, match="office-ended"):
        withdraw(fund, "Q1")


def test_a_waiting_trade_is_withdrawn_by_its_own_ref(fund):
    fund.describe_security("600000")
    fund.buy("600000", 100, "10.00", date="2020-03-04", ref="T1")
    withdraw(fund, "T1")
    fund.close_day("2020-03-04")
    assert fund.as_of().positions() == []


def test_a_fork_of_an_earlier_day_is_without_what_was_withdrawn_since(fund):
    fund.declare_dividend("2020-03-04", {"A": "0.20"}, ref="D1", **DIVIDEND)
    fund.close_through("2020-03-05")
    withdraw(fund, "D1")
    fork = fund.fork("2020-03-04")
    fork.close_through("2020-03-10")
    assert nav(fork) == D("1.2500")


def test_what_names_no_action_that_stands_is_refused_and_a_retry_does_nothing(book, fund):
    conversion = {"ref": "C1", "date": "2020-03-10", "ratios": {"A": "1.25"}}
    fund.do("convert-shares", **conversion)
    withdraw(fund, "C1")
    position = book.position
    assert fund.do("convert-shares", **conversion).repeated
    for fields, error, said in (
        ({"action": "C1"}, Refused, "was withdrawn on 2020-03-04"),
        ({"action": "C2"}, NotFound, "no action C2"),
        ({"action": "offer-H1-A"}, Refused, "is an order"),
        ({"position": 1}, Refused, "the terms"),
        ({"position": 2}, Refused, "rows of a table"),
        ({"position": position}, Refused, "a withdrawal itself"),
        ({"position": position + 1}, NotFound, "no action at position"),
        ({"position": -1}, InvalidInput, "position"),
        ({}, InvalidInput, "either"),
    ):
        with pytest.raises(error, match=said):
            fund.do("withdraw", date="2020-03-04", reason="Mistyped", **fields)
    assert book.position == position


def folder(path, *actions):
    listed = ['date = 2020-03-02\ndo = "establish"', *actions]
    orders = "ref,date,holder,class,type,amount\nF1,2020-03-02,H1,A,offering,1000000\n"
    texts = {"terms.toml": TERMS_TOML + "[classes.A]", "orders.csv": orders}
    return history(path, texts | {"actions.toml": "".join(f"[[action]]\n{a}\n" for a in listed)})


def taking_back(day, ref):
    return f'date = {day}\ndo = "withdraw"\naction = "{ref}"\nreason = "Mistyped"'


@pytest.mark.parametrize("day", ["2020-03-03", "2020-03-04"])
def test_a_folder_plays_an_action_its_withdrawal_and_its_replacement_in_order(book, tmp_path, day):
    def amendment(on, year):
        return (
            f'date = {on}\ndo = "amend-terms"\neffective = {year}-03-05\nchanges.name = "示例二号"'
        )

    first = "action:2020-03-03:amend-terms:1"
    folder(tmp_path, amendment("2020-03-03", 2022), taking_back(day, first), amendment(day, 2020))
    fund = book.replay(tmp_path, until="2020-03-05")
    position = book.position
    book.replay(tmp_path, until="2020-03-05")
    assert (fund.as_of().terms().name, book.position) == ("示例二号", position)


@pytest.mark.parametrize("recorded", [False, True])
def test_a_folder_is_not_played_on_to_the_day_of_a_withdrawn_action(book, tmp_path, recorded):
    if recorded:
        fund = book.replay(folder(tmp_path))
        fund.do("terminate", ref="E1", date="2020-06-08", reason="contract")
    ending = 'date = 2020-06-08\ndo = "terminate"\nref = "E1"\nreason = "contract"'
    fund = book.replay(folder(tmp_path, ending, taking_back("2020-03-03", "E1")))
    assert fund.last_closed <= date(2020, 3, 3)
    fund.close_through("2020-06-09")
    assert fund.stage == "operating"


def test_a_folder_withdraws_in_the_order_listed(book, tmp_path):
    def gift(ref, day, holder, to):
        fields = 'class = "A"\nshares = 100\nreason = "donation"\ndo = "transfer-shares"'
        return f'{fields}\nref = "{ref}"\ndate = {day}\nholder = "{holder}"\nto = "{to}"'

    day = "2020-03-04"
    gifts = gift("G1", "2020-03-03", "H1", "H2"), gift("G2", day, "H2", "H3")
    mends = taking_back(day, "G2"), taking_back(day, "G1"), gift("G3", day, "H1", "H4")
    fund = book.replay(folder(tmp_path, *gifts, *mends))
    assert [row.holder for row in fund.as_of().registry()] == ["H1", "H4"]


def test_a_folder_takes_a_fund_on_again(book, tmp_path):
    def take_on(ref, cash):
        return f"""[[action]]\ndo = "take-on"\nref = "{ref}"\ndate = 2020-03-02
            established = 2019-01-02\nclasses.A = {{ shares = 10000, net_assets = {cash} }}
            balances = [{{ account = "1002", amount = {cash} }}]\n"""

    mend = f"[[action]]\n{taking_back('2020-03-02', 'K1')}\n"
    files = {
        "terms.toml": TERMS_TOML + "[classes.A]",
        "opening-lots.csv": "ref,holder,class,confirm_date,shares\nL1,H1,A,2019-06-03,10000\n",
        "actions.toml": take_on("K1", 21_000) + mend + take_on("K2", 12_000),
    }
    fund = book.replay(history(tmp_path, files))
    assert (nav(fund), fund.as_of().registry()[0].shares) == (D("1.2000"), 10_000)
