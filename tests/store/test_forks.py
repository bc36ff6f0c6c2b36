"""A fork reads its parent's rows in place, and yet is a book of its own."""

import shutil
import threading
from pathlib import Path

import pytest
from kit import running
from recorded_story import reports
from store.books import FUND, held, small_life

from fundbook import Book

DAYS = ["2020-03-02", "2020-03-03", "2020-03-04"]
ON_THE_FOURTH = {"H1": "600000.00", "H2": "399900.00", "H3": "5000.00"}


@pytest.fixture(params=["stored", "in memory"])
def parent(request, location):
    with Book.open(location) if request.param == "stored" else Book.in_memory() as book:
        small_life(book)
        yield book


def go_on(fund, holder):
    fund.subscribe(holder, "A", "700.00", at=f"{fund.next_day} 10:00", ref=holder)
    fund.close_through("2020-03-11")


def told(fund, days=DAYS):
    return [reports(fund.as_of(day)) for day in days]


def own_events(fork):
    with fork._engine.database.reading() as sql:
        return sql.one("SELECT COUNT(*) FROM main.log_events")[0]


@pytest.mark.parametrize("then", ["go on", "rebuild", "close"])
def test_nothing_done_to_the_parent_changes_the_fork(parent, then):
    fund = parent.fund(FUND)
    fork = fund.fork("2020-03-04")
    past = [reports(fund.as_of(day, known_at=fork.as_of().position)) for day in DAYS]
    assert told(fork) == past
    go_on(fork, "F")
    before = told(fork, [*DAYS, None])
    go_on(fund, "P")
    assert "F" not in held(fund)
    if then != "go on":
        getattr(parent, then)()
    assert told(fork, [*DAYS, None]) == before
    assert held(fork) == ON_THE_FOURTH | {"F": "700.00"}
    fork.subscribe("P", "A", "1.00", at="2020-03-12 10:00", ref="P")  # the parent's ref is free
    assert Book(fork._engine, "auditor").verify(recompute=True).faults == ()


def test_a_fork_of_a_fork_outlasts_both(parent):
    first = parent.fund(FUND).fork("2020-03-04")
    go_on(first, "F")
    second = first.fork("2020-03-06")
    del first
    parent.close()
    go_on(second, "G")
    assert held(second) == ON_THE_FOURTH | {"F": "700.00", "G": "700.00"}


def test_a_fork_made_in_a_batch_keeps_what_the_batch_then_undoes(parent):
    fund = parent.fund(FUND)
    with pytest.raises(KeyError), parent.batch():
        go_on(fund, "P")
        fork = fund.fork()
        raise KeyError
    assert held(fork) == held(fund) | {"P": "700.00"} != held(fund)


def test_a_fork_works_while_its_parent_is_being_written_to(parent):
    fund = parent.fund(FUND)
    fork = fund.fork("2020-03-04")
    with parent.batch():
        go_on(fund, "P")
        thread = threading.Thread(target=go_on, args=(fork, "F"))
        thread.start()
        thread.join()
    assert held(fork) == ON_THE_FOURTH | {"F": "700.00"}


@pytest.mark.parametrize("kept", [True, False])
def test_a_closed_book_is_one_whole_file_that_no_fork_needs(tmp_path, kept):
    (folder := tmp_path / "books").mkdir()
    with Book.open(folder / "book.db") as book:
        fork = small_life(book).fork("2020-03-04")
        go_on(fork, "F")
        fork = fork if kept else None
    assert [path.name for path in folder.iterdir()] == ["book.db"]
    Path(folder, "book.db").write_bytes(b"something else")
    shutil.rmtree(folder)
    assert fork is None or held(fork) == ON_THE_FOURTH | {"F": "700.00"}


def test_a_fork_copies_the_log_only_when_its_sqlite_parent_is_closed(parent):
    fork = parent.fund(FUND).fork()
    with parent._engine.database.reading():
        rows = len(list(parent._engine.log.scan()))
    assert own_events(fork) == (rows if "postgresql" in repr(parent) else 1)
    parent.close()
    assert own_events(fork) == rows


@pytest.mark.parametrize("replaced", [False, True])
def test_an_open_book_whose_file_has_gone_is_forked_as_it_is(tmp_path, replaced):
    (folder := tmp_path / "books").mkdir()
    with Book.open(folder / "book.db") as book:
        fund = small_life(book)
        folder.rename(tmp_path / "moved")
        if replaced:
            folder.mkdir()
            with Book.open(folder / "book.db") as other:
                running({"X": "5.00"}, book=other).close_through("2020-03-20")
        assert held(fund.fork("2020-03-04")) == ON_THE_FOURTH
