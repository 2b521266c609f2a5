package rollcall.publish;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.base.Lists;

/**
 * Works out the one edit that takes an address's PTRs from what the server holds to what is wanted.
 */
final class PtrUpdatePlan {
  final NameUpdate update = new NameUpdate();

  /** Where the PTRs lead that are not ours, or the CNAME in their place. */
  final List<Name> foreign;

  /** Whether what answered may be a wildcard, which only an update's prerequisite can tell. */
  final boolean contested;

  /** Where the PTR that the edit adds leads; null if it adds none. */
  final @Nullable Name added;

  /** Where our PTR leads after the edit; null if we then have none. */
  final @Nullable Name kept;

  /** A plan from a read, or from an earlier one that found nothing if {@code unread}. */
  PtrUpdatePlan(PtrState job, Name owner, PtrOnServer seen, boolean unread, long ttl) {
    Name wanted = job.wanted == null || seen.hidden() ? null : job.wanted.name;
    List<Record> ours =
        seen.hidden()
            ? Lists.map(
                job.claimedTargets(), target -> new PTRRecord(owner, DClass.IN, ttl, target))
            : Lists.filter(
                seen.records(),
                record ->
                    record instanceof PTRRecord && job.has(PtrOnServer.targetOf(record), true));
    foreign =
        Lists.map(
            Lists.filter(seen.records(), record -> !ours.contains(record)), PtrOnServer::targetOf);
    boolean fixTtl =
        !job.ttlChecked
            && !job.isWithheld()
            && foreign.isEmpty()
            && Lists.any(ours, record -> record.getTTL() != ttl);
    contested =
        ours.isEmpty() && !foreign.isEmpty() && !Lists.all(foreign, name -> job.has(name, false));
    boolean there = Lists.any(ours, record -> PtrOnServer.targetOf(record).equals(wanted));
    boolean write = there ? fixTtl : !job.isWithheld() && (foreign.isEmpty() || contested);
    added = write ? wanted : null;
    kept = write || there ? wanted : null;
    Lists.filter(ours, record -> fixTtl || !PtrOnServer.targetOf(record).equals(wanted))
        .forEach(update::delete);
    if (added != null) {
      addPrerequisites(owner, ours, unread);
      update.add(new PTRRecord(owner, DClass.IN, ttl, added));
    }
  }

  private void addPrerequisites(Name owner, List<Record> ours, boolean unread) {
    if (unread) {
      update.requireUnused(owner);
      return;
    }
    update.requireNo(owner, Type.CNAME);
    if (ours.isEmpty()) {
      update.requireNo(owner, Type.PTR);
    }
    update.requireExactly(ours);
  }
}
