"""The fund's own events, indexed by topic and day, and the timeline told from them.

Subjects that have a few events a day at most need no table of their own: they ask for their
events and read them.
"""

from dataclasses import dataclass
from datetime import date, datetime
from functools import reduce
from typing import Generic, NamedTuple, TypeVar, cast

from fundbook.domain.core.errors import NotFound
from fundbook.domain.core.events import TOPICS, Event
from fundbook.domain.core.queries import Past, Since
from fundbook.domain.core.values import BEIJING
from fundbook.domain.fund.contract import CalendarAmended, Contract, TermsAmended
from fundbook.domain.fund.life import UNDATED, FundOpened
from fundbook.domain.terms.contract import Terms
from fundbook.domain.withdrawals import ActionWithdrawn
from fundbook.projections.base.projection import KNOWN, VISIBLE, Batch, Scope, day_of
from fundbook.projections.base.sql import Sql, Table

E = TypeVar("E", bound=Event)

FACTS = Table(
    "read_facts",
    "fund TEXT, topic TEXT, day TEXT, position BIGINT, seq BIGINT, data TEXT",
    "fund, topic, day, position, seq",
)
TIMELINE = Table(
    "read_timeline",
    "fund TEXT, day TEXT, position BIGINT, seq BIGINT, topic TEXT, summary TEXT",
    "fund, day, position, seq",
)
COMMITS = Table(
    "read_commits",
    "position BIGINT, recorded_at TEXT, actor TEXT, command TEXT, ref TEXT",
    "position",
)
FUNDS = Table("read_funds", "fund TEXT, position BIGINT", "fund")
REACHED = Table("read_reached", "fund TEXT, position BIGINT, day TEXT", "fund, position")
WITHDRAWN = Table("read_withdrawn", "gone_at BIGINT, gone BIGINT", "gone_at, gone")


def project(sql: Sql, batch: Batch) -> None:
    at, facts = batch.position, list(batch.of(Event, indexed=True))
    sql.insert(
        COMMITS, [(at, batch.recorded_at.isoformat(), batch.actor, batch.command, batch.ref)]
    )
    sql.insert(FACTS, [(f, e.topic, str(e.day), at, n, e.stored().decode()) for n, f, e in facts])
    lines = [(f, str(e.day), at, n, e.topic, line) for n, f, e in facts if (line := e.describe())]
    sql.insert(TIMELINE, lines)
    sql.insert(FUNDS, [(fund, at) for _, fund, _ in batch.of(FundOpened)])
    sql.insert(WITHDRAWN, [(at, event.position) for _, _, event in batch.of(ActionWithdrawn)])
    for fund, day in sorted(batch.days(), reverse=True):
        if day > (latest_day(Scope(sql, fund)) or date.min):
            sql.insert(REACHED, [(fund, at, str(day))])


def fund_codes(sql: Sql) -> list[str]:
    return [code for (code,) in sql.all("SELECT fund FROM read_funds ORDER BY fund")]


def latest_day(scope: Scope) -> date | None:
    """The latest day on which anything was done, or None for a fund that is not yet known."""
    row = scope.sql.one(
        f"SELECT day, position FROM read_reached WHERE fund = ? AND {KNOWN} "
        "ORDER BY position DESC LIMIT 1",
        (scope.fund, scope.known, scope.known),
    )
    return day_of(row[0]) if row else None


def dated(scope: Scope, day: date) -> date:
    """What was entered with no date counts from the fund's first day, or else from its entry."""
    if day != UNDATED:
        return day
    ((first,),) = scope.sql.all(
        "SELECT MIN(day) FROM read_reached WHERE fund = ? AND position <= ? AND day > ?",
        (scope.fund, scope.known, str(UNDATED)),
    )
    if first:
        return date.fromisoformat(first)
    ((entered,),) = scope.sql.all(
        "SELECT recorded_at FROM read_funds JOIN read_commits USING (position) WHERE fund = ?",
        (scope.fund,),
    )
    return datetime.fromisoformat(entered).astimezone(BEIJING).date()


