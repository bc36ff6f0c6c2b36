"""Each action of the frozen story is withdrawn, and the book compared with one that lacks it."""

from collections import Counter
from contextlib import suppress
from dataclasses import asdict

import pytest
from recorded_story import SUBJECTS, calls, reports

from fundbook import Book, FundbookError, Refused, events
from fundbook.domain.catalogue import actions

# Whatever the rest of the story, these can never be withdrawn. Nor can one that pays money out.
FINAL = {
    "close-day", "strike-nav", "publish-nav", "correct", "remedy-nav-errors", "fail-offering",
    "pay-out", "pay-side-pocket", "withdraw",
}  # fmt: skip
RECORD = {"position", "recorded_at", "entry"}  # columns that tell of the commit, not of the fund


def withdraw(book, call, position):
    fund = book.fund(call.fund)
    fund.do("withdraw", date=fund._state().today, position=position, reason="Mistyped")


def figures(book, code):
    def plain(rows):
        cells = (asdict(row).items() for row in rows)
        return [{name: cell for name, cell in row if name not in RECORD} for row in cells]

    found = reports(book.fund(code).as_of("2020-12-31"), without=["timeline"])
    found["ledger"] = [row for row in found["ledger"] if row.debit or row.credit]
    return {name: rows if isinstance(rows, str) else plain(rows) for name, rows in found.items()}


def written(book, after):
    return [(each.fund, each.topic, each.data) for each in book.events(after)]


def test_the_story_has_every_action():
    told = {call.command.do for subject in SUBJECTS for call in calls(subject)}
    assert actions().keys() - told == {"restate-earlier-days"}  # which needs an older book


@pytest.mark.parametrize("subject", SUBJECTS)
def test_an_action_that_is_withdrawn_leaves_no_trace_and_can_be_given_again(subject):
    book, seen = Book.in_memory(), set()
    withdrawn = {call.command.action for call in calls(subject) if call.command.do == "withdraw"}
    for call in calls(subject):
        if not call.is_action or call.command.do in seen or call.ref in withdrawn:
            call.play(book)
            continue
        seen.add(call.command.do)
        fund = book.fund(call.fund)
        before, start = (fund._state(), figures(book, call.fund)), book.position
        position = call.play(book).position
        first = written(book, start)
        try:
            withdraw(book, call, position)
        except Refused as refusal:
            paid = any(topic == "fund.settled" for _, topic, _ in first)
            assert (call.command.do in FINAL or paid) and "; " in refusal.message
            continue
        assert call.command.do not in FINAL
        assert (fund._state(), figures(book, call.fund)) == before, call
        call._replace(ref=f"again {position}").play(book)
        assert written(book, position + 1) == first
    held = Counter()
    for each in book.follow(only=events.SharesChanged):
        held[each.fund, each.holder, each.share_class] += each.change
    assert +held == {
        (code, row.holder, row.share_class): row.shares
        for code in book.funds()
        for row in book.fund(code).as_of("2020-12-31").registry()
    }
    assert book.verify(recompute=True)


@pytest.mark.parametrize("subject", SUBJECTS)
def test_an_action_cannot_be_withdrawn_once_the_story_would_have_gone_otherwise(subject):
    """The story is played on without each action. Once that shows, it can at most be called off."""
    story, book, outcomes = calls(subject), Book.in_memory(), []
    for call in story:
        start = book.position
        outcomes.append((call.play(book).position, written(book, start)))
    book, shows = Book.in_memory(), {}
    for number, call in enumerate(story):
        if call.is_action and call.command.do not in FINAL:
            shows[number] = first_difference(book, story, outcomes, number + 1)
        call.play(book)
        for earlier in (n for n, at in shows.items() if at == number):
            with suppress(Refused, Undo), book.batch():
                start = book.position
                withdraw(book, story[earlier], outcomes[earlier][0])
                topics = {topic for _, topic, _ in written(book, start)}
                assert topics & CALLED_OFF, f"{story[earlier]} was withdrawn after {call}"
                raise Undo


CALLED_OFF = {"meeting.cancelled", "fund.nomination-withdrawn", "custodian.instruction-ended"}


class Undo(Exception):
    pass


def first_difference(book, story, outcomes, start):
    """That a duty need no longer be met is no difference."""

    def telling(events):
        return [each for each in events if each[1] != "fund.obligation-met"]

    try:
        with book.batch():
            for number in range(start, len(story)):
                position = book.position
                with suppress(FundbookError):
                    story[number].play(book)
                if telling(written(book, position)) != telling(outcomes[number][1]):
                    raise Undo(number)
            raise Undo(None)
    except Undo as undone:
        return undone.args[0]
