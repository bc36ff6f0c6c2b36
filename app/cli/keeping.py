"""`fundbook verify`, `rebuild`, `backup`, `export` and `import`."""

import datetime as dt
from pathlib import Path

import click

from fundbook import Book
from fundbook.cli.common import DATE, book_option, existing, progress_bar, say
from fundbook.domain.core.values import counted
from fundbook.store import archive


@click.command()
@book_option
@click.option("--against", metavar="DIGEST", help="One printed earlier, and kept elsewhere.")
@click.option("--recompute", is_flag=True, help="Also work every close out again.")
@click.option("--since", type=DATE, help="With --recompute: only seals and closes from this day.")
def verify(book: str, against: str | None, recompute: bool, since: dt.date | None) -> None:
    """Check the seals, the reports' tables and the accounts, and print a digest to keep."""
    with existing(book) as opened, progress_bar("Verifying") as progress:
        found = opened.verify(against=against, recompute=recompute, since=since, progress=progress)
    if found.earlier:
        say("An earlier release closed these days with other figures. Its record stands:")
    for day in found.earlier:
        say(f"  fund {day.fund}: {day.message}")
    for fault in found.faults:
        say(fault)
    if not found:
        raise click.ClickException("the book fails verification")
    if found.unchecked:
        say(f"Verified {counted(found.events, 'event')}, through commit {found.position:,}.")
        say(f"Not checked: {'; '.join(found.unchecked)}.")
    else:
        say(f"Verified {counted(found.position, 'commit')} of {counted(found.events, 'event')}.")
    say(f"Digest {found.digest}")


@click.command()
@book_option
def rebuild(book: str) -> None:
    """Make the reports' tables and every other cache again from the log."""
    with existing(book) as opened:
        with progress_bar("Rebuilding") as progress:
            opened.rebuild(progress=progress)
        say(f"Rebuilt from {counted(opened.position, 'commit')}.")


@click.command()
@click.argument("target")
@book_option
def backup(target: str, book: str) -> None:
    """Copy a book that may be in use to a new file, or to an empty postgresql:// book."""
    with existing(book) as opened, progress_bar("Copying") as progress:
        digest = opened.backup(target, progress=progress)
    _done("Backed up", digest)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@book_option
def export(file: Path, book: str) -> None:
    """Write the whole log, seals included, to a new JSON Lines archive (.jsonl or .jsonl.gz)."""
    with existing(book) as opened, progress_bar("Exporting") as progress:
        digest = opened.export_log(file, progress=progress)
    _done("Exported", digest)


@click.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@book_option
def import_(file: Path, book: str) -> None:
    """Make a new book from an archive. A damaged archive is refused whole."""
    if file.is_file() or not file.exists():  # a pipe can be read only once
        with progress_bar("Checking") as progress:
            for _ in archive.Reader(file, progress):  # so that a refusal leaves no empty book
                pass
    with Book.open(book) as opened, progress_bar("Importing") as progress:
        digest = opened.import_log(file, progress=progress)
    _done("Imported", digest)


def _done(verb: str, digest: str) -> None:
    say(f"{verb} {counted(int(digest.partition(':')[0]), 'commit')}.\nDigest {digest}")
