package rollcall.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.xbill.DNS.Record;
import rollcall.wire.Key;

/** What the files that the settings name hold. It is read whole before any of it is used. */
public record Material(Map<Path, Key> keys, List<Record> zoneFile) {
  public static final Material NONE = new Material(Map.of(), List.of());

  /** Reads them. */
  public static Material of(Settings settings) throws ConfigException {
    OverlaySettings overlay = settings.serverless().overlay().orElse(null);
    return new Material(
        KeyFile.read(settings.keyFiles()),
        overlay == null || overlay.zoneFile().isEmpty()
            ? List.of()
            : ZoneFile.read(overlay.zoneFile().get(), overlay.site().zones()));
  }
}
