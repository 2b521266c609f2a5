package rollcall.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import rollcall.ans.Profile;
import rollcall.aodv.Mesh;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.net.Label;
import rollcall.resolver.Policy;

/** The settings of the ways to find names where there is no server. */
public record Serverless(
    Optional<Ans> ans, Optional<Aodv> aodv, Optional<OverlaySettings> overlay) {
  /**
   * What must fit before the domain in a name of 255 octets: a label, a device id and {@code
   * eui-64}.
   */
  private static final int LONG_NAME_ROOM = 64 + 24 + 7;

  private static final Form<Integer> PORT = Form.number(1, 0xffff);
  private static final Form<Integer> RANK = Form.number(0, 0xffff);

  /** The {@code [ans]} table. */
  public record Ans(Profile profile, Optional<Path> keyFile) {}

  /** The {@code [aodv]} table. */
  public record Aodv(Mesh mesh, Optional<Endpoint> gatewayDns) {}

  Stream<Path> keyFiles() {
    return Stream.concat(
        ans.flatMap(Ans::keyFile).stream(), overlay.map(OverlaySettings::keyFile).stream());
  }

  static boolean isWanted(Table root) {
    return Stream.of("ans", "aodv", "overlay").anyMatch(root::has);
  }

  static Serverless read(Table root, Form<Path> path, Optional<Policy> resolver) {
    return new Serverless(
        root.table("ans").map(table -> ans(table, path)),
        root.table("aodv").map(Serverless::aodv),
        root.table("overlay").flatMap(table -> OverlaySettings.read(table, path, resolver)));
  }

  private static Ans ans(Table ans, Form<Path> path) {
    List<String> interfaces = ans.some("interfaces", Form.INTERFACE, "[\"wlan0\"]");
    Optional<Label> user = ans.optional("user_id", Form.LABEL);
    // The paper's own configuration counts the label as part of the domain.
    Name domain =
        ans.optional(
                "domain",
                Form.text(
                    "a domain name of at most 158 characters, such as \"adhoc\"",
                    text ->
                        Form.domain(text.replaceFirst("(?i)^eui-64\\.(?=.)", ""))
                            .filter(name -> name.length() + LONG_NAME_ROOM <= 255)))
            .orElse(Name.fromConstantString("adhoc."));
    String suffix = "." + domain.toString(true);
    List<Name> names =
        ans.list(
                "names",
                Form.text(
                    "a label such as \"printer\", or a name that ends in " + suffix,
                    text ->
                        Label.typed(text, List.of())
                            .map(label -> label.in(domain))
                            .or(
                                () ->
                                    Form.domain(text)
                                        .filter(
                                            name -> name.subdomain(domain) && !name.equals(domain)))
                            .filter(
                                name ->
                                    Label.firstOf(name).isPresent()
                                        && !name.subdomain(Profile.EUI_64.in(domain)))))
            .orElse(List.of());
    Form<Name> service =
        Form.text(
            "a service and its protocol, such as \"_multimedia-1._tcp\"",
            text ->
                Form.domain(text.matches("[^.]*\\.[^.]*") ? text + suffix : text)
                    .filter(
                        name ->
                            name.subdomain(domain)
                                && name.relativize(domain).toString().matches("_[^.]+\\._[^.]+")));
    List<SRVRecord> offers = services(ans, service, Name.root, 0);
    return new Ans(
        new Profile(
            interfaces,
            user,
            domain,
            names,
            ans.optional("port", PORT).orElse(5371),
            ans.optional("relay", Form.BOOLEAN).orElse(false),
            offers),
        ans.optional("key_file", path));
  }

  private static List<SRVRecord> services(Table parent, Form<Name> form, Name target, long ttl) {
    List<SRVRecord> offers = new ArrayList<>();
    for (Table offer : parent.tables("service")) {
      Optional<Name> name = offer.required("name", form);
      int priority = offer.optional("priority", RANK).orElse(0);
      int weight = offer.optional("weight", RANK).orElse(0);
      offer
          .required("port", PORT)
          .ifPresent(
              port ->
                  name.ifPresent(
                      known ->
                          offers.add(
                              new SRVRecord(
                                  known, DClass.IN, ttl, priority, weight, port, target))));
    }
    return offers;
  }

  private static Aodv aodv(Table aodv) {
    List<String> interfaces = aodv.some("interfaces", Form.INTERFACE, "[\"wlan0\"]");
    List<IpPrefix> prefixes =
        aodv.some(
            "prefixes",
            Form.text(
                "the mesh's unicast prefix, such as \"2001:db8:a::/64\" or \"198.51.100.0/24\"",
                text ->
                    IpPrefix.parse(text)
                        .filter(
                            prefix ->
                                prefix.length() >= 8
                                    && prefix.hostBits() > 1
                                    && (prefix.base().isV4()
                                        || (prefix.base().isAssignable()
                                            && !prefix.base().isLinkLocal())))),
            "[\"2001:db8:a::/64\"]");
    prefixes.stream()
        .filter(one -> prefixes.stream().anyMatch(other -> !other.equals(one) && other.covers(one)))
        .forEach(
            inner ->
                aodv.complain(
                    "prefixes", "has " + inner + ", which lies inside another; remove it"));
    List<Name> names =
        aodv.list(
                "names",
                Form.text(
                    "a domain name of at most 237 characters, such as \"n1.mesh.example\"",
                    text -> Form.domain(text).filter(Mesh::canCarry)))
            .orElse(List.of());
    List<SRVRecord> services =
        services(
            aodv,
            Form.text(
                "a service's full name, such as \"_http._tcp.mesh.example\"",
                text ->
                    Form.domain(text)
                        .filter(
                            name ->
                                Mesh.canCarry(name)
                                    && name.toString().matches("_[^.]+\\._[^.]+\\..+"))),
            names.isEmpty() ? Name.root : names.get(0),
            Mesh.TTL);
    if (names.isEmpty() && !services.isEmpty() && !aodv.hasProblems()) {
      aodv.complain(
          "names",
          "is empty, so an [[aodv.service]] could not say where it is; give this node a name");
    }
    return new Aodv(
        new Mesh(interfaces, prefixes, names, services),
        aodv.optional("gateway_dns", Form.endpoint(53)));
  }
}
