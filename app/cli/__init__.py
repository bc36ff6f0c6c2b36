"""The command line: how it starts and how it fails. commands.py lists what it can do."""

import codecs
import gc
import io
import os
import sys
from collections.abc import Sequence

import click

from fundbook import FundbookError
from fundbook.store.collector import collector_paused

# GB18030 writes whatever GBK can in the same bytes, and has the rest of Unicode too.
_WIDER = {"gbk": "gb18030", "gb2312": "gb18030", "ascii": "utf-8", "cp1252": "utf-8"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 on a refusal or a failed check, and 2 on wrong usage."""
    with collector_paused():  # hundreds of classes are built here, and none is garbage
        from fundbook.cli.commands import cli
        from fundbook.cli.common import say

        if arguments is None:
            _prepare_process()
    try:
        return int(cli.main(arguments, "fundbook", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show(shown := io.StringIO())
        say(shown.getvalue().rstrip("\n"), err=True)
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        say("Interrupted. Each commit is recorded whole or not at all.", err=True)
        return 130
    except (FundbookError, OSError) as error:
        return _fail(str(error), *getattr(error, "__notes__", ()))
    except MemoryError:
        return _fail("there is not enough memory. Each commit is recorded whole or not at all")
    except Exception as error:
        if os.environ.get("FUNDBOOK_DEBUG"):
            raise
        advice = "This is a fault in fundbook. FUNDBOOK_DEBUG=1 shows where, for a bug report."
        return _fail(f"{type(error).__name__}: {error}", advice)


def _fail(*lines: str) -> int:
    from fundbook.cli.common import say

    say("Error: " + "\n".join(lines), err=True)
    return 1


def _prepare_process() -> None:
    gc.freeze()  # what was imported stays until the end, so the collector need not search it
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            wider = _WIDER.get(codecs.lookup(stream.encoding).name)
            stream.reconfigure(encoding=wider or stream.encoding, errors="backslashreplace")
