package rollcall.ans;

import java.util.List;
import java.util.Optional;
import org.xbill.DNS.Name;
import rollcall.net.Label;

/**
 * The {@code [ans]} settings.
 *
 * @param user empty for the host name
 * @param names further full names, in the domain
 */
public record Profile(
    List<String> interfaces,
    Optional<Label> user,
    Name domain,
    List<Name> names,
    int port,
    boolean relay,
    List<Offer> services) {
  /** The label between a device id and the domain. */
  public static final Label EUI_64 = new Label("eui-64");

  /** A service that this node offers, under its full name. */
  public record Offer(Name name, int priority, int weight, int port) {}
}
