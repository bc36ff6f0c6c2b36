"""Sharing a day's common result among the classes, without losing a fen."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from fundbook.domain.core import accounts as acc
from fundbook.domain.core.ledger import Journal, attribute
from fundbook.domain.core.money import ONE, ZERO, fen, split, total
from fundbook.domain.fund.fund import Fund
from fundbook.domain.rules.valuation.stakes import Stake, stakes, weights_of


def vacated(fund: Fund, day: date, charged: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """The classes that their holders have left, each with what its shares now are worth.

    All else in such a class is the whole fund's, and not its next subscriber's. A class counts as
    left if sales have left its other holders nothing, after the day's class fees (`charged`).
    """
    found, unbooked = {}, fund.unbooked
    for name, (shares, worth) in stakes(fund, fund.ledger, day).items():
        last, sold = fund.navs.classes.get(name), unbooked.sold(name)
        nothing = worth <= charged.get(name, ZERO)
        if last and (shares < 0 or (sold > 0 and (sold >= last.owned_shares or nothing))):
            price = last.nav * (last.rate or ONE) / unbooked.ratios.get(name, ONE)
            found[name] = fen(shares * price)
        elif not shares:
            found[name] = ZERO
    return found


def class_weights(fund: Fund, day: date, left: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Each class's last net assets with the dealings since. `left` is what `vacated` gives."""
    held = stakes(fund, fund.ledger, day)
    return weights_of({name: Stake(x.shares, left.get(name, x.worth)) for name, x in held.items()})


def _give(journal: Journal, memo: str, name: str, whole: Decimal, unrealised: Decimal) -> None:
    journal.post(
        memo, *attribute(name, whole - unrealised), *attribute(name, unrealised, acc.UNREALISED)
    )


def share_out(
    journal: Journal, weights: Mapping[str, Decimal], gain: Mapping[str, Decimal]
) -> Decimal:
    """Share out the result that no class has been given yet, and return it.

    The unbooked `gain` is divided with it as one sum, so that booking it later moves no fen.
    """
    result, unrealised = journal.ledger.unshared()
    whole, on_paper = split(result + total(gain.values()), weights), split(unrealised, weights)
    for name in weights:
        memo = f"Class {name}'s share of the day's result"
        _give(journal, memo, name, whole[name] - gain.get(name, ZERO), on_paper[name])
    return result


def sweep(fund: Fund, day: date, journal: Journal, name: str, kept: Decimal) -> None:
    """Return to the common result what a vacated class holds beyond `kept`."""
    ledger = journal.ledger
    unrealised = ZERO if ledger.shares(name) else ledger.equity(name, acc.UNREALISED)
    memo = f"What the last holders of class {name} left behind"
    _give(journal, memo, name, kept - stakes(fund, ledger, day)[name].worth, -unrealised)


def keep_counted_gain(fund: Fund, journal: Journal) -> None:
    """The unbooked gain that the last NAVs counted stays with the same classes."""
    for name, gain in fund.unbooked.gain.items():
        _give(journal, f"Class {name}'s exchange gain on waiting orders", name, gain, ZERO)


def spare_newcomers(fund: Fund, journal: Journal, charged: Mapping[str, Decimal]) -> None:
    """A class fee on the net assets of holders who had all sold is theirs too."""
    for name, fee in charged.items():
        if (last := fund.navs.classes.get(name)) and fund.unbooked.were_leaving(
            name
        ) >= last.shares:
            _give(journal, f"The fee on the last holders of class {name}", name, fee, ZERO)


def level_pools(fund: Fund, day: date, journal: Journal) -> None:
    """Give classes that have one NAV the same net assets a share, whatever dealing has rounded."""
    rules = fund.terms(day).valuation
    for leader in sorted(set(rules.priced_from.values())):
        ledger, held = journal.ledger, stakes(fund, journal.ledger, day)
        shares = {name: held[name].shares for name in rules.pool(leader) if held[name].shares > 0}
        whole = split(total(held[name].worth for name in shares), shares)
        on_paper = split(total(ledger.equity(name, acc.UNREALISED) for name in shares), shares)
        for name in shares:
            _give(
                journal,
                f"Class {name} levelled with the classes that share its NAV",
                name,
                whole[name] - held[name].worth,
                on_paper[name] - ledger.equity(name, acc.UNREALISED),
            )
