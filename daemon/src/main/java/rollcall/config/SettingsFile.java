package rollcall.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlParseResult;
import rollcall.agent.LinkSettings;
import rollcall.base.Text;
import rollcall.channel.ResolverClient;
import rollcall.hostsfile.HostsFileWriter;
import rollcall.log.LogSettings;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.resolver.ResolverPolicy;

/** Reads the configuration file. */
public final class SettingsFile {

  private static final List<Endpoint> DEFAULT_LISTEN =
      List.of(new Endpoint("::1", 5300), new Endpoint("127.0.0.1", 5300));

  private SettingsFile() {}

  /** Reads the tables that are not the main job's, and joins them to its settings. */
  public interface Extension<T> {
    /** Whether the file turns on something else that answers DNS questions. */
    boolean answersQueries(SettingsTable root);

    /** The whole configuration. Bad values are noted in their tables. */
    T read(SettingsTable root, ValueType<Path> path, Settings settings);
  }

  /** What {@link TopLevelPaths} reads, from a file in any form. */
  static Optional<Path> path(Path file, String text, String key) throws ConfigException {
    ConfigErrors problems = new ConfigErrors(file);
    Optional<Path> path =
        new SettingsTable(toml(text, problems), "", 0, problems)
            .optional(key, ValueType.path(file));
    if (path.isEmpty() && Pattern.compile("(?m)^\\s*" + key).matcher(text).find()) {
      problems.throwIfAny();
    }
    return path;
  }

  /** The settings in the text of a file. */
  public static <T> T parse(
      String text, Path file, CommandLineOverrides overrides, Extension<T> extension)
      throws ConfigException {
    ConfigErrors problems = new ConfigErrors(file);
    TomlParseResult toml = toml(text, problems);
    problems.throwIfAny();
    SettingsTable root = new SettingsTable(toml, "", 0, problems);
    ValueType<Path> path = ValueType.path(file);
    Optional<Path> stateDir = root.optional("state_dir", path);
    Optional<Path> socket = root.optional("control_socket", path);
    SettingsTable agent = root.tableOrEmpty("agent");
    List<LinkSettings> links =
        links(
            agent,
            flags(overrides.interfaces(), "--interface", ValueType.INTERFACE),
            overrides.ipv4());
    if (root.has("agent") && links.isEmpty() && !agent.hasProblems()) {
      agent.reject(
          "interfaces", "names no interface; list the LAN's, as in interfaces = [\"br0\"]");
    }
    SettingsTable resolver = root.tableOrEmpty("resolver");
    ResolverPolicy policy =
        ResolverSettingsReader.policy(
            resolver,
            flags(overrides.zone().stream().toList(), "--zone", ValueType.ZONE).stream()
                .findFirst());
    List<ResolverClient.Peer> resolvers = ChannelSettingsReader.resolvers(agent);
    Optional<ResolverPolicy> ownResolver =
        Optional.of(policy)
            .filter(on -> root.has("resolver") || (!links.isEmpty() && !agent.has("resolver")));

    Settings settings =
        new Settings(
            overrides.stateDir().or(() -> stateDir).orElse(Settings.DEFAULT_STATE),
            overrides.controlSocket().or(() -> socket).orElse(Settings.DEFAULT_SOCKET),
            links,
            agent.list("lease_files", path).orElse(List.of()),
            resolvers,
            ownResolver,
            resolver.optional("listen", ChannelSettingsReader.ADDRESS),
            resolver
                .table("update")
                .flatMap(update -> ResolverSettingsReader.updates(update, path)),
            resolver
                .table("hosts_file")
                .map(
                    table ->
                        table
                            .optional("path", filePath(path))
                            .orElse(HostsFileWriter.DEFAULT_PATH)),
            resolver
                .optional("history", ValueType.duration("0s", "3650d"))
                .orElse(Duration.ofDays(7)),
            HookSettingsReader.read(root, path, ownResolver.isPresent()),
            root.table("dns")
                .map(dns -> dns.list("listen", ValueType.endpoint(53)).orElse(DEFAULT_LISTEN))
                .orElse(List.of()),
            log(root.tableOrEmpty("log")),
            root.tableOrEmpty("metrics").optional("listen", ValueType.endpoint(9370)),
            web(root, path));
    T whole = extension.read(root, path, settings);
    boolean answers = settings.resolver().isPresent() || extension.answersQueries(root);
    if (!answers && root.has("dns")) {
      root.reject(
          "dns",
          "has nothing to answer from; remove [dns], or add [resolver], [ans], [aodv] or"
              + " [overlay]");
    } else if (!answers && links.isEmpty() && !root.has("agent")) {
      problems.add(0, "this turns nothing on; add [agent] with interfaces = [\"br0\"]");
    }
    root.rejectUnknown();
    problems.throwIfAny();
    return whole;
  }

