package rollcall.resolver;

import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.HostId;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/** Applies Agents' reports to the table. */
final class ReportHandler {
  private static final long HOLD_RETRY = 60_000;
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  private final HostTable table;
  private final AgentSessions sessions;
  private final Timeline timeline;
  private final TokenBucket fullWarnings = new TokenBucket(1, 3_600_000);
  private final HostChangeLimit changeLimit = new HostChangeLimit();
  private LinkId lastLinkId = new LinkId("", "");

  ReportHandler(HostTable table, AgentSessions sessions, Timeline timeline) {
    this.table = table;
    this.sessions = sessions;
    this.timeline = timeline;
  }

  void onReport(String agent, AgentReport report) {
    LinkId linkId = linkId(agent, report.link());
    if (report instanceof AgentReport.HostState state) {
      onHostState(agent, state, OptionalLong.empty());
    } else if (report instanceof AgentReport.Alive alive) {
      onAlive(linkId, alive.host());
    } else if (report instanceof AgentReport.Absent absent) {
      onAbsent(linkId, absent.host());
    } else if (report instanceof AgentReport.Silent silent) {
      onSilent(linkId, silent);
    } else if (report instanceof AgentReport.LinkState link) {
      table.rules.onProbing(linkId, link.probing());
      if (link.probing() == AgentReport.Probing.ON) {
        ResolverPolicy policy = table.policy;
        table.commands.send(
            linkId,
            new AgentCommand.SetInterests(
                linkId.link(),
                policy.nameSources(),
                policy.temporary() != ResolverPolicy.Temporary.SKIP,
                policy.linkLocal()));
      }
      onLinkState(linkId, link);
    }
  }

  /** Consecutive reports are mostly of one link, and their hosts can share one object for it. */
  private LinkId linkId(String agent, String link) {
    if (!lastLinkId.agent().equals(agent) || !lastLinkId.link().equals(link)) {
      lastLinkId = new LinkId(agent, link);
    }
    return lastLinkId;
  }

  private void onLinkState(LinkId linkId, AgentReport.LinkState link) {
    boolean deprecatedChanged = table.publicNames.setDeprecated(linkId, link.deprecated());
    if (table.setPrefixes(linkId, link.prefixes()) || deprecatedChanged) {
      table.hosts().stream()
          .filter(host -> host.presenceOn(linkId) != null)
          .toList()
          .forEach(host -> table.review(host, "the link's prefixes changed"));
      table.commit();
      sessions.emitStatus(linkId.agent());
    }
  }

  /** Takes a host's state, and how long ago a new address in it was first seen. */
  void onHostState(String agent, AgentReport.HostState state, OptionalLong newAddressAge) {
    LinkId linkId = linkId(agent, state.link());
    Host host = table.host(state.host());
    HostOnLink presence = host == null ? null : host.presenceOn(linkId);
    if (state.addresses().isEmpty() && (presence == null || presence.isGone())) {
      return;
    }
    if (host != null && isUnprovenMove(host, linkId, state)) {
      return;
    }
    if (host == null) {
      host = admit(linkId, state.host());
      if (host == null) {
        return;
      }
    }
    if (presence == null || presence.isGone()) {
      table.commands.send(host, AgentCommand.RecheckHost::new);
      presence = host.onJoined(linkId, MomentOrDate.now(timeline));
    }
    if (newAddressAge.isPresent()) {
      host.onNewAddressSeen(timeline.now() - newAddressAge.getAsLong());
    }
    presence.onReport(state);
    applyPendingReports(host);
  }

  /** An Agent sees another's host only once it has an address for it within its own prefixes. */
  private static boolean isUnprovenMove(Host host, LinkId linkId, AgentReport.HostState state) {
    return Lists.all(state.addresses(), seen -> seen.address().isLinkLocal())
        && !Lists.any(host.presences(), presence -> presence.linkId.agent().equals(linkId.agent()));
  }

  /** While the Agent that had a host first still has it, one on another link cannot rename it. */
  private boolean isOutranked(Host host, HostOnLink presence, AgentReport.HostState state) {
    HostOnLink first = host.presences().get(0);
    return !first.linkId.agent().equals(presence.linkId.agent())
        && !sessions.isBehind(first.linkId.agent())
        && first.addresses().stream()
            .map(ConfirmedAddress::address)
            .filter(address -> !address.isLinkLocal())
            .noneMatch(
                address -> Lists.any(state.addresses(), seen -> seen.address().equals(address)));
  }

  private @Nullable Host admit(LinkId linkId, HostId id) {
    if (!table.makeRoom()) {
      table.commit();
      if (fullWarnings.take(timeline.now())) {
        LOG.warn(
            "the table is full of hosts that are online or pinned, so {} and later ones get no"
                + " name; raise resolver.max_hosts",
            id.mac());
      }
      table.commands.send(linkId, new AgentCommand.ForgetHost(linkId.link(), id));
      return null;
    }
    Host host = new Host(id, MomentOrDate.now(timeline));
    table.add(host);
    return host;
  }

  private void applyPendingReports(Host host) {
    long allowedAt = changeLimit.nextChangeAt(host, timeline.now());
    if (timeline.now() < allowedAt) {
      table.wake(host, allowedAt);
      return;
    }
    for (HostOnLink presence : host.presences()) {
      AgentReport.HostState state = presence.takePendingReport();
      if (state != null) {
        apply(host, presence, state);
      }
    }
    if (table.commit()) {
      changeLimit.onChanged(host, timeline.now());
    }
  }

