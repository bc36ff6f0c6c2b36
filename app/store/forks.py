"""A private book that begins as another stood at some commit.

Where it can, it reads the other's rows in place. It copies them only if it outlasts that book's
being open, so it never holds a file that its owner has closed.
"""

import weakref

from fundbook.projections.base.facts import WITHDRAWN, fund_codes
from fundbook.store import checkpoints, projector
from fundbook.store.database import Database, create_book
from fundbook.store.driver import Connection
from fundbook.store.indexes import INDEXES
from fundbook.store.log import Log
from fundbook.store.sqlite.files import Private


def fork(log: Log, through: int) -> Database:
    """Call it inside `reading()`. No event is read or projected again."""
    parent, private = log.database, Private(log.database.timeout)
    create_book(database := Database(private, parent.timeout))
    weakref.finalize(database, _close, private.link, parent)
    tables = {
        table: f"+{'gone_at' if table is WITHDRAWN else 'position'} BETWEEN 1 AND {through}"
        for table in (*INDEXES, projector.CHECKPOINT, *projector.tables())
    }  # the plus sign leaves the choice of an index to the query
    into, place, uri = Log(database), log.place(through), parent.driver.uri()
    last = log.commit(through).stored().data
    with database.writing() as sql:
        projector.reset(sql)
        if uri and not parent.in_write and private.link.attach(uri, place, last):
            private.link.lay_over(place, {table.name: test for table, test in tables.items()})
            parent.forks.add(database)
        else:
            into.put_rows(log.scan(None, place))
            for table, test in tables.items():
                sql.insert(table, parent.current.each(f"SELECT * FROM {table.name} WHERE {test}"))
        for code in fund_codes(sql):
            checkpoints.copy(log, into, code)
    return database


def _close(link: Connection, _parent: Database) -> None:
    """The parent is kept until now, since only a link that may write can fold its journal in."""
    link.close()
