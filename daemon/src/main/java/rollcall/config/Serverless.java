package rollcall.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.ans.Profile;
import rollcall.net.Label;

/** The settings of the ways to find names where there is no server. */
public record Serverless(Optional<Ans> ans) {
  /**
   * What must fit before the domain in a name of 255 octets: a label, a device id and {@code
   * eui-64}.
   */
  private static final int LONG_NAME_ROOM = 64 + 24 + 7;

  private static final Form<Integer> PORT = Form.number(1, 0xffff);
  private static final Form<Integer> RANK = Form.number(0, 0xffff);

  /** The {@code [ans]} table. */
  public record Ans(Profile profile, Optional<Path> keyFile) {}

  Stream<Path> keyFiles() {
    return ans.flatMap(Ans::keyFile).stream();
  }

  static boolean isWanted(Table root) {
    return Stream.of("ans").anyMatch(root::has);
  }

  static Serverless read(Table root, Form<Path> path) {
    return new Serverless(root.table("ans").map(table -> ans(table, path)));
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
    List<Profile.Offer> offers = new ArrayList<>();
    for (Table offer : ans.tables("service")) {
      Optional<Name> name = offer.required("name", service);
      int priority = offer.optional("priority", RANK).orElse(0);
      int weight = offer.optional("weight", RANK).orElse(0);
      offer
          .required("port", PORT)
          .ifPresent(
              port ->
                  name.ifPresent(
                      known -> offers.add(new Profile.Offer(known, priority, weight, port))));
    }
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
}
