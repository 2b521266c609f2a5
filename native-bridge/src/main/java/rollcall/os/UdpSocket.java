package rollcall.os;

import com.sun.jna.LastErrorException;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/**
 * A UDP socket of one IP version that tells, and is told, each datagram's interface, own address
 * and hop limit, which Java's cannot. Addresses are 4 or 16 octets.
 */
public final class UdpSocket implements AutoCloseable {
  /** A longer datagram is cut to this. */
  private static final int LONGEST = 4096;

  private static final int SOCK_DGRAM = 2;
  private static final int SOL_SOCKET = 1;
  private static final int SO_BROADCAST = 6;
  private static final int SOL_IP = 0;
  private static final int IP_TTL = 2;
  private static final int IP_PKTINFO = 8;
  private static final int IP_RECVTTL = 12;
  private static final int SOL_IPV6 = 41;
  private static final int IPV6_MULTICAST_LOOP = 19;
  private static final int IPV6_JOIN_GROUP = 20;
  private static final int IPV6_LEAVE_GROUP = 21;
  private static final int IPV6_V6ONLY = 26;
  private static final int IPV6_RECVPKTINFO = 49;
  private static final int IPV6_PKTINFO = 50;
  private static final int IPV6_RECVHOPLIMIT = 51;
  private static final int IPV6_HOPLIMIT = 52;
  private static final int WORD = Native.POINTER_SIZE;
  private static final int CONTROL_HEADER = WORD + 8;

  /**
   * A datagram, coming or going.
   *
   * @param device the interface's index; zero in one that is sent leaves it to the routes
   * @param local all zeros in one that is sent leaves it to the kernel
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Packet(
      int device, byte[] local, byte[] remote, int remotePort, int hopLimit, byte[] payload) {}

  /** A msghdr and all that it points to, as in recvmsg(2). */
  private static final class MessageHeader {
    final Memory header = new Memory(7L * WORD);
    final Memory peer = new Memory(28);
    final Memory vector = new Memory(2L * WORD);
    final Memory control = new Memory(128);
    final Memory data = new Memory(LONGEST);

    void fill(int peerLength, long dataLength, long controlLength) {
      header.clear();
      header.setPointer(0, peer);
      header.setInt(WORD, peerLength);
      header.setPointer(2L * WORD, vector);
      header.setNativeLong(3L * WORD, new NativeLong(1));
      header.setPointer(4L * WORD, control);
      header.setNativeLong(5L * WORD, new NativeLong(controlLength));
      vector.setPointer(0, data);
      vector.setNativeLong(WORD, new NativeLong(dataLength));
    }

    int addControl(int at, int level, int type, byte[] value) {
      control.setNativeLong(at, new NativeLong((long) CONTROL_HEADER + value.length));
      control.setInt((long) at + WORD, level);
      control.setInt(at + WORD + 4L, type);
      control.write((long) at + CONTROL_HEADER, value, 0, value.length);
      return at + align(CONTROL_HEADER + value.length);
    }
  }

  private final boolean v4;
  private final Descriptor socket;
  private final MessageHeader outgoing;

  /** Binds an address, which may be all zeros. */
  public UdpSocket(byte[] address, int port) throws IOException {
    Libc.require();
    v4 = address.length == 4;
    outgoing = new MessageHeader();
    try {
      socket =
          new Descriptor(
              Libc.socket(v4 ? Libc.AF_INET : Libc.AF_INET6, SOCK_DGRAM | Descriptor.CLOEXEC, 0));
    } catch (LastErrorException e) {
      throw Libc.failure(e);
    }
    try {
      if (v4) {
        set(SOL_SOCKET, SO_BROADCAST, Libc.number(1));
        set(SOL_IP, IP_PKTINFO, Libc.number(1));
        set(SOL_IP, IP_RECVTTL, Libc.number(1));
      } else {
        set(SOL_IPV6, IPV6_V6ONLY, Libc.number(1));
        set(SOL_IPV6, IPV6_RECVPKTINFO, Libc.number(1));
        set(SOL_IPV6, IPV6_RECVHOPLIMIT, Libc.number(1));
        set(SOL_IPV6, IPV6_MULTICAST_LOOP, Libc.number(0));
      }
      byte[] name = Libc.socketAddress(address, port, 0);
      socket.use(() -> Libc.bind(socket.fd, name, name.length));
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  /** Joins or leaves an IPv6 group on an interface. */
  public void setMember(byte[] group, int device, boolean member) throws IOException {
    set(
        SOL_IPV6,
        member ? IPV6_JOIN_GROUP : IPV6_LEAVE_GROUP,
        Libc.struct(20).put(group).putInt(device).array());
  }

  /** Sends a datagram, and never waits. */
  public void send(Packet packet) throws IOException {
    byte[] peer = Libc.socketAddress(packet.remote(), packet.remotePort(), packet.device());
    byte[] origin =
        v4
            ? Libc.struct(12).putInt(packet.device()).put(packet.local()).array()
            : Libc.struct(20).put(packet.local()).putInt(packet.device()).array();
    socket.use(
        () -> {
          int level = v4 ? SOL_IP : SOL_IPV6;
          int end = outgoing.addControl(0, level, v4 ? IP_PKTINFO : IPV6_PKTINFO, origin);
          end =
              outgoing.addControl(
                  end, level, v4 ? IP_TTL : IPV6_HOPLIMIT, Libc.number(packet.hopLimit()));
          if (packet.payload().length > LONGEST) {
            throw new IOException("the datagram is too long");
          }
          outgoing.peer.write(0, peer, 0, peer.length);
          outgoing.data.write(0, packet.payload(), 0, packet.payload().length);
          outgoing.fill(peer.length, packet.payload().length, end);
          Libc.sendmsg(socket.fd, outgoing.header, Libc.MSG_DONTWAIT);
        });
  }

  /** Passes on datagrams until it is closed. */
  public void read(Consumer<Packet> receiver) throws IOException {
    MessageHeader incoming = new MessageHeader();
    socket.serve(() -> receiver.accept(receive(incoming)));
  }

  private Packet receive(MessageHeader in) {
    in.fill((int) in.peer.size(), LONGEST, in.control.size());
    int length = Libc.recvmsg(socket.fd, in.header, Libc.MSG_DONTWAIT).intValue();
    int size = v4 ? 4 : 16;
    byte[] local = new byte[size];
    int device = 0;
    int hopLimit = 0;
    long end = in.header.getNativeLong(5L * WORD).longValue();
    for (long at = 0;
        at + CONTROL_HEADER <= end;
        at += align(in.control.getNativeLong(at).intValue())) {
      int type = in.control.getInt(at + WORD + 4);
      long value = at + CONTROL_HEADER;
      if (type == (v4 ? IP_PKTINFO : IPV6_PKTINFO)) {
        device = in.control.getInt(v4 ? value : value + 16);
        local = in.control.getByteArray(v4 ? value + 8 : value, size);
      } else if (type == (v4 ? IP_TTL : IPV6_HOPLIMIT)) {
        hopLimit = in.control.getInt(value);
      }
    }
    return new Packet(
        device,
        local,
        in.peer.getByteArray(v4 ? 4 : 8, size),
        ByteBuffer.wrap(in.peer.getByteArray(2, 2)).getChar(),
        hopLimit,
        in.data.getByteArray(0, length));
  }

  private void set(int level, int option, byte[] value) throws IOException {
    socket.use(() -> Libc.setsockopt(socket.fd, level, option, value, value.length));
  }

  private static int align(int length) {
    return (length + WORD - 1) & -WORD;
  }

  @Override
  public void close() {
    socket.close();
  }
}
