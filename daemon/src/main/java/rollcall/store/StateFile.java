package rollcall.store;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.stream.Stream;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;

/** Opens the state file for one daemon, and leaves alone any file that it cannot fully read. */
final class StateFile implements AutoCloseable {
  final Path path;
  final Database database;
  private final FileChannel lock;

  private StateFile(Path path, Database database, FileChannel lock) {
    this.path = path;
    this.database = database;
    this.lock = lock;
  }

  static StateFile open(Path folder) throws IOException {
    FileChannel lock = lock(folder);
    Path path = folder.resolve("state.db");
    Database database = null;
    try {
      Database.load(folder);
      database = new Database(path);
      upgrade(database, path);
      return new StateFile(path, database, lock);
    } catch (SQLException | IOException e) {
      try (lock) {
        if (database != null) {
          database.close();
        }
      } catch (SQLException alsoFailed) {
        e.addSuppressed(alsoFailed);
      }
      throw e instanceof SQLException failure ? explain(path, failure) : (IOException) e;
    }
  }

  private static FileChannel lock(Path folder) throws IOException {
    FileChannel channel;
    boolean locked;
    try {
      PrivateFiles.makePrivate(folder);
      channel =
          FileChannel.open(
              folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new IOException(
          "cannot keep state in "
              + folder
              + ": "
              + Text.cause(e)
              + "; run this with sudo, or set state_dir to a folder that can be written.",
          e);
    }
    try {
      locked = channel.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      locked = false;
    }
    if (!locked) {
      channel.close();
      throw new IOException(
          "another rollcall is already using "
              + folder
              + "; stop it, or give this one a state_dir of its own.");
    }
    return channel;
  }

  private static void upgrade(Database database, Path path) throws SQLException, IOException {
    int version = Integer.parseInt(database.value("PRAGMA user_version"));
    if (version > Schema.VERSION) {
      throw new IOException(
          path
              + " is from a newer rollcall (format "
              + version
              + ", and this one reads up to "
              + Schema.VERSION
              + ") and was left as it is; upgrade rollcall, or move the file away to start"
              + " afresh.");
    }
    boolean blank =
        version == 0 && database.value("SELECT count(*) FROM sqlite_schema").equals("0");
    if (!blank
        && (version < 1
            || !database
                .value("PRAGMA application_id")
                .equals(String.valueOf(Schema.APPLICATION_ID)))) {
      throw new SQLDataException("it is another program's database");
    }
    if (!database.value("PRAGMA quick_check(1)").equals("ok")) {
      throw new SQLDataException("it fails SQLite's check");
    }
    database.value("PRAGMA journal_mode = WAL");
    database.script(
        "PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit ="
            + " 1048576");
    if (version < Schema.VERSION) {
      database.transaction(() -> Schema.migrate(database, version));
    }
  }

  /** Whether the failure lies in the file's content, so that trying again cannot help. */
  static boolean isDamage(SQLException failure) {
    int code = failure.getErrorCode() & 0xff;
    return failure instanceof SQLDataException
        || Stream.of(
                org.sqlite.SQLiteErrorCode.SQLITE_CORRUPT,
                org.sqlite.SQLiteErrorCode.SQLITE_NOTADB,
                org.sqlite.SQLiteErrorCode.SQLITE_ERROR)
            .anyMatch(known -> known.code == code);
  }

  /** One sentence for a failure to open or read. */
  static IOException explain(Path path, SQLException failure) {
    return new IOException(
        isDamage(failure)
            ? path
                + " is damaged ("
                + cause(failure)
                + ") and was left as it is; restore it from a backup, or move it away and rollcall"
                + " takes its names back from DNS."
            : "cannot open "
                + path
                + ": "
                + cause(failure)
                + "; check the folder's permissions and free space.",
        failure);
  }

  /** The driver's message is a code, a description, and SQLite's own words in brackets. */
  static String cause(SQLException failure) {
    return Text.printable(
        String.valueOf(failure.getMessage()).replaceFirst("^\\[SQLITE.*?\\((.*)\\)$", "$1"));
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      database.close();
    } catch (SQLException e) {
      throw explain(path, e);
    }
  }
}
