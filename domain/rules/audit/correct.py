"""The correction (差错更正) of wrong, late or spurious input: one commit, and nothing erased."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

from pydantic import Field

from fundbook.domain.commands import Action, Phase
from fundbook.domain.core.errors import InvalidInput, NotFound, Problem, invalid
from fundbook.domain.core.inputs import Row
from fundbook.domain.core.queries import Past, Recorded
from fundbook.domain.core.values import Code, Text, parse
from fundbook.domain.fund.by_hand import HandEntry
from fundbook.domain.fund.corrections import Adjustment, Expense
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.history import (
    CARRIERS,
    CORRECTABLE,
    Corrected,
    as_corrected,
    as_now_known,
    rows_of,
)
from fundbook.domain.fund.life import Stage
from fundbook.domain.fund.opening_lots import OpeningLot
from fundbook.domain.fund.securities import AgreedValue, Security
from fundbook.domain.holder.rows import Order
from fundbook.domain.past import stream_since
from fundbook.domain.rules.audit.by_hand import entry_changes
from fundbook.domain.rules.audit.expenses import expense_changes
from fundbook.domain.rules.audit.opening_lots import correct_opening_lots
from fundbook.domain.rules.audit.overruling import overruled_among, rejected_part
from fundbook.domain.rules.audit.recorders import recorder
from fundbook.domain.rules.audit.redeal import correct_orders
from fundbook.domain.rules.audit.remedy import By, remedy_at_once, unasked
from fundbook.domain.rules.audit.restate import (
    OF_THE_REGISTER,
    next_number,
    restate,
    restate_switches,
)
from fundbook.domain.rules.audit.twin import Twin
from fundbook.domain.work import Work

_BOOKED_AT_ONCE = (Expense.table, HandEntry.table)
_INSTEAD = {"holders": "no NAV rests on them, so just load or replay the changed rows; "}


class Change(NamedTuple):
    """Of one table: the rows that are new, those that they displace, and the keys to withdraw."""

    table: str
    right: list[Row]
    wrong: list[Row]
    withdrawn: list[str]
    overruled: tuple[str, ...] = ()


class Correct(Action, do="correct"):
    """Put `rows` of a `table` right, or `withdraw` rows by key, and close the days since again.

    `also` gives, by table, further rows of the same correction. `date` is the day of discovery.
    With `remedy`, the orders dealt at a wrong NAV are made good at once, as `remedy-nav-errors`
    would. `clerical` says that a fair value was entered otherwise than agreed, which is a NAV
    error even where the terms excuse a revised one. `overrule` names the orders that were
    rejected only through a mistake, and are to be judged anew.
    """

    table: Code
    reason: Text
    rows: tuple[dict[str, Any], ...] = ()
    withdraw: tuple[Text, ...] = ()
    also: dict[Code, tuple[dict[str, Any], ...]] = Field(default_factory=dict)
    remedy: By | None = None
    clerical: bool = False
    overrule: tuple[Text, ...] = ()

    def phase(self) -> Phase:
        rows = (*self.rows, *(row for more in self.also.values() for row in more))
        about_today = any(str(row.get("date")) == str(self.date) for row in rows)
        return Phase.STRUCK if about_today else Phase.ACTIONS

    def decide(self, work: Work) -> None:
        fund, tables = work.fund, self.parsed()
        early: tuple[Stage, ...] = ("offering",) if tables.keys() <= OF_THE_REGISTER else ()
        fund.require("correct it", *early, "operating", "liquidating", "wound-up")
        fund.require_current(self.date, "the discovery")
        ahead = {table: _ahead(work, table, rows) for table, rows in tables.items()}
        new = {(row.table, row.key()) for rows in ahead.values() for row in rows}
        due = {t: [x for x in rows if (t, x.key()) not in new] for t, rows in tables.items()}
        if described := ahead.pop(Security.table, None):  # which the other rows may need
            recorder(described).decide(work)
        twins = self._correct(work, due)
        for rows in filter(None, ahead.values()):
            recorder(rows).decide(work)
        for code, twin in twins.items():
            self._remedy(work.on(code), twin)

    def _remedy(self, work: Work, twin: Twin) -> None:
        money_fund = work.fund.terms(twin.day).money_market is not None
        ending = money_fund and work.fund.life.stage == "liquidating"  # with no carry-over to come
        urgent = ending or any(found.due for found in twin.findings)
        by = self.remedy or (unasked(work, twin.day) if urgent else None)
        remedy_at_once(work, twin.day, by, twin.paying)

    def parsed(self) -> dict[str, list[Row]]:
        """By table, in the order in which a history plays them."""
        if self.table in self.also:
            raise invalid("also", f"{self.table} is given twice")
        if self.overrule and self.table != Order.table:
            raise invalid("overrule", "it names orders, so the table must be `orders`")
        if both := sorted({*self.overrule} & {*self.withdraw}):
            raise invalid("overrule", f"{both[0]} is also to be withdrawn")
        given = {self.table: self.rows, **self.also}
        tables: dict[str, dict[str, Row]] = {}
        problems: list[Problem] = []
        for table in sorted(given, key=lambda name: [*CORRECTABLE.values()].index(model_of(name))):
            rows = tables.setdefault(table, {})
            for number, fields in enumerate(given[table], 1):
                try:
                    row = parse(model_of(table), fields)
                    if rows.setdefault(row.key(), row) != row or row.key() in self._gone(table):
                        raise invalid(None, f"{row.key()} is given twice")
                except InvalidInput as error:
                    problems += [replace(p, file=table, row=number) for p in error.problems]
        if problems:
            raise InvalidInput(problems)
        return {table: list(rows.values()) for table, rows in tables.items()}

    def _gone(self, table: str) -> tuple[str, ...]:
        return self.withdraw if table == self.table else ()

    def _correct(self, work: Work, tables: dict[str, list[Row]]) -> dict[str, Twin]:
        """Gives the twin of this fund, and of each that a corrected switch goes into."""
        twin, drafts = Twin(work, self.date, next_number(work)), []
        twins = {work.code: twin}
        booked: list[Adjustment] = []
        for table, rows in tables.items():
            if table in _BOOKED_AT_ONCE:
                adjustments = self._adjustments(work, table, rows)
                booked += adjustments.values()
                change = Change(table, list(adjustments), [], [])
            else:
                overrule = self.overrule if table == Order.table else ()
                change = _change(work, table, rows, self._gone(table), overrule)
            if change.right or change.withdrawn:
                drafts.append(self._draft(work.fund, change, twin.number))
                self._correct_the_register(work, twins, change)
        if work.fund.life.stage == "offering":  # no day is closed, so the rows are all there is
            for draft in drafts:
                work.emit(draft)
        elif drafts:
            restate(work, drafts, booked, twin)
        for code, other in twins.items():
            if other is not twin and other.waiting:
                restate_switches(work.on(code), other, work.code, self.reason)
        return twins

    def _adjustments(self, work: Work, table: str, rows: list[Row]) -> Mapping[Row, Adjustment]:
        if table == HandEntry.table:
            return entry_changes(work, rows, dict.fromkeys(self._gone(table)), self.reason)
        if self._gone(table):
            raise invalid("withdraw", "an expense is cancelled by giving its amount as 0")
        first = min((row.effective() or self.date for row in rows), default=self.date)
        return expense_changes(work.fund, stream_since(work, first), rows)

    def _correct_the_register(self, work: Work, twins: dict[str, Twin], change: Change) -> None:
        wrong, right = cast(tuple[list[Any], list[Any]], (change.wrong, change.right))
        if change.table == Order.table:
            for code in sorted(
                {x.into_fund for x in (*wrong, *right) if x.into_fund} - twins.keys()
            ):
                if (other := work.on(code)).fund.life.last_closed:
                    twins[code] = Twin(other, max(self.date, other.fund.today), next_number(other))
            correct_orders(work, twins, wrong, right, self.reason, change.overruled)
        elif change.table == OpeningLot.table:
            correct_opening_lots(work, twins[work.code], wrong, right)

    def _draft(self, fund: Fund, change: Change, number: int) -> Corrected:
        undated = fund.life.taken_on if change.table == OpeningLot.table else None
        rows = (*change.right, *change.wrong)
        return Corrected(
            day=self.date,
            number=number,
            reason=self.reason,
            table=change.table,
            rows=tuple(row.model_dump(mode="json", exclude_defaults=True) for row in change.right),
            withdrawn=tuple(change.withdrawn),
            overruled=change.overruled,
            since=min(row.effective() or undated or fund.life.opened for row in rows),
            excused=change.table == AgreedValue.table
            and fund.terms(self.date).nav_errors.excuse_fair_values
            and not self.clerical,
        )


def _ahead(work: Work, table: str, rows: list[Row]) -> list[Row]:
    """New rows that name no closed day correct nothing, and are recorded as usual."""
    if table in (*_BOOKED_AT_ONCE, OpeningLot.table):
        return []
    life = work.fund.life
    early = [row for row in rows if not life.is_closed(row.effective() or dt.date.max)]
    known = work.ask(Recorded(table, [row.key() for row in early]))
    return [row for row in early if row.key() not in known]


def _change(
    work: Work, table: str, rows: list[Row], withdraw: Sequence[str], overrule: Sequence[str]
) -> Change:
    model, earlier = model_of(table), work.ask(Past(Corrected))
    given = {row.key() for row in rows}
    named = sorted({*withdraw, *overrule, *given})
    if model in CARRIERS:
        stream = stream_since(work, work.fund.today, {table: named})
        standing = [x for event in as_now_known(stream) for x in rows_of(event) if x.table == table]
    else:
        found = work.ask(Recorded(table, named))
        first = (model.model_validate_json(versions[0]) for versions in found.values())
        standing = as_corrected(model, first, earlier)
    held = {row.key(): row for row in standing}
    gone = {key for each in earlier if each.table == table for key in each.withdrawn}
    if unknown := sorted(({*withdraw} - gone | {*overrule} - given) - held.keys()):
        raise NotFound("no-such-row", f"{table} has no row {', '.join(unknown)}")
    fresh = [row for row in rows if held.get(row.key()) != row]
    for key in sorted({*overrule} - {row.key() for row in fresh}):
        part = rejected_part(work, cast(Order, held[key]))
        fresh += [part] if part and part not in fresh else []
    withdrawn = [key for key in dict.fromkeys(withdraw) if key in held]
    keys = (*withdrawn, *(row.key() for row in fresh))
    overruled = overruled_among(work, {*keys} - {*withdrawn}, overrule) if model is Order else ()
    return Change(table, fresh, [held[key] for key in keys if key in held], withdrawn, overruled)


def model_of(table: str) -> type[Row]:
    if table not in CORRECTABLE:
        why, known = _INSTEAD.get(table, ""), ", ".join(sorted(CORRECTABLE))
        raise invalid("table", f"{table} cannot be corrected: {why}a correction takes {known}")
    return CORRECTABLE[table]
