package rollcall.wire;

import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;

/** Why rollcall sent an echo request. The reply carries it back as its sequence number. */
public enum EchoPurpose {
  /** To one host's group, to see which source address it chooses. */
  SOURCE_CHOICE(1),
  ALL_NODES(2),
  /** To one address, with a hop limit of 1, so that only its holder can answer. */
  HOLDER(3),
  /** To one address's group, to see which link-local address its machine answers from. */
  MACHINE(4);

  /** The start of the data of rollcall's echoes: its name in ASCII. */
  static final long MARK = 0x726f6c6c63616c6cL;

  final int sequence;

  EchoPurpose(int sequence) {
    this.sequence = sequence;
  }

  /** Reads an echo from its identifier on; null if it is not one of rollcall's. */
  static Payload.@Nullable EchoReply read(ByteReader in) throws MalformedException {
    int nonce = in.u16();
    int sequence = in.u16();
    if (in.remaining() < 8 || in.u64() != MARK) {
      return null;
    }
    IpAddress group = new IpAddress(0, in.remaining() == 4 ? in.u32() : 0).solicitedNode();
    for (EchoPurpose purpose : values()) {
      if (purpose.sequence == sequence) {
        return new Payload.EchoReply(purpose, nonce, group);
      }
    }
    return null;
  }
}
