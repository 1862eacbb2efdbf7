-- Hints, settings and a procedure's options cannot change how rows merge.
CREATE TABLE t (k INT PRIMARY KEY, v INT);
CREATE TABLE u (k INT);
INSERT INTO t VALUES (1, 1);
INSERT INTO t VALUES (2, 2);
INSERT INTO u VALUES (1);
INSERT INTO u VALUES (2);
FROM t /*+ OPTIONS('changelog-producer' = 'lookup') */;
--! invalid_option Use ALTER TABLE
INSERT INTO t /*+ OPTIONS('partial-update.ignore-delete' = 'true') */ VALUES (3, 3);
--! invalid_option Use ALTER TABLE
SET spark.paimon.ignore-delete = true;
--! invalid_option Use ALTER TABLE
SET spark.paimon.*.*.t.sequence.field = v;
--! invalid_option Use ALTER TABLE
CALL sys.compact(table => 't', options => 'sequence.field=v');
--! invalid_option Use ALTER TABLE
SELECT count(*) FROM t /*+ OPTIONS('ignore-delete' = 'false', 'scan.tag' = 'monday') */;
--~ Did you mean "scan.tag-name"?
--> 2
SET spark.paimon.no.such.thing = 1;
--~ is not known
RESET spark.paimon.no.such.thing;

-- The most specific setting wins.
SET spark.paimon.*.default.T.scan.snapshot-id=1;
SELECT (SELECT count(*) FROM t), (SELECT count(*) FROM u);
--> 1 | 2
SET spark.paimon.scan.version = 1;
SET spark.paimon.paimon.default.t.scan.snapshot-id = 2;
SET spark.paimon.*.other.u.scan.snapshot-id = 2;
SELECT (SELECT count(*) FROM t), (SELECT count(*) FROM u);
--> 2 | 1
RESET spark.paimon.scan.version;
RESET spark.paimon.paimon.default.t.scan.snapshot-id;
RESET spark.paimon.*.default.T.scan.snapshot-id;
SELECT (SELECT count(*) FROM t), (SELECT count(*) FROM u);
--> 2 | 2

CALL sys.create_branch('t', 'dev');
SET lochan.branch = 'dve';
--~ Did you mean "dev"?
RESET lochan.branch;

-- An id that a double would round is shown as it was written.
FROM t VERSION AS OF 9007199254740993123;
--! snapshot_not_found 9007199254740993123
FROM t /*+ OPTIONS('scan.snapshot-id' = '9007199254740993123') */;
--! invalid_option 9007199254740993123
FROM t /*+ OPTIONS('scan.watermark' = '9007199254740993123') */;
--! snapshot_not_found 9007199254740993123
FROM paimon_incremental_query('t', 1, 9007199254740993123);
--! snapshot_not_found 9007199254740993123
FROM diff('t', '1', '9007199254740993123');
--! snapshot_not_found 9007199254740993123
CALL sys.rollback('t', '9007199254740993123');
--! snapshot_not_found 9007199254740993123
CALL sys.create_tag('t', 'x', 9007199254740993123);
--! invalid_argument 9007199254740993123
ALTER TABLE t CREATE TAG x AS OF VERSION 9007199254740993123;
--! syntax_error 9007199254740993123
