"""Loading a backup's rows in bulk. Saving models would stamp their automatic dates afresh."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models import Field, Model

from cases.record.backup import sequences
from cases.record.backup.archive import BATCH, Table

# Either database takes these as JSON gives them.
AS_THEY_ARE = (models.CharField, models.TextField, models.IntegerField, models.BooleanField)
OFTEN_REPEATED = (models.DateField, models.DecimalField)


def load(model: type[Model], table: Table, lines: Iterable[bytes]) -> None:
    by_column = {field.column: field for field in model._meta.local_concrete_fields}
    rows = _rows([by_column[column] for column in table.columns], lines)
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, table.columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            places = ", ".join(["%s"] * len(table.columns))
            while batch := list(islice(rows, BATCH)):
                cursor.executemany(f"INSERT INTO {target} VALUES ({places})", batch)
    if (loaded := model._base_manager.count()) != table.rows:
        raise ValueError(f"it has {loaded:,} rows, not {table.rows:,}")
    sequences.continue_after(model, table.last_id)


def _rows(fields: list[Field], lines: Iterable[bytes]) -> Iterator[list[Any]]:
    converters = [
        (place, _converter(field))
        for place, field in enumerate(fields)
        if not isinstance(getattr(field, "target_field", field), AS_THEY_ARE)
    ]
    for line in lines:
        row = json.loads(line.decode())
        if len(row) != len(fields):
            raise ValueError(f"a row has {len(row)} values, not {len(fields)}")
        for place, convert in converters:
            row[place] = convert(row[place])
        yield row


def _converter(field: Field) -> Callable[[Any], Any]:
    database = connections[DEFAULT_DB_ALIAS]

    def convert(value: Any) -> Any:
        if value is None and isinstance(field, models.JSONField) and not field.null:
            return database.ops.adapt_json_value(None, None)
        return None if value is None else field.get_db_prep_save(field.to_python(value), database)

    return lru_cache(4096)(convert) if isinstance(field, OFTEN_REPEATED) else convert
