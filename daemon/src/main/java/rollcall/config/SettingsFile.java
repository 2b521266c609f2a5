package rollcall.config;

import java.io.IOException;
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
import rollcall.channel.Uplink;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.net.Text;
import rollcall.resolver.Policy;

/** Reads the configuration file. */
public final class SettingsFile {
  private static final int SIZE_LIMIT = 16 << 20;
  private static final List<Endpoint> DEFAULT_LISTEN =
      List.of(new Endpoint("::1", 5300), new Endpoint("127.0.0.1", 5300));

  private SettingsFile() {}

  /** The settings in a file. */
  public static Settings read(Path file, Overrides overrides) throws ConfigException {
    return parse(text(file), file, overrides);
  }

  /**
   * One of the paths at the top of a file, even if other settings in it are bad or not yet filled
   * in.
   */
  public static Optional<Path> path(Path file, String key) throws ConfigException {
    Problems problems = new Problems(file);
    String text = text(file);
    Optional<Path> path =
        new Table(toml(text, problems), "", 0, problems).optional(key, Form.path(file));
    if (path.isEmpty() && Pattern.compile("(?m)^\\s*" + key).matcher(text).find()) {
      problems.raise();
    }
    return path;
  }

  private static String text(Path file) throws ConfigException {
    try {
      return Text.readFile(file, SIZE_LIMIT);
    } catch (IOException e) {
      throw new ConfigException(
          "cannot read the configuration " + file + ": " + Text.cause(e) + ".");
    }
  }

  /** The settings with no file: an Agent, a Resolver and the DNS listener. */
  public static Settings defaults(Overrides overrides) throws ConfigException {
    return parse("[resolver]\n[dns]\n", Settings.DEFAULT_FILE, overrides);
  }

  /** The settings in the text of a file. */
  public static Settings parse(String text, Path file, Overrides overrides) throws ConfigException {
    Problems problems = new Problems(file);
    TomlParseResult toml = toml(text, problems);
    problems.raise();
    Table root = new Table(toml, "", 0, problems);
    Form<Path> path = Form.path(file);
    Optional<Path> stateDir = root.optional("state_dir", path);
    Optional<Path> socket = root.optional("control_socket", path);
    Table agent = root.tableOrEmpty("agent");
    List<LinkSettings> links =
        links(agent, flags(overrides.interfaces(), "--interface", Form.INTERFACE));
    if (root.has("agent") && links.isEmpty() && !agent.hasProblems()) {
      agent.complain(
          "interfaces", "names no interface; list the LAN's, as in interfaces = [\"br0\"]");
    }
    Table resolver = root.tableOrEmpty("resolver");
    Policy policy =
        ResolverSettings.policy(
            resolver,
            flags(overrides.zone().stream().toList(), "--zone", Form.ZONE).stream().findFirst());
    List<Uplink.Peer> resolvers = ChannelSettings.resolvers(agent);
    Optional<Policy> ownResolver =
        Optional.of(policy)
            .filter(on -> root.has("resolver") || (!links.isEmpty() && !agent.has("resolver")));
    Serverless serverless = Serverless.read(root, path, ownResolver);
    Settings settings =
        new Settings(
            overrides.stateDir().or(() -> stateDir).orElse(Settings.DEFAULT_STATE),
            overrides.controlSocket().or(() -> socket).orElse(Settings.DEFAULT_SOCKET),
            links,
            agent.list("lease_files", path).orElse(List.of()),
            resolvers,
            ownResolver,
            resolver.optional("listen", ChannelSettings.ADDRESS),
            resolver.table("update").flatMap(update -> ResolverSettings.updates(update, path)),
            root.table("dns")
                .map(dns -> dns.list("listen", Form.endpoint(53)).orElse(DEFAULT_LISTEN))
                .orElse(List.of()),
            serverless,
            log(root.tableOrEmpty("log")),
            root.tableOrEmpty("metrics").optional("listen", Form.endpoint(9370)));
    boolean answers = settings.resolver().isPresent() || Serverless.isWanted(root);
    if (!answers && root.has("dns")) {
      root.complain(
          "dns",
          "has nothing to answer from; remove [dns], or add [resolver], [ans], [aodv] or"
              + " [overlay]");
    } else if (!answers && links.isEmpty() && !root.has("agent")) {
      problems.add(0, "this turns nothing on; add [agent] with interfaces = [\"br0\"]");
    }
    root.rejectUnknown();
    problems.raise();
    return settings;
  }

  private static TomlParseResult toml(String text, Problems problems) {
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

  private static <T> List<T> flags(List<String> values, String flag, Form<T> form)
      throws ConfigException {
    List<T> parsed = new ArrayList<>();
    for (String value : values) {
      parsed.add(
          form.parser()
              .apply(value)
              .orElseThrow(
                  () ->
                      new ConfigException(
                          flag
                              + " must be "
                              + form.allowed()
                              + ", not \""
                              + Text.printable(value)
                              + "\".")));
    }
    return parsed;
  }

  private static List<LinkSettings> links(Table agent, List<String> chosen) {
    boolean probe = agent.optional("probe", Form.BOOLEAN).orElse(true);
    Duration interval =
        agent
            .optional("sweep_interval", Form.duration("100ms", "7d"))
            .orElse(Duration.ofMinutes(5));
    Map<String, LinkSettings> links = new LinkedHashMap<>();
    Function<String, LinkSettings> plain =
        name -> new LinkSettings(name, List.of(), probe, interval);
    agent
        .list("interfaces", Form.INTERFACE)
        .orElse(List.of())
        .forEach(name -> links.put(name, plain.apply(name)));
    Set<String> detailed = new HashSet<>();
    for (Table link : agent.tables("link")) {
      Optional<String> name = link.required("interface", Form.INTERFACE);
      List<IpPrefix> prefixes = link.list("prefixes", Form.PREFIX).orElse(List.of());
      boolean probed = link.optional("probe", Form.BOOLEAN).orElse(probe);
      if (name.isPresent() && !detailed.add(name.get())) {
        link.complain(
            "interface", "\"" + name.get() + "\" has another [[agent.link]] above; join the two");
      }
      name.ifPresent(
          present -> links.put(present, new LinkSettings(present, prefixes, probed, interval)));
    }
    return chosen.isEmpty()
        ? List.copyOf(links.values())
        : chosen.stream().distinct().map(name -> links.computeIfAbsent(name, plain)).toList();
  }

  private static Settings.Log log(Table log) {
    Settings.Level level =
        log.optional("level", Form.choice(List.of(Settings.Level.values())))
            .orElse(Settings.Level.INFO);
    Form<Settings.Log> target =
        Form.text(
            "\"auto\", \"journal\", \"stderr\", \"syslog\" or a server such as"
                + " \"udp://192.0.2.1:514\"",
            text ->
                text.regionMatches(true, 0, "udp://", 0, 6)
                    ? Endpoint.parse(text.substring(6), 514)
                        .map(
                            server ->
                                new Settings.Log(
                                    Settings.Target.SYSLOG, Optional.of(server), level))
                    : Text.constant(Settings.Target.class, text)
                        .map(named -> new Settings.Log(named, Optional.empty(), level)));
    return log.optional("target", target)
        .orElse(new Settings.Log(Settings.Target.AUTO, Optional.empty(), level));
  }
}
