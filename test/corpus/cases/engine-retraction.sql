CREATE TABLE t (k INT, op STRING, total INT, factor INT, seen ARRAY<INT>, byname MAP<STRING, INT>, items ARRAY<ROW<id INT, n INT>>, high INT, PRIMARY KEY (k) NOT ENFORCED)
WITH ('merge-engine' = 'aggregation', 'rowkind.field' = 'op', 'fields.total.aggregate-function' = 'sum', 'fields.factor.aggregate-function' = 'product',
  'fields.seen.aggregate-function' = 'collect', 'fields.byname.aggregate-function' = 'merge_map',
  'fields.items.aggregate-function' = 'nested_update', 'fields.items.nested-key' = 'id',
  'fields.high.aggregate-function' = 'max', 'fields.high.ignore-retract' = 'true');
INSERT INTO t VALUES (1, '+I', 10, 6, [1, 2, 1], MAP {'a': 1, 'b': 2}, [{'id': 1, 'n': 1}, {'id': 2, 'n': 2}], 5);
INSERT INTO t VALUES (1, '+U', 5, 4, [3], MAP {'b': 20}, [{'id': 1, 'n': 10}, {'id': 3, 'n': 3}], 4);
INSERT INTO t VALUES (1, '-U', 3, 8, [1, 9], MAP {'a': 0}, [{'id': 2, 'n': 0}], 5);
SELECT total, factor, TRY_CAST(seen AS STRING), byname::STRING, TRY_CAST(items AS STRING), high FROM t;
--> 12 | 3 | [2, 1, 3] | {b=20} | [{'id': 1, 'n': 10}, {'id': 3, 'n': 3}] | 5
CALL sys.compact('default.t');
SELECT total, factor, TRY_CAST(seen AS STRING), byname::STRING, TRY_CAST(items AS STRING), high FROM t;
--> 12 | 3 | [2, 1, 3] | {b=20} | [{'id': 1, 'n': 10}, {'id': 3, 'n': 3}] | 5
INSERT INTO t (k, op) VALUES (1, 'gone');
--! invalid_value A row kind must be

CREATE TABLE strict (k INT, op STRING, high INT, PRIMARY KEY (k) NOT ENFORCED)
WITH ('merge-engine' = 'aggregation', 'rowkind.field' = 'op', 'fields.high.aggregate-function' = 'max');
INSERT INTO strict VALUES (1, '-D', 1);
--! not_supported fields.high.ignore-retract

CREATE TABLE deaf (k INT, op STRING, PRIMARY KEY (k) NOT ENFORCED) WITH ('rowkind.field' = 'op', 'ignore-delete' = 'true');
INSERT INTO deaf VALUES (1, '+I'), (1, '-D');
SELECT * FROM deaf;
--> 1 | +I
