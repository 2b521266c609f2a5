package rollcall.store;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The history's own file, apart from the state so that nothing in it can hold up a name. */
final class HistoryFile implements AutoCloseable {
  /** "rchi" in ASCII, in the file's header. */
  private static final int APPLICATION_ID = 0x72636869;

  private static final int VERSION = 1;

  /** The history leaves the state file this much of the disk, or an eighth of a smaller one. */
  private static final long RESERVED_BYTES = 16 << 20;

  /**
   * Times are seconds since 1970. {@code host} is {@link HostId#bits}. A span with no address is
   * one of presence.
   */
  private static final String TABLES =
      """
      CREATE TABLE event (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, type TEXT NOT NULL,
        host INTEGER NOT NULL, name TEXT, zone TEXT, previous TEXT, address TEXT, kind TEXT,
        link TEXT NOT NULL, agent TEXT NOT NULL);
      CREATE INDEX event_time ON event (time);
      CREATE TABLE span (id INTEGER PRIMARY KEY, since INTEGER NOT NULL, until INTEGER,
        host INTEGER NOT NULL, name TEXT, zone TEXT, address TEXT, kind TEXT,
        link TEXT NOT NULL, agent TEXT NOT NULL);
      CREATE INDEX span_host ON span (host, until);
      CREATE INDEX span_until ON span (until) WHERE until IS NOT NULL;
      """;

  final Path path;
  private @Nullable Database database;

  /** The file in the state's folder, which the caller has locked. */
  HistoryFile(Path folder) {
    path = folder.resolve("history.db");
  }

  /** The connection, opened if need be. A file that cannot be read is left as it is. */
  Database database() throws SQLException {
    if (database == null) {
      Database opened = new Database(path);
      try {
        prepare(opened);
      } catch (SQLException e) {
        opened.close();
        throw e;
      }
      database = opened;
    }
    return database;
  }

  private static void prepare(Database database) throws SQLException {
    int version = Integer.parseInt(database.value("PRAGMA user_version"));
    boolean blank =
        version == 0 && database.value("SELECT count(*) FROM sqlite_schema").equals("0");
    if (!blank && !database.value("PRAGMA application_id").equals(String.valueOf(APPLICATION_ID))) {
      throw new SQLDataException("it is another program's database");
    }
    if (version > VERSION) {
      throw new SQLDataException("it is from a newer rollcall");
    }
    // What is deleted is overwritten, and its room goes back to the disk.
    database.script("PRAGMA secure_delete = ON" + (blank ? "; PRAGMA auto_vacuum = FULL" : ""));
    database.value("PRAGMA journal_mode = WAL");
    database.script(
        "PRAGMA synchronous = NORMAL; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -512; PRAGMA"
            + " journal_size_limit = 1048576");
    if (blank) {
      database.transaction(
          () ->
              database.script(
                  TABLES
                      + "PRAGMA application_id = "
                      + APPLICATION_ID
                      + "; PRAGMA user_version = "
                      + VERSION));
    }
  }

  /** Whether the history may grow. */
  boolean hasRoom() {
    File folder = requireNonNull(path.toAbsolutePath().getParent()).toFile();
    return folder.getUsableSpace() >= Math.min(RESERVED_BYTES, folder.getTotalSpace() / 8);
  }

  /** One sentence for a failure. */
  String explain(SQLException failure) {
    return "cannot keep the history in "
        + path
        + ": "
        + StateFile.cause(failure)
        + "; names stay right, but events are lost until "
        + (StateFile.isDamage(failure) ? "the file is moved away" : "it can be written");
  }

  void delete() throws IOException {
    close();
    for (String ending : List.of("", "-wal", "-shm")) {
      Files.deleteIfExists(Path.of(path + ending));
    }
  }

  /** Closes the connection, which the next use opens again. */
  @Override
  public void close() {
    try {
      if (database != null) {
        database.close();
      }
    } catch (SQLException e) {
      // Every transaction has ended, so nothing is lost.
    }
    database = null;
  }
}
