-- What a released warehouse holds. Each table has few commits, since each commit adds several files to the repository.

CREATE TABLE plain_append (k INT, v STRING, day DATE) PARTITIONED BY (day);
INSERT INTO plain_append VALUES (1, 'a', '2025-03-01'), (1, 'a', '2025-03-01'), (2, NULL, NULL);

CREATE TABLE bucketed_append (k INT, v STRING) WITH ('bucket' = '2', 'bucket-key' = 'k', 'file.format' = 'avro');
INSERT INTO bucketed_append VALUES (1, 'a'), (2, 'b'), (3, 'c');

CREATE TABLE fixed_buckets (k STRING PRIMARY KEY, v INT) WITH ('bucket' = '3');
INSERT INTO fixed_buckets VALUES ('ash', 1), ('birch', 2), ('rowan', 3), ('yew', 4);
DELETE FROM fixed_buckets WHERE k = 'birch';

CREATE TABLE dynamic_buckets (k INT PRIMARY KEY, v STRING) WITH ('dynamic-bucket.target-row-num' = '2');
INSERT INTO dynamic_buckets VALUES (1, 'a'), (2, 'b'), (3, 'c');

CREATE TABLE cross_partition (k INT PRIMARY KEY, region STRING) PARTITIONED BY (region);
INSERT INTO cross_partition VALUES (1, 'north'), (2, 'north');
INSERT INTO cross_partition VALUES (1, 'south');

CREATE TABLE sequenced (k INT PRIMARY KEY, v STRING, seen INT)
  WITH ('bucket' = '1', 'sequence.field' = 'seen', 'changelog-producer' = 'input');
INSERT INTO sequenced VALUES (1, 'newer', 5);
INSERT INTO sequenced VALUES (1, 'older', 4), (2, 'only', 1), (3, 'gone', 9);
DELETE FROM sequenced WHERE k = 3;

CREATE TABLE first_row (k INT PRIMARY KEY, v STRING)
  WITH ('bucket' = '1', 'merge-engine' = 'first-row', 'changelog-producer' = 'lookup');
INSERT INTO first_row VALUES (1, 'first'), (1, 'second');

CREATE TABLE partial_update (k INT PRIMARY KEY, a STRING, b STRING, b_seen INT)
  WITH ('bucket' = '1', 'merge-engine' = 'partial-update', 'fields.b_seen.sequence-group' = 'b', 'file.format' = 'orc');
INSERT INTO partial_update VALUES (1, NULL, 'newer', 5);
INSERT INTO partial_update VALUES (1, 'filled', 'older', 4);

CREATE TABLE aggregation (k INT PRIMARY KEY, total DECIMAL(10, 2), peak INT)
  WITH ('bucket' = '1', 'merge-engine' = 'aggregation', 'fields.total.aggregate-function' = 'sum',
    'fields.peak.aggregate-function' = 'max', 'changelog-producer' = 'full-compaction');
INSERT INTO aggregation VALUES (1, 1.25, 7), (1, 2.50, 3);

CREATE TABLE keyed_vectors (k INT PRIMARY KEY, v STRING) WITH ('bucket' = '1', 'deletion-vectors.enabled' = 'true');
INSERT INTO keyed_vectors SELECT range, 'old' FROM range(1, 5);
INSERT INTO keyed_vectors VALUES (2, 'new');

CREATE TABLE append_vectors (k INT) WITH ('deletion-vectors.enabled' = 'true', 'deletion-vectors.bitmap64' = 'true');
INSERT INTO append_vectors FROM range(1, 5);
DELETE FROM append_vectors WHERE k = 2;

CREATE TABLE types_parquet (
  k INT, flag BOOLEAN, tiny TINYINT, small SMALLINT, big BIGINT, single FLOAT, wide DOUBLE, price DECIMAL(9, 2),
  huge DECIMAL(38, 10), code CHAR(2), label VARCHAR(8), note STRING, digest BINARY(2), chunk VARBINARY(4), body BYTES,
  day DATE, clock TIME(3), millis TIMESTAMP(3), micros TIMESTAMP(6), instant TIMESTAMP(6) WITH LOCAL TIME ZONE,
  list ARRAY<INT>, pairs MAP<STRING, ARRAY<DOUBLE>>, bag MULTISET<STRING>, nested ROW<a INT, b ROW<c STRING>>,
  nanos TIMESTAMP(9)
);
INSERT INTO types_parquet VALUES (
  1, true, -128, 32767, -9223372036854775808, 1.5, 'NaN', -1234567.89, '1234567890123456789012345678.0123456789',
  'ab', 'größe', '湖 🌊', '\x00\xFF'::BLOB, '\x01'::BLOB, ''::BLOB, '1969-12-31', '23:59:59.999', '1960-01-02 03:04:05.678',
  '2025-03-01 12:00:00.123456', '2025-03-01 12:00:00.654321+02', [1, NULL], MAP {'x': [0.25]}, MAP {'twice': 2},
  {a: 1, b: {c: 'deep'}}, '2025-03-01 12:00:00.123456789'
), (
  2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, NULL, NULL, NULL
);
CREATE TABLE types_orc LIKE types_parquet;
ALTER TABLE types_orc SET ('file.format' = 'orc');
INSERT INTO types_orc FROM types_parquet;
-- Paimon's Avro files cannot hold nanoseconds.
CREATE TABLE types_avro LIKE types_parquet;
ALTER TABLE types_avro DROP COLUMN nanos, SET ('file.format' = 'avro');
INSERT INTO types_avro SELECT * EXCLUDE (nanos) FROM types_parquet;

CREATE TABLE evolved (k INT PRIMARY KEY, n INT, old_name STRING, dropped STRING, place ROW<city STRING>)
  WITH ('bucket' = '1', 'file.format' = 'orc');
INSERT INTO evolved VALUES (1, 10, 'kept', 'gone', {city: 'Oban'});
ALTER TABLE evolved ALTER COLUMN n TYPE BIGINT, RENAME COLUMN old_name TO new_name, DROP COLUMN dropped,
  ADD COLUMN place.zip INT, SET ('file.format' = 'parquet');
ALTER TABLE evolved ADD COLUMN dropped INT FIRST;
INSERT INTO evolved VALUES (7, 2, 5000000000, 'late', {city: 'Wick', zip: 14});

CREATE TABLE branched (k INT PRIMARY KEY, v STRING) WITH ('bucket' = '1');
INSERT INTO branched VALUES (1, 'base'), (2, 'base');
CALL sys.create_tag('branched', 'start');
CALL sys.create_branch('branched', 'merged', 'start');
CALL sys.create_branch('branched', 'unmerged', 'start');
CALL sys.create_branch('branched', 'empty');
INSERT INTO branched$branch_merged VALUES (1, 'from merged');
INSERT INTO branched$branch_unmerged VALUES (3, 'from unmerged');
INSERT INTO branched VALUES (2, 'from main');
CALL sys.merge_branch('branched', 'merged');

CREATE TABLE declared (id UUID PRIMARY KEY, doc JSONB, raw JSON, code BPCHAR(3), ids UUID[]) WITH ('bucket' = '1');
INSERT INTO declared VALUES ('A0EEBC999C0B4EF8BB6D6BB9BD380A11', '{"b":1,"a":2}', '[1,  2]', 'x ', []);
