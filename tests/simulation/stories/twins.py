"""Twins: the same story told another way must come to the same figures.

Each twin gives the figures of the two runs and how far they may be apart. It gives nothing where
the other telling has lawfully changed what was accepted, since the stories then differ.
"""

from collections import defaultdict
from decimal import Decimal
from itertools import groupby

from simulation.shadow import FEN, fen
from simulation.stories.author import DAYS, TAKEN_ON
from simulation.stories.ending import received
from simulation.stories.run import AUDITOR, MAIN, Run, Step

TICK = Decimal("0.0001")


def answers(run, **standpoint):
    """What became of each order, with its shares if a large redemption cut it."""
    return {
        (code, row.ref, row.part): (row.status, row.reason_code, row.reason_code and row.shares)
        for code in run.codes
        for row in run.view(code, **standpoint).confirmations()
    }


def figures(run, since):
    """All that holders were told or given from a day on."""
    found = defaultdict(Decimal)
    for code in run.codes:
        view = run.view(code)
        found |= {
            (code, "nav", row.date, row.share_class): row.nav for row in view.nav(since=since)
        }
        for row in view.confirmations():
            if row.shares and row.trade_date and row.trade_date >= since:
                found[code, "shares", row.ref, row.part] = row.shares
                found[code, "money", row.ref, row.part] = row.net
        for row in view.dividends():
            found[code, "dividend", row.record_date, row.holder, row.share_class] += row.amount
        for row in view.side_pocket_holders():
            found[code, "pocket", row.holder, row.share_class] = row.paid
        for row in view.payouts():
            found[code, "pay-out", row.holder, row.share_class] = row.amount
    return found


def compare(twin, right, other, slack=lambda key: 0):
    apart = [
        f"{key}: {other.get(key)} for {right.get(key)}"
        for key in {**right, **other}
        if abs(right.get(key, 0) - other.get(key, 0)) > slack(key)
    ]
    assert not apart, f"twins ({twin}): {'; '.join(apart[:4])}"


class Twin:
    """By default the figures must be the same to the fen, and so must what was accepted."""

    def __init__(self, story):
        self.story, self.dice, self.right = story, story.dice, story.run
        self.since = story.days[0]
        self.run = Run(story.new_book())
        for step in self.retell(story.run.played):
            self.run.play(step)

    def is_comparable(self):
        assert self.run.refused == self.right.refused, f"twins: {self.run.refused} were refused"
        return True

    def slack(self, key):
        return 0

    def check(self):
        both = (figures(run, self.since) for run in (self.right, self.run))
        compare(self.story.twin, *both, self.slack)


class Shuffled(Twin):
    """Orders that follow each other come as one table, every table and close in another order."""

    def retell(self, steps):
        for (*where, is_table), same in groupby(steps, lambda x: (*x[:3], type(x.content) is list)):
            if is_table:
                rows = [row for step in same for row in step.content]
                keeps_order = where[2] == "trades"  # which have no time of day
                yield Step(*where, rows if keeps_order else self.dice.sample(rows, len(rows)))
            elif where[2] == "close":
                yield Step(*where, next(same).content | {"codes": self.right.codes[::-1]})
            else:
                yield from same


class Withdrawn(Twin):
    """Some actions are done by mistake, and withdrawn before the close."""

    def retell(self, steps):
        days = self.dice.sample(self.story.days[1 : DAYS - 1], 3)
        for step in steps:
            if step.name == "close" and step.day in days:
                name, fields = self.dice.choice(self.slips(step.day))
                before = self.run.book.position
                yield Step(step.day, MAIN, name, fields | {"ref": f"slip {step.day}"})
                if self.run.book.position > before:
                    why = {"action": f"slip {step.day}", "reason": "In error"}
                    yield Step(step.day, MAIN, "withdraw", why)
            yield step

    def slips(self, day):
        one = {"holder": "H1", "class": "A", "shares": 1_000}
        lines = [{"account": "6605", "debit": 5_000}, {"account": "1002", "credit": 5_000}]
        base = {"base_date": self.story.days[self.story.days.index(day) - 1], "pay_date": day}
        return [
            ("terminate", {"reason": "contract"}),
            ("freeze", one | {"case": "C9"}),
            ("transfer-shares", one | {"to": "H2", "reason": "donation"}),
            ("convert-shares", {"ratios": {"C": 3}}),
            ("declare-dividend", base | {"record_date": day, "per_share": {"C": "0.001"}}),
            ("record-expense", {"purpose": "audit", "payee": AUDITOR, "amount": 9_000}),
            ("post", {"reason": "A charge", "lines": lines}),
            ("amend-terms", {"changes": {"nav_decimals": 3}}),
            ("suspend", {"what": "dealing", "reason": "In error"}),
        ]

    def is_comparable(self):
        return True  # though a slip itself may have been refused


