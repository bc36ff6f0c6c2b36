"""No report as of a past day shows anything of a later day."""

from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date, timedelta

import pytest
from frozen.story.common import Office
from kit import TERMS_TOML, history, running
from recorded_story import SUBJECTS, calls, reports
from seeds import seeds
from simulation.stories.author import DAYS, Author
from simulation.stories.ending import wind_up
from simulation.stories.run import Run

from fundbook import Book, FundbookError, scenarios
from fundbook.projections.audit.search import search

MENDS = {"correct", "withdraw", "withdraw-trade", "restate-earlier-days"}


def answer(report, **options):
    try:
        return report(**options)
    except FundbookError as error:
        return error.code


def everything(view):
    """Each report, and those that take options for the first few holders, orders and classes."""
    terms, week = view.terms(), view.date - timedelta(7)
    asked = [
        ("breaches", "withdrawn", True),
        ("largest_holdings", "all_stocks", True),
        *(("waterfall", option, True) for option in ("holders", "settled")),
        *((name, "since", week) for name in ("income_statement", "indicators", "major_trades")),
        *(("explain", "nav", name) for name in terms.classes),
        *(("explain", "fee", fee.kind) for fee in terms.fees),
        *(("explain", "order", row.ref) for row in view.confirmations()[-6:]),
    ]
    for row in view.holders()[:4]:
        asked += [("explain", option, row.holder) for option in ("holder", "payout")]
        asked.append(("holder_statement", "holder", row.holder))
    found = {each: answer(getattr(view, each[0]), **{each[1]: each[2]}) for each in asked}
    return reports(view) | found | {"terms": terms, "search": view._ask(search, "", 50)}


def differences(now, then):
    """For each report that differs, the rows that only one side has."""

    def apart(a, b):
        return [row for row in a if row not in b] if type(a) is type(b) is list else a

    pairs = ((name, now.get(name, []), rows) for name, rows in then.items())
    return [(name, apart(a, b), apart(b, a)) for name, a, b in pairs if a != b]


def change_what_has_no_date(fund):
    """On a later day still: other names, other terms and another calendar."""
    with suppress(FundbookError):  # it may lack the day's prices
        fund.close_day(fund.next_day)
    day, view = fund.next_day, fund.as_of()
    for holder in (row.holder for row in view.holders()[:9]):
        fund.describe_holder(holder, name="示例新名", kind="product")
    fund.describe_holder("H99", name="示例新户")
    for row in view.positions():
        with suppress(FundbookError):
            fund.describe_security(row.security, kind=row.kind, name="示例新名")
    fund.do("amend-calendar", date=day, closed=[day + timedelta(n) for n in range(1, 40)])
    changes = {"name": "示例二号", "dealing": {"min_holding": "7 days"}}
    fund.do("amend-terms", date=day, changes=changes)


def days_of(command):
    rows = [row for row in getattr(command, "rows", ()) if not isinstance(row, dict)]
    return [command.date] if hasattr(command, "date") else [row.effective() for row in rows]


class Watched:
    """A book whose reports are kept as it leaves each `wanted` day, and later asked for again.

    A mend is meant to change the past, so each day is compared up to the fund's next one.
    """

    def __init__(self, wanted=lambda day: True):
        self.book, self._wanted = Book.in_memory(), wanted
        self._execute, self.book._engine.execute = self.book._engine.execute, self.execute
        self._kept, self._compared = {}, 0

    def execute(self, code, command, **more):
        if code in self.book.funds():
            fund, kept = self.book.fund(code), self._kept.setdefault(code, {})
            closed = fund.last_closed or date.min
            first = min((day or closed for day in days_of(command)), default=closed)
            if command.do in MENDS:
                self._compare(code)
            elif first <= closed:
                self._kept[code] = {day: rows for day, rows in kept.items() if day < first}
            elif fund.last_closed and closed not in kept and self._wanted(closed):
                kept[closed] = everything(fund.as_of(closed))
        return self._execute(code, command, **more)

    def _compare(self, code):
        for day, then in self._kept.pop(code, {}).items():
            assert not differences(everything(self.book.fund(code).as_of(day)), then), (code, day)
            self._compared += 1

    def days_compared(self):
        self._wanted = lambda day: False
        for code in self.book.funds():
            if self.book.fund(code).stage == "operating":
                change_what_has_no_date(self.book.fund(code))
            self._compare(code)
        return self._compared


@pytest.mark.parametrize("subject", SUBJECTS)
def test_a_past_day_reads_as_it_did_when_the_book_stopped_there(subject):
    watched = Watched()
    SUBJECTS[subject].play(Office(watched.book))
    assert watched.days_compared()


@pytest.mark.parametrize("seed", seeds(0, 1, 19))
def test_and_so_it_does_in_a_generated_story(seed):
    watched = Watched()
    story = Author(seed, lambda: watched.book).write()
    wind_up(story.run, story)
    assert watched.days_compared() > 5


