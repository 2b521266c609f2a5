-- A state file of version 3, as sqlite3 dumps it. It never changes.
PRAGMA application_id = 1919115628;
PRAGMA user_version = 3;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE clock (id INTEGER PRIMARY KEY CHECK (id = 1), service_millis INTEGER NOT NULL);
INSERT INTO clock VALUES(1,86400000);
CREATE TABLE host (mac TEXT PRIMARY KEY, first_seen INTEGER NOT NULL, last_seen INTEGER NOT NULL,
  asked INTEGER NOT NULL, offline_since INTEGER, dhcp4 TEXT, dhcp6 TEXT,
  recovered_label TEXT, recovered_source TEXT, lost_name TEXT, heir TEXT, first_card TEXT,
  announced INTEGER NOT NULL DEFAULT 1) WITHOUT ROWID;
INSERT INTO host VALUES('00:00:5e:00:53:01',1800000000,1800000060,1,NULL,'0:0100005e005301','2:00030001','nas-2','node-info',NULL,NULL,NULL,1);
CREATE TABLE claim (mac TEXT, voice TEXT, name TEXT NOT NULL,
  PRIMARY KEY (mac, voice)) WITHOUT ROWID;
INSERT INTO claim VALUES('00:00:5e:00:53:01','dhcp4','nas''); DROP TABLE host; --');
INSERT INTO claim VALUES('00:00:5e:00:53:01','mdns','Büro.local');
CREATE TABLE presence (mac TEXT, agent TEXT, link TEXT, silence INTEGER NOT NULL,
  gone INTEGER NOT NULL, absent INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (mac, agent, link)) WITHOUT ROWID;
INSERT INTO presence VALUES('00:00:5e:00:53:01','local','br0',300000,0,0);
CREATE TABLE address (mac TEXT, agent TEXT, link TEXT, address TEXT, evidence TEXT NOT NULL,
  PRIMARY KEY (mac, agent, link, address)) WITHOUT ROWID;
INSERT INTO address VALUES('00:00:5e:00:53:01','local','br0','2001:db8:1::5','lone-sibling');
CREATE TABLE seat (mac TEXT, zone TEXT, address_pin TEXT, wanted TEXT NOT NULL,
  label TEXT NOT NULL, ticket INTEGER NOT NULL, twin INTEGER NOT NULL, idle_since INTEGER,
  inherited_from TEXT,
  PRIMARY KEY (mac, zone, address_pin)) WITHOUT ROWID;
INSERT INTO seat VALUES('00:00:5e:00:53:01','home.arpa.','','nas','nas-2',7,1,40,NULL);
CREATE TABLE pin (mac TEXT PRIMARY KEY, name TEXT NOT NULL, keep INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO pin VALUES('00:00:00:00:00:02','vault',1);
CREATE TABLE prefix (agent TEXT, link TEXT, prefix TEXT,
  PRIMARY KEY (agent, link, prefix)) WITHOUT ROWID;
INSERT INTO prefix VALUES('local','br0','2001:db8:1::/64');
CREATE TABLE marker (name TEXT, owner TEXT, PRIMARY KEY (name, owner)) WITHOUT ROWID;
INSERT INTO marker VALUES('nas-2.home.arpa.','d7014730ec555b42');
CREATE TABLE pointer (address TEXT, target TEXT, ours INTEGER,
  PRIMARY KEY (address, target, ours)) WITHOUT ROWID;
INSERT INTO pointer VALUES('2001:db8:1::5','nas-2.home.arpa.',1);
CREATE TABLE decree (owner TEXT PRIMARY KEY, serial INTEGER NOT NULL, pin TEXT,
  keep INTEGER NOT NULL, forgotten INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO decree VALUES('d9c807b270afc4a7',1800000000000,'vault',1,0);
CREATE TABLE stray (name TEXT PRIMARY KEY, owner TEXT NOT NULL,
  waited INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO stray VALUES('old.home.arpa.','ffffffffffffffff',5000);
CREATE TABLE server_guard (name TEXT PRIMARY KEY, digest INTEGER NOT NULL, styles TEXT NOT NULL,
  with_a INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE guard_style (zone TEXT PRIMARY KEY, style TEXT NOT NULL) WITHOUT ROWID;
COMMIT;
