"""`fundbook correct`, `remedy` and `diff`."""

import inspect
from itertools import chain
from pathlib import Path
from typing import Any

import click

from fundbook import Fund, FundbookError, InvalidInput, Problem
from fundbook.api.auditing import Correction
from fundbook.cli.common import (
    DATE,
    _known_at,
    actor_option,
    book_option,
    existing,
    output_options,
    say,
    standpoint_options,
    take_output,
)
from fundbook.domain.core.inputs import Row
from fundbook.domain.fund.corrections import Expense
from fundbook.domain.fund.securities import Security
from fundbook.files.steps import Source
from fundbook.projections.audit.corrections import NavErrorRow, RemedyRow
from fundbook.reports.output import write_rows
from fundbook.views.base import REPORTS
from fundbook.views.differences import DiffRow

_EXPENSE = {name for name, field in Expense.model_fields.items() if field.is_required()}
_BY = click.Choice(["shares", "cash"])


def _read_all(handle: Fund, files: dict[Path, str | None]) -> dict[str, list[tuple[Row, Source]]]:
    """By table. A file may name the securities that an earlier one describes."""
    read: dict[str, list[tuple[Row, Source]]] = {}
    for file, table in files.items():
        new = [row for row, _ in read.get(Security.table, ()) if isinstance(row, Security)]
        if not (rows := _read(file, table, handle, new)):
            raise InvalidInput([Problem("has no row that concerns the fund", str(file))])
        read.setdefault(rows[0][0].table, []).extend(rows)
    return read


def _read(
    file: Path, table: str | None, handle: Fund, new: list[Security]
) -> list[tuple[Row, Source]]:
    """Expenses are no table of a history, so they are told apart here."""
    from fundbook.files.history import read_file
    from fundbook.files.tables import read_header, read_table

    if table == Expense.table or (not table and read_header(file) >= _EXPENSE):
        return [(row, (str(file), line)) for line, row in read_table(file, Expense)]
    steps = read_file(file, table, handle._engine, handle.code, late=True, described=new)
    return [(row, step.sources.get(row.key(), step.source)) for step in steps for row in step.rows]


@click.command()
@click.argument("fund")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--also",
    type=click.Path(path_type=Path),
    multiple=True,
    metavar="FILE",
    help="A file of another table, for the same correction.",
)
@book_option
@click.option("--reason", required=True, help="Why; it is recorded.")
@click.option("--table", help="What FILE holds, if its header does not tell.")
@click.option("--withdraw", is_flag=True, help="FILE's rows should never have been recorded.")
@click.option("--overrule", multiple=True, metavar="REF", help="An order that a mistake rejected.")
@click.option("--date", type=DATE, help="The day of discovery; by default the last closed.")
@click.option("--remedy", type=_BY, help="Also make good the orders dealt at a wrong NAV.")
@click.option("--clerical", is_flag=True, help="A fair value was mistyped, and not revised.")
@click.option("--dry-run", is_flag=True, help="Show the effect and record nothing.")
@actor_option
@output_options
def correct(
    fund: str, file: Path, book: str, table: str | None, withdraw: bool, actor: str, **options: Any
) -> None:
    """Put wrong or late rows right, and close the days since again.

    FILE has the columns of prices.csv, or of another input. The NAV errors are printed.
    """
    output = take_output(options)
    with existing(book, actor) as opened:
        handle = opened.fund(fund)
        read = _read_all(handle, {file: table} | dict.fromkeys(options.pop("also")))
        also = {t: [x.model_dump(exclude_defaults=True) for x, _ in read[t]] for t in read}
        rows = also.pop(table := next(iter(read)))
        keys = [row.key() for row, _ in read[table]] if withdraw else []
        try:
            done = handle.correct(table, [] if keys else rows, withdraw=keys, also=also, **options)
        except InvalidInput as error:
            raise InvalidInput(
                Problem(each.cause, *read[each.file or table][each.row - 1][1], each.field)
                if each.row
                else each
                for each in error.problems
            ) from None
        except FundbookError as error:
            if source := next((at for x, at in chain(*read.values()) if x == error.row), None):
                error.message = str(Problem(error.message, *source))
            raise
        ended = handle.stage == "wound-up"
    say(_summary(done, ", ".join(read), dry_run=options["dry_run"], ended=ended), err=True)
    write_rows(done.errors, NavErrorRow, title="nav-errors", **output)
    if done.remedies and output["format"] == "table" and not output["output"]:
        say()
        write_rows(done.remedies, RemedyRow, title="remedies", **output)


