"""paimon-rust behind the requests that contender.ts sends."""

import datetime
import decimal
import json
import sys
import traceback
from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pypaimon_rust.datafusion import PaimonCatalog, SQLContext

ORDER_COLUMNS = "id BIGINT NOT NULL, customer INT, status STRING, cents BIGINT, created TIMESTAMP(6), note STRING"
SQL_TYPES = {"int32": "INT", "int64": "BIGINT", "date32[day]": "DATE", "string": "STRING"}


class Worker:
    def __init__(self, warehouse: str) -> None:
        self.catalog = PaimonCatalog({"warehouse": warehouse})
        self.context = SQLContext()
        self.context.register_catalog("paimon", {"warehouse": warehouse})
        self.staged = pa.table({})
        self.streams: dict[str, Any] = {}

    def create(self, table: str, options: dict[str, str]) -> None:
        pairs = ", ".join(f"'{key}' = '{value}'" for key, value in options.items())
        self.context.sql(f"CREATE TABLE {table} ({ORDER_COLUMNS}, PRIMARY KEY (id)) WITH ({pairs})")

    def stage(self, file: str, keys: Sequence[str] = ("id",)) -> None:
        rows = pq.read_table(file)
        self.staged = rows.cast(pa.schema(stored_field(field, keys) for field in rows.schema))

    def write(self, table: str) -> None:
        builder = self.catalog.get_table(f"default.{table}").new_batch_write_builder()
        write = builder.new_write()
        for batch in self.staged.to_batches():
            write.write_arrow(batch)
        builder.new_commit().commit(write.prepare_commit())

    def insert(self, table: str, id: int) -> None:
        if table not in self.streams:
            builder = self.catalog.get_table(f"default.{table}").new_stream_write_builder()
            self.streams[table] = (builder.new_write(), builder.new_commit())
        write, commit = self.streams[table]
        row = [id, 1, "open", 100, datetime.datetime(2024, 1, 1), "one more"]
        write.write_arrow(pa.record_batch([[value] for value in row], schema=self.staged.schema))
        commit.commit(id, write.prepare_commit(False, id))

    def import_(self, table: str, file: str) -> None:
        self.stage(file)
        columns = ", ".join(f"{field.name} {sql_type(field.type)}" for field in self.staged.schema)
        self.context.sql(f"CREATE TABLE {table} ({columns})")
        self.write(table)
        self.staged = pa.table({})

    def query(self, sql: str) -> list[tuple[Any, ...]]:
        batches = self.context.sql(sql)
        return [row for batch in batches for row in zip(*(c.to_pylist() for c in batch.columns), strict=True)]


def stored_field(field: pa.Field, keys: Sequence[str]) -> pa.Field:
    return pa.field(field.name, pa.string() if field.type == pa.string_view() else field.type, field.name not in keys)


def sql_type(arrow: pa.DataType) -> str:
    return f"DECIMAL({arrow.precision}, {arrow.scale})" if pa.types.is_decimal(arrow) else SQL_TYPES[str(arrow)]


def to_cell(value: object) -> object:
    return float(value) if isinstance(value, decimal.Decimal) else str(value)


def main() -> None:
    worker = Worker(sys.argv[1])
    for line in sys.stdin:
        request = json.loads(line)
        op = request.pop("op")
        try:
            answer = {"value": getattr(worker, "import_" if op == "import" else op)(**request)}
        except Exception:  # noqa: BLE001 - the benchmark reports it, and goes on with the next table
            answer = {"error": traceback.format_exc()}
        print(json.dumps(answer, default=to_cell), flush=True)


if __name__ == "__main__":
    main()
