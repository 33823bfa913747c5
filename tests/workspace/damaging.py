import contextlib
import sqlite3

from clsc_core.workspace.database import FILE_NAME


def damage(folder, key, body=b"not a table"):
    """With no body, the table is lost altogether."""
    with contextlib.closing(sqlite3.connect(folder / FILE_NAME)) as connection, connection:
        if body is None:
            connection.execute("DELETE FROM contents WHERE hash = ?", (key,))
        else:
            connection.execute("UPDATE contents SET body = ? WHERE hash = ?", (body, key))
