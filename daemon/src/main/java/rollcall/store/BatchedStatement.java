package rollcall.store;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rows for one statement, sent many at a time, as each call into SQLite costs more than a row does.
 */
final class BatchedStatement {
  private static final int ROWS = 50;

  private final Database database;
  private final String one;
  private final String many;
  private final int width;
  private final List<@Nullable Object> waiting = new ArrayList<>();
  private int changed;

  /** For a statement that has {@code %s} where its rows of so many values go. */
  BatchedStatement(Database database, String sql, int width) {
    this.database = database;
    this.width = width;
    String row = "(" + "?,".repeat(width - 1) + "?)";
    one = sql.replace("%s", row);
    many = sql.replace("%s", String.join(",", Collections.nCopies(ROWS, row)));
  }

  void add(@Nullable Object... row) throws SQLException {
    Collections.addAll(waiting, row);
    if (waiting.size() == ROWS * width) {
      changed += database.update(many, waiting.toArray());
      waiting.clear();
    }
  }

  /** Sends the rest, and returns how many of the table's rows have changed in all. */
  int finish() throws SQLException {
    for (int from = 0; from < waiting.size(); from += width) {
      changed += database.update(one, waiting.subList(from, from + width).toArray());
    }
    waiting.clear();
    return changed;
  }
}
