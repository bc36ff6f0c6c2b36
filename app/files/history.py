"""A history folder, or one table, read whole and checked before anything is recorded.

No fault stops the reading, so that one run names them all.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fundbook.domain.catalogue import tables
from fundbook.domain.commands import Phase
from fundbook.domain.core.errors import InvalidInput, Problem, invalid
from fundbook.domain.core.inputs import Row
from fundbook.domain.distributor import Request
from fundbook.domain.fund.securities import Security
from fundbook.domain.rules.exchange.codes import class_codes
from fundbook.domain.terms.contract import Terms
from fundbook.files import codes, particulars, vetting
from fundbook.files.actions import read_actions
from fundbook.files.broker.business import sort_rows
from fundbook.files.draft import Draft
from fundbook.files.folder import OPENING, Contents, list_folder, tables_fitting
from fundbook.files.jrt.incoming import is_exchanged, read_requests
from fundbook.files.known import Known, funds_of, known_of
from fundbook.files.last_day import last_day
from fundbook.files.opening.blanks import blanks_in
from fundbook.files.opening.step import Opening
from fundbook.files.steps import Source, Step, notice, row_steps
from fundbook.files.tables import draft_table, read_header, stem
from fundbook.files.terms import read_terms
from fundbook.files.withdrawals import (
    in_order_of_play,
    not_withdrawn,
    without_those_withdrawn_ahead,
)
from fundbook.store.collector import collector_paused
from fundbook.store.engine import Engine
from fundbook.words.matching import key, meanings
from fundbook.words.tables import TABLES


@dataclass(frozen=True)
class History:
    """`steps` are those still to play. `begins` and `ends` are None if nothing has a date."""

    terms: Terms
    terms_file: Path
    steps: Sequence[Step]
    begins: dt.date | None
    ends: dt.date | None

    @property
    def due(self) -> list[Step]:
        """The steps that are played by `ends`."""
        return [s for s in self.steps if s.day is None or s.day <= (self.ends or s.day)]


@collector_paused()
def read_history(folder: Path, until: dt.date | None, engine: Engine | None = None) -> History:
    """Check a folder, and check it against the book if there is one."""
    problems: list[Problem] = []
    contents, terms = list_folder(folder, problems), None
    if OPENING in contents.files and (blanks := [*blanks_in(contents.files.values())]):
        raise _all_of([*problems, *blanks])
    with _gathering(problems):
        if "terms" in contents.files:
            terms = read_terms(contents.files["terms"], funds_of(engine))
    known = known_of(engine, terms.code) if terms else Known()
    known = replace(known, terms=[*filter(None, [terms]), *known.terms])
    steps, idle = _read(contents, terms.classes if terms else (), known, problems, assume=True)
    if terms is None:
        raise _all_of(problems)
    if OPENING in contents.files:
        steps = _with_opening(contents, steps, terms, known, problems)
    _tell_of_other_funds(steps, terms)
    steps = without_those_withdrawn_ahead(steps, lambda ref: _recorded(engine, terms.code, ref))
    own = [step.day for step in steps if step.day and step.command.phase() > Phase.MARKET]
    last = max((*idle, *(step.day for step in steps if step.day)), default=None)
    begins, ends = min(own, default=last), until or last_day(not_withdrawn(steps), idle, known)
    problems += vetting.against_calendar(not_withdrawn(steps), terms, known, until or last)
    actions = str(contents.files.get("actions"))
    if "actions" not in contents.unreadable and all(each.file != actions for each in problems):
        problems += vetting.before_establishment(not_withdrawn(steps), known, ends)
    if engine and known.life.stage != "unknown":
        steps = vetting.against_book(engine, terms.code, steps, problems)
    if problems:
        raise _all_of(problems)
    return History(terms, contents.files["terms"], steps, begins, ends)


def _recorded(engine: Engine | None, code: str, ref: str) -> bool:
    if engine is None:
        return False
    with engine.reading():
        return engine.log.find(code, ref) is not None


def read_file(
    path: Path,
    table: str | None,
    engine: Engine,
    code: str,
    *,
    late: bool = False,
    described: Sequence[Security] = (),
) -> list[Step]:
    """One file's rows, with their codes settled against the fund's. `table` may be guessed.

    `late` rows may price a security for days before it was described, as a late trade needs.
    `described` are securities that the book is about to have.
    """
    problems: list[Problem] = []
    if table is None and is_exchanged(path):
        contents = Contents(exchanged=[path])
    else:
        contents = Contents({_table_of(path, table): path})
    known = known_of(engine, code)
    if late:
        codes = (*known.securities, *(row.security for row in described))
        known = replace(known, securities=dict.fromkeys(codes, dt.date.min))
    steps, _ = _read(contents, (), known, problems, assume=False)
    if problems:
        raise _all_of(problems)
    return steps


def unrecorded(steps: Sequence[Step], engine: Engine, code: str) -> list[Step]:
    problems: list[Problem] = []
    steps = vetting.against_book(engine, code, steps, problems)
    if problems:
        raise _all_of(problems)
    return steps


def _with_opening(
    contents: Contents, steps: list[Step], terms: Terms, known: Known, problems: list[Problem]
) -> list[Step]:
    """The table is read against the actions and the securities, so those must be sound first."""
    needed = {str(contents.files.get(name)) for name in ("actions", "securities")}
    if not contents.unreadable and all(each.file not in needed for each in problems):
        calendar, new = vetting.calendar_for(steps, terms, known), not known.life.established
        with _gathering(problems):
            opening = Opening(contents.files[OPENING], terms, calendar, known.described, new)
            return opening.complete(steps)
    raise _all_of(problems)


def _table_of(path: Path, given: str | None) -> str:
    if name := meanings(tables(), TABLES).get(key(given or stem(path))):
        return name
    fits = [] if given else tables_fitting(path)
    if fits == ["securities"] and "kind" not in read_header(path):
        fits = []  # it needs only a code, so prices under a strange heading would fit it too
    if len(fits) == 1:
        return fits[0]
    if not path.is_file():
        raise InvalidInput([Problem("is not a file", str(path))])
    names = ", ".join(tables())
    if given:
        raise invalid("table", f"{given!r} is not a table; there are {names}")
    found = ", ".join(sorted(read_header(path)))
    cause = f"its columns ({found}) do not tell which table it is; a column may be missing"
    raise InvalidInput([Problem(f"{cause}. Give `--table` as one of {names}", str(path))])


@contextmanager
def _gathering(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InvalidInput as error:
        problems += error.problems


def _all_of(problems: Sequence[Problem]) -> InvalidInput:
    error = InvalidInput(sorted(problems, key=lambda p: (p.file or "", p.row or 0)))
    error.add_note("Nothing was recorded.")
    return error


def _read(
    contents: Contents,
    classes: Collection[str],
    known: Known,
    problems: list[Problem],
    *,
    assume: bool,
) -> tuple[list[Step], dict[dt.date, set[str]]]:
    """Every step in the order of play, and by day the files with rows that are passed over."""
    steps: list[Step] = []
    opening = OPENING in (*contents.files, *contents.unreadable)
    if "actions" in contents.files:
        with _gathering(problems):
            steps += read_actions(contents.files["actions"], problems, opening=opening)
    if classes := [*classes, *known.classes]:
        classes = dict.fromkeys([*classes, *_classes_added(steps)])
        problems += _unknown_classes(steps, classes)
    rows: dict[str, list[tuple[Source, Row]]] = defaultdict(list)
    drafts = list(_drafts(contents, classes, problems))
    for draft in drafts:
        if draft.model.table == "trades":
            sort_rows(draft)
    if classes:
        codes.settle_classes(drafts, classes)
    codes.settle_refs(drafts, known)
    requests = read_requests(contents.exchanged, problems)
    rows["requests"] += requests
    codes.settle_distributors(drafts, known, steps, {row.distributor for _, row in requests})
    opened = {row.holder for _, row in requests if row.holder}
    codes.settle_holders(drafts, known, opened)
    if not problems:  # a file that could not be read may be the one that names the holder
        problems += codes.strangers_in(steps, drafts, known, opened)
    if "securities" not in contents.unreadable:
        assumed = codes.settle_securities(drafts, known, assume=assume)
        rows["securities"] += [(("securities", None), row) for row in assumed]
        particulars.settle(drafts, known, steps, assumed)
    for draft in drafts:
        records, faults = draft.records()
        rows[draft.model.table] += [((draft.file, number), row) for number, row in records]
        problems += faults
    steps = [step for name in rows for step in row_steps(name, rows[name], problems)] + steps
    idle: dict[dt.date, set[str]] = defaultdict(set)
    for draft in drafts:
        for day in draft.distinct("date") if draft.passed_over else ():
            if isinstance(day, dt.date):
                idle[day].add(draft.file)
    return in_order_of_play(steps), idle


def _drafts(
    contents: Contents, classes: Collection[str], problems: list[Problem]
) -> Iterator[Draft[Any]]:
    for name, (_, model) in tables().items():
        if name in contents.files:
            try:
                yield draft_table(contents.files[name], model, known={"class": classes})
            except InvalidInput as error:
                problems += error.problems
                contents.unreadable.add(name)


def _tell_of_other_funds(steps: Sequence[Step], terms: Terms) -> None:
    asked = {row.fund for step in steps for row in step.rows if type(row) is Request}
    if others := sorted(filter(None, asked.difference(class_codes(terms).values()))):
        notice(f"no class has the `code` {', '.join(others)}; requests for it place no order here")


def _classes_added(actions: Sequence[Step]) -> Iterator[str]:
    """Whatever an amendment of the terms, at any depth, lists under `classes`."""
    pending: list[Any] = [step.command.model_dump() for step in actions]
    while pending:
        if isinstance(value := pending.pop(), Mapping):
            if isinstance(value.get("classes"), Mapping):
                yield from value["classes"]
            pending += value.values()


def _unknown_classes(actions: Sequence[Step], classes: Collection[str]) -> Iterator[Problem]:
    for step in actions:
        given = step.command.model_dump()
        per_share = given.get("per_share")
        named = [("per_share", each) for each in per_share] if isinstance(per_share, dict) else []
        for field, name in (("class", given.get("class")), *named):
            if name is not None and name not in classes:
                cause = f"the fund has no class {name}, only {', '.join(classes)}"
                yield step.problem(cause, name=field)
