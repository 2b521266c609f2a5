package rollcall.service;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.xbill.DNS.Record;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.wire.TsigKey;

/** What the files that the settings name hold. It is read whole before any of it is used. */
record KeysAndZoneFile(Map<Path, TsigKey> keys, List<Record> zoneFile) {
  static final KeysAndZoneFile NONE = new KeysAndZoneFile(Map.of(), List.of());

  static KeysAndZoneFile read(AllSettings configuration) throws ConfigException {
    return new KeysAndZoneFile(
        KeyFile.read(configuration.keyFiles()), configuration.serverless().readZoneFile());
  }
}
