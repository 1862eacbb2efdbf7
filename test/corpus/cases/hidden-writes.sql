-- With deletion vectors, a write-only table shows a write only after a compaction.
CREATE TABLE t (k INT PRIMARY KEY, v INT) WITH ('deletion-vectors.enabled' = 'true');
INSERT INTO t VALUES (1, 1);
ALTER TABLE t SET ('write-only' = 'true');
INSERT INTO t VALUES (2, 2), (3, 3);
--~ reads will not show it
FROM t;
--> 1 | 1
INSERT OVERWRITE t VALUES (1, 1);
--! wrong_state would drop them
DELETE FROM t WHERE k NOT IN (SELECT k FROM t WHERE k < 3);
--= DELETE 1
INSERT OVERWRITE t SELECT k, v * 10 FROM t;
FROM t;
--> 1 | 10
--> 2 | 20
INSERT INTO t VALUES (4, 40);
CREATE OR REPLACE TABLE t AS FROM t;
SELECT count(*) FROM t;
--> 3

-- An incremental read names the commits that it leaves out.
CREATE TABLE a (k INT);
INSERT INTO a VALUES (1), (2);
BEGIN;
INSERT INTO a VALUES (3);
DELETE FROM a WHERE k = 2;
COMMIT;
FROM paimon_incremental_query('a', 1, 2);
--~ also removed or overwrote rows. Snapshots: 2.
--> (none)
FROM a /*+ OPTIONS('incremental-between' = '1,2', 'incremental-between-scan-mode' = 'diff') */;
--> 3
CREATE TABLE c (k INT PRIMARY KEY) WITH ('changelog-producer' = 'lookup');
INSERT INTO c VALUES (1);
FROM paimon_incremental_query('c', 0, 1);
--~ a later compaction writes
--> (none)

-- A hint can hide a write too.
CREATE TABLE f (k INT PRIMARY KEY) WITH ('merge-engine' = 'first-row');
INSERT INTO f /*+ OPTIONS('write-only' = 'true') */ VALUES (1);
--~ reads will not show it
INSERT OVERWRITE f SELECT k FROM f UNION ALL SELECT 2;
FROM f;
--> 1
--> 2

-- $ro and old versions do not show hidden rows either.
CREATE TABLE r (k INT PRIMARY KEY) WITH ('deletion-vectors.enabled' = 'true');
INSERT INTO r VALUES (1);
ALTER TABLE r SET ('write-only' = 'true');
INSERT INTO r VALUES (2);
--~ reads will not show it
INSERT OVERWRITE r FROM `r$ro`;
--! wrong_state would drop them
INSERT OVERWRITE r FROM r VERSION AS OF 2;
--! wrong_state would drop them
CREATE OR REPLACE TABLE r AS FROM `r$ro`;
--! wrong_state would drop them
BEGIN;
INSERT INTO r VALUES (3);
INSERT OVERWRITE r FROM `r$ro`;
--! wrong_state would drop them
ROLLBACK;
CREATE TABLE p (k INT PRIMARY KEY);
INSERT INTO p VALUES (1);
INSERT OVERWRITE p FROM `p$ro`;
--~ since its last full compaction

-- A session that is set to an old snapshot does not see its own write.
SET spark.paimon.scan.snapshot-id = 1;
INSERT INTO p VALUES (2);
--~ will not see this write
