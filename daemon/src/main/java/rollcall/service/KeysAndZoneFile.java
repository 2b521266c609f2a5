package rollcall.service;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.xbill.DNS.Record;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.config.WebSettings;
import rollcall.wire.TsigKey;

/** What the files that the settings name hold. It is read whole before any of it is used. */
record KeysAndZoneFile(
    Map<Path, TsigKey> keys, List<Record> zoneFile, Optional<String> webPassword) {
  static final KeysAndZoneFile NONE = new KeysAndZoneFile(Map.of(), List.of(), Optional.empty());

  static KeysAndZoneFile read(AllSettings configuration) throws ConfigException {
    Optional<WebSettings> web = configuration.main().web();
    return new KeysAndZoneFile(
        KeyFile.read(configuration.keyFiles()),
        configuration.serverless().readZoneFile(),
        web.isPresent() ? web.get().readPassword() : Optional.empty());
  }
}
