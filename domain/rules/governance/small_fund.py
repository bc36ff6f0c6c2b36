"""The small-fund clause (迷你基金): too few holders or too little money, for too long."""

from bisect import bisect_right
from datetime import date

from fundbook.domain.fund.fund import Fund
from fundbook.domain.fund.smallness import BecameSmall, Recovered, StillSmall
from fundbook.domain.holder.columns import Column, summed
from fundbook.domain.holder.events import SharesMoved, Subscribed
from fundbook.domain.holder.queries import FirstHolders
from fundbook.domain.rules.dealing.register import own_moves
from fundbook.domain.rules.duties.obligations import owe
from fundbook.domain.work import Work


def small_for(fund: Fund, working_days: int | None, day: date) -> bool:
    """Whether the run, if it lasts through `day`, is that long. Its first day counts."""
    since = fund.smallness.since
    return bool(since and working_days and fund.calendar.open_days(since, day) >= working_days - 1)


def _holders(work: Work, enough: int) -> int:
    """How many hold shares after this close: exactly, unless it is `enough` or more."""
    moved = work.emitted(SharesMoved, blocks=False)
    if len(moved) >= enough and not work.blocks(SharesMoved):  # a busy day's buyers may settle it
        buyers = {event.holder for event in moved if type(event) is Subscribed}
        buyers -= {event.holder for event in moved if type(event) is not Subscribed}
        if len(buyers) >= enough:
            return len(buyers)
    limit = enough + enough // 8 + 1
    while True:  # the first few holders nearly always settle it
        held = Column.of(work.ask(FirstHolders(limit)))
        last = held.holders[-1] if len(held.holders) == limit else None
        now = summed([held, *(moved for _, _, moved in own_moves(work, last))]).above_zero()
        count = len(now.holders) if last is None else bisect_right(now.holders, last)
        if count >= enough or last is None:
            return count
        limit *= 4


def _shortfall(work: Work, day: date) -> str | None:
    floors = work.fund.terms(day).governance.small_fund
    if work.fund.navs.net_assets() < floors.net_assets:
        return f"net assets below {floors.net_assets:,}"
    if floors.holders and _holders(work, floors.holders) < floors.holders:
        return f"fewer than {floors.holders} holders"
    return None


def watch_size(work: Work, day: date) -> None:
    state, shortfall = work.fund.smallness, _shortfall(work, day)
    if shortfall is None:
        if state.since:
            work.emit(Recovered(day=day))
        return
    if state.since is None:
        work.emit(BecameSmall(day=day, shortfall=shortfall))
    fund, since, rules = work.fund, state.since or day, work.fund.terms(day).governance
    floors = rules.small_fund
    duties = (
        (floors.disclose_after, "disclose", "Disclose in the periodic report that", None),
        (
            floors.act_after,
            "report",
            "Report to the regulator, with a plan, that",
            floors.act_within,
        ),
    )
    for days, name, duty, within in duties:
        if days > state.noted and small_for(fund, days, day):
            work.emit(StillSmall(day=day, since=since, working_days=days, shortfall=shortfall))
            owe(
                work,
                day,
                f"{name}-small-fund {since}",
                duty=f"{duty} the fund has been small for {days} working days",
                within=within,
                clause=rules.cite("small-fund"),
            )
