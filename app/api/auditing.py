"""Correcting a fund's past, and trying out another future."""

import datetime as dt
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self

from fundbook.api.handle import Handle
from fundbook.domain.core.errors import NotFound, Refused
from fundbook.domain.core.events import Event
from fundbook.domain.core.queries import Recorded
from fundbook.domain.core.values import parse
from fundbook.domain.fund.history import ARITHMETIC, Corrected
from fundbook.domain.holder.remedies import Case
from fundbook.domain.rules.audit.correct import Correct
from fundbook.domain.rules.audit.overruling import is_overruled
from fundbook.domain.rules.registry.remedies import all_cases
from fundbook.domain.withdrawals import ActionWithdrawn
from fundbook.projections.audit import whatif
from fundbook.projections.audit.corrections import (
    NavErrorRow,
    RemedyRow,
    error_rows,
    known_cases,
    remedy_row,
)
from fundbook.projections.base.facts import facts
from fundbook.projections.base.projection import Scope
from fundbook.store import forks
from fundbook.store.engine import Engine
from fundbook.views.base import Date
from fundbook.views.looking import KnownAt


@dataclass(frozen=True, slots=True)
class Correction:
    """What a correction did, or would do. `position` is None if nothing was recorded."""

    position: int | None
    rows: int  # that were changed, added or withdrawn
    backdated: bool
    errors: list[NavErrorRow]
    remedies: list[RemedyRow]


def _outcome(position: int | None, new: list[Event], known: list[Case]) -> Correction:
    made = [event for event in new if isinstance(event, Corrected)]
    numbers = {each.number for each in made}
    return Correction(
        position,
        sum(len(each.rows) + len(each.withdrawn) for each in made),
        all(each.backdated for each in made),
        error_rows(made),
        [remedy_row(case) for case in known if case.found.correction in numbers],
    )


class Auditing(Handle):
    def correct(
        self,
        table: str,
        rows: Iterable[Mapping[str, Any]] = (),
        *,
        reason: str,
        withdraw: Iterable[str] = (),
        also: Mapping[str, Iterable[Mapping[str, Any]]] | None = None,
        date: Date | None = None,
        remedy: Literal["shares", "cash"] | None = None,
        clerical: bool = False,
        overrule: Iterable[str] = (),
        dry_run: bool = False,
        ref: str | None = None,
        actor: str | None = None,
    ) -> Correction:
        """Put wrong or late rows right, or withdraw rows by key, and close the days since again.

        `also` gives, by table, further rows of the same correction.
        `date` is the day of discovery, by default the last closed. Unchanged rows are passed over.
        `clerical` makes a mistyped fair value a NAV error where the terms excuse a revised one.
        `overrule` names orders that were rejected only through a mistake, to be judged anew.
        """
        fields: dict[str, Any] = {
            "table": table,
            "rows": [dict(row) for row in rows],
            "reason": reason,
        }
        fields["also"] = {name: [dict(row) for row in more] for name, more in (also or {}).items()}
        keys = [withdraw] if isinstance(withdraw, str) else list(withdraw)
        fields["overrule"] = [overrule] if isinstance(overrule, str) else list(overrule)
        day = self._state().today if date is None else date
        how = {"withdraw": keys, "date": day, "remedy": remedy, "clerical": clerical}
        command = parse(Correct, fields | how)
        command.parsed()
        if dry_run:
            with self._engine.working(self.code) as work:
                command.decide(work)
                return _outcome(None, work.emitted(Event), all_cases(work))
        receipt = self._execute(command, ref, actor)
        if receipt.repeated and ref is None:
            return _outcome(None, [], [])
        with self._engine.reading() as sql:
            scope, at = Scope(sql, self.code, known=receipt.position), receipt.position
            own: list[Event] = [e for position, e in facts(scope, Corrected) if position == at]
            return _outcome(at, own, known_cases(scope))

    def fork(self, date: Date | None = None, *, known_at: KnownAt | None = None) -> Self:
        """The fund in a private book of its own, as it stood at the end of `date`.

        Corrections made since, of the days it has closed, are made in it too, and so are
        withdrawals.
        """
        view = self.as_of(date, known_at=known_at)
        with self._engine.reading() as sql:
            scope = Scope(sql, self.code, view.date, view.position)
            if not (end := whatif.last_commit(scope)):
                raise NotFound("no-such-fund", f"fund {self.code} was not in the book by then")
            withdrawals = sorted(facts(scope.at(dt.date.max), ActionWithdrawn))
            later = [e for at, e in facts(scope.at(dt.date.max), Corrected) if at > end]
            later.sort(key=lambda each: each.number)
            engine = Engine(forks.fork(self._engine.log, end), self._engine.clock)
        fork = type(self)(engine, self.code, self._actor)
        for at, each in withdrawals:
            if each.position <= end < at:
                fork.do(
                    "withdraw", date=fork._state().today, position=each.position, reason=each.reason
                )
        for correction in later:
            fork._correct_alike(correction, view.date)
        return fork

    def _correct_alike(self, correction: Corrected, through: dt.date) -> None:
        if correction.since > through or self.stage == "offering":
            return
        if correction.table == ARITHMETIC:
            self.do("restate-earlier-days", date=self._state().today, reason=correction.reason)
            return
        dated = zip(correction.rows, correction.inputs(), strict=True)
        rows = [fields for fields, row in dated if (row.effective() or through) <= through]
        moved = [row.key() for row in correction.inputs() if (row.effective() or through) > through]
        with self._engine.working(self.code) as work:
            known = work.ask(Recorded(correction.table, [*correction.withdrawn, *moved]))
        correct = partial(
            self.correct,
            correction.table,
            withdraw=known,
            reason=correction.reason,
            clerical=not correction.excused,
        )
        if overruled := correction.overruled:
            with suppress(NotFound, Refused):  # its bar may still run on the fork's day
                correct(rows, overrule=overruled)
                return
        correct([row for row in rows if not is_overruled(row.get("ref", ""), overruled)])
