"""Opening a side pocket (启用侧袋机制), and fixing its holders in that day's close.

The day's NAV is already the main pocket's, and the register is that of the orders dealt before the
day. So whoever redeems on it keeps a part in the pocket, and whoever subscribes gets none.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from pydantic import Field

from fundbook.domain.commands import Action
from fundbook.domain.core import accounts as acc
from fundbook.domain.core.errors import Conflict, Refused, invalid
from fundbook.domain.core.ledger import Journal
from fundbook.domain.core.money import ZERO, percent, total
from fundbook.domain.core.values import Code, Text
from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.pockets import PocketOpened, RegisterFixed
from fundbook.domain.holder.payments import PocketSharesGiven
from fundbook.domain.rules.dealing.ownership import as_dealt
from fundbook.domain.rules.dealing.register import register, shares_by_class
from fundbook.domain.rules.duties.obligations import owe
from fundbook.domain.rules.duties.suspension import suspended
from fundbook.domain.rules.portfolio.recording import require_known
from fundbook.domain.rules.valuation.set_apart import carried
from fundbook.domain.rules.valuation.sharing import class_weights, vacated
from fundbook.domain.terms.side_pocket import SidePocketTerms
from fundbook.domain.work import Work

_KINDS = ("stock", "bond", "cd", "abs", "fund", "warrant", "deposit", "reverse-repo")


def rules_on(fund: Fund, day: date) -> SidePocketTerms:
    """A pocket outlives an amendment that takes its table away."""
    return fund.terms(day).side_pocket or SidePocketTerms()


def duty(
    work: Work, day: date, key: str, what: str, span: str | None, *, by_deed: bool = False
) -> None:
    """A duty of the manager. The first word of its key is its code in `clauses`."""
    clause = rules_on(work.fund, day).cite(key.partition(" ")[0])
    owe(work, day, key, duty=what, within=span, clause=clause, by_deed=by_deed)


class OpenSidePocket(Action, do="open-side-pocket"):
    """Set the whole holding of `securities` apart (特定资产), in the close of `date`.

    It needs the custodian's agreement and the opinion of an `auditor`, and no meeting.
    """

    pocket: Code
    securities: tuple[Code, ...] = Field(min_length=1)
    reason: Text
    auditor: Text
    custodian_agrees: bool = False

    def decide(self, work: Work) -> None:
        fund, day, name = work.fund, self.date, self.pocket
        rules = self._permitted(fund)
        if name in (named := fund.pockets.named):
            raise Conflict("pocket-exists", f"side pocket {name} opened on {named[name].opened}")
        securities = tuple(dict.fromkeys(self.securities))
        taken = [code for each in fund.pockets.opening(day).values() for code in each.securities]
        for code in securities:
            if code in taken:
                raise invalid("securities", f"{code} is already going into a side pocket")
            _require_holding(fund, day, code)
        _require_untouched(fund, day, securities)
        _require_suspension(fund, day, [*taken, *securities])
        about = self.model_dump(include={"pocket", "reason", "auditor"})
        work.emit(PocketOpened(day=day, securities=securities, **about))
        for verb, what, span in (
            ("announce", "Announce the opening of", rules.announce_within),
            ("file", "File with the regulator the opening of", "0 days"),
            ("document", "Send the regulator the papers on", rules.file_within),
            ("audit", "Engage an auditor for the opening of", rules.audit_within),
        ):
            duty(work, day, f"{verb}-side-pocket {name}", f"{what} side pocket {name}", span)

    def _permitted(self, fund: Fund) -> SidePocketTerms:
        day, terms = self.date, fund.terms(self.date)
        if (rules := terms.side_pocket) is None:
            raise Refused("no-side-pocket", "the terms provide for no side pocket")
        fund.require("open a side pocket", "operating", clause=rules.clause)
        fund.require_open(day, "the side pocket")
        if day != fund.next_valuation_day() or not fund.calendar.is_open(day):
            message = f"must be a trading day, and the next to close: {fund.next_valuation_day()}"
            raise invalid("date", message)
        if terms.money_market or terms.has_foreign_class:
            message = "a money fund, or one with a foreign class, cannot have a side pocket"
            raise rules.refuse("no-side-pocket", message)
        if not self.custodian_agrees:
            raise rules.refuse("not-agreed", "a side pocket needs the custodian's agreement")
        return rules


def _require_holding(fund: Fund, day: date, code: str) -> None:
    require_known(fund, code)
    security = fund.market.security(code, day)
    if security.kind not in _KINDS:
        raise invalid("securities", f"{code} is a {security.kind}, which cannot be set apart")
    if not carried(Journal(fund.ledger), code):
        raise invalid("securities", f"the fund holds no {code}")
    ends = security.maturity or security.restricted_until
    if ends and fund.today < ends <= day and not security.has("defaulted"):
        cause = (
            f"{code} matures or comes free on {ends}; if it will not be repaid, tag it defaulted"
        )
        raise invalid("securities", cause)


def _require_untouched(fund: Fund, day: date, securities: Sequence[str]) -> None:
    """Neither a trade nor a loan may count on what is leaving."""
    market, rules = fund.market, rules_on(fund, day)
    claims = [(f"trade {t.ref} is still to book", t.security) for t in fund.blotter.trades]
    loans = fund.ledger.lines(acc.OTHER_RECEIVABLES, part=acc.COST)
    claims += [(f"the loan {line.item} is still out", line.item) for line in loans]
    for line in fund.ledger.lines(acc.BONDS, acc.ASSET_BACKED):
        if line.part.startswith(acc.UNSETTLED) and line.part > f"{acc.UNSETTLED}{day}":
            claims.append(("a trade in it is still to settle", line.item))
    for what, code in claims:
        security = market.security(code, day)
        if (touched := security.underlying if security.kind == "lending" else code) in securities:
            raise rules.refuse("asset-in-use", f"{touched} cannot be set apart: {what}")


def _require_suspension(fund: Fund, day: date, securities: Sequence[str]) -> None:
    rules, books = rules_on(fund, day), Journal(fund.ledger)
    value = total(line.amount for code in securities for line in carried(books, code))
    whole = fund.navs.net_assets()
    if value >= whole * rules.suspend_at and not suspended(fund, "valuation", day):
        share = f"{percent(rules.suspend_at)} or more of the net assets of {whole:,}"
        raise rules.refuse("suspend-valuation", f"{value:,} is {share}: suspend valuation first")


def before_valuing(work: Work, day: date) -> None:
    """A pocket's part of the close. A fund without one pays for a look-up and no more."""
    fund = work.fund
    for name, pocket in fund.pockets.named.items():
        if pocket.opened == day:
            _require_untouched(fund, day, pocket.securities)
            _fix_register(work, day, name)
            continue
        for action in fund.blotter.actions:
            if action.date <= day and action.security in pocket.held():
                what = f"Book the {action.type} of {action.security} in side pocket {name}"
                duty(work, day, f"collect-side-pocket {name} {action.security}", what, None)


def weights_in_pocket(fund: Fund, day: date, shares: dict[str, Decimal]) -> dict[str, Decimal]:
    """Of the classes that have `shares` in it, from the fund before the opening day is valued."""
    weights = class_weights(fund, day, vacated(fund, day, {}))
    worth = {each: weights.get(each, ZERO) for each in shares}
    return worth if any(worth.values()) else shares


def _fix_register(work: Work, day: date, name: str) -> None:
    held = shares_by_class(register(as_dealt(work, day)))
    shares = {each: total(holders.values()) for each, holders in sorted(held.items())}
    for each in shares:
        for holder, count in held[each].items():
            work.emit(
                PocketSharesGiven(
                    day=day, holder=holder, pocket=name, share_class=each, shares=count
                )
            )
    work.emit(
        RegisterFixed(
            day=day,
            pocket=name,
            holders=len({holder for holders in held.values() for holder in holders}),
            shares=shares,
            weights=weights_in_pocket(work.fund, day, shares),
        )
    )
