package rollcall.service;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.agent.LinkSettings;
import rollcall.base.Text;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.config.SettingsFile;
import rollcall.config.SettingsTable;
import rollcall.config.SettingsText;
import rollcall.config.ValueType;
import rollcall.serverless.ServerlessSettings;

/** Everything that the configuration file says. */
public record AllSettings(Settings main, ServerlessSettings serverless) {
  private static final SettingsFile.Extension<AllSettings> WITH_SERVERLESS =
      new SettingsFile.Extension<>() {
        @Override
        public boolean answersQueries(SettingsTable root) {
          return ServerlessSettings.isConfigured(root);
        }

        @Override
        public AllSettings read(SettingsTable root, ValueType<Path> path, Settings main) {
          return new AllSettings(main, ServerlessSettings.read(root, path, main.zones()));
        }
      };

  /** The one in a file. */
  public static AllSettings read(Path file, CommandLineOverrides overrides) throws ConfigException {
    return parse(SettingsText.read(file), file, overrides);
  }

  /** The one with no file: an Agent, a Resolver and the DNS listener. */
  public static AllSettings defaults(CommandLineOverrides overrides) throws ConfigException {
    return parse("[resolver]\n[dns]\n", Settings.DEFAULT_FILE, overrides);
  }

  /** The one in the text of a file. */
  public static AllSettings parse(String text, Path file, CommandLineOverrides overrides)
      throws ConfigException {
    return SettingsFile.parse(text, file, overrides, WITH_SERVERLESS);
  }

  /** This, with other settings for the main job. */
  public AllSettings with(Settings other) {
    return new AllSettings(other, serverless);
  }

  /** The files of all keys. */
  public List<Path> keyFiles() {
    return Stream.concat(main.updateKeys().stream(), serverless.keyFiles()).distinct().toList();
  }

  /** The domains that it names. */
  List<Name> domains() {
    return Stream.concat(main.zones().stream(), serverless.domains()).distinct().toList();
  }

  /** What it turns on, in a line for the log. */
  String describe() {
    List<String> jobs = new ArrayList<>();
    if (!main.links().isEmpty()) {
      jobs.add(
          "watching " + String.join(", ", main.links().stream().map(LinkSettings::name).toList()));
    }
    main.resolvers().forEach(peer -> jobs.add("reporting to " + peer.address()));
    main.agentListen().ifPresent(endpoint -> jobs.add("taking Agents on " + endpoint));
    main.resolver().ifPresent(policy -> jobs.add("zone " + policy.zone().toString(true)));
    main.updates().ifPresent(updates -> jobs.add("updating " + updates.defaultServer().endpoint()));
    main.hostsFile().ifPresent(file -> jobs.add("writing " + file));
    main.hook().ifPresent(hook -> jobs.add("running " + Text.printable(hook.program())));
    serverless.describe().forEach(jobs::add);
    main.dnsListen().forEach(endpoint -> jobs.add("answering on " + endpoint));
    if (main.web().isPresent()) {
      jobs.add("the page on http://" + main.web().get().listen() + "/");
    }
    if (main.resolver().isPresent()
        && main.updates().isEmpty()
        && main.dnsListen().isEmpty()
        && main.hostsFile().isEmpty()
        && !serverless.servesHosts()) {
      jobs.add("no DNS, as there is no [resolver.update], [resolver.hosts_file] or [dns]");
    }
    return String.join("; ", jobs);
  }
}
