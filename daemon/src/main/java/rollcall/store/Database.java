package rollcall.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import rollcall.base.PrivateFiles;

/** One SQLite connection. Values reach it only as parameters. */
final class Database implements AutoCloseable {
  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  /** Takes one row of a result. */
  interface Visitor {
    void read(ResultSet row) throws SQLException;
  }

  /** Some statements. */
  interface Work {
    void run() throws SQLException;
  }

  Database(Path file) throws SQLException {
    Properties options = new Properties();
    options.setProperty("busy_timeout", "2000");
    options.setProperty("jdbc.get_generated_keys", "false");
    connection =
        org.sqlite.JDBC.createConnection("jdbc:sqlite:" + file.toAbsolutePath().toUri(), options);
  }

  /**
   * Loads SQLite itself. The driver unpacks it into a file that only a clean exit removes, so that
   * happens in a folder that goes at once.
   *
   * @param spare a folder to use if the temporary one is full or mounted noexec
   */
  static synchronized void load(Path spare) throws IOException {
    Exception failure = null;
    for (Path parent : List.of(Path.of(System.getProperty("java.io.tmpdir")), spare)) {
      try {
        Path folder = Files.createTempDirectory(parent, "rollcall-sqlite");
        try {
          System.setProperty("org.sqlite.tmpdir", folder.toString());
          org.sqlite.SQLiteJDBCLoader.initialize();
          return;
        } finally {
          PrivateFiles.delete(folder);
        }
      } catch (Exception e) {
        failure = e;
      }
    }
    throw new IOException(
        "SQLite cannot be loaded; set ROLLCALL_JAVA_OPTS=-Djava.io.tmpdir=DIR to a folder that is"
            + " writable and not mounted noexec.",
        failure);
  }

  void script(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.executeUpdate(sql);
    }
  }

  /** Runs a statement, and returns how many rows it changed. */
  int update(String sql, @Nullable Object... values) throws SQLException {
    return prepared(sql, values).executeUpdate();
  }

  private PreparedStatement prepared(String sql, @Nullable Object... values) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      statements.put(sql, statement);
    }
    for (int i = 0; i < values.length; i++) {
      Object value = values[i];
      statement.setObject(
          i + 1,
          value == null || value instanceof Number || value instanceof Boolean
              ? value
              : value.toString());
    }
    return statement;
  }

  void query(String sql, Visitor reader) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      readAll(rows, reader);
    }
  }

  /** Runs a query with parameters, which stays prepared. */
  void query(String sql, List<?> values, Visitor reader) throws SQLException {
    try (ResultSet rows = prepared(sql, values.toArray()).executeQuery()) {
      readAll(rows, reader);
    }
  }

  private static void readAll(ResultSet rows, Visitor reader) throws SQLException {
    while (rows.next()) {
      reader.read(rows);
    }
  }

  String value(String sql) throws SQLException {
    List<String> values = new ArrayList<>();
    query(sql, row -> values.add(row.getString(1)));
    return values.isEmpty() ? "" : values.get(0);
  }

  void transaction(Work work) throws SQLException {
    try {
      script("BEGIN IMMEDIATE");
      work.run();
      script("COMMIT");
    } catch (SQLException e) {
      try {
        // The driver retires a statement that has failed.
        for (PreparedStatement statement : statements.values()) {
          statement.close();
        }
        script("ROLLBACK");
      } catch (SQLException alreadyRolledBack) {
        e.addSuppressed(alreadyRolledBack);
      }
      statements.clear();
      throw e;
    }
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
