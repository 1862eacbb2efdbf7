-- The partition decides which branch is read, before any filter on values.
CREATE TABLE t (day INT NOT NULL, item STRING NOT NULL, n INT) PARTITIONED BY (day);
CALL sys.create_branch('default.t', 'live');
ALTER TABLE `t$branch_live` SET ('primary-key' = 'day,item', 'bucket' = '2', 'changelog-producer' = 'lookup');
ALTER TABLE t SET ('scan.fallback-branch' = 'live');
INSERT INTO `t$branch_live` VALUES (1, 'peat', 100), (3, 'kelp', 3);
INSERT INTO `t$branch_live` VALUES (3, 'kelp', 30);
INSERT INTO t VALUES (1, 'peat', 10);
FROM t;
--> 1 | peat | 10
--> 3 | kelp | 30
FROM t WHERE day = 1 AND n = 100;
--> (none)
DELETE FROM t WHERE day = 3;
--= DELETE 0
ALTER TABLE t RESET ('scan.fallback-branch');
FROM t;
--> 1 | peat | 10

-- The fallback branch's values are read in the table's wider type.
CREATE TABLE w (day INT, n INT) PARTITIONED BY (day);
CALL sys.create_branch('default.w', 'live');
INSERT INTO `w$branch_live` VALUES (2, 20), (3, 5);
INSERT INTO w VALUES (1, 10);
ALTER TABLE w SET ('scan.fallback-branch' = 'live');
ALTER TABLE w ALTER COLUMN n TYPE DECIMAL(12, 1);
FROM w WHERE n > 6;
--> 1 | 10.0
--> 2 | 20.0
ALTER TABLE w ADD COLUMN note STRING;
--~ Reads that need the fallback branch will fail
FROM w;
--! invalid_definition Make them alike
ALTER TABLE `w$branch_live` ADD COLUMN note STRING;
SELECT day FROM w ORDER BY n LIMIT 1;
--> 3
