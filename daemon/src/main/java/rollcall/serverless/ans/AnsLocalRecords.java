package rollcall.serverless.ans;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.RecordIndex;

/** This node's records (figure 11), which follow its interfaces and its claims. */
final class AnsLocalRecords {
  static final long TTL = 30;

  /** So that any answer fits one frame. */
  private static final int ADDRESS_LIMIT = 16;

  private final AnsNodeSettings nodeSettings;
  private final HostLabel user;
  private final Name shortName;
  private final BiFunction<Name, Integer, AnsNameClaim> newClaim;
  private final Map<Name, AnsNameClaim> claims = new LinkedHashMap<>();

  /** VLANs of one card share its MAC, and so a name. */
  private Map<Name, List<InterfaceAddresses>> nics = Map.of();

  AnsLocalRecords(
      AnsNodeSettings nodeSettings,
      HostLabel user,
      BiFunction<Name, Integer, AnsNameClaim> newClaim) {
    this.nodeSettings = nodeSettings;
    this.user = user;
    this.newClaim = newClaim;
    shortName = user.in(nodeSettings.domain());
    aliases().forEach(name -> claims.put(name, newClaim.apply(name, Type.CNAME)));
  }

  private List<Name> aliases() {
    return Stream.concat(Stream.of(shortName), nodeSettings.names().stream()).distinct().toList();
  }

  /** A long name starts as the short one does, and so has its group. */
  List<IpAddress> groups() {
    return Stream.concat(
            aliases().stream(), nodeSettings.services().stream().map(SRVRecord::getName))
        .map(AnsMulticastGroups::of)
        .distinct()
        .toList();
  }

  /**
   * Takes the interfaces that are up. One that is new, or has a new address, may be in another
   * network.
   */
  void update(List<InterfaceAddresses> present) {
    Map<Name, List<InterfaceAddresses>> before = nics;
    nics =
        present.stream()
            .collect(
                Collectors.groupingBy(
                    nic -> longName(nic.mac()), LinkedHashMap::new, Collectors.toList()));
    before.keySet().stream()
        .filter(name -> !nics.containsKey(name))
        .forEach(name -> requireNonNull(claims.remove(name)).cancelCheck());
    nics.keySet()
        .forEach(name -> claims.computeIfAbsent(name, same -> newClaim.apply(name, Type.AAAA)));
    boolean moved = !attachments(before).containsAll(attachments(nics));
    if (moved || nics.isEmpty()) {
      claims.values().forEach(moved ? AnsNameClaim::restartCheck : AnsNameClaim::cancelCheck);
    }
  }

  private static List<List<Object>> attachments(Map<Name, List<InterfaceAddresses>> nics) {
    return nics.values().stream()
        .flatMap(List::stream)
        .map(nic -> List.<Object>of(nic.name(), nic.mac(), nic.addresses().get(0)))
        .toList();
  }

  private List<InterfaceAddresses> nicsOn(String link, Name name) {
    return requireNonNull(nics.get(name)).stream().filter(nic -> nic.name().equals(link)).toList();
  }

  /** Figure 10. */
  private Name longName(Mac mac) {
    HostLabel device =
        new HostLabel(
            HexFormat.ofDelimiter("-")
                .formatHex(ByteBuffer.allocate(8).putLong(mac.eui64()).array()));
    return user.in(device.in(AnsNodeSettings.EUI_64.in(nodeSettings.domain())));
  }

  Optional<AnsNameClaim> claim(Name name) {
    return Optional.ofNullable(claims.get(name));
  }

  Stream<String> problems() {
    return claims.values().stream().flatMap(claim -> claim.problem().stream());
  }

  private boolean holds(Name name) {
    return claim(name).filter(AnsNameClaim::isHeld).isPresent();
  }

  /**
   * Every record, with the aliases leading to the address that is nearest to an asker on this link.
   */
  List<Record> records(String link) {
    List<Name> longNames =
        nics.keySet().stream()
            .filter(this::holds)
            .sorted(Comparator.comparing(name -> nicsOn(link, name).isEmpty()))
            .toList();
    List<Record> records = new ArrayList<>();
    for (Name name : longNames) {
      List<InterfaceAddresses> onLink = nicsOn(link, name);
      (onLink.isEmpty() ? requireNonNull(nics.get(name)) : onLink)
          .stream()
              .flatMap(nic -> nic.addresses().stream())
              .distinct()
              .limit(ADDRESS_LIMIT)
              .forEach(address -> records.add(address.recordAt(name, TTL)));
    }
    if (!longNames.isEmpty()) {
      aliases().stream()
          .filter(this::holds)
          .forEach(alias -> records.add(new CNAMERecord(alias, DClass.IN, TTL, longNames.get(0))));
      Name target = holds(shortName) ? shortName : longNames.get(0);
      nodeSettings
          .services()
          .forEach(
              service ->
                  records.add(
                      new SRVRecord(
                          service.getName(),
                          DClass.IN,
                          TTL,
                          service.getPriority(),
                          service.getWeight(),
                          service.getPort(),
                          target)));
    }
    return records;
  }

  /** The answer, if the name is this node's. */
  Optional<DnsAnswer> answer(DnsQuestion question, String link) {
    if (!claims.containsKey(question.name())
        && nodeSettings.services().stream()
            .noneMatch(service -> service.getName().equals(question.name()))) {
      return Optional.empty();
    }
    RecordIndex all = new RecordIndex(records(link));
    return all.at(question.name()).isEmpty()
        ? Optional.empty()
        : Optional.of(RecordIndex.answer(question, all::at));
  }
}
