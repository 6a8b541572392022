"""Packed columns in SQLite."""

import io
import sqlite3
from contextlib import closing

import pytest
from helpers import prose

import lexattr
from lexattr import LexattrError
from lexattr.integrations.sqlite import register

SAMPLES = prose(3000).splitlines()
VALUES = ["The ferryman sold his boots.", None, "", "Ёж\0漢字 😀"]


@pytest.fixture(scope="module")
def model():
    return lexattr.train(SAMPLES, method="phrase")


@pytest.fixture
def connect(tmp_path):
    opened = []

    def connect(mode="rwc", **options):
        opened.append(sqlite3.connect(f"{(tmp_path / 'notes.db').as_uri()}?mode={mode}", uri=True, **options))
        return opened[-1]

    yield connect
    for connection in opened:
        connection.close()


def column(connection, query, *parameters):
    return [row[0] for row in connection.execute(query, parameters)]


@pytest.mark.parametrize("isolation_level", ["", None])
def test_the_database_alone_gives_the_rows_back(model, connect, isolation_level):
    with connect(isolation_level=isolation_level) as writer:
        assert register(writer, model) == model
        writer.execute("CREATE TABLE notes (body BLOB)")
        writer.executemany("INSERT INTO notes VALUES (lexattr_pack(?))", zip(VALUES))
    reader = connect("ro")
    assert register(reader, model) is model
    assert register(reader) == model
    assert column(reader, "SELECT body FROM notes") == model.pack_many(VALUES)
    assert column(reader, "SELECT lexattr_unpack(body) FROM notes") == VALUES
    assert column(reader, "SELECT rowid FROM notes WHERE lexattr_unpack(body) LIKE '%boots%'") == [1]
    assert column(reader, "SELECT lexattr_unpack_blob(lexattr_pack(?))", b"\xff\0") == [b"\xff\0"]


def test_a_stored_model_is_never_replaced(model, connect):
    connection, other = connect(), lexattr.train(SAMPLES[:5], method="ppm")
    register(connection, model)
    with pytest.raises(LexattrError, match=f"keeps the model {model.id} .* give the model {other.id} another name"):
        register(connection, other)
    register(connection, other, name="other")
    packed = connection.execute("SELECT lexattr_pack('a box'), other_pack('a box')").fetchone()
    assert packed == (model.pack("a box"), other.pack("a box"))
    assert (register(connect()), register(connect(), name="other")) == (model, other)


def test_no_rollback_can_lose_the_model(model, connect):
    connection = connect()
    connection.execute("CREATE TABLE notes (body)")
    connection.execute("INSERT INTO notes VALUES ('pending')")
    with pytest.raises(sqlite3.ProgrammingError, match="commit or roll back first"):
        register(connection, model)
    connection.rollback()
    register(connection, model)
    connection.rollback()
    assert (register(connect()), column(connection, "SELECT * FROM notes")) == (model, [])


def test_the_connections_factories_do_not_matter(model, connect):
    connection = connect()
    connection.row_factory, connection.text_factory = lambda cursor, row: {"row": row}, bytes
    assert register(connection, model) == register(connection) == model


def test_the_functions_may_be_indexed(model, connect):
    connection = connect()
    register(connection, model)
    connection.execute("CREATE TABLE notes (body)")
    connection.execute("CREATE INDEX by_text ON notes (lexattr_unpack(body))")
    plan = connection.execute("EXPLAIN QUERY PLAN SELECT * FROM notes WHERE lexattr_unpack(body) = 'a'").fetchall()
    assert "by_text" in str(plan)


@pytest.mark.parametrize("call", ["lexattr_pack(5)", "lexattr_unpack('text')", "lexattr_unpack(lexattr_pack(x'ff'))"])
def test_a_wrong_value_fails_the_statement(model, connect, call):
    register(connection := connect(), model)
    with pytest.raises(sqlite3.OperationalError):
        connection.execute(f"SELECT {call}").fetchall()


def test_a_missing_or_unusable_model_is_named(model, connect):
    connection = connect()
    with pytest.raises(LexattrError, match="keeps no model named 'lexattr'"):
        register(connection)
    with pytest.raises(ValueError, match="name must be made of"):
        register(connection, model, name="a; DROP")
    with pytest.raises(TypeError, match="model must be a Model"):
        register(connection, "notes.lxm")
    assert column(connection, "SELECT name FROM sqlite_master") == []
    register(connection, model)
    with pytest.raises(LexattrError, match="memlimit"):
        register(connection, memlimit=1000)
    lexattr.Classifier({"a": model}).save(file := io.BytesIO())
    for content, reason in [(file.getvalue(), "keeps a Classifier"), (file.getvalue()[:-1], "damaged")]:
        connection.execute("UPDATE lexattr_models SET file = ?", (content,))
        with pytest.raises(LexattrError, match=reason):
            register(connection)


def test_32000_headlines_take_under_a_megabyte(corpora, tmp_path):
    headlines = (corpora / "short/headlines.txt").read_bytes().decode().split("\n")[:-1]
    samples = (corpora / "short/headlines.train.txt").read_bytes().splitlines()
    with closing(sqlite3.connect(tmp_path / "news.db")) as connection, connection:
        register(connection, lexattr.train(samples, method="phrase"))
        connection.execute("CREATE TABLE news (id INTEGER PRIMARY KEY, headline BLOB)")
        connection.executemany("INSERT INTO news (headline) VALUES (lexattr_pack(?))", zip(headlines))
        assert column(connection, "SELECT lexattr_unpack(headline) FROM news") == headlines
    assert (tmp_path / "news.db").stat().st_size < 1_000_000
