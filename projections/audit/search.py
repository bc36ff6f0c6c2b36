"""Finds a holder by code or name, and an order or another input by its ref."""

from dataclasses import dataclass

from pydantic_core import from_json

from fundbook.projections.base import balances
from fundbook.projections.base.projection import KNOWN, VISIBLE, Scope
from fundbook.projections.base.runs import Among
from fundbook.projections.registry import names

_LAST = "\U0010ffff"


@dataclass(frozen=True, slots=True)
class FoundRow:
    """A holder, an order with its holder, or the commit that recorded a row of another table."""

    table: str | None
    ref: str | None = None
    holder: str | None = None
    name: str | None = None
    position: int | None = None


def search(scope: Scope, text: str, most: int) -> list[FoundRow]:
    """At most `most` of each kind. A code or a ref begins with the text, and a name holds it."""
    ask, span = scope.sql.all, (text, text + _LAST, most)
    known = balances.in_all(scope, Among([text])).holders
    for some in balances.in_turn(scope, text, most):
        known += [who for who in some.holders if who.startswith(text)]
        if len(known) >= most or (some.holders and not some.holders[-1].startswith(text)):
            break
    named = ask(
        f"SELECT DISTINCT holder FROM read_accounts WHERE {VISIBLE} AND "
        "(replace(name, ?, '') <> name OR holder >= ? AND holder < ?) ORDER BY holder LIMIT ?",
        (*scope.visible, text, *span),
    )
    orders = ask(
        f"SELECT ref, holder, MIN(position) FROM read_queue WHERE {VISIBLE} "
        "AND (ref >= ? AND ref < ? OR holder = ?) GROUP BY ref, holder ORDER BY ref LIMIT ?",
        (*scope.visible, *span[:2], text, most),
    )
    recorded = scope.sql.each(
        f"SELECT name, position, data FROM read_inputs WHERE fund = ? AND source = 'trades' "
        f"AND {KNOWN} AND name >= ? AND name < ? ORDER BY name, position",
        (scope.fund, scope.known, scope.known, *span[:2]),
    )
    trades = [row[:2] for row in recorded if from_json(row[2])["date"] <= str(scope.as_of)][:most]
    return [
        *(
            FoundRow("holders", None, who, names(scope, who).get(who))
            for who in sorted({*known, *(who for (who,) in named)})[:most]
        ),
        *(FoundRow("orders", ref, who, None, at) for ref, who, at in orders),
        *(FoundRow("trades", ref, position=at) for ref, at in trades),
    ]