  private static ValueType<Path> filePath(ValueType<Path> path) {
    return new ValueType<>(
        "a file's path in quotes",
        path.parser()
            .andThen(
                parsed -> parsed.map(Path::normalize).filter(file -> file.getParent() != null)));
  }

  private static Optional<WebSettings> web(SettingsTable root, ValueType<Path> path) {
    Optional<SettingsTable> web = root.table("web");
    return web.isPresent() ? Optional.of(WebSettings.read(web.get(), path)) : Optional.empty();
  }

  private static TomlParseResult toml(String text, ConfigErrors problems) {
    TomlParseResult toml = attempt(text);
    if (toml == null) {
      List<String> lines = text.lines().toList();
      problems.add(
          IntStream.range(0, lines.size())
                  .filter(i -> attempt(lines.get(i)) == null)
                  .findFirst()
                  .orElse(-1)
              + 1,
          "not valid TOML");
      return Toml.parse("");
    }
    // Later errors on a line are mostly echoes of its first.
    Set<Integer> lines = new HashSet<>();
    toml.errors().stream()
        .filter(error -> lines.add(error.position().line()))
        .limit(20)
        .forEach(
            error ->
                problems.add(error.position().line(), "not valid TOML: " + error.getMessage()));
    return toml;
  }

  /** Some mistakes, such as a # in a table's name, make the parser itself fail. */
  private static @Nullable TomlParseResult attempt(String text) {
    try {
      return Toml.parse(text + "\n");
    } catch (RuntimeException | StackOverflowError | AssertionError e) {
      return null;
    }
  }

  private static <T> List<T> flags(List<String> values, String flag, ValueType<T> type)
      throws ConfigException {
    List<T> parsed = new ArrayList<>();
    for (String value : values) {
      parsed.add(
          type.parser()
              .apply(value)
              .orElseThrow(
                  () ->
                      new ConfigException(
                          flag
                              + " must be "
                              + type.allowed()
                              + ", not \""
                              + Text.printable(value)
                              + "\".")));
    }
    return parsed;
  }

  private static List<LinkSettings> links(
      SettingsTable agent, List<String> chosen, boolean ipv4Flag) {
    boolean ipv4 = agent.optional("ipv4", ValueType.BOOLEAN).orElse(false) || ipv4Flag;
    boolean probe = agent.optional("probe", ValueType.BOOLEAN).orElse(true);
    Duration interval =
        agent
            .optional("sweep_interval", ValueType.duration("100ms", "7d"))
            .orElse(Duration.ofMinutes(5));
    Map<String, LinkSettings> links = new LinkedHashMap<>();
    Function<String, LinkSettings> plain =
        name -> new LinkSettings(name, List.of(), probe, interval, ipv4);
    agent
        .list("interfaces", ValueType.INTERFACE)
        .orElse(List.of())
        .forEach(name -> links.put(name, plain.apply(name)));
    Set<String> detailed = new HashSet<>();
    for (SettingsTable link : agent.tables("link")) {
      Optional<String> name = link.required("interface", ValueType.INTERFACE);
      List<IpPrefix> prefixes = link.list("prefixes", ValueType.PREFIX).orElse(List.of());
      if (!ipv4 && prefixes.stream().anyMatch(prefix -> prefix.base().isV4())) {
        link.reject("prefixes", "has an IPv4 prefix; remove it, or set ipv4 = true in [agent]");
      }
      boolean probed = link.optional("probe", ValueType.BOOLEAN).orElse(probe);
      if (name.isPresent() && !detailed.add(name.get())) {
        link.reject(
            "interface", "\"" + name.get() + "\" has another [[agent.link]] above; join the two");
      }
      name.ifPresent(
          present ->
              links.put(present, new LinkSettings(present, prefixes, probed, interval, ipv4)));
    }
    return chosen.isEmpty()
        ? List.copyOf(links.values())
        : chosen.stream().distinct().map(name -> links.computeIfAbsent(name, plain)).toList();
  }

  private static LogSettings log(SettingsTable log) {
    LogSettings.Level level =
        log.optional("level", ValueType.choice(List.of(LogSettings.Level.values())))
            .orElse(LogSettings.Level.INFO);
    ValueType<LogSettings> target =
        ValueType.text(
            "\"auto\", \"journal\", \"stderr\", \"syslog\" or a server such as"
                + " \"udp://192.0.2.1:514\"",
            text ->
                text.regionMatches(true, 0, "udp://", 0, 6)
                    ? Endpoint.parse(text.substring(6), 514)
                        .map(
                            server ->
                                new LogSettings(
                                    LogSettings.Target.SYSLOG, Optional.of(server), level))
                    : Text.constant(LogSettings.Target.class, text)
                        .map(named -> new LogSettings(named, Optional.empty(), level)));
    return log.optional("target", target)
        .orElse(new LogSettings(LogSettings.Target.AUTO, Optional.empty(), level));
  }
}