class Fact(NamedTuple, Generic[E]):
    position: int
    event: E


def _topics(kinds: tuple[type[E], ...]) -> list[str]:
    return [topic for topic, cls in TOPICS.items() if issubclass(cls, kinds)]


def _fact(topic: str, position: int, data: str) -> Fact[Event]:
    return Fact(position, TOPICS[topic].model_validate_json(data))


def facts(scope: Scope, *kinds: type[E], since: date = date.min) -> list[Fact[E]]:
    """The visible events of these classes and their subclasses, by day and then as recorded."""
    topics = _topics(kinds)
    rows = scope.sql.all(
        f"SELECT topic, position, data FROM read_facts WHERE {VISIBLE} AND day >= ? "
        f"AND topic IN ({', '.join('?' * len(topics))}) ORDER BY day, position, seq",
        (*scope.visible, str(since), *topics),
    )
    return cast(list[Fact[E]], [_fact(*row) for row in rows])


def events(scope: Scope, *kinds: type[E], since: date = date.min) -> list[E]:
    return [fact.event for fact in facts(scope, *kinds, since=since)]


def last(scope: Scope, *kinds: type[E]) -> Fact[E] | None:
    """What `facts` would end with, found without reading the rest."""
    statement = (
        f"SELECT day, position, seq, topic, data FROM read_facts WHERE {VISIBLE} AND topic = ? "
        "ORDER BY day DESC, position DESC, seq DESC LIMIT 1"
    )
    found = (scope.sql.one(statement, (*scope.visible, topic)) for topic in _topics(kinds))
    if (row := max(filter(None, found), default=None)) is None:
        return None
    return cast(Fact[E], _fact(row[3], row[1], row[4]))


def past(scope: Scope, query: Past[Event]) -> list[Event]:
    return events(scope.at(query.through), query.event, since=query.since)


def recorded_since(scope: Scope, query: Since) -> list[Event]:
    rows = scope.sql.all(
        f"SELECT topic, position, data FROM read_facts WHERE {VISIBLE} AND position > ? "
        "ORDER BY position DESC, seq",
        (*scope.visible, query.position),
    )
    return [_fact(*row).event for row in rows]


def terms_in_force(scope: Scope) -> Terms:
    always = scope.at(date.max)
    day = min(scope.as_of, latest_day(scope) or date.min)
    amended = [each.terms for each in events(always, TermsAmended) if each.effective <= day]
    if amended:
        return amended[-1]
    if not (opened := events(always, FundOpened)):
        raise NotFound("no-such-fund", f"fund {scope.fund} was not in the book by then")
    return opened[0].terms


def contract_of(scope: Scope) -> Contract:
    """The versions of the terms, and the calendars, as amended by the scope's day."""
    changes: list[Fact[Event]] = facts(scope, TermsAmended, CalendarAmended)
    changes += facts(scope.at(date.max), FundOpened)
    recorded = (fact.event for fact in sorted(changes, key=lambda fact: fact.position))
    return reduce(Contract.apply, recorded, Contract())


@dataclass(frozen=True, slots=True)
class TimelineRow:
    date: date
    event: str
    term: str
    summary: str
    position: int
    recorded_at: datetime
    actor: str


def timeline(scope: Scope) -> list[TimelineRow]:
    rows = scope.sql.all(
        "SELECT day, topic, summary, position, recorded_at, actor FROM read_timeline "
        f"JOIN read_commits USING (position) WHERE {VISIBLE} ORDER BY day, position, seq",
        scope.visible,
    )
    lines = (
        TimelineRow(
            dated(scope, date.fromisoformat(day)),
            topic,
            TOPICS[topic].term,
            summary,
            position,
            datetime.fromisoformat(recorded_at).astimezone(BEIJING),
            actor,
        )
        for day, topic, summary, position, recorded_at, actor in rows
    )
    return [line for line in lines if line.date <= scope.as_of]
