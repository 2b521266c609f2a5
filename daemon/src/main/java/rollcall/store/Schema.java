package rollcall.store;

import java.sql.SQLException;
import java.util.List;

/**
 * The state file's tables. Each step takes a file from one version to the next, and never changes.
 */
final class Schema {
  /** "rcal" in ASCII, in the file's header. */
  static final int APPLICATION_ID = 0x7263616c;

  /** What the Publisher has learnt of DHCP servers that update DNS. Part of step 2. */
  private static final String DHCP_GUARD_TABLES =
      """
      CREATE TABLE server_guard (name TEXT PRIMARY KEY, digest INTEGER NOT NULL, styles TEXT NOT NULL,
        with_a INTEGER NOT NULL) WITHOUT ROWID;
      CREATE TABLE guard_style (zone TEXT PRIMARY KEY, style TEXT NOT NULL) WITHOUT ROWID;
      """;

  private static final List<String> STEPS =
      List.of(
          """
          CREATE TABLE clock (id INTEGER PRIMARY KEY CHECK (id = 1), service_millis INTEGER NOT NULL);
          CREATE TABLE host (mac TEXT PRIMARY KEY, first_seen INTEGER NOT NULL, last_seen INTEGER NOT NULL,
            asked INTEGER NOT NULL, offline_since INTEGER, dhcp4 TEXT, dhcp6 TEXT,
            recovered_label TEXT, recovered_source TEXT) WITHOUT ROWID;
          CREATE TABLE claim (mac TEXT, voice TEXT, name TEXT NOT NULL,
            PRIMARY KEY (mac, voice)) WITHOUT ROWID;
          CREATE TABLE presence (mac TEXT, agent TEXT, link TEXT, silence INTEGER NOT NULL,
            gone INTEGER NOT NULL, PRIMARY KEY (mac, agent, link)) WITHOUT ROWID;
          CREATE TABLE address (mac TEXT, agent TEXT, link TEXT, address TEXT, evidence TEXT NOT NULL,
            PRIMARY KEY (mac, agent, link, address)) WITHOUT ROWID;
          CREATE TABLE seat (mac TEXT, zone TEXT, address_pin TEXT, wanted TEXT NOT NULL,
            label TEXT NOT NULL, ticket INTEGER NOT NULL, twin INTEGER NOT NULL, idle_since INTEGER,
            PRIMARY KEY (mac, zone, address_pin)) WITHOUT ROWID;
          CREATE TABLE pin (mac TEXT PRIMARY KEY, name TEXT NOT NULL, keep INTEGER NOT NULL) WITHOUT ROWID;
          CREATE TABLE prefix (agent TEXT, link TEXT, prefix TEXT,
            PRIMARY KEY (agent, link, prefix)) WITHOUT ROWID;
          CREATE TABLE marker (name TEXT, owner TEXT, PRIMARY KEY (name, owner)) WITHOUT ROWID;
          CREATE TABLE pointer (address TEXT, target TEXT, ours INTEGER,
            PRIMARY KEY (address, target, ours)) WITHOUT ROWID;
          CREATE TABLE decree (owner TEXT PRIMARY KEY, serial INTEGER NOT NULL, pin TEXT,
            keep INTEGER NOT NULL, forgotten INTEGER NOT NULL) WITHOUT ROWID;
          CREATE TABLE stray (name TEXT PRIMARY KEY, owner TEXT NOT NULL,
            waited INTEGER NOT NULL) WITHOUT ROWID;
          """,
          // From here on, the column mac of a host's tables holds a HostId.
          """
          ALTER TABLE host ADD COLUMN lost_name TEXT;
          ALTER TABLE host ADD COLUMN heir TEXT;
          ALTER TABLE host ADD COLUMN first_card TEXT;
          ALTER TABLE seat ADD COLUMN inherited_from TEXT;
          """
              + DHCP_GUARD_TABLES,
          """
          ALTER TABLE host ADD COLUMN announced INTEGER NOT NULL DEFAULT 1;
          ALTER TABLE presence ADD COLUMN absent INTEGER NOT NULL DEFAULT 0;
          """);

  static final int VERSION = STEPS.size();

  private Schema() {}

  /** Takes a file to the present version, inside the caller's transaction. */
  static void migrate(Database database, int from) throws SQLException {
    for (int version = from; version < VERSION; version++) {
      database.script(STEPS.get(version));
      database.script(
          "PRAGMA application_id = " + APPLICATION_ID + "; PRAGMA user_version = " + (version + 1));
    }
  }
}
