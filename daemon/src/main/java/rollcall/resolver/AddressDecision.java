package rollcall.resolver;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.report.AddressEvidence;
import rollcall.report.ConfirmedAddress;

/**
 * Where one of a host's addresses belongs, and which records it may have.
 *
 * @param pin set if the address has a pin of its own
 * @param linkLocalPointer whether the listener and the hosts file name it, though no server does
 * @param whyNoForward why it gets no AAAA; empty if it does
 */
record AddressDecision(
    HostOnLink presence,
    ConfirmedAddress confirmed,
    Name zone,
    @Nullable Pin pin,
    boolean pointer,
    boolean linkLocalPointer,
    String whyNoForward) {
  IpAddress address() {
    return confirmed.address();
  }

  boolean forward() {
    return whyNoForward.isEmpty();
  }

  boolean isLeased() {
    return forward() && confirmed.evidence() == AddressEvidence.LEASED;
  }

  boolean belongsTo(NameAssignment assignment) {
    return assignment.zone.equals(zone)
        && Objects.equals(assignment.addressPin, pin == null ? null : pin.name());
  }

  @Nullable NameAssignment assignmentIn(Host host) {
    for (NameAssignment assignment : host.assignments()) {
      if (belongsTo(assignment)) {
        return assignment;
      }
    }
    return null;
  }
}
