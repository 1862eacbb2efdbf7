-- A key leaves its partition by a -D row, which ignore-delete would skip.
CREATE TABLE t (k INT, p INT, v INT, PRIMARY KEY (k) NOT ENFORCED) PARTITIONED BY (p) WITH ('ignore-delete' = 'true');
INSERT INTO t VALUES (1, 1, 10);
INSERT INTO t VALUES (1, 1, 11), (2, 2, 20);
INSERT INTO t VALUES (1, 2, 12);
--! not_supported
FROM t ORDER BY k;
--> 1 | 1 | 11
--> 2 | 2 | 20
ALTER TABLE t RESET ('ignore-delete');
INSERT INTO t VALUES (1, 2, 12);
FROM t ORDER BY k;
--> 1 | 2 | 12
--> 2 | 2 | 20
