"""How long a name may be, if the book finds things by it.

PostgreSQL indexes some 2,700 bytes. SQLite would take more, but its book could then not be moved.
Only a new commit is held to this, so whatever a book already has can still be read and copied.
"""

from collections.abc import Mapping

from fundbook.domain.core.errors import invalid
from fundbook.domain.core.inputs import Given, Row
from fundbook.domain.holder.events import HolderEvent
from fundbook.domain.work import Changes

KEY_BYTES = 2_000


def check_keys(changes: Changes, versions: Mapping[str, int], ref: str | None) -> None:
    """The commit's ref, the name in each stream that it begins, and the key of each row."""
    _check(ref or "", "ref")
    for stream, version in versions.items():
        if not version:
            _, kind, name = stream.split("/", 2)
            _check(name, kind)
    for _, _, event in changes.of(Given, but=HolderEvent):  # a holder's rows have short codes
        for row in event.inputs():
            _check(row.key(), None, row)


def _check(key: str, field: str | None, row: Row | None = None) -> None:
    if (size := len(key.encode())) > KEY_BYTES:
        cause = f"{key[:20]}… takes {size:,} bytes in UTF-8; the limit is {KEY_BYTES:,}"
        error = invalid(field, cause)
        error.row = row
        raise error
