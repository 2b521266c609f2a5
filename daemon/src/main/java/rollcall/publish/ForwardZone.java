package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.loop.Timeline;
import rollcall.net.MacDigest;
import rollcall.net.NumberedName;
import rollcall.records.NameRecords;
import rollcall.records.WantedName;

/** Reads and updates the names of one forward zone, a batch at a time, or one public name. */
final class ForwardZone implements ZoneQueue.Worker<ForwardNameState> {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  /**
   * A name that keeps differing from what was read is tried at once this often, then at each poll.
   */
  private static final int QUICK_RETRIES = 5;

  /** After this many tries, about two minutes' worth, that is a fault. */
  private static final int RETRIES_BEFORE_FAULT = 30;

  /** A policy that bars the numbered forms of a name too must not rename a host for ever. */
  private static final int LAST_NUMBER_AFTER_REFUSAL = 9;

  /** How long a leased address waits for the DHCP server's own A. */
  private static final long DHCP_SERVER_WAIT = 3000;

  /**
   * The state does not say which prefixes are deprecated, so a public name waits for the Agent to.
   */
  private static final long LINK_STATE_WAIT = 2000;

  final ZoneQueue<ForwardNameState> queue;
  final DhcpServerGuards guards;
  final BarredRecords barred;

  private final ZoneClient zone;
  private final boolean configured;
  private final PublisherContext context;
  private final ForwardRecords names;
  private final ReverseRecords reverse;
  private final PinReplication pinReplication;
  private boolean toldOfLeftovers;

  /** A zone that is in the settings if {@code configured}, and else is only being emptied. */
  ForwardZone(
      ZoneClient zone,
      boolean configured,
      PublisherContext context,
      ForwardRecords names,
      ReverseRecords reverse,
      PinReplication pinReplication) {
    this.zone = zone;
    this.configured = configured;
    this.context = context;
    this.names = names;
    this.reverse = reverse;
    this.pinReplication = pinReplication;
    queue = new ZoneQueue<>(zone, context.clock(), this);
    guards = new DhcpServerGuards(zone.base, context.journal(), context.dhcpGuard());
    barred = new BarredRecords(queue);
  }

  @Override
  public boolean isAlwaysNeeded() {
    return configured;
  }

  @Override
  public boolean needsZone(ForwardNameState job) {
    return job.entry != null;
  }

  @Override
  public void onAbsentButNotNeeded() {
    if (!toldOfLeftovers && !queue.jobs().isEmpty()) {
      LOG.info(
          "the DNS server {} does not serve {}, so rollcall cannot remove what it once wrote there;"
              + " if that zone is on another server, list it in a [[resolver.update.zone]]",
          zone.health.server.address(),
          zone.base.toString(true));
    }
    toldOfLeftovers = true;
  }

  @Override
  public void onPoll() throws RetryLaterException {
    barred.recheck();
  }

  /** An earlier run may have written the name. */
  void onRestored(ForwardNameState job) {
    zone.faults.onWritten();
    queue.add(job, false);
    if (zone.singleName && configured) {
      queue.backOff(new RetryLaterException(context.clock().getAsLong() + LINK_STATE_WAIT));
    }
  }

  /** The name has gained a leased address, for which a DHCP server may be writing its own A. */
  void onNewLease(ForwardNameState job) {
    queue.delay(job, context.clock().getAsLong() + DHCP_SERVER_WAIT);
  }

  void forget(ForwardNameState job) {
    queue.forget(job);
    guards.forget(job.name);
    barred.onNotHeldUp(job);
  }

  @Override
  public void run(ZoneQueue<ForwardNameState> same, List<ForwardNameState> batch)
      throws RetryLaterException {
    // A PTR may lead to the name that a host had before the state was lost.
    if (!names.reportMarkers(reverse.readNew(batch)).isEmpty()) {
      batch.forEach(job -> queue.add(job, true));
      return;
    }
    Map<ForwardNameState, NameOnServer> states = read(batch);
    if (appliesAdminChange(states.keySet()) || reportsUnknownMarkers(states)) {
      batch.forEach(job -> queue.add(job, true));
      return;
    }
    learnGuards(states);
    List<NameRecords> taken = new ArrayList<>();
    try {
      write(batch, states, taken);
    } finally {
      if (!taken.isEmpty()) {
        context.feedback().onNamesTaken(taken);
      }
    }
    List<WantedName> verdicts = WantedNameAudit.run(zone, barred, states.keySet(), names::has);
    if (!verdicts.isEmpty()) {
      context.feedback().onWantedNamesChecked(verdicts);
    }
  }

