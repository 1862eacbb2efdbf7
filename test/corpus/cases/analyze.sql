CREATE TABLE t (k INT, name STRING);
INSERT INTO t VALUES (1, 'oak'), (2, NULL), (2, 'rowan');
ANALYZE TABLE t COMPUTE STATISTICS;
--= ANALYZE
SELECT mergedRecordCount FROM `t$statistics`;
--> 3
ANALYZE TABLE t COMPUTE STATISTICS FOR COLUMNS k;
SELECT colstat ->> '$.k.distinctCount', colstat ->> '$.k.max', colstat ->> '$.name' FROM `t$statistics`;
--> 2 | 2 | NULL
ANALYZE TABLE t COMPUTE STATISTICS FOR ALL COLUMNS;
SELECT colstat ->> '$.name.nullCount', colstat ->> '$.name.maxLen' FROM `t$statistics`;
--> 1 | 5
ANALYZE TABLE t COMPUTE STATISTICS FOR COLUMNS height;
--! column_not_found height