  private void apply(Host host, HostOnLink presence, AgentReport.HostState state) {
    boolean renamed = false;
    boolean identified = false;
    boolean discoveryEnded = false;
    if (isOutranked(host, presence, state)) {
      presence.onClaimsOutranked(state);
    } else if (!state.addresses().isEmpty()) {
      renamed = applyClaims(host, presence, state.claims());
      identified = table.allocator.cards.onDhcpIdentities(host, state.dhcp());
      discoveryEnded = state.nameDiscoveryDone() && !host.nameDiscoveryDone();
    }
    if (identified) {
      table.allocator.retry(host);
    }
    if (discoveryEnded) {
      host.onNameDiscoveryDone();
    }
    boolean joined = presence.addresses().isEmpty();
    boolean readdressed =
        !state.addresses().containsAll(presence.addresses())
            || !presence.addresses().containsAll(state.addresses());
    if (state.addresses().isEmpty()) {
      leave(host, presence);
    } else {
      // Even if they are the same, as the Agent in this process keeps this very list.
      presence.onAddressesChanged(state.addresses());
    }
    if (readdressed || !host.isOnline()) {
      table.review(host, joined ? "the host joined" : "its addresses changed");
    } else if (renamed) {
      table.review(host, "it gave a name");
    } else if (discoveryEnded) {
      table.review(host, host.claims().isEmpty() ? "it gave no name" : "it gave no other name");
    } else if (identified) {
      table.review(host, "it gave a DHCP identity");
    }
  }

  /**
   * Takes the claims that this link has added, changed or withdrawn, and says whether that changed
   * any.
   */
  private static boolean applyClaims(
      Host host, HostOnLink presence, Map<ClaimSource, String> reported) {
    Map<ClaimSource, String> claims = host.claims();
    for (Map.Entry<ClaimSource, String> claim : reported.entrySet()) {
      if (!claim.getValue().equals(presence.claims().get(claim.getKey()))) {
        claims = claim.getKey().add(claims, claim.getValue());
      }
    }
    for (Map.Entry<ClaimSource, String> earlier : presence.claims().entrySet()) {
      if (!reported.containsKey(earlier.getKey())
          && earlier.getValue().equals(claims.get(earlier.getKey()))) {
        claims = earlier.getKey().remove(claims);
      }
    }
    boolean changed = !claims.equals(host.claims());
    presence.onClaimsApplied(reported);
    host.onClaimsChanged(claims.equals(reported) ? reported : claims);
    return changed;
  }

  private void leave(Host host, HostOnLink presence) {
    host.onLeft(presence);
    if (host.isOnline() && host.presences().get(0).onNoLongerOutranked()) {
      table.wake(host, timeline.now());
    }
  }

  private void onAlive(LinkId linkId, HostId id) {
    Host host = table.host(id);
    HostOnLink presence = host == null ? null : host.presenceOn(linkId);
    if (host != null && presence != null) {
      if (presence.isAbsent()) {
        table.markPresenceChanged(host);
      }
      host.onAlive(presence, MomentOrDate.now(timeline));
      table.markTimesChanged(host);
      table.allocator.onAlive(host);
      table.commit();
    }
  }

  private void onAbsent(LinkId linkId, HostId id) {
    Host host = table.host(id);
    HostOnLink presence = host == null ? null : host.presenceOn(linkId);
    if (host != null && presence != null && !presence.isGone() && !presence.isAbsent()) {
      presence.onAbsent();
      table.markPresenceChanged(host);
      table.commit();
    }
  }

  private void onSilent(LinkId linkId, AgentReport.Silent silent) {
    Host host = table.host(silent.host());
    HostOnLink presence = host == null ? null : host.presenceOn(linkId);
    if (host == null || presence == null || presence.isGone()) {
      return;
    }
    if (presence.silence() > 0 && table.rules.probingOn(linkId) == AgentReport.Probing.UNKNOWN) {
      // A version 1 Agent never calls a host absent, so its second silent sweep stands for that.
      onAbsent(linkId, host.id);
    }
    host.onSilent(presence, silent.millis());
    table.markTimesChanged(host);
    if (presence.silence() >= table.policy.lifetimes().offlineAfter().toMillis()) {
      leave(host, presence);
      table.commands.send(linkId, new AgentCommand.ForgetHost(linkId.link(), host.id));
      table.review(host, "silent for longer than offline_after");
      table.commit();
    } else if (table.rules.isProbed(linkId)
        && SeveralCards.isLeftBehind(
            host, presence, silent.millis(), table.allocator::holders, timeline)) {
      table.commands.send(linkId, new AgentCommand.RecheckHost(linkId.link(), host.id));
    }
  }

  void onHostTimer(Host host) {
    if (Lists.any(host.presences(), HostOnLink::hasPendingReport)) {
      applyPendingReports(host);
    }
    if (table.allocator.isWaiting(host)) {
      table.review(host, "the host joined");
    } else if (Lists.any(
        host.presences(), presence -> sessions.isBehind(presence.linkId.agent()))) {
      // For all that is known here, it is back.
      table.wake(host, timeline.now() + HOLD_RETRY);
    } else {
      table.review(host, "its hold ended");
    }
    table.commit();
  }
}
