import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.paimon.options.ConfigOption;
import org.apache.paimon.options.MemorySize;
import org.apache.paimon.shade.jackson2.com.fasterxml.jackson.databind.ObjectMapper;

/** Prints, as JSON, the options that the named classes declare. */
public final class OptionList {
  private OptionList() {}

  public static void main(String[] classNames) throws Exception {
    List<Map<String, Object>> options = new ArrayList<>();
    for (String className : classNames) {
      for (Field field : Class.forName(className).getFields()) {
        if (Modifier.isStatic(field.getModifiers())
            && field.get(null) instanceof ConfigOption<?> option) {
          options.add(describe(option));
        }
      }
    }
    System.out.println(new ObjectMapper().writeValueAsString(options));
  }

  private static Map<String, Object> describe(ConfigOption<?> option) {
    List<String> olderKeys = new ArrayList<>();
    option.fallbackKeys().forEach(older -> olderKeys.add(older.getKey()));
    Map<String, Object> description = new LinkedHashMap<>();
    description.put("key", option.key());
    description.put("olderKeys", olderKeys);
    description.put("defaultText", text(option.defaultValue()));
    return description;
  }

  /** A value as it would be written in a table's options. */
  private static String text(Object value) {
    if (value instanceof Duration duration) {
      return duration.toMillis() + " ms";
    }
    if (value instanceof MemorySize size) {
      return size.getBytes() + " b";
    }
    return value == null || value.equals(Map.of()) ? null : value.toString();
  }
}
