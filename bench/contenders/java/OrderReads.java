import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import org.apache.paimon.data.BinaryString;
import org.apache.paimon.data.InternalRow;
import org.apache.paimon.predicate.PredicateBuilder;
import org.apache.paimon.reader.RecordReader;
import org.apache.paimon.reader.RecordReaderIterator;
import org.apache.paimon.table.Table;
import org.apache.paimon.table.source.ReadBuilder;
import org.apache.paimon.table.source.Split;

/** The workloads that read. */
final class OrderReads {
  private OrderReads() {}

  /** Of one day, unless that is null. */
  static List<List<Object>> sum(Table table, long plus, String day) throws Exception {
    ReadBuilder builder =
        table.newReadBuilder().withReadType(table.rowType().project("status", "cents"));
    if (day != null) {
      int sold = table.rowType().getFieldIndex("sold");
      builder.withFilter(new PredicateBuilder(table.rowType()).equal(sold, Orders.day(day)));
    }
    Map<String, Long> totals = new HashMap<>();
    for (Map.Entry<BinaryString, long[]> part :
        Threads.flatMap(builder.newScan().plan().splits(), split -> sum(builder, split))) {
      totals.merge(part.getKey().toString(), part.getValue()[0], Long::sum);
    }
    return totals.entrySet().stream()
        .map(total -> List.<Object>of(total.getKey(), total.getValue() + plus))
        .toList();
  }

  private static List<Map.Entry<BinaryString, long[]>> sum(ReadBuilder builder, Split split)
      throws Exception {
    Map<BinaryString, long[]> totals = new HashMap<>();
    try (RecordReader<InternalRow> reader = builder.newRead().createReader(split)) {
      reader.forEachRemaining(
          row -> {
            BinaryString status = row.getString(0);
            long[] total = totals.get(status);
            if (total == null) {
              total = new long[1];
              totals.put(status.copy(), total);
            }
            total[0] += row.getLong(1);
          });
    }
    return List.copyOf(totals.entrySet());
  }

  static long count(Table table) throws Exception {
    ReadBuilder builder = table.newReadBuilder().withReadType(table.rowType().project("id"));
    return Threads.flatMap(
            builder.newScan().plan().splits(), split -> List.of(count(builder, split)))
        .stream()
        .mapToLong(Long::longValue)
        .sum();
  }

  private static long count(ReadBuilder builder, Split split) throws Exception {
    if (split.mergedRowCount().isPresent()) {
      return split.mergedRowCount().getAsLong();
    }
    long[] count = {0};
    builder.newRead().createReader(split).forEachRemaining(row -> count[0]++);
    return count[0];
  }

  /** Reads up to so many rows, and gives their count. */
  static int any(Table table, int limit) throws Exception {
    ReadBuilder builder = table.newReadBuilder().withLimit(limit);
    int count = 0;
    try (RecordReaderIterator<InternalRow> rows =
        new RecordReaderIterator<>(builder.newRead().createReader(builder.newScan().plan()))) {
      for (; count < limit && rows.hasNext(); count++) {
        rows.next();
      }
    }
    return count;
  }

  private record Created(long millis, long id) {}

  private static final Comparator<Created> OLDEST_FIRST =
      Comparator.comparingLong(Created::millis).thenComparingLong(Created::id);

  /**
   * The ids of the rows that were created last. Whole rows are read, as by the other contenders.
   */
  static List<List<Long>> latest(Table table, int limit) throws Exception {
    ReadBuilder builder = table.newReadBuilder();
    return Threads.flatMap(
            builder.newScan().plan().splits(), split -> latest(builder, split, limit))
        .stream()
        .sorted(OLDEST_FIRST.reversed())
        .limit(limit)
        .map(row -> List.of(row.id()))
        .toList();
  }

  private static List<Created> latest(ReadBuilder builder, Split split, int limit)
      throws Exception {
    PriorityQueue<Created> kept = new PriorityQueue<>(OLDEST_FIRST);
    builder
        .newRead()
        .createReader(split)
        .forEachRemaining(
            row -> {
              Created next = new Created(row.getTimestamp(4, 6).getMillisecond(), row.getLong(0));
              if (kept.size() < limit || OLDEST_FIRST.compare(next, kept.peek()) > 0) {
                kept.add(next);
              }
              if (kept.size() > limit) {
                kept.poll();
              }
            });
    return List.copyOf(kept);
  }

  static List<List<Object>> get(Table table, long id) throws Exception {
    ReadBuilder builder =
        table.newReadBuilder().withFilter(new PredicateBuilder(table.rowType()).equal(0, id));
    List<List<Object>> rows = new ArrayList<>();
    try (RecordReader<InternalRow> reader =
        builder.newRead().executeFilter().createReader(builder.newScan().plan())) {
      reader.forEachRemaining(
          row ->
              rows.add(
                  List.of(
                      row.getLong(0),
                      row.getInt(1),
                      row.getString(2).toString(),
                      row.getLong(3),
                      row.getString(5).toString())));
    }
    return rows;
  }
}
