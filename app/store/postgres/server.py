"""Where a PostgreSQL book lives: the first schema on the URL's search path.

The password never leaves this module, in a location or in an error.
"""

import re
from urllib.parse import unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from fundbook.domain.core.errors import NotFound
from fundbook.store.driver import fault
from fundbook.store.postgres.claims import AdvisoryLocks
from fundbook.store.postgres.connection import PostgresConnection

# A silent peer is given up after about a minute. The URL can say otherwise.
_DEFAULTS = {
    "application_name": "fundbook",
    "connect_timeout": "10",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
}
_IN_QUERY = re.compile(r"(?<=[?&])(?:ssl)?password=([^&]*)&?")
_IN_AUTHORITY = re.compile(r"(?<=://)([^:/?]*):(.*)@", re.DOTALL)


def without_password(url: str) -> str:
    return _IN_AUTHORITY.sub(r"\1@", _IN_QUERY.sub("", url)).rstrip("?&")


class Server:
    single = False

    def __init__(self, url: str, timeout: float) -> None:
        self.location = without_password(url)
        self._url = url
        self._timeout = timeout

    def uri(self) -> None:
        return None

    def claims(self) -> AdvisoryLocks:
        return AdvisoryLocks(self.open())

    def open(self) -> PostgresConnection:
        try:
            given = conninfo_to_dict(self._url)
        except (psycopg.Error, ValueError):
            given = None  # the driver's complaint would quote the URL
        authority = _IN_AUTHORITY.search(_IN_QUERY.sub("", self._url))
        if given is None or (authority and unquote(authority[2]) != given.get("password", "")):
            advice = "the URL is malformed; percent-encode any @, / or % in it"
            raise fault("unreachable", self.location, advice)
        options = {name: value for name, value in _DEFAULTS.items() if name not in given}
        try:
            url = psycopg.conninfo.make_conninfo(self._url, client_encoding="UTF8", **options)
            raw = psycopg.connect(url, autocommit=True, cursor_factory=psycopg.RawCursor)
        except psycopg.Error as error:
            cause = str(error)
        else:
            return PostgresConnection(raw, self.location, self._timeout)
        # Raised out here so that it holds no link to the driver's error, which has the password.
        if re.search(r'database ".*" does not exist', cause):
            raise NotFound("no-book", f"there is no database at {self.location}; create it first")
        raise fault("unreachable", self.location, cause)