@pytest.mark.parametrize("name", [each for each in scenarios.CODES if each != "csi500-holding"])
def test_and_in_a_built_in_fund(name):
    """The longest history is left out, for the time that it takes."""
    watched = Watched(lambda day: day.day == 15 and day.month % 4 == 0)
    scenarios.play(watched.book, name)
    assert watched.days_compared()


def without_commits(rows):
    """Two books number and time their commits differently."""
    if not isinstance(rows, list) or not all(map(is_dataclass, rows)):
        return rows
    skipped = ("position", "recorded_at", "voucher", "entry")
    return [[getattr(row, f.name) for f in fields(row) if f.name not in skipped] for row in rows]


@pytest.mark.parametrize("subject", SUBJECTS)
def test_what_was_entered_ahead_of_its_day_does_not_show_before_it(subject):
    story, book, ahead = calls(subject), Book.in_memory(), {}
    for number, call in enumerate(story):
        call.play(book)
        if call.command.do != "close-day":
            continue
        day, so_far = call.command.date, story[: number + 1]
        own = [each for each in so_far if each.fund == call.fund]
        if any((d or day) > day for each in own for d in days_of(each.command)):
            ahead[call.fund, day] = so_far, everything(book.fund(call.fund).as_of(day))
    for (code, day), (so_far, found) in ahead.items():
        stopped = Book.in_memory()
        for call in so_far:
            if call.fund == code and hasattr(call.command, "rows"):
                rows = tuple(row for row in call.command.rows if (row.effective() or day) <= day)
                call._replace(command=call.command.model_copy(update={"rows": rows})).play(stopped)
            elif call.fund != code or call.command.date <= day:
                call.play(stopped)
        then = everything(stopped.fund(code).as_of(day))
        now, then = ({k: without_commits(v) for k, v in each.items()} for each in (found, then))
        assert not differences(now, then), (code, day)


@pytest.mark.parametrize("seed", seeds(3, 4))
def test_nor_do_the_rows_of_a_generated_story_when_each_is_entered_a_day_early(seed):
    story, early = Author(seed, Book.in_memory).write(), Run(Book.in_memory())
    if "E" in story.run.view().terms().classes:
        pytest.skip("an order cannot be entered before the amendment that adds its class")
    played, days = story.run.played, story.days
    for step in played:
        if step.name == "close" and step.day in days[:DAYS]:
            following = days[days.index(step.day) + 1]
            for each in played:
                if each.day == following and isinstance(each.content, list):
                    early.play(each)
        if step.day == days[0] or not isinstance(step.content, list):
            early.play(step)
    for day in days[:DAYS]:
        now, then = (
            {k: without_commits(v) for k, v in everything(run.view(day=day)).items()}
            for run in (early, story.run)
        )
        assert not differences(now, then), day


def names(fund, *days):
    return [fund.as_of(f"2020-03-0{day}").registry()[0].name for day in days]


def test_a_holder_has_no_name_before_the_first_description():
    fund = running()
    for day, name in (("2020-03-03", "示例甲"), ("2020-03-05", "示例乙")):
        fund.close_through(day)
        fund.describe_holder("H1", name=name)
    assert names(fund, 2, 3, 4, 5) == [None, "示例甲", "示例甲", "示例乙"]


def test_particulars_that_come_late_say_since_when_they_hold():
    fund = running()
    fund.close_through("2020-03-05")
    before = fund.as_of().position
    fund.describe_holder("H1", name="示例甲", kind="institution", since="2020-03-03")
    assert names(fund, 2, 3, 5) == [None, "示例甲", "示例甲"]
    assert fund.as_of("2020-03-03").holder_structure()[0].institution_shares == 1_000_000
    assert fund.as_of("2020-03-03", known_at=before).holder_structure()[0].institution_shares == 0


def test_a_folder_describes_a_holder_from_the_start_or_since_the_day_given(tmp_path):
    book, files = Book.in_memory(), {
        "terms.toml": TERMS_TOML + "[classes.A]",
        "actions.toml": '[[action]]\ndate = 2020-03-02\ndo = "establish"\n',
        "orders.csv": "ref,date,holder,class,type,amount\nF1,2020-03-02,H1,A,offering,1000\n",
        "holders.csv": "holder,name,since\nH1,示例甲,\nH2,示例乙,2020-03-04\n",
    }  # fmt: skip
    book.replay(history(tmp_path, files), until="2020-03-05")
    late = {"holders.csv": files["holders.csv"] + "H3,示例丙,2020-03-03\nH4,示例丁,\n"}
    fund = book.replay(history(tmp_path, late), until="2020-03-06")
    listed = [[row.holder for row in fund.as_of(f"2020-03-0{n}").holders()] for n in (2, 3, 4, 5)]
    assert listed == [["H1"], ["H1", "H3"], ["H1", "H2", "H3"], ["H1", "H2", "H3", "H4"]]
