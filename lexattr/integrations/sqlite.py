"""Gives a SQLite connection functions that pack and unpack a column, with a model that is kept in the database."""

import io
import re
import sqlite3
from contextlib import closing
from typing import Any

from lexattr._errors import LexattrError
from lexattr._frames.coders import choose_memlimit
from lexattr._load import load
from lexattr._models import modelfile
from lexattr._models.model import Model

__all__ = ["register"]

_TABLE = "lexattr_models"
# Lower case only, since SQLite does not tell cases apart in a function's name.
_NAME = re.compile(r"[a-z_][a-z0-9_]{0,99}")


def register(
    connection: sqlite3.Connection, model: Model | None = None, *, name: str = "lexattr", memlimit: int | None = None
) -> Model:
    """Define the SQL functions NAME_pack, NAME_unpack and NAME_unpack_blob, and return the model that they use.

    That is the model which the database keeps under `name`, loaded within `memlimit`. If it keeps none yet, `model` is
    stored and committed. Raise LexattrError if it keeps another: the rows that were packed with that one need it.
    """
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ValueError(f"name must be made of a to z, digits and _, and not start with a digit, not {name!r}")
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"model must be a Model, from lexattr.train or lexattr.load, not {type(model).__name__}")
    content = _fetch(connection, name)
    if content is None and model is not None:
        _store(connection, name, model)
        # Another connection may have been first.
        content = _fetch(connection, name)
    if content is None:
        raise LexattrError(f"the database keeps no model named {name!r}; pass one to store it")
    # Comparing is far quicker than loading, which matters to a program that connects often.
    if model is None or modelfile.read(io.BytesIO(content), choose_memlimit(memlimit))[1] != model._body():
        stored = load(io.BytesIO(content), memlimit=memlimit)
        if not isinstance(stored, Model):
            raise LexattrError(f"the database keeps a {type(stored).__name__} under the name {name!r}, not a Model")
        if model is not None:
            raise LexattrError(
                f"the database keeps the model {stored.id} under the name {name!r}, and its rows may need it; "
                f"give the model {model.id} another name"
            )
        model = stored
    _define_functions(connection, name, model)
    return model


def _fetch(connection: sqlite3.Connection, name: str) -> bytes | None:
    with closing(connection.cursor()) as cursor:
        cursor.row_factory = None
        if not cursor.execute("SELECT 1 FROM main.sqlite_master WHERE name = ?", (_TABLE,)).fetchall():
            return None
        rows = cursor.execute(f"SELECT CAST(file AS BLOB) FROM main.{_TABLE} WHERE name = ?", (name,)).fetchall()
    return bytes(rows[0][0]) if rows else None


def _store(connection: sqlite3.Connection, name: str, model: Model) -> None:
    """Were it rolled back, the functions would go on packing rows that nothing could read. So it is committed."""
    # With autocommit=False, which came in Python 3.12, a transaction is always open.
    if connection.in_transaction and getattr(connection, "autocommit", None) is not False:
        raise sqlite3.ProgrammingError("a model is stored in a transaction of its own: commit or roll back first")
    model.save(file := io.BytesIO())
    with connection:
        connection.execute(f"CREATE TABLE IF NOT EXISTS main.{_TABLE} (name TEXT NOT NULL UNIQUE, file BLOB NOT NULL)")
        connection.execute(f"INSERT OR IGNORE INTO main.{_TABLE} VALUES (?, ?)", (name, file.getvalue()))


def _define_functions(connection: sqlite3.Connection, name: str, model: Model) -> None:
    def pack(value: Any) -> bytes | None:
        return None if value is None else model.pack(value)

    def unpack(value: Any) -> str | None:
        return None if value is None else model.unpack(value).decode()

    def unpack_blob(value: Any) -> bytes | None:
        return None if value is None else model.unpack(value)

    for function in (pack, unpack, unpack_blob):
        connection.create_function(f"{name}_{function.__name__}", 1, function, deterministic=True)
