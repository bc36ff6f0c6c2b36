"""A matter that others have seen is called off, by its own action or by `withdraw`."""

import pytest
from tests.rules.custody.desk_kit import THURSDAY, TUESDAY, send, sent
from tests.rules.governance.holders import (
    NEW_MANAGER,
    call,
    count,
    duties,
    governed,
    reach,
    refused,
    resolve,
)
from tests.rules.side_pocket.pockets import OPENING, open_pocket, troubled

MONDAY = "2020-03-02"
ELECT = {"matter": "replace-manager", "nominee": NEW_MANAGER}
NOMINEE = {"date": MONDAY, "role": "manager", "firm": NEW_MANAGER}


def call_off(fund, meeting="M1", on=MONDAY):
    fund.do("cancel-meeting", date=on, meeting=meeting, reason="the nominee has declined")


def test_a_meeting_that_is_called_off_takes_no_vote_and_needs_no_register():
    register = {"name": "register", "duty": "Deliver it", "after": ["meeting-record"]}
    fund = governed(custody={"duties": [register]})
    dates = {"date": MONDAY, "record_date": "2020-03-03", "held_on": "2020-03-04"}
    fund.do("convene-meeting", meeting="M1", motions=[{"matter": "terminate"}], **dates)
    call_off(fund)
    with refused("meeting-over"):
        count(fund, yes="H1 H2")
    with refused("meeting-over", fund):
        count(fund)
    assert [row.outcome for row in fund.as_of().meetings()] == ["cancelled"]
    assert duties(fund)["register 2020-03-03"].status == "lapsed"


def test_a_nominee_withdraws_only_while_no_meeting_is_to_vote_on_it():
    fund = governed()
    fund.do("nominate", by="custodian", **NOMINEE)
    call(fund, ELECT)
    with refused("nominate-manager", fund):
        fund.do("withdraw-nomination", **NOMINEE)
    call_off(fund)
    fund.do("withdraw-nomination", **NOMINEE)
    with refused("nominate-manager", fund):
        call(fund, ELECT, meeting="M2")


def test_nothing_is_taken_back_after_the_count():
    fund = governed()
    fund.do("nominate", by="custodian", **NOMINEE)
    resolve(fund, ELECT)
    with refused("meeting-over", fund):
        call_off(fund, on="2020-03-04")
    with refused("nominate-manager", fund):
        fund.do("withdraw-nomination", **NOMINEE | {"date": "2020-03-04"})


def withdraw(fund, ref="X"):
    fund.do("withdraw", date=fund.next_day, action=ref, reason="a mistake")


def ballot(fund):
    fund.record("votes", [{"date": MONDAY, "meeting": "M1", "holder": "H1", "choice": "for"}])


def outcomes(fund, day=None):
    return [row.outcome for row in fund.as_of(day).meetings()]


def test_withdraw_strikes_out_a_meeting_that_nothing_has_followed():
    fund = governed()
    call(fund, {"matter": "terminate"}, ref="X")
    reach(fund, "2020-03-04")
    withdraw(fund)
    assert outcomes(fund) == outcomes(fund, MONDAY) == []


def test_withdraw_calls_off_a_meeting_that_has_ballots():
    fund = governed()
    call(fund, {"matter": "terminate"}, ref="X")
    ballot(fund)
    withdraw(fund)
    assert (outcomes(fund, MONDAY), outcomes(fund)) == (["called"], ["cancelled"])
    with refused("relied-on", fund):
        withdraw(fund)


def test_withdraw_is_too_late_after_the_count():
    fund = governed()
    call(fund, {"matter": "terminate"}, ref="X")
    count(fund, yes="H1 H2")
    with refused("relied-on", fund):
        withdraw(fund)


def test_the_register_is_still_owed_for_another_meeting_of_the_same_record_date():
    register = {"name": "register", "duty": "Deliver it", "after": ["meeting-record"]}
    fund = governed(custody={"duties": [register]})
    dates = {"date": MONDAY, "record_date": "2020-03-04", "held_on": "2020-03-05"}
    for name in ("M1", "M2"):
        fund.do("convene-meeting", meeting=name, motions=[{"matter": "other"}], ref=name, **dates)
    withdraw(fund, "M1")
    assert duties(fund)["register 2020-03-04"].status == "open"


@pytest.mark.parametrize("ends", [call_off, lambda fund: count(fund, against="H1 H2")])
def test_withdraw_reaches_a_nomination_once_its_meeting_has_come_to_nothing(ends):
    fund = governed()
    fund.do("nominate", by="custodian", ref="X", **NOMINEE)
    call(fund, ELECT)
    with refused("relied-on", fund):
        withdraw(fund)
    ends(fund)
    withdraw(fund)
    with refused("nominate-manager", fund):
        call(fund, ELECT, meeting="M2", on=str(fund.next_day), held_on="2020-03-09")


def test_withdraw_leaves_a_later_nomination_of_the_same_firm():
    fund = governed()
    fund.do("nominate", by="custodian", ref="X", **NOMINEE)
    fund.do("withdraw-nomination", **NOMINEE)
    fund.do("nominate", by="custodian", **NOMINEE)
    with refused("relied-on", fund):
        withdraw(fund)


@pytest.mark.parametrize("step", ["close-day", "hold-instruction", "confirm-instruction"])
def test_withdraw_cancels_an_instruction_that_still_waits_after_a_further_step(step):
    fund = governed(custody={"confirm_short": step == "confirm-instruction"})
    send(fund, "2000000.00", number="P1", pay_date="2020-03-04", ref="X")
    fund.close_through(TUESDAY if step == "hold-instruction" else "2020-03-04")
    if step != "close-day":
        more = {"reason": "doubtful"} if step == "hold-instruction" else {}
        fund.do(step, date=fund.next_day, number="P1", **more)
    withdraw(fund)
    fund.close_through(THURSDAY)
    assert [row.status for row in sent(fund)] == ["cancelled"]
    assert all(row.status != "open" for key, row in duties(fund).items() if "P1" in key)


def test_withdraw_strikes_out_a_side_pocket_until_its_day_is_struck_as_its_own_action_would():
    fund = troubled()
    open_pocket(fund, ref="X")
    fund.do("meet-obligation", date=OPENING, key="file-side-pocket S1")
    withdraw(fund)
    assert not any("side-pocket" in key for key in duties(fund))
    open_pocket(fund, ref="Y")
    fund.do("strike-nav", date=OPENING)
    with refused("relied-on", fund):
        fund.do("withdraw", date=OPENING, action="Y", reason="a mistake")
    with refused("day-closed", fund):
        fund.do("withdraw-side-pocket", date=OPENING, pocket="S1", reason="a mistake")