  /**
   * Plans and sends each name's edit. Entries whose names are someone else's go to {@code taken}.
   */
  private void write(
      List<ForwardNameState> batch,
      Map<ForwardNameState, NameOnServer> states,
      List<NameRecords> taken)
      throws RetryLaterException {
    UpdateBatch likely = new UpdateBatch(zone, context.journal(), barred::findInZone);
    UpdateBatch mayConflict = new UpdateBatch(zone, context.journal(), barred::findInZone);
    for (ForwardNameState job : batch) {
      NameOnServer read = states.get(job);
      NameOnServer state = read == null ? NameOnServer.absent(zone, job.name) : read;
      ForwardUpdatePlan whole = new ForwardUpdatePlan(job, job.entry, state, rulesFor(job));
      ForwardUpdatePlan plan = context.freshness().limit(job, state, whole);
      if (!whole.equals(plan)) {
        queue.postpone(job);
      }
      if (plan == null) {
        job.inSync = false;
      } else if (isEdit(job, state, plan, taken)) {
        if (sharesAdminChanges() && read == null && plan.marker != null) {
          pinReplication.requireNoUnknownChange(plan.update, zone.base, plan.marker.owner());
        }
        names.journalBeforeSending(job, state, plan);
        (isContested(state, plan) ? mayConflict : likely)
            .add(
                plan.update,
                read == null,
                result -> {
                  onResult(job, state, plan, result, taken);
                  if (whole.equals(plan) && result == UpdateBatch.Result.DONE) {
                    job.differsSince = Timeline.NEVER;
                  }
                });
      }
    }
    likely.finish();
    mayConflict.finish();
  }

  private WriteRules rulesFor(ForwardNameState job) {
    WithheldReason leases = null;
    if (guards.isServerSeen()) {
      leases = WithheldReason.LEFT_TO_DHCP_SERVER;
    } else if (queue.isDelayed(job)) {
      leases = WithheldReason.WAITING_FOR_DHCP_SERVER;
    }
    return new WriteRules(
        context.ttl(), guards.style(), leases, barred.at(job), guards.hasGuardAt(job.name));
  }

  /** Reads all but the new names, which are written unread: their prerequisites guard them. */
  private Map<ForwardNameState, NameOnServer> read(List<ForwardNameState> batch)
      throws RetryLaterException {
    List<ForwardNameState> unsure =
        batch.stream()
            .filter(job -> !job.assumedAbsent || job.entry == null || job.entry.isEmpty())
            .toList();
    List<NameOnServer> read =
        NameOnServer.read(zone, unsure.stream().map(job -> job.name).toList());
    Map<ForwardNameState, NameOnServer> states = new LinkedHashMap<>();
    for (int i = 0; i < unsure.size(); i++) {
      ForwardNameState job = unsure.get(i);
      NameOnServer state = read.get(i);
      job.inUse = job.inUse && state.exists() && state.marked().isEmpty();
      job.assumedAbsent &= state.isAbsent();
      states.put(job, state);
    }
    return states;
  }

  private boolean sharesAdminChanges() {
    return context.freshness().isShared() && !zone.singleName;
  }

  private boolean appliesAdminChange(Set<ForwardNameState> read) throws RetryLaterException {
    return sharesAdminChanges()
        && pinReplication.applyFromZone(
            zone,
            read.stream()
                .flatMap(job -> Stream.ofNullable(job.entry))
                .flatMap(entry -> entry.owners().stream())
                .map(MacDigest::of)
                .toList());
  }

  /** Says whether the Resolver knows the host of one, and so may have changed its entries. */
  private boolean reportsUnknownMarkers(Map<ForwardNameState, NameOnServer> states)
      throws RetryLaterException {
    List<NameOnServer> unknown = new ArrayList<>();
    states.forEach(
        (job, state) -> {
          if (state.marker() != null && job.isUnknownMarker(state.marker())) {
            unknown.add(state);
          }
        });
    return !names.reportMarkers(NameOnServer.markedAmong(zone, unknown)).isEmpty();
  }

  private void learnGuards(Map<ForwardNameState, NameOnServer> states) throws RetryLaterException {
    Map<NameOnServer, DhcpServerGuards.Observation> news = new LinkedHashMap<>();
    states.forEach(
        (job, state) -> {
          // A marker of another version does not say which records are rollcall's.
          if (job.entry != null
              && !job.isPublic()
              && (state.marker() != null || state.markerSet().isEmpty())) {
            guards
                .newsAt(job.entry, state, job.markerIn(state, rulesFor(job)))
                .ifPresent(found -> news.put(state, found));
          }
        });
    // Another Resolver's A must not pass for a DHCP server's.
    NameOnServer.confirmed(zone, List.copyOf(news.keySet()))
        .forEach(state -> guards.accept(requireNonNull(news.get(state))));
    if (guards.learn()) {
      queue.jobs().forEach(job -> job.guardCorrected = false);
      queue.auditAll();
    }
  }

