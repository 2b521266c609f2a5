package rollcall.publish;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import rollcall.net.IpPrefix;

/** The faults of one zone and of single names in it: how each is worded, and when it ends. */
final class ZoneFaults {
  private final ZoneClient client;
  private final ServerHealth health;
  private final Name base;

  /** Whose PTRs the zone holds; null for a forward zone. */
  private final @Nullable IpPrefix subnet;

  private boolean updatedBefore;

  ZoneFaults(ZoneClient client, @Nullable IpPrefix subnet) {
    this.client = client;
    this.subnet = subnet;
    health = client.health;
    base = client.base;
  }

  /** The zone has been found; {@code wasMissing} if it is a reverse zone that was not there. */
  void onServed(boolean wasMissing) {
    if (health.hasDutyFaults()) {
      health.succeed(
          serving(),
          wasMissing
              ? "now has the reverse zone " + client.apex().toString(true)
              : "serves " + base.toString(true) + " again");
    }
  }

  void onRead() {
    if (health.hasDutyFaults()) {
      health.release(this, reading(), "answers for " + base.toString(true) + " again");
    }
  }

  /** The server says BADKEY to a question in the zone. */
  RetryLaterException keyRefused() throws RetryLaterException {
    return health.isKeyAcceptedOutside(base)
        ? health.fail(
            this,
            serving(),
            DnsServerException.KEY_REFUSED,
            "says BADKEY for "
                + base.toString(true)
                + " alone; give the key an ACL in that zone too")
        : health.failKey();
  }

  /** Makes the zone's absence a fault, as there are records to write in it. */
  RetryLaterException reportAbsence() {
    ZoneLocation absence = client.location();
    Name dname = absence.dname();
    if (dname != null) {
      return health.fail(
          this,
          serving(),
          "DNAME",
          "has a DNAME at "
              + dname.toString(true)
              + ", which would hide the "
              + (subnet == null
                  ? (client.singleName ? "public name " : "names in ") + base.toString(true)
                  : "PTRs of " + subnet)
              + ", so none is written; remove the DNAME");
    }
    return client.isMissingReverseZone()
        ? health.fail(
            this,
            serving(),
            "no zone",
            "has no reverse zone for "
                + subnet
                + ", so those addresses get no PTR; add the zone "
                + base.toString(true)
                + " or one above it, as rollcall dns-config prints when it is run again")
        : health.waitForZones(absence.rcode()).orElseGet(() -> notServed(absence.rcode()));
  }

  /** No record is wanted in the zone, so it does not matter whether it is served. */
  void onNotNeeded() {
    health.release(this, serving(), "need not serve " + base.toString(true) + " any more");
  }

  /** This run or an earlier one has written in the zone. */
  void onWritten() {
    updatedBefore = true;
  }

  void onUpdateAccepted() {
    if (health.hasDutyFaults()) {
      health.succeed(updating(), "takes updates to " + client.apex().toString(true) + " again");
    }
  }

  /** No update that the zone has refused is still to be made. */
  void onNothingRefused() {
    if (client.knownApex() != null && health.hasDutyFaults()) {
      health.release(
          this, updating(), "has no refused update to " + client.apex().toString(true) + " left");
      health.release(this, reading(), "has no failed question in " + base.toString(true) + " left");
    }
  }

  /** Records that the whole zone refuses updates, of which these kinds are wanted. */
  RetryLaterException refused(int rcode, Collection<RecordKind> kinds) throws RetryLaterException {
    String zone = client.apex().toString(true);
    String grant =
        client.singleName
            ? grantForName()
            : "allow the key to update " + RecordKind.list(kinds) + " records there";
    String advice = grant;
    if (rcode == Rcode.SERVFAIL) {
      advice = "its log says why, often a folder that it cannot write its journal to";
    } else if (rcode == Rcode.REFUSED && client.test(List.of()) == Rcode.REFUSED) {
      // An update-policy has nothing to say against an empty update, but a frozen zone has.
      advice =
          updatedBefore
              ? "it took them before, so the zone may be frozen, and changes wait for rndc thaw;"
                  + " else its log says why"
              : grant + ", or run rndc thaw if the zone is frozen";
    }
    return health.fail(
        this,
        updating(),
        Rcode.string(rcode),
        "answers " + Rcode.string(rcode) + " to updates of " + zone + "; " + advice);
  }

  /** All that the key needs for a public name. */
  String grantForName() {
    return "allow the key to update AAAA at "
        + base.toString(true)
        + " and TXT at "
        + client.markerName(base).toString(true);
  }

  /** Records a fault that one name has alone. */
  void failName(Name name, String problem) {
    health.fail(this, updating(name), problem, problem);
  }

  void failNameAsRefused(Name name) {
    failName(
        name,
        "takes other updates, but none to "
            + name.toString(true)
            + "; its log says why, and rollcall tries again from time to time");
  }

  void failNameAsStale(Name name) {
    failName(
        name,
        "keeps answering for "
            + name.toString(true)
            + " with what its updates contradict; if it is a secondary, make it follow its"
            + " primary");
  }

  void endNameFault(Name name) {
    if (health.hasDutyFaults()) {
      health.succeed(updating(name), "has no failed update to " + name.toString(true) + " left");
    }
  }

  /** The fault that keeps the zone from being read, if any. Any thread may ask. */
  Optional<String> readProblem() {
    return health.problem(List.of(serving(), reading()));
  }

  /** The fault that keeps a name from being read or written, if any. Any thread may ask. */
  Optional<String> problem(Name name) {
    return health.problem(List.of(serving(), reading(), updating(), updating(name)));
  }

  private String serving() {
    return "serve " + base;
  }

  private String reading() {
    return "read " + base;
  }

  private String updating() {
    return client.singleName ? "update public name " + base : "update zone " + client.knownApex();
  }

  private static String updating(Name name) {
    return "update name " + name;
  }

  RetryLaterException unreadable(Message reply) {
    String rcode = Rcode.string(reply.getRcode());
    return health
        .waitForZones(reply.getRcode())
        .orElseGet(
            () ->
                health.fail(
                    this,
                    reading(),
                    rcode,
                    "answers "
                        + rcode
                        + " to questions in "
                        + base.toString(true)
                        + "; its log says why"));
  }

  private RetryLaterException notServed(int rcode) {
    return health.fail(
        this,
        serving(),
        "not served",
        "does not serve "
            + base.toString(true)
            + " to this key ("
            + Rcode.string(rcode)
            + (client.singleName
                ? "); give the zone of that public name its server and key in a"
                    + " [[resolver.update.zone]]"
                : "); make it the primary for that zone"));
  }
}
