import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.paimon.data.BinaryRow;
import org.apache.paimon.data.InternalRow;
import org.apache.paimon.disk.IOManager;
import org.apache.paimon.table.BucketMode;
import org.apache.paimon.table.FileStoreTable;
import org.apache.paimon.table.sink.BatchTableCommit;
import org.apache.paimon.table.sink.BatchTableWrite;
import org.apache.paimon.table.sink.BatchWriteBuilder;
import org.apache.paimon.table.sink.CommitMessage;
import org.apache.paimon.table.sink.StreamTableCommit;
import org.apache.paimon.table.sink.StreamTableWrite;
import org.apache.paimon.table.sink.StreamWriteBuilder;

/** The workloads that commit. */
final class OrderWrites {
  private interface BucketWork {
    void apply(BatchTableWrite write, int bucket) throws Exception;
  }

  private record Stream(
      StreamTableWrite write, StreamTableCommit commit, DynamicAssigner assigner) {}

  private final IOManager spill = IOManager.create(System.getProperty("java.io.tmpdir"));
  private final Map<String, Stream> streams = new HashMap<>();
  private long checkpoints;

  void write(FileStoreTable table, List<InternalRow> rows) throws Exception {
    switch (table.bucketMode()) {
      case HASH_DYNAMIC -> {
        int[] buckets = rows.stream().mapToInt(new DynamicAssigner(table)::bucket).toArray();
        commitEachBucket(
            table,
            IntStream.of(buckets).max().orElse(0) + 1,
            (write, bucket) -> {
              for (int at = 0; at < buckets.length; at++) {
                if (buckets[at] == bucket) {
                  write.write(rows.get(at), bucket);
                }
              }
            });
      }
      case BUCKET_UNAWARE -> {
        int slices = Runtime.getRuntime().availableProcessors();
        commitEachBucket(
            table,
            slices,
            (write, slice) -> {
              for (int at = slice; at < rows.size(); at += slices) {
                write.write(rows.get(at));
              }
            });
      }
      default ->
          commitEachBucket(
              table,
              table.coreOptions().bucket(),
              (write, bucket) -> {
                for (InternalRow row : rows) {
                  if (write.getBucket(row) == bucket) {
                    write.write(row);
                  }
                }
              });
    }
  }

  void compact(FileStoreTable table) throws Exception {
    List<BinaryRow> partitions = table.newSnapshotReader().partitions();
    commitEachBucket(
        table.copy(Map.of("write-only", "false")),
        table.coreOptions().bucket(),
        (write, bucket) -> {
          for (BinaryRow partition : partitions) {
            write.compact(partition, bucket, true);
          }
        });
  }

  /** Keeps its writer between commits, as a streaming job does. */
  void insert(FileStoreTable table, long id, String fields) throws Exception {
    Stream stream = streams.computeIfAbsent(table.name(), name -> openStream(table));
    InternalRow row = Orders.parse(id + "," + fields, table.rowType());
    if (stream.assigner() == null) {
      stream.write().write(row);
    } else {
      stream.write().write(row, stream.assigner().bucket(row));
    }
    long checkpoint = ++checkpoints;
    stream.commit().commit(checkpoint, stream.write().prepareCommit(false, checkpoint));
  }

  private static Stream openStream(FileStoreTable table) {
    StreamWriteBuilder builder = table.newStreamWriteBuilder();
    boolean isDynamic = table.bucketMode() == BucketMode.HASH_DYNAMIC;
    return new Stream(
        builder.newWrite(), builder.newCommit(), isDynamic ? new DynamicAssigner(table) : null);
  }

  private void commitEachBucket(FileStoreTable table, int buckets, BucketWork work)
      throws Exception {
    BatchWriteBuilder builder = table.newBatchWriteBuilder();
    List<CommitMessage> messages =
        Threads.flatMap(
            IntStream.range(0, buckets).boxed().toList(),
            bucket -> {
              try (BatchTableWrite write = builder.newWrite()) {
                write.withIOManager(spill);
                work.apply(write, bucket);
                return write.prepareCommit();
              }
            });
    try (BatchTableCommit commit = builder.newCommit()) {
      commit.commit(messages);
    }
  }
}