  /** Carries out a plan that needs no update, or else says that it has one to send. */
  private boolean isEdit(
      ForwardNameState job, NameOnServer state, ForwardUpdatePlan plan, List<NameRecords> taken)
      throws RetryLaterException {
    job.ttlChecked = true;
    job.assumedAbsent &= plan.addresses.withheld.isEmpty();
    if (plan.action != ForwardUpdatePlan.Action.NONE && !job.confirmed.isEmpty()) {
      job.confirmed = job.confirmed.stream().filter(state.addresses()::contains).toList();
    }
    switch (plan.action) {
      case NONE -> {
        // The journal lets go of a name only if the marker is gone on the primary too.
        if (plan.marker == null
            && !job.journaledOwners().isEmpty()
            && zone.contradicts(state.markerAsRead())) {
          retry(job);
        } else {
          onInSync(job, plan);
        }
      }
      case TAKEN -> {
        job.inSync = false;
        int rcode = zone.test(List.of(groundsForTaken(job, state)));
        if (ZoneClient.isConflict(rcode)) {
          job.inUse = false;
          retry(job);
        } else if (job.isPublic()) {
          // The audit that follows any change to the zone looks again.
          zone.faults.failName(job.name, state.obstacle());
        } else if (rcode != Rcode.NOERROR && !zone.takesUpdates()) {
          // The host could not be published under another name either.
          queue.postpone(job);
        } else {
          taken.add(requireNonNull(job.entry));
        }
      }
      case BARRED -> {
        job.assumedAbsent = false;
        job.barred = true;
        barred.onHeldUp(job);
      }
      default -> {
        return true;
      }
    }
    return false;
  }

  /** What must hold on the primary, lest a stale read or a wildcard cost a host its name. */
  private static NameUpdate groundsForTaken(ForwardNameState job, NameOnServer state) {
    NameUpdate grounds = state.markerAsRead();
    if (job.inUse) {
      grounds.requireInUse(job.name);
      IntStream.of(Type.DHCID, Type.TXT)
          .filter(type -> state.set(type).isEmpty())
          .forEach(type -> grounds.requireNo(job.name, type));
    }
    return grounds;
  }

  private static boolean isContested(NameOnServer state, ForwardUpdatePlan plan) {
    return plan.action == ForwardUpdatePlan.Action.CREATE && state.exists();
  }

  private void onResult(
      ForwardNameState job,
      NameOnServer state,
      ForwardUpdatePlan plan,
      UpdateBatch.Result result,
      List<NameRecords> taken)
      throws RetryLaterException {
    switch (result) {
      case DONE -> {
        job.guardCorrected |= plan.correctsGuard;
        logPublicName(state, plan);
        if (plan.action != ForwardUpdatePlan.Action.REMOVE
            || (job.entry == null && plan.marker == null)) {
          onInSync(job, plan);
        } else {
          job.wrote(plan);
          retry(job);
        }
      }
      case KIND_BARRED -> {
        barred.onHeldUp(job);
        queue.add(job, true);
      }
      case REFUSED -> onRefused(job, state, plan, taken);
      default -> {
        job.inUse |= result == UpdateBatch.Result.CONFLICT && isContested(state, plan);
        if (result == UpdateBatch.Result.CONFLICT
            && state.markerSet().isEmpty()
            && job.written() != null) {
          // The marker that seemed lost is on the primary, so reading again at once is no use.
          job.conflicts = Math.max(job.conflicts, QUICK_RETRIES);
        }
        retry(job);
      }
    }
  }

  /** A new setting is no change to the table, so the Resolver does not log these. */
  private static void logPublicName(NameOnServer state, ForwardUpdatePlan plan) {
    boolean was = state.marker() != null && state.marker().isPublic();
    if (was != (plan.marker != null && plan.marker.isPublic())) {
      LOG.info(
          "the public name {} is {}",
          state.name().toString(true),
          was ? "removed from DNS" : "in DNS");
    }
  }

  private void onRefused(
      ForwardNameState job, NameOnServer state, ForwardUpdatePlan plan, List<NameRecords> taken)
      throws RetryLaterException {
    NameRecords entry = job.entry;
    // A marker that was written and is not seen may only be missing from a stale read.
    boolean unpublished =
        !plan.addresses.added.isEmpty()
            && state.marked().isEmpty()
            && (job.written() == null || !state.markerSet().isEmpty())
            && plan.addresses.added.containsAll(plan.addresses.own);
    if (entry != null
        && unpublished
        && (entry.wanted() == null
            || NumberedName.of(job.name.getLabelString(0)).number() < LAST_NUMBER_AFTER_REFUSAL)
        && barred.isWholeNameBarred(job.name)) {
      LOG.info(
          "the DNS server {} bars the name {}",
          zone.health.server.address(),
          job.name.toString(true));
      taken.add(entry);
    } else if (barred.findAt(job, plan.update.kinds()) || job.conflicts == 0) {
      // Even with no cause found, a zone that was frozen may have been thawed since.
      retry(job);
    }
  }

  private void retry(ForwardNameState job) {
    if (job.conflicts++ < QUICK_RETRIES) {
      queue.add(job, true);
      return;
    }
    queue.postpone(job);
    if (job.conflicts > RETRIES_BEFORE_FAULT) {
      zone.faults.failNameAsStale(job.name);
    }
  }

  private void onInSync(ForwardNameState job, ForwardUpdatePlan plan) {
    if (plan.isLimitedByPolicy()) {
      barred.onHeldUp(job);
    } else {
      barred.onNotHeldUp(job);
    }
    names.markInSync(job, plan);
  }
}
