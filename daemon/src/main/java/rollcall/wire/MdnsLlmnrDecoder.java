package rollcall.wire;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNSInput;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;

/**
 * Reads the address and service records of mDNS (RFC 6762) and LLMNR (RFC 4795). It walks the
 * message itself, so that an odd service record, of which mDNS has many, does not cost the records
 * beside it.
 */
final class MdnsLlmnrDecoder {
  static final int MDNS_PORT = 5353;
  static final int LLMNR_PORT = 5355;

  private static final int RESPONSE = 0x8000;
  private static final int OPCODE_AND_RCODE = 0x780f;
  private static final int LLMNR_CONFLICT = 0x0400;
  private static final int CLASS_MASK = 0x7fff;
  private static final Name LOCAL = Name.fromConstantString("local.");

  private final NameSource protocol;
  private final DNSInput in;
  private final IpAddress sender;
  private final ServiceRecords services = new ServiceRecords();
  private boolean response;
  private final List<Payload.Binding> bindings = new ArrayList<>();

  private MdnsLlmnrDecoder(NameSource protocol, byte[] message, IpAddress sender) {
    this.protocol = protocol;
    this.in = new DNSInput(message);
    this.sender = sender;
  }

  /** Reads a message that came from the given IPv4 or IPv6 address. */
  static Payload decode(NameSource protocol, ByteReader message, IpAddress sender, boolean unrouted)
      throws MalformedException {
    MdnsLlmnrDecoder decoder = new MdnsLlmnrDecoder(protocol, message.rest(), sender);
    try {
      decoder.read();
    } catch (IOException | IllegalArgumentException e) {
      throw new MalformedException("not a DNS message");
    }
    List<Payload.Service> services = decoder.services.all();
    return decoder.bindings.isEmpty() && services.isEmpty()
        ? FrameDecoder.PLAIN
        : new Payload.NameBindings(
            protocol,
            decoder.bindings,
            protocol == NameSource.MDNS && !decoder.response,
            services,
            unrouted);
  }

  private void read() throws IOException {
    in.readU16();
    int flags = in.readU16();
    int questions = in.readU16();
    int answers = in.readU16();
    int authorities = in.readU16();
    int additionals = in.readU16();
    if ((flags & OPCODE_AND_RCODE) != 0) {
      return;
    }
    response = (flags & RESPONSE) != 0;
    for (int i = 0; i < questions; i++) {
      Name name = new Name(in);
      int type = in.readU16();
      in.readU16();
      // RFC 4795, section 4.1: a host checks its own name with a query for ANY.
      if (protocol == NameSource.LLMNR
          && !response
          && type == Type.ANY
          && (flags & LLMNR_CONFLICT) == 0) {
        bind(name, sender, false);
      }
    }
    for (int i = 0; i < answers + authorities + additionals; i++) {
      // A query's answers are what it knows of others; its authorities are an mDNS probe's claim.
      record(
          response || (protocol == NameSource.MDNS && i >= answers && i < answers + authorities));
    }
  }

  private void record(boolean asserted) throws IOException {
    Name owner = new Name(in);
    int type = in.readU16();
    boolean internet = (in.readU16() & CLASS_MASK) == DClass.IN;
    boolean goodbye = in.readU32() == 0 && protocol == NameSource.MDNS;
    int length = in.readU16();
    boolean wanted = asserted && internet && !goodbye;
    if (wanted && type == Type.PTR) {
      int end = in.current() + length;
      Name target = new Name(in);
      if (in.current() != end) {
        throw new IOException("a PTR of the wrong length");
      }
      ReverseName.address(owner).ifPresent(address -> bind(target, address, true));
      return;
    }
    boolean service = wanted && response && protocol == NameSource.MDNS;
    if (service && type == Type.SRV && length > 6 && length <= in.remaining()) {
      int end = in.current() + length;
      in.readByteArray(6);
      Name target = new Name(in);
      if (in.current() <= end && isHostName(target)) {
        services.onTarget(owner, target);
      }
      in.readByteArray(Math.max(0, end - in.current()));
      return;
    }
    byte[] data = in.readByteArray(length);
    if (service && type == Type.TXT) {
      services.onText(owner, data);
    }
    if (wanted && ((type == Type.AAAA && length == 16) || (type == Type.A && length == 4))) {
      bind(owner, IpAddress.of(data), false);
    }
  }

  private void bind(Name name, IpAddress address, boolean reverse) {
    if (isHostName(name)) {
      bindings.add(new Payload.Binding(name, address, address.equals(sender), reverse));
    }
  }

  private boolean isHostName(Name name) {
    return protocol == NameSource.MDNS
        ? name.labels() > LOCAL.labels() && name.subdomain(LOCAL)
        : name.labels() > 1 && !ReverseName.isReverse(name);
  }
}
