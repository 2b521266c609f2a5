package rollcall.serverless;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import rollcall.config.ConfigException;
import rollcall.config.SettingsTable;
import rollcall.config.ValueType;
import rollcall.net.Endpoint;
import rollcall.os.Device;
import rollcall.serverless.ans.AnsSettings;
import rollcall.serverless.ans.AnsSetupCheck;
import rollcall.serverless.aodv.AodvSettings;
import rollcall.serverless.aodv.AodvSetupCheck;
import rollcall.serverless.overlay.OverlaySettings;
import rollcall.serverless.overlay.OverlaySetupCheck;
import rollcall.setup.CheckResults;

/** The settings of ANS, AODV and the overlay. One that is absent is off. */
public record ServerlessSettings(
    Optional<AnsSettings> ans, Optional<AodvSettings> aodv, Optional<OverlaySettings> overlay) {
  /** Whether the file has a table for any of them. */
  public static boolean isConfigured(SettingsTable root) {
    return Stream.of("ans", "aodv", "overlay").anyMatch(root::has);
  }

  /** Reads their tables, given the Resolver's zones with the main one first. */
  public static ServerlessSettings read(
      SettingsTable root, ValueType<Path> path, List<Name> hostZones) {
    return new ServerlessSettings(
        root.table("ans").map(table -> AnsSettings.read(table, path)),
        root.table("aodv").map(AodvSettings::read),
        root.table("overlay").flatMap(table -> OverlaySettings.read(table, path, hostZones)));
  }

  /** Where the overlay listens, if it is on. */
  public Optional<Endpoint> overlayListen() {
    return overlay
        .map(OverlaySettings::nodeSettings)
        .map(node -> new Endpoint(node.address().toString(), node.port()));
  }

  /** These, for as long as the overlay's address is waited for. */
  public ServerlessSettings withoutOverlay() {
    return new ServerlessSettings(ans, aodv, Optional.empty());
  }

  /** The files of their keys. */
  public Stream<Path> keyFiles() {
    return Stream.concat(
        ans.flatMap(AnsSettings::keyFile).stream(), overlay.map(OverlaySettings::keyFile).stream());
  }

  /** The records of the overlay's zone file, if there is one. */
  public List<Record> readZoneFile() throws ConfigException {
    return overlay.isEmpty() ? List.of() : overlay.get().readZoneFile();
  }

  /** Whether other sites can look up the Resolver's hosts. */
  public boolean servesHosts() {
    return overlay.isPresent();
  }

  /** The domains in which a name of one label is looked for. */
  public Stream<Name> domains() {
    return Stream.concat(
        ans.map(table -> table.nodeSettings().domain()).stream(),
        overlay.map(table -> table.nodeSettings().zones().get(0)).stream());
  }

  /** What is on, for the log. */
  public Stream<String> describe() {
    return Stream.of(
            ans.map(AnsSettings::describe),
            aodv.map(AodvSettings::describe),
            overlay.map(OverlaySettings::describe))
        .flatMap(Optional::stream);
  }

  /** Tries what each of them relies on. */
  public void check(CheckResults results, List<Device> devices) {
    ans.ifPresent(table -> AnsSetupCheck.run(table.nodeSettings(), devices, results));
    aodv.ifPresent(table -> AodvSetupCheck.run(table, devices, results));
    overlay.ifPresent(table -> OverlaySetupCheck.run(table, results));
  }
}
