package rollcall.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.agent.LinkSettings;
import rollcall.channel.ResolverClient;
import rollcall.hook.HookCommand;
import rollcall.log.LogSettings;
import rollcall.net.Endpoint;
import rollcall.publish.UpdateSettings;
import rollcall.resolver.ResolverPolicy;

/**
 * What the configuration says of the main job. A part that is absent is off.
 *
 * @param links those that the Agent watches
 * @param resolvers those on other machines that it reports to
 * @param agentListen where the Resolver takes Agents
 * @param hostsFile where the Resolver keeps its records in the form of /etc/hosts
 * @param history how long the Resolver keeps events
 * @param dnsListen where the DNS listener answers
 */
public record Settings(
    Path stateDir,
    Path controlSocket,
    List<LinkSettings> links,
    List<Path> leaseFiles,
    List<ResolverClient.Peer> resolvers,
    Optional<ResolverPolicy> resolver,
    Optional<Endpoint> agentListen,
    Optional<UpdateSettings> updates,
    Optional<Path> hostsFile,
    Duration history,
    Optional<HookCommand> hook,
    List<Endpoint> dnsListen,
    LogSettings log,
    Optional<Endpoint> metrics,
    Optional<WebSettings> web) {

  public static final Path DEFAULT_STATE = Path.of("/var/lib/rollcall");

  public static final Path DEFAULT_FILE = Path.of("/etc/rollcall/rollcall.toml");

  public static final Path DEFAULT_SOCKET = Path.of("/run/rollcall/control.sock");

  /** The Resolver's forward zones, the main one first; none if it is off. */
  public List<Name> zones() {
    return resolver.map(ResolverPolicy::zones).orElse(List.of());
  }

  /** The public names of the Resolver's pins. */
  public List<Name> publicNames() {
    return resolver.map(ResolverPolicy::publicNames).orElse(List.of());
  }

  /** The files of the keys for DNS servers. */
  public List<Path> updateKeys() {
    return updates.map(UpdateSettings::keyFiles).orElse(List.of());
  }

  /** The names of the settings that only a restart can change, where the other's differ. */
  public List<String> needingRestart(Settings other) {
    Map<String, Function<LinkSettings, Object>> ofLink =
        new TreeMap<>(
            Map.of(
                "agent.link.prefixes",
                LinkSettings::prefixes,
                "agent.ipv4",
                LinkSettings::ipv4,
                "agent.probe",
                LinkSettings::probe,
                "agent.sweep_interval",
                LinkSettings::sweepInterval));
    Map<String, Function<Settings, Object>> ofAll =
        new TreeMap<>(
            Map.of(
                "state_dir",
                Settings::stateDir,
                "control_socket",
                Settings::controlSocket,
                "agent.interfaces",
                settings ->
                    settings.links.stream().map(LinkSettings::name).collect(Collectors.toSet())));
    ofAll.values().removeIf(setting -> setting.apply(this).equals(setting.apply(other)));
    ofLink
        .values()
        .removeIf(
            setting ->
                links.stream()
                    .allMatch(
                        link ->
                            other.links.stream()
                                .allMatch(
                                    same ->
                                        !same.name().equals(link.name())
                                            || setting.apply(same).equals(setting.apply(link)))));
    return Stream.concat(ofAll.keySet().stream(), ofLink.keySet().stream()).toList();
  }

  /** These, with what only a restart can change taken from the running ones. */
  public Settings withFixedOf(Settings running) {
    return new Settings(
        running.stateDir,
        running.controlSocket,
        running.links,
        leaseFiles,
        resolvers,
        resolver,
        agentListen,
        updates,
        hostsFile,
        history,
        hook,
        dnsListen,
        log,
        metrics,
        web);
  }

  /** These, for a daemon whose standard error nobody reads. */
  public Settings detached() {
    return log.target() != LogSettings.Target.AUTO
        ? this
        : new Settings(
            stateDir,
            controlSocket,
            links,
            leaseFiles,
            resolvers,
            resolver,
            agentListen,
            updates,
            hostsFile,
            history,
            hook,
            dnsListen,
            new LogSettings(LogSettings.Target.SYSLOG, Optional.empty(), log.level()),
            metrics,
            web);
  }
}