class Lag(Twin):
    """Confirmed on T+2. The shares of a dividend are rounded alike, but a result may not be."""

    def retell(self, steps):
        for step in steps:
            later = step.name == "open" and step.code == MAIN
            yield step._replace(content=step.content | {"confirm_days": 2}) if later else step

    def is_comparable(self):
        return (self.run.refused, answers(self.run)) == (self.right.refused, answers(self.right))

    def slack(self, key):
        return 0 if key[1] == "nav" else 5 * FEN


class TakenOn(Twin):
    """The books begin some days in, from the first run's reports."""

    def retell(self, steps):
        self.since = self.story.days[TAKEN_ON + 1]
        day, view = self.story.days[TAKEN_ON], self.right.view(day=self.story.days[TAKEN_ON])
        waiting = {row.ref: row for row in view.confirmations() if row.status == "pending"}
        for step in steps:
            if step.day > day or step.name in ("open", "securities", "rates") or step.code != MAIN:
                yield step._replace(day=day) if step[1:3] == (MAIN, "open") else step
            elif (step.name == "orders" and step.content[0]["ref"] in waiting) or (
                step.name == "prices" and step.day == day
            ):
                yield step
            elif step.name == "close" and step.day == day:
                yield Step(day, MAIN, "opening-lots", self.lots(view))
                yield Step(day, MAIN, "take-on", self.opening(view, waiting.values()))
                yield step
            elif step.name == "close":
                yield step._replace(content=step.content | {"codes": self.right.codes[1:]})
            elif step.name == "orders" and step.content[0]["type"] == "dividend-method":
                yield Step(day, MAIN, "orders", [row | {"date": day} for row in step.content])

    def lots(self, view):
        chose = {(x.holder, x.share_class) for x in view.confirmations() if "method" in x.type}
        return [
            {"ref": f"L{n}", "holder": lot.holder, "class": lot.share_class, "shares": lot.shares}
            | {
                "channel": lot.channel,
                "confirm_date": lot.confirm_date,
                "nav": lot.nav,
            }
            | {"method": "reinvest" if (lot.holder, lot.share_class) in chose else None}
            for n, lot in enumerate(view.lots())
        ]

    def opening(self, view, waiting):
        unrealised = {row.share_class: row.unrealised for row in view.distributable()}
        classes = {
            row.share_class: {"shares": row.shares, "net_assets": row.net_assets}
            | {"unrealised": unrealised[row.share_class]}
            for row in view.nav(latest=True)
        }
        positions = [
            {
                "security": x.security,
                "quantity": x.quantity,
                "cost": x.cost,
                "value": x.market_value,
            }
            for x in view.positions()
        ]
        navs, dealt = defaultdict(dict), {row.trade_date for row in waiting} - {view.date}
        for row in (row for row in view.nav() if row.date in dealt):
            navs[row.date][row.share_class] = row.nav
        fields = {
            "established": self.story.days[0].replace(day=1),
            "classes": classes,
            "positions": positions,
        }
        return fields | {"navs": navs} | self.balances(view)

    def balances(self, view):
        lines, fees = defaultdict(lambda: [0, 0]), defaultdict(Decimal)
        for row in view.accruals():
            fees[" ".join(filter(None, (row.fee, row.share_class)))] += row.amount
        for row in view.journal():
            if row.account < "4" and row.account not in ("1102", "2206", "2207", "2208"):
                line = lines[row.account, row.item, (row.part or "")[:10]]
                line[:] = line[0] + row.debit - row.credit, line[1] + (row.quantity or 0)
        balances = [
            {"account": account, "amount": amount, "due": part if part[:1].isdigit() else None}
            | ({"currency": item, "foreign": foreign} if item == "USD" else {})
            | ({"payee": item} if account == "1221" else {})
            for (account, item, part), (amount, foreign) in lines.items()
            if amount
        ]
        return {"balances": balances, "fees": fees}

    def is_comparable(self):
        """Old books count no waiting order in their NAV, and bring none for an empty class."""
        right, other = (
            (
                run.refused,
                [row.nav for row in run.view(day=self.story.days[TAKEN_ON]).nav(latest=True)],
            )
            for run in (self.right, self.run)
        )
        return right == other

    def slack(self, key):
        return 0 if key[1] == "nav" else 5 * FEN