def _summary(done: Correction, table: str, *, dry_run: bool, ended: bool) -> str:
    if not done.rows:
        more = f" Position {done.position} holds what was new." if done.position else ""
        return f"Nothing to correct: the {table} of closed days already agree with the file.{more}"
    owed = sum(row.status == "owed" for row in done.remedies)
    how = "reopen-liquidation lets you book it" if ended else "book it with `fundbook remedy`"
    lines = [
        "Dry run: nothing is recorded." if dry_run else f"Recorded at position {done.position}.",
        f"Rows of {table} changed: {done.rows:,}. Published NAVs wrong: {len(done.errors):,}.",
        "" if done.backdated else "Under the terms no NAV is restated; the books catch up today.",
        f"Orders owed a remedy: {owed:,}; {how}." if owed else "",
    ]
    return "\n".join(filter(None, lines))


@click.command()
@click.argument("fund")
@book_option
@click.option("--by", type=_BY, default="shares", show_default=True)
@click.option("--custodian-share", metavar="RATE", help="Its agreed part of the compensation.")
@click.option("--exempt", is_flag=True, help="Neither manager nor custodian is liable.")
@actor_option
@output_options
def remedy(fund: str, book: str, actor: str, **options: Any) -> None:
    """Make good every order dealt at a wrong NAV, on the next day to close."""
    output = take_output(options)
    with existing(book, actor) as opened:
        handle = opened.fund(fund)
        day = handle.next_day or handle.as_of().date
        handle.do("remedy-nav-errors", date=day, **options)
        rows = [row for row in handle.as_of().remedies() if row.remedied_on == day]
    write_rows(rows, RemedyRow, title="remedies", **output)


def _report_options(report: str, given: tuple[str, ...]) -> dict[str, Any]:
    parameters = dict(list(inspect.signature(REPORTS[report]).parameters.items())[1:])
    options: dict[str, Any] = {}
    for each in given:
        name, _, value = each.partition("=")
        if (name := name.replace("-", "_")) not in parameters:
            raise click.UsageError(f"{report} takes {', '.join(parameters) or 'no options'}")
        options[name] = value != "false" if parameters[name].default is False else value
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in options:
            raise click.UsageError(f"{report} needs --with {name}=…")
    return options


@click.command()
@click.argument("fund")
@click.argument("report", type=click.Choice(sorted(REPORTS)), metavar="REPORT")
@book_option
@click.option("--from", "from_", type=DATE, help="The earlier day; by default the same.")
@click.option(
    "--from-known-at", type=_known_at, metavar="TIME|POSITION", help="The earlier knowledge."
)
@standpoint_options
@click.option("--with", "with_", metavar="NAME=VALUE", multiple=True, help="A report's option.")
@click.option("--no-commits", is_flag=True, help="Do not look for the commits; it is quicker.")
@output_options
def diff(fund: str, report: str, book: str, with_: tuple[str, ...], **given: Any) -> None:
    """What changed in a report between two days or two moments of knowledge, and who did it."""
    if (known := given["from_known_at"]) is None and not given["from_"]:
        raise click.UsageError("say what to compare with: --from, --from-known-at or both")
    options = _report_options(report, with_)
    with existing(book) as opened:
        handle = opened.fund(fund)
        now = handle.as_of(given["as_of"], known_at=given["known_at"])
        known = now.position if known is None else known
        then = handle.as_of(given["from_"] or now.date, known_at=known)
        rows = now.diff(report, then, commits=not given["no_commits"], **options)
    write_rows(rows, DiffRow, title="diff", **take_output(given))
