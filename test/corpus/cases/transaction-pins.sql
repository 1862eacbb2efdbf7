-- Nothing that a transaction runs moves a snapshot that it has read.
CREATE TABLE t (k INT PRIMARY KEY, n BIGINT);
CREATE TABLE u AS SELECT 1 AS k;
CREATE DATABASE spare;
INSERT INTO t VALUES (1, 0);
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT n FROM t;
--> 0
--@ other
UPDATE t SET n = 100;
--@ a
CALL sys.create_tag('u', 'x');
CALL sys.compact('t');
ALTER TABLE t CREATE TAG y;
ANALYZE t;
REFRESH TABLE t;
DROP DATABASE spare;
SET spark.paimon.target-file-size = '1 mb';
ALTER TABLE t ADD COLUMN c INT;
ALTER TABLE t RENAME TO r;
SELECT n, c FROM r;
--> 0 | NULL
ALTER TABLE r ALTER COLUMN n TYPE INT;
--~ under its old schema
SELECT n FROM r;
--> 0
INSERT INTO r VALUES (1, 1, 1);
COMMIT;
--! conflict

-- It sees its own changes of schema, and the tables that it makes anew.
BEGIN;
FROM r;
--> 1 | 100 | NULL
ALTER TABLE r ALTER COLUMN n TYPE STRING;
INSERT INTO r VALUES (2, 'two', 2);
FROM u;
--> 1
CREATE OR REPLACE TABLE u AS SELECT 2 AS j;
SELECT j FROM u;
--> 2
DROP TABLE u;
CREATE TABLE u AS SELECT 3 AS i;
SELECT i FROM u;
--> 3
COMMIT;
SELECT n FROM r;
--> 100
--> two