class Mistyped(Twin):
    """One figure is keyed wrongly, and put right some days later with its remedy.

    Every NAV until then must be the right run's, and so must each holder's worth. One who gained
    by the mistake keeps what those liable have repaid for it.
    """

    def retell(self, steps):
        days, accepted = self.story.days, [x for x in steps if x[:3] not in self.right.refused]
        slips = [x for x in accepted if x.code == MAIN and x.day < days[DAYS - 2] and _field(x)]
        good = {key[1] for key, answer in answers(self.right).items() if answer[0] == "confirmed"}
        slips = [x for x in slips if x.name != "orders" or x.content[0]["ref"] in good]
        table = self.dice.choice(sorted({step.name for step in slips}))
        slips = [step for step in slips if step.name == table]
        dealt = {
            row.trade_date
            for row in self.right.view().confirmations()
            if row.nav and (table != "rates" or row.share_class == "U")
        }
        slip = self.dice.choice([step for step in slips if step.day in dealt] or slips)
        self.found = self.dice.choice([day for day in days[:DAYS] if day > slip.day])
        rows = slip.content if table != "record-expense" else [slip.content]
        name, factor = _field(slip), Decimal(self.dice.choice(["0.8", "0.97", "1.1"]))
        wrong = [rows[0] | {name: fen(rows[0][name] * factor)}, *rows[1:]]
        right = rows[0]
        if table == "record-expense":
            table, wrong = "expenses", wrong[0]
            right = {key: right[key] for key in ("purpose", "payee", "amount")} | {"date": slip.day}
        mend = {"table": table, "rows": [right], "reason": "Mistyped"}
        mend["remedy"] = self.dice.choice(["shares", "shares", "cash"])
        self.mend = Step(self.found, MAIN, "correct", mend)
        first = next(step for step in steps if step.day == self.found)
        for step in steps:
            if step is first:
                yield self.mend
            yield step._replace(content=wrong) if step is slip else step

    def standpoints(self):
        mended = self.run.mornings[self.found] + 1
        return (self.right, self.right.mornings[self.found]), (self.run, mended)

    def is_comparable(self):
        right, other = (
            (
                {key for key in run.refused if key[0] < self.found},
                answers(run, day=self.found, position=at),
                {
                    row.ref  # which may have been waiting then
                    for row in run.view().confirmations()
                    if row.status == "rejected" and (row.trade_date or self.found) < self.found
                },
                {row.date for row in run.view(MAIN, self.found, at).nav_adjustments()},
            )
            for run, at in self.standpoints()
        )
        return right == other

    def check(self):
        views = [run.view(MAIN, self.found, at) for run, at in self.standpoints()]
        navs = ({(row.date, row.share_class): row.nav for row in view.nav()} for view in views)
        compare("mistyped", *navs, lambda key: TICK)
        dealt = defaultdict(Decimal)
        for row in views[0].confirmations():
            dealt[row.holder, row.share_class] += row.amount or 0
        for measure in (_worth, _pocket_shares):
            compare("mistyped", *map(measure, views), lambda key: 10 * FEN + 3 * TICK * dealt[key])
        if "conversion" not in self.story.occurred:  # whose capital is not divided again
            on_paper = (
                {x.share_class: x.unrealised for x in view.distributable()} for view in views
            )
            compare("mistyped", *on_paper, lambda key: 10 * FEN + TICK * sum(dealt.values()))


def _field(step):
    """The figure that may be mistyped."""
    if step.name == "orders":
        return "amount" if step.content[0]["type"] == "subscribe" else None
    return {"prices": "price", "trades": "price", "rates": "rate", "record-expense": "amount"}.get(
        step.name
    )


def _worth(view):
    worth, navs = received(view), {row.share_class: row.nav for row in view.nav(latest=True)}
    for row in view.registry():
        worth[row.holder, row.share_class] += row.shares * navs.get(row.share_class, 1)
    return worth


def _pocket_shares(view):
    return {(row.holder, row.share_class): row.shares for row in view.side_pocket_holders()}


TWINS = {
    "mistyped": Mistyped,
    "withdrawn": Withdrawn,
    "lag": Lag,
    "shuffled": Shuffled,
    "taken-on": TakenOn,
}
