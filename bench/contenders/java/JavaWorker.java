import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.paimon.catalog.Catalog;
import org.apache.paimon.catalog.CatalogContext;
import org.apache.paimon.catalog.CatalogFactory;
import org.apache.paimon.catalog.Identifier;
import org.apache.paimon.data.InternalRow;
import org.apache.paimon.fs.Path;
import org.apache.paimon.schema.Schema;
import org.apache.paimon.shade.jackson2.com.fasterxml.jackson.databind.JsonNode;
import org.apache.paimon.table.FileStoreTable;

/**
 * Java Paimon, through its API and with a thread for each bucket, behind the requests of
 * contender.ts.
 */
public final class JavaWorker {
  /** So many new rows are collected into the old generation before anything is timed. */
  private static final int MANY_ROWS = 50_000;

  private final Catalog catalog;
  private final Map<String, List<InternalRow>> kept = new HashMap<>();
  private final OrderWrites writes = new OrderWrites();
  private List<InternalRow> staged;

  private JavaWorker(String warehouse) throws Exception {
    catalog = CatalogFactory.createCatalog(CatalogContext.create(new Path(warehouse)));
    catalog.createDatabase("default", true);
  }

  public static void main(String[] arguments) throws Exception {
    JsonLines.serve(new JavaWorker(arguments[0])::answer);
  }

  private Object answer(JsonNode request) throws Exception {
    Identifier name = Identifier.create("default", request.path("table").asText());
    switch (request.get("op").asText()) {
      case "create" -> {
        Schema schema =
            new Schema(
                Orders.type(request.get("columns").asText()).getFields(),
                JsonLines.textList(request.get("partitionBy")),
                JsonLines.textList(request.get("primaryKey")),
                JsonLines.textMap(request.get("options")),
                null);
        catalog.createTable(name, schema, false);
      }
      case "stage" -> {
        // The old rows go first, so that two sets are never in memory at once.
        staged = null;
        staged =
            Orders.readCsv(
                request.get("file").asText(), Orders.type(request.get("columns").asText()));
        System.gc();
      }
      case "keep" -> {
        // As "stage", for rows that many tables are given.
        String file = request.get("file").asText();
        if (!kept.containsKey(file)) {
          kept.put(file, Orders.readCsv(file, Orders.type(request.get("columns").asText())));
          if (kept.get(file).size() >= MANY_ROWS) {
            System.gc();
          }
        }
        staged = kept.get(file);
      }
      case "write" -> writes.write(table(name), staged);
      case "insert" ->
          writes.insert(table(name), request.get("id").asLong(), request.get("fields").asText());
      case "compact" -> writes.compact(table(name));
      case "sum" -> {
        return OrderReads.sum(
            table(name), request.get("plus").asLong(), request.path("day").textValue());
      }
      case "count" -> {
        return List.of(List.of(OrderReads.count(table(name))));
      }
      case "any" -> {
        return List.of(List.of(OrderReads.any(table(name), request.get("count").asInt())));
      }
      case "latest" -> {
        return OrderReads.latest(table(name), request.get("count").asInt());
      }
      case "get" -> {
        return OrderReads.get(table(name), request.get("id").asLong());
      }
      default -> throw new IllegalArgumentException("No such request: " + request.get("op"));
    }
    return null;
  }

  private FileStoreTable table(Identifier name) throws Exception {
    return (FileStoreTable) catalog.getTable(name);
  }
}
