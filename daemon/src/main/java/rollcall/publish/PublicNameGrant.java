package rollcall.publish;

import org.xbill.DNS.Name;

/**
 * The two names that a key must be allowed to update for a public name: AAAA at it, TXT at its
 * marker.
 */
public record PublicNameGrant(Name name, Name markerName) {
  /** The grant for a name, which may be that of its zone. */
  public static PublicNameGrant of(Name name, boolean atApex) {
    return new PublicNameGrant(
        name, OwnershipMarker.nameFor(atApex ? OwnershipMarker.standInFor(name) : name));
  }
}
