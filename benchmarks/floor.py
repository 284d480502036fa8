"""The baseline, or floor: bare FastAPI routes that make one durable insert or read one row."""

import os
import sqlite3

from fastapi import FastAPI
from pydantic import BaseModel
from sqlalchemy import Column, Float, Integer, MetaData, Table, Text, create_engine, event, select

from stopline.store.engines import parse_url

rows = Table(
    "rows",
    MetaData(),
    Column("key", Integer, primary_key=True),
    Column("id", Text),
    Column("type", Text),
    Column("unit", Text),
    Column("at", Text),
    Column("duration", Float),
)


class Event(BaseModel):
    id: str
    type: str
    unit: str
    at: str
    duration: float


def _as_durable_as_stopline(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA fullfsync = ON")


def application() -> FastAPI:
    """Create the app, on the database that STOPLINE_DATABASE_URL names."""
    url = parse_url(os.environ["STOPLINE_DATABASE_URL"])
    on_sqlite = url.drivername == "sqlite"
    engine = create_engine(url, pool_size=1 if on_sqlite else 16, max_overflow=0)
    if on_sqlite:
        event.listen(engine, "connect", _as_durable_as_stopline)
    rows.create(engine)
    app = FastAPI()

    @app.post("/events")
    def insert(sent: Event) -> dict[str, bool]:
        with engine.begin() as connection:
            connection.execute(rows.insert(), sent.model_dump())
        return {"stored": True}

    @app.get("/rows/{key}")
    def read(key: int) -> Event:
        with engine.connect() as connection:
            row = connection.execute(select(rows).where(rows.c.key == key)).one()
        return Event(**row._mapping)

    @app.get("/healthz")
    def healthz() -> None:
        pass

    return app
