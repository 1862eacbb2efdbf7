import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.List;
import java.util.stream.Stream;
import org.apache.paimon.data.BinaryString;
import org.apache.paimon.data.GenericRow;
import org.apache.paimon.data.InternalRow;
import org.apache.paimon.data.Timestamp;
import org.apache.paimon.data.serializer.InternalRowSerializer;
import org.apache.paimon.types.DataTypeJsonParser;
import org.apache.paimon.types.RowType;

/** The rows of the orders, which may have further columns after their first six. */
final class Orders {
  private Orders() {}

  /** Parses columns such as "id BIGINT, note STRING". */
  static RowType type(String columns) {
    RowType.Builder type = RowType.builder();
    for (String column : columns.split(", ")) {
      String[] words = column.split(" ");
      type.field(words[0], DataTypeJsonParser.parseAtomicTypeSQLString(words[1]));
    }
    return type.build();
  }

  /** Gives Paimon's own binary rows, which it writes fastest. */
  static List<InternalRow> readCsv(String file, RowType type) throws IOException {
    InternalRowSerializer serializer = new InternalRowSerializer(type);
    try (Stream<String> lines = Files.lines(Path.of(file))) {
      return lines
          .<InternalRow>map(line -> serializer.toBinaryRow(parse(line, type)).copy())
          .toList();
    }
  }

  static InternalRow parse(String line, RowType type) {
    String[] fields = line.split(",");
    GenericRow row = new GenericRow(fields.length);
    for (int at = 0; at < fields.length; at++) {
      String text = fields[at];
      row.setField(
          at,
          switch (type.getTypeAt(at).getTypeRoot()) {
            case BIGINT -> Long.valueOf(text);
            case INTEGER -> Integer.valueOf(text);
            case DATE -> day(text);
            case VARCHAR -> BinaryString.fromString(text);
            default -> Timestamp.fromLocalDateTime(LocalDateTime.parse(text.replace(' ', 'T')));
          });
    }
    return row;
  }

  static int day(String text) {
    return (int) LocalDate.parse(text).toEpochDay();
  }
}
