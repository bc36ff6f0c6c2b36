"""The lists that wire the product together leave nothing out."""

from fundbook.domain.aggregates import AGGREGATES
from fundbook.domain.catalogue import COMMANDS
from fundbook.domain.commands import Command
from fundbook.domain.core.events import TOPICS, Aggregate, State
from fundbook.domain.core.queries import Committed, PublishedCalendar, Query, Stream, StreamAfter
from fundbook.domain.fund.fund import Fund
from fundbook.domain.holder.queries import HolderStreams
from fundbook.projections.catalogue import ANSWERS
from fundbook.store.modules import modules


def defined(base, package="fundbook.domain"):
    found = ((each, module) for module in modules(package) for each in vars(module).values())
    classes = {c for c, module in found if isinstance(c, type) and c.__module__ == module.__name__}
    return {each for each in classes if issubclass(each, base) and each is not base}


def test_every_named_command_is_listed_once():
    named = sorted(each.do for each in defined(Command) if "do" in vars(each))
    assert sorted({each.do for each in COMMANDS}) == named


def test_every_query_has_an_answer():
    of_the_log = {Stream, StreamAfter, HolderStreams, Committed, PublishedCalendar}
    assert set(ANSWERS) | of_the_log == defined(Query)


def test_every_event_belongs_to_a_listed_aggregate():
    assert set(AGGREGATES.values()) == defined(Aggregate)
    assert {each.kind_of_stream for each in TOPICS.values()} == AGGREGATES.keys()


def test_every_state_of_the_fund_is_one_of_its_fields():
    parts = {part.type for part in Fund.__attrs_attrs__}
    assert defined(State, "fundbook.domain.fund") - {Fund} <= parts
