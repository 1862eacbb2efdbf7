-- A new type must hold every value, at any depth, and the default too.
CREATE TABLE t (n BIGINT DEFAULT 70000, r ROW<a STRING, b INT>, l ARRAY<DOUBLE>, m MAP<STRING, STRING>);
INSERT INTO t VALUES (7, {a: 'x', b: 1}, [1, 2.5], MAP {'k': 'long'});
ALTER TABLE t ALTER COLUMN n TYPE SMALLINT;
--! invalid_definition cannot hold its default
ALTER TABLE t ALTER COLUMN r.a TYPE INT;
--! invalid_value "x"
ALTER TABLE t ALTER COLUMN r TYPE ROW<a STRING>;
--! invalid_definition lacks its field "b"
ALTER TABLE t ALTER COLUMN l TYPE ARRAY<INT>;
--! invalid_value [1.0, 2.5]
ALTER TABLE t ALTER COLUMN m TYPE MAP<STRING, VARCHAR(3)>;
--! invalid_value long
ALTER TABLE t ALTER COLUMN m TYPE MAP<VARCHAR(1), STRING>;
--! invalid_definition key keeps its type
ALTER TABLE t ALTER COLUMN n SET NOT NULL;
--! invalid_definition NULL
ALTER TABLE t ALTER COLUMN n TYPE STRING, ALTER COLUMN r.b TYPE TINYINT, ALTER COLUMN l TYPE ARRAY<DECIMAL(2, 1)>;
ALTER TABLE t ADD COLUMN d INT DEFAULT 42;
--~ Stored rows have NULL
INSERT INTO t (l) VALUES ([]);
SELECT n, r.b, l, d FROM t;
--> 7 | 1 | [1.0, 2.5] | NULL
--> 70000 | NULL | [] | 42

-- A file is cast straight from the type that it was written with.
CREATE TABLE chain (i INT, d DATE);
INSERT INTO chain VALUES (1, '2024-01-31');
ALTER TABLE chain ALTER COLUMN i TYPE DECIMAL(12, 2), ALTER COLUMN d TYPE TIMESTAMP(0);
ALTER TABLE chain ALTER COLUMN i TYPE STRING, ALTER COLUMN d TYPE STRING;
--~ compacted first
FROM chain;
--> 1.00 | 2024-01-31 00:00:00

-- Replaced and deleted rows are still in files.
CREATE TABLE keyed (k INT PRIMARY KEY, s STRING) WITH ('bucket' = '1');
INSERT INTO keyed VALUES (1, 'n/a'), (2, 'gone');
INSERT INTO keyed VALUES (1, '5');
DELETE FROM keyed WHERE k = 2;
ALTER TABLE keyed ALTER COLUMN s TYPE INT;
--~ compacted first
FROM keyed WHERE s > 0;
--> 1 | 5
FROM keyed VERSION AS OF 1;
--> 1 | n/a
--> 2 | gone
CREATE TABLE marked (n BIGINT) WITH ('deletion-vectors.enabled' = 'true');
INSERT INTO marked VALUES (1), (5000000000);
CALL sys.create_tag('marked', 'wide');
DELETE FROM marked WHERE n > 1;
ALTER TABLE marked ALTER COLUMN n TYPE INT;
FROM marked;
--> 1

-- Earlier values are never shown cut, and a rollback takes the type back with it.
FROM paimon_incremental_query('marked', 0, 1);
--! invalid_value does not fit
FROM marked /*+ OPTIONS('incremental-between' = '1,2', 'incremental-between-scan-mode' = 'diff') */;
--! invalid_value does not fit
ALTER TABLE marked RENAME COLUMN n TO m, ADD COLUMN extra INT;
CALL sys.rollback('marked', 'wide');
--~ INT -> BIGINT
SELECT m, extra FROM marked;
--> 1 | NULL
--> 5000000000 | NULL

-- A branch's values must fit the branch that they are merged into.
CREATE TABLE b (k INT PRIMARY KEY, n BIGINT);
INSERT INTO b VALUES (1, 1);
CALL sys.create_branch(table => 'b', branch => 'dev', snapshot => 1);
INSERT INTO b$branch_dev VALUES (2, 5000000000);
ALTER TABLE b ALTER COLUMN n TYPE INT;
CALL sys.merge_branch('b', 'dev');
--! invalid_value does not fit
CALL sys.fast_forward('b', 'dev');
FROM b;
--> 1 | 1
--> 2 | 5000000000

CREATE TABLE grown (n INT) WITH ('write.merge-schema' = 'true', 'write.merge-schema.explicit-cast' = 'true');
INSERT INTO grown VALUES (16777217);
INSERT INTO grown SELECT 1.5::REAL;
--! invalid_value 16777217

CREATE TABLE strict (n INT) WITH ('disable-explicit-type-casting' = 'true');
ALTER TABLE strict ALTER COLUMN n TYPE BIGINT;
ALTER TABLE strict ALTER COLUMN n TYPE INT;
--! invalid_definition disable-explicit-type-casting

-- A cast to or from a zoned type is made once, in the time zone of the session that asks for it.
CREATE TABLE zoned (ts TIMESTAMP);
INSERT INTO zoned VALUES ('2024-01-01 09:00:00');
SET TimeZone = 'Asia/Tokyo';
ALTER TABLE zoned ALTER COLUMN ts TYPE TIMESTAMP_LTZ;
--~ was rewritten
SET TimeZone = 'America/Lima';
SELECT epoch_ms(ts) FROM zoned;
--> 1704067200000
