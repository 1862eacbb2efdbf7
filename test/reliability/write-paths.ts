const COLUMNS = 'k INT, p STRING, v INT';
const ROWS = `INSERT INTO t VALUES (1, 'a', 10), (2, 'b', 20); INSERT INTO t VALUES (3, 'a', 30), (4, 'b', 40)`;
const UPSERT = `INSERT INTO t VALUES (1, 'a', 11), (5, 'b', 50)`;

const append = (options = `'bucket' = '-1'`) =>
  `CREATE TABLE t (${COLUMNS}) PARTITIONED BY (p) WITH (${options}); ${ROWS}`;
const keyed = (options = `'bucket' = '1'`, key = 'k, p') =>
  `CREATE TABLE t (${COLUMNS}, PRIMARY KEY (${key})) PARTITIONED BY (p) WITH (${options}); ${ROWS}`;

const VECTORS = `'deletion-vectors.enabled' = 'true'`;
const KEEP_ONE = `'snapshot.num-retained.min' = '1', 'snapshot.num-retained.max' = '1'`;
const TAGGED = `${keyed()}; CALL sys.create_tag('t', 'v1', 1)`;
const BRANCHED = `${TAGGED}; CALL sys.create_branch('t', 'dev', 'v1'); INSERT INTO "t$branch_dev" VALUES (7, 'a', 70)`;
const REWRITTEN = `${BRANCHED}; INSERT OVERWRITE t VALUES (8, 'a', 80)`;
const IN_HIVE_LAYOUT = `${append()}; COPY (FROM t) TO '$WAREHOUSE/source' (FORMAT parquet, PARTITION_BY (p))`;

/** Each write path: the script that prepares a warehouse, and the statement that the faults strike. */
export const WRITE_PATHS: Record<string, readonly [setup: string, statement: string]> = {
  'a first insert': [`CREATE TABLE t (${COLUMNS})`, UPSERT],
  'an append': [append(), UPSERT],
  'an upsert into dynamic buckets': [keyed(`'bucket' = '-1'`), UPSERT],
  'an upsert from a query': [
    keyed(`'bucket' = '-1', 'changelog-producer' = 'input'`),
    `INSERT INTO t SELECT k, 'a', k FROM range(3) r(k)`,
  ],
  'a load of a large bucket and a small one': [
    keyed(),
    `INSERT INTO t SELECT -k, CASE k WHEN 1 THEN 'c' ELSE 'a' END, k FROM range(2100) r(k)`,
  ],
  'a load of many buckets by one COPY': [
    `CREATE TABLE t (${COLUMNS}, PRIMARY KEY (k)) WITH ('bucket' = '17')`,
    `INSERT INTO t SELECT -k, 'a', k FROM range(17000) r(k)`,
  ],
  'an upsert across partitions': [keyed(`'bucket' = '-1'`, 'k'), `INSERT INTO t VALUES (1, 'b', 11)`],
  'an upsert with deletion vectors and a changelog': [
    keyed(`'bucket' = '1', ${VECTORS}, 'changelog-producer' = 'lookup'`),
    UPSERT,
  ],
  'a first write whose changelog is a copy': [
    `CREATE TABLE t (${COLUMNS}, PRIMARY KEY (k)) WITH ('bucket' = '1', 'changelog-producer' = 'lookup')`,
    UPSERT,
  ],
  'an upsert whose file moves up, with deletion vectors': [
    `CREATE TABLE t (${COLUMNS}, PRIMARY KEY (k)) WITH ('bucket' = '1', ${VECTORS});
      INSERT INTO t SELECT k, 'a', k FROM range(-500, 5) r(k)`,
    UPSERT,
  ],
  'an upsert in ORC that compacts and expires': [
    keyed(`'bucket' = '1', 'file.format' = 'orc', 'num-sorted-run.compaction-trigger' = '3', ${KEEP_ONE}`),
    UPSERT,
  ],
  'INSERT OVERWRITE': [keyed(), `INSERT OVERWRITE t PARTITION (p = 'a') VALUES (9, 90)`],
  UPDATE: [append(), 'UPDATE t SET v = v + 1 WHERE k < 3'],
  'DELETE by deletion vector': [`${append(VECTORS)}; CALL sys.compact('t')`, 'DELETE FROM t WHERE k = 1'],
  MERGE: [
    keyed(),
    `MERGE INTO t USING (VALUES (1), (6)) s(k) ON t.k = s.k WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (s.k, 'c', 0)`,
  ],
  TRUNCATE: [keyed(), 'TRUNCATE TABLE t'],
  'a transaction': [keyed(), `BEGIN; ${UPSERT}; DELETE FROM t WHERE k = 2; COMMIT`],
  ANALYZE: [keyed(), 'ANALYZE TABLE t COMPUTE STATISTICS FOR ALL COLUMNS'],
  'CREATE TABLE': [keyed(), `CREATE TABLE u (${COLUMNS})`],
  'CREATE TABLE AS': [keyed(), 'CREATE TABLE u AS SELECT * FROM t'],
  'CREATE OR REPLACE TABLE': [append(), 'CREATE OR REPLACE TABLE t AS SELECT * FROM t WHERE k > 1'],
  'ALTER TABLE': [keyed(), 'ALTER TABLE t ADD COLUMN w INT'],
  'a rename': [keyed(), 'ALTER TABLE t RENAME TO u'],
  'DROP TABLE': [keyed(), 'DROP TABLE t'],
  compact: [keyed(), `CALL sys.compact('t')`],
  'a change of buckets': [`${keyed()}; ALTER TABLE t SET ('bucket' = '2')`, 'INSERT OVERWRITE t FROM t'],
  expire_partitions: [
    `${append()}; INSERT INTO t VALUES (5, '20000101', 50)`,
    `CALL sys.expire_partitions("table" => 't', expiration_time => '1 d', timestamp_formatter => 'yyyyMMdd')`,
  ],
  expire_snapshots: [REWRITTEN, `CALL sys.expire_snapshots("table" => 't', retain_max => 1, retain_min => 1)`],
  remove_orphan_files: [
    REWRITTEN,
    `CALL sys.remove_orphan_files("table" => 't', older_than => CAST(now() AS VARCHAR))`,
  ],
  create_tag: [keyed(), `CALL sys.create_tag('t', 'v1', 1)`],
  rename_tag: [TAGGED, `CALL sys.rename_tag('t', 'v1', 'v2')`],
  delete_tag: [
    `${REWRITTEN}; CALL sys.expire_snapshots("table" => 't', retain_max => 1, retain_min => 1)`,
    `CALL sys.delete_tag('t', 'v1')`,
  ],
  rollback_to: [`${TAGGED}; ${UPSERT}; CALL sys.create_tag('t', 'v3')`, `CALL sys.rollback_to('t', 'v1')`],
  create_branch: [TAGGED, `CALL sys.create_branch('t', 'dev', 'v1')`],
  rename_branch: [BRANCHED, `CALL sys.rename_branch('t', 'dev', 'test')`],
  drop_branch: [BRANCHED, `CALL sys.drop_branch('t', 'dev')`],
  fast_forward: [`${BRANCHED}; ${UPSERT}`, `CALL sys.fast_forward('t', 'dev')`],
  merge_branch: [BRANCHED, `CALL sys.merge_branch('t', 'dev')`],
  migrate_table: [IN_HIVE_LAYOUT, `CALL sys.migrate_table('parquet', '$WAREHOUSE/source', target_table => 'u')`],
  migrate_file: [IN_HIVE_LAYOUT, `CALL sys.migrate_file('parquet', '$WAREHOUSE/source', 't')`],
};
