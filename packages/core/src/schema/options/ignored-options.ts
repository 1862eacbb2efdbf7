/** Options that change no row, no retention and nothing that other readers see, so Lochan stores them and no more. */
export interface IgnoredOptions {
  readonly reason: string;
  readonly keys: readonly string[];
}

/** Keys separated by white space. */
const group = (reason: string, keys: string): IgnoredOptions => ({ reason, keys: keys.trim().split(/\s+/) });

export const IGNORED_OPTIONS: readonly IgnoredOptions[] = [
  group(
    "They size Java's buffers, spill files and threads. DuckDB manages its own.",
    `async-file-write cache-page-size file-operation.thread-num delete-file.thread-num file-reader-async-threshold
    local-kv-db.block-size local-merge-buffer-size local-sort.max-num-file-handles page-size read.batch-size
    scan.manifest.parallelism sort-engine sort-spill-buffer-size sort-spill-threshold spill-compression
    spill-compression.zstd-level write.batch-memory write.batch-size orc.write.batch-size write-buffer-for-append
    write-buffer-spill.max-disk-size write-buffer-spillable write-max-writers-to-spill`,
  ),
  group(
    'They change the size, name or statistics of files, and every reader takes the files either way.',
    `changelog-file.compression changelog-file.stats-mode deletion-vector.index-file.target-size
    file-index.in-manifest-threshold file-index.read.enabled file.suffix.include.compression
    metadata.stats-dense-store metadata.stats-keep-first-n-columns metadata.stats-mode.per.level
    orc.column.encoding.direct parquet.enable.dictionary target-file-row-num`,
  ),
  group(
    "They tune how manifests are merged and sorted, which changes no snapshot's files.",
    `manifest-sort.enabled manifest-sort.max-rewrite-size manifest-sort.partition-field
    manifest.delete-file-drop-stats manifest.full-compaction-threshold-size manifest.merge-optimize.enabled
    manifest.merge.skip-on-write-only manifest.sidecar.enabled`,
  ),
  group(
    'They tune when and how files are compacted. Lochan finishes a compaction that readers need before a write returns.',
    `changelog-producer.compaction-interval changelog-producer.lookup-wait commit.force-compact
    compaction.bucket-distribution-strategy compaction.delete-ratio-threshold compaction.file-num-limit
    compaction.force-rewrite-all-files compaction.offpeak-ratio compaction.offpeak.end.hour
    compaction.offpeak.start.hour compaction.skip-expired-partitions compaction.small-file-ratio
    continuous-compaction.initial-scan-mode lookup-compact lookup-compact.max-interval lookup-wait
    num-sorted-run.stop-trigger overwrite-upgrade precommit-compact changelog.precommit-compact
    changelog.precommit-compact.buffer-size changelog.precommit-compact.thread-num`,
  ),
  group(
    'They change the order of rows in files or in a scan, which a query without ORDER BY does not promise.',
    `bucket-append-ordered clustering.history-partition.idle-to-full-sort clustering.history-partition.limit
    clustering.incremental clustering.incremental.mode clustering.incremental.optimize-write clustering.strategy
    scan.plan-sort-partition sink.clustering.sample-factor sink.clustering.sort-in-cluster sink.clustering.strategy
    sort-compaction.local-sample.magnification sort-compaction.range-strategy zorder.var-length-contribution`,
  ),
  group(
    "They tune Java's commits and clean-up. Lochan checks every commit for conflicts, and retries until commit.timeout.",
    `commit.auto-rollback.enabled commit.discard-duplicate-files commit.max-retries commit.max-retry-wait
    commit.min-retry-wait commit.strict-mode.enabled commit.user-prefix partition.expiration-batch-size
    snapshot.clean-empty-directories snapshot.expire.clean-empty-directories snapshot.expire.execution-mode`,
  ),
  group(
    "They tune Java's local indexes and Flink's lookup joins.",
    `cross-partition-upsert.bootstrap-parallelism lookup.async lookup.async-thread-number
    lookup.bootstrap-parallelism lookup.cache lookup.cache-file-retention lookup.cache-max-disk-size
    lookup.cache-max-memory-size lookup.cache-rows lookup.cache-spill-compression lookup.cache.bloom.filter.enabled
    lookup.cache.bloom.filter.fpp lookup.cache.high-priority-pool-ratio lookup.continuous.discovery-interval
    lookup.dynamic-partition.refresh-interval lookup.dynamic-partition.refresh.async lookup.hash-load-factor
    lookup.local-file-type lookup.merge-buffer-size lookup.merge-records-threshold lookup.refresh.async
    lookup.refresh.async.pending-snapshot-count lookup.refresh.full-load-threshold
    lookup.refresh.time-periods-blacklist lookup.remote-file.enabled lookup.remote-file.level-threshold
    rocksdb.block.blocksize rocksdb.block.cache-size rocksdb.block.metadata-blocksize
    rocksdb.bloom-filter.bits-per-key rocksdb.bloom-filter.block-based-mode
    rocksdb.compaction.level.max-size-level-base rocksdb.compaction.level.target-file-size-base
    rocksdb.compaction.level.use-dynamic-size rocksdb.compaction.style rocksdb.compression.type rocksdb.files.open
    rocksdb.log.dir rocksdb.log.file-num rocksdb.log.level rocksdb.log.max-file-size rocksdb.thread.num
    rocksdb.use-bloom-filter rocksdb.writebuffer.count rocksdb.writebuffer.number-to-merge rocksdb.writebuffer.size`,
  ),
  group(
    'They configure the jobs of Flink or Spark: tasks, splits, checkpoints, watermarks and plans.',
    `consumer.mode dynamic-bucket.assigner-parallelism dynamic-bucket.initial-buckets
    filesystem.job-level-settings.enabled legacy-timestamp-mapping.enabled partition.sink-strategy
    read.shuffle-bucket-with-partition streaming-read.shuffle-bucket-with-partition requiredSparkConfsCheck.enabled
    scan.dedicated-split-generation scan.infer-parallelism scan.infer-parallelism.max scan.max-snapshot.count
    scan.max-splits-per-task scan.parallelism scan.remove-normalize log.scan.remove-normalize
    scan.split-enumerator.batch-size scan.split-enumerator.mode scan.watermark.alignment.group
    scan.watermark.alignment.max-drift scan.watermark.alignment.update-interval scan.watermark.emit.strategy
    scan.watermark.idle-timeout sink.committer-cpu sink.committer-memory sink.committer-operator-chaining
    sink.coordinator-commit.enabled sink.cross-partition.managed-memory sink.key-only-deletes.enabled
    sink.managed.writer-buffer-memory sink.operator-uid.suffix sink.savepoint.auto-tag
    sink.use-managed-memory-allocator sink.writer-coordinator.cache-expire-after-access
    sink.writer-coordinator.cache-memory sink.writer-coordinator.cache-soft-values sink.writer-coordinator.enabled
    sink.writer-coordinator.page-size sink.writer-coordinator.prefetch-manifests sink.writer-cpu sink.writer-memory
    sink.writer-refresh-detectors source.checkpoint-align.enabled source.checkpoint-align.timeout
    source.operator-uid.suffix source.split.open-file-cost source.split.target-size
    source.split.target-size-with-column-pruning unaware-bucket.compaction.parallelism unaware-bucket.no-shuffle
    write.hive-style-dynamic-partition.enabled write.use-v2-write`,
  ),
  group(
    "They are a catalog's or a scheduler's record of the table.",
    `auto-create path partition.idle-time-to-report-statistic materialized-table.definition-query
    materialized-table.interval-freshness materialized-table.interval-freshness.time-unit
    materialized-table.logical-refresh-mode materialized-table.refresh-handler-bytes
    materialized-table.refresh-handler-description materialized-table.refresh-mode materialized-table.refresh-status`,
  ),
  group(
    "They let Java's ALTER TABLE or reads go on where Lochan checks the rows, or refuses with an error.",
    'alter-column-null-to-not-null.disabled deletion-vectors.modifiable scan.fallback-branch.read-fail-fast',
  ),
  group(
    'They act only under another option, which Lochan warns of.',
    `commit.callback.#.param tag.callback.#.param kafka.bootstrap.servers kafka.topic log.changelog-mode
    log.consistency log.format log.ignore-delete log.key.format log.system.partitions log.system.replication
    metadata.iceberg.compaction.max.file-num metadata.iceberg.compaction.min.file-num metadata.iceberg.database
    metadata.iceberg.delete-after-commit.enabled metadata.iceberg.format-version metadata.iceberg.glue.skip-archive
    metadata.iceberg.hadoop-conf-dir metadata.iceberg.hive-client-class metadata.iceberg.hive-conf-dir
    metadata.iceberg.hive-skip-update-stats metadata.iceberg.manifest-compression
    metadata.iceberg.manifest-legacy-version metadata.iceberg.previous-versions-max
    metadata.iceberg.storage-location metadata.iceberg.table metadata.iceberg.unknown-host-retry.initial-delay-ms
    metadata.iceberg.unknown-host-retry.max-retries metadata.iceberg.uri metastore.tag-to-partition.preview
    partition.mark-done-action.custom.class partition.mark-done-action.http.params
    partition.mark-done-action.http.url partition.mark-done-action.mode partition.mark-done.recover-from-state
    partition.time-interval visibility-callback.check-interval visibility-callback.timeout`,
  ),
  group(
    'They act only on a kind of table or column that Lochan refuses.',
    `blob-as-descriptor blob-compaction.enabled blob-descriptor.source-table blob-view.resolve.enabled
    blob-write-null-on-fetch-failure blob-write-null-on-missing-file blob.copy-buffer-size blob.split-by-file-size
    blob.target-file-size lookup.blob-as-descriptor chain-table.chain-partition-keys
    chain-table.split.key-range-enabled chain-table.streaming.merge-snapshot scan.fallback-delta-branch
    scan.fallback-snapshot-branch data-evolution.compaction.large-file-ratio
    data-evolution.compaction.rewrite-row-ids data-evolution.compaction.split-large-files
    data-evolution.merge-into.file-pruning data-evolution.merge-into.source-persist
    data-evolution.nested-field.enabled data-evolution.reassign.skip-contiguous-row-count
    data-evolution.row-id-conflict-rewrite.max-size data-evolution.row-sidecar.enabled
    data-evolution.row-sidecar.max-selected-rows data-evolution.row-sidecar.max-selection-ratio
    data-evolution.write-cols-optimization.enabled write.data-evolution.update-conflict-retry.max-attempts
    write.data-evolution.update-conflict-retry.wait-ms data-file.external-paths.specific-fs
    data-file.external-paths.strategy data-file.external-paths.weights format-table.commit-hive-sync-url
    format-table.commit.cleanup-thread-num format-table.commit.publish-thread-num format-table.file.compression
    format-table.implementation format-table.partition-path-only-value format-table.repair.collect-statistics
    format-table.scan.list-parallelism format-table.statistics.parallelism postpone.batch-write-fixed-bucket
    postpone.batch-write-fixed-bucket.max-parallelism postpone.batch-write-fixed-bucket.rescale-load-factor
    postpone.default-bucket-num postpone.target-row-num-per-bucket postpone.target-size-per-bucket
    row-tracking.partition-group-on-commit variant.inferShreddingSchema variant.shredding.adaptive.maxInferBufferRow
    variant.shredding.adaptive.retentionRatio variant.shredding.inferenceMode variant.shredding.maxInferBufferRow
    variant.shredding.maxSchemaDepth variant.shredding.maxSchemaWidth variant.shredding.minFieldCardinalityRatio
    variant.shreddingSchema parquet.variant.shreddingSchema vector.file.format vector.target-file-size`,
  ),
  group(
    'They tune global indexes and searches. Lochan reads the data files, and never writes a table that has such an index.',
    `full-text-index.search-mode global-index.build.max-parallelism global-index.build.max-shard
    global-index.column-update-action global-index.enabled global-index.external-path
    global-index.filter.refine-from-data global-index.query-in-reader.enabled global-index.row-count-per-shard
    global-index.search-mode global-index.thread-num scalar-index.search-mode vector-index.search-mode
    vector-search.distribute.enabled vector-search.lateral-join.batch-size vector-search.lateral-join.parallelism`,
  ),
];
