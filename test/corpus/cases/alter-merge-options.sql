-- Stored rows are merged by the old options before new ones apply.
CREATE TABLE t (k INT PRIMARY KEY, s INT) WITH ('bucket' = '2');
INSERT INTO t VALUES (1, 9), (2, 9), (3, 9);
UPDATE t SET s = 1 WHERE k = 1;
ALTER TABLE t SET ('sequence.field' = 's');
--~ compacted first
INSERT INTO t VALUES (2, 5);
ALTER TABLE t SET ('sequence.field.sort-order' = 'descending');
INSERT INTO t VALUES (2, 50);
ALTER TABLE t RESET ('sequence.field');
DELETE FROM t WHERE k = 3;
ALTER TABLE t SET ('deduplicate.ignore-delete' = 'true');
FROM t;
--> 1 | 1
--> 2 | 9

CREATE TABLE sums (k INT PRIMARY KEY, v INT) WITH ('merge-engine' = 'aggregation', 'fields.v.aggregate-function' = 'sum');
INSERT INTO sums VALUES (1, 100);
INSERT INTO sums VALUES (1, 90);
ALTER TABLE sums ALTER COLUMN v TYPE TINYINT;
--! invalid_value 190
ALTER TABLE sums SET ('fields.v.aggregate-function' = 'max');
INSERT INTO sums VALUES (1, 20);
ALTER TABLE sums ALTER COLUMN v TYPE STRING;
FROM sums;
--> 1 | 190
ALTER TABLE sums RENAME COLUMN v TO total;
CALL sys.rollback('sums', '2');
--~ max -> sum
SELECT total + 1 FROM sums;
--> 191

CREATE TABLE groups (k INT PRIMARY KEY, g INT, v INT) WITH ('merge-engine' = 'partial-update');
INSERT INTO groups VALUES (1, 9, 1);
INSERT INTO groups VALUES (1, 2, 2);
ALTER TABLE groups SET ('fields.g.sequence-group' = 'v');
FROM groups;
--> 1 | 2 | 2
ALTER TABLE groups SET ('num-levels' = '9');
--~ new top level
FROM groups$ro;
--> 1 | 2 | 2
ALTER TABLE groups SET ('scan.snapshot-id' = '1');
--! invalid_option every reader

-- A write that was prepared before the change runs again or fails.
CREATE TABLE raced (k INT PRIMARY KEY, n BIGINT);
INSERT INTO raced VALUES (1, 1);
BEGIN;
INSERT INTO raced VALUES (2, 5000000000);
--@ other
ALTER TABLE raced ALTER COLUMN n TYPE INT;
--@ a
COMMIT;
--! conflict the type of "n"
BEGIN;
DELETE FROM raced;
--@ other
ALTER TABLE raced SET ('ignore-delete' = 'true');
--@ a
COMMIT;
--! conflict ignore-delete
BEGIN;
INSERT INTO raced VALUES (3, 3);
--@ other
ALTER TABLE raced ALTER COLUMN n TYPE BIGINT;
--@ a
COMMIT;
FROM raced;
--> 1 | 1
--> 3 | 3
