import org.apache.paimon.data.InternalRow;
import org.apache.paimon.index.HashBucketAssigner;
import org.apache.paimon.table.FileStoreTable;
import org.apache.paimon.table.sink.RowPartitionKeyExtractor;

/** Gives rows their dynamic buckets, which Paimon's API leaves to the engine. */
final class DynamicAssigner {
  private final HashBucketAssigner assigner;
  private final RowPartitionKeyExtractor keys;

  DynamicAssigner(FileStoreTable table) {
    long rowsInBucket = table.coreOptions().dynamicBucketTargetRowNum();
    assigner =
        new HashBucketAssigner(
            table.snapshotManager(),
            "bench",
            table.store().newIndexFileHandler(),
            1,
            1,
            0,
            rowsInBucket,
            -1);
    keys = new RowPartitionKeyExtractor(table.schema());
  }

  int bucket(InternalRow row) {
    return assigner.assign(keys.partition(row), keys.trimmedPrimaryKey(row).hashCode());
  }
}
