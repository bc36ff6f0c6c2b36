"""Every projection, the answer to each of the domain's queries, and the checks of `verify`."""

from collections.abc import Callable, Iterable
from typing import Any

from fundbook.domain.core.queries import (
    FundsInBook,
    Past,
    PublishedBefore,
    Recorded,
    RecordedAt,
    Since,
)
from fundbook.domain.fund.queries import Breaches, LastMarks, LedgerOn, Published
from fundbook.domain.holder.queries import (
    AtDistributors,
    Balances,
    CancelledLots,
    FirstHolders,
    History,
    Holdings,
    LikeMoves,
    Lots,
    Methods,
    Movements,
    NewestIncome,
    Offers,
    PaidThrough,
    PocketRegister,
    Queued,
    Reinvestments,
    SwitchesInto,
)
from fundbook.projections import ledger, registry, waterfall
from fundbook.projections.audit import invariants
from fundbook.projections.base import balances, facts, inputs, moves, runs, sheets
from fundbook.projections.base.projection import Projection, Scope
from fundbook.projections.custody import instructions, reviews, supervision
from fundbook.projections.holders import dividends, income, orders, requests, side_pocket
from fundbook.projections.holders.newest_income import newest_income
from fundbook.projections.valuation import nav, portfolio

PROJECTIONS = (
    Projection(runs.project, (runs.RUNS, runs.PAGES, sheets.SHEETS)),
    Projection(moves.project, (moves.MOVES,)),
    Projection(balances.project, (), version=2),
    Projection(
        registry.project, (registry.ACCOUNTS, registry.METHODS, registry.DISTRIBUTORS), version=3
    ),
    Projection(ledger.project, (ledger.POSTINGS, ledger.TOTALS, ledger.LATE)),
    Projection(
        facts.project,
        (facts.FACTS, facts.TIMELINE, facts.COMMITS, facts.FUNDS, facts.REACHED, facts.WITHDRAWN),
        version=2,
    ),  # rises when events gain fields
    Projection(inputs.project, (inputs.INPUTS,)),
    Projection(income.project, (income.PAID,)),
    Projection(orders.project, (orders.QUEUE, orders.ANSWERED, orders.SWITCHES), version=3),
    Projection(requests.project, (requests.REQUESTS,)),
    Projection(side_pocket.project, (side_pocket.HOLDERS,)),
    Projection(nav.project, (nav.NAVS,)),
)

ANSWERS: dict[type, Callable[[Scope, Any], Any]] = {
    Balances: registry.all_balances,
    History: registry.history,
    LikeMoves: registry.like_moves,
    AtDistributors: registry.at_distributors,
    Lots: registry.all_lots,
    CancelledLots: waterfall.cancelled_lots,
    Holdings: registry.holdings,
    NewestIncome: newest_income,
    Methods: registry.methods,
    Past: facts.past,
    Since: facts.recorded_since,
    Recorded: inputs.recorded,
    RecordedAt: inputs.recorded_at,
    PublishedBefore: inputs.published_before,
    FirstHolders: registry.first_holders,
    LedgerOn: reviews.ledger_on,
    Breaches: supervision.all_breaches,
    LastMarks: supervision.last_marks,
    Reinvestments: dividends.reinvestments,
    Movements: income.movements,
    PaidThrough: income.paid_through,
    SwitchesInto: orders.switches_into,
    Offers: orders.offers,
    Queued: orders.waiting,
    FundsInBook: requests.funds,
    PocketRegister: side_pocket.register,
    Published: nav.published,
}

# Each yields a sentence for every fault that it finds in one fund.
INVARIANTS: tuple[Callable[[Scope], Iterable[str]], ...] = (
    invariants.debits_equal_credits,
    invariants.the_register_equals_the_shares_in_issue,
    invariants.nobody_holds_less_than_nothing,
    invariants.each_balance_is_the_sum_of_its_lots,
    invariants.the_classes_add_up_to_the_fund,
    invariants.the_bank_account_is_never_overdrawn,
    instructions.an_instruction_is_paid_once_and_only_if_executed,
    reviews.every_published_nav_was_reviewed,
    supervision.each_limit_outside_its_bound_has_a_breach,
    income.income_was_earned_by_the_days_register,
    income.holders_were_given_what_was_carried_over,
    side_pocket.a_side_pocket_pays_its_holders_what_it_had,
    portfolio.positions_are_what_the_ledger_carries,
)
