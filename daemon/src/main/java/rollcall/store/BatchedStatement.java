package rollcall.store;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Rows for one statement, sent many at a time, as each call into SQLite costs more than a row does.
 */
final class BatchedStatement {
  /** Rows go in statements of these sizes, the last few in the smaller ones. */
  private static final List<Integer> SIZES = List.of(48, 6, 1);

  private final Database database;
  private final String sql;
  private final int width;
  private final Map<Integer, String> bySize = new HashMap<>();
  private final List<@Nullable Object> waiting = new ArrayList<>();
  private int changed;

  /** For a statement that has {@code %s} where its rows of so many values go. */
  BatchedStatement(Database database, String sql, int width) {
    this.database = database;
    this.sql = sql;
    this.width = width;
  }

  void add(@Nullable Object... row) throws SQLException {
    Collections.addAll(waiting, row);
    send(SIZES.get(0));
  }

  /** Sends the rest, and returns how many of the table's rows have changed in all. */
  int finish() throws SQLException {
    for (int rows : SIZES) {
      send(rows);
    }
    return changed;
  }

  private void send(int rows) throws SQLException {
    while (waiting.size() >= rows * width) {
      List<@Nullable Object> values = waiting.subList(0, rows * width);
      changed += database.update(bySize.computeIfAbsent(rows, this::statement), values.toArray());
      values.clear();
    }
  }

  private String statement(int rows) {
    return sql.replace(
        "%s", String.join(",", Collections.nCopies(rows, "(" + "?,".repeat(width - 1) + "?)")));
  }
}
