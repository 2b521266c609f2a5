package rollcall.publish;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.DataInputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.Type;
import rollcall.it.IsolatedJvmExtension;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.sim.TestPackets;
import rollcall.wire.TsigKey;

/** Replies that no honest server sends. */
@ExtendWith(IsolatedJvmExtension.class)
class ReplyTrustIT {
  private static final Name KEY = TestPackets.name("rollcall");

  private static Message exchange(String replySecret, int idShift) throws Exception {
    try (ServerSocket listening = new ServerSocket(0, 1, InetAddress.getByName("::1"));
        TcpDnsClient server =
            new TcpDnsClient(
                new Endpoint("::1", listening.getLocalPort()),
                new TsigKey(TSIG.HMAC_SHA256, KEY, "right".getBytes(UTF_8)))) {
      Threads.start(
          "server",
          new FutureTask<>(
              () -> {
                try (Socket socket = listening.accept()) {
                  DataInputStream in = new DataInputStream(socket.getInputStream());
                  Message request = new Message(in.readNBytes(in.readUnsignedShort()));
                  Message reply = new Message((request.getHeader().getID() + idShift) & 0xffff);
                  reply.getHeader().setFlag(Flags.QR);
                  if (!replySecret.isEmpty()) {
                    reply.setTSIG(
                        new TSIG(TSIG.HMAC_SHA256, KEY, replySecret.getBytes(UTF_8)),
                        Rcode.NOERROR,
                        request.getTSIG());
                  }
                  byte[] wire = reply.toWire(Message.MAXLENGTH);
                  socket
                      .getOutputStream()
                      .write(TestPackets.bytes(TestPackets.u16(wire.length), wire));
                  return wire;
                }
              }));
      return server
          .exchange(List.of(ZoneClient.question(TestPackets.name("home.arpa"), Type.SOA)))
          .get(0);
    }
  }

  @Test
  void onlyASignedReplyToOurQuestionIsTaken() throws Exception {
    assertThat(exchange("right", 0).getRcode()).isEqualTo(Rcode.NOERROR);
    assertThatThrownBy(() -> exchange("", 0)).hasMessageContaining("fails TSIG");
    assertThatThrownBy(() -> exchange("wrong", 0)).hasMessageContaining("fails TSIG");
    assertThatThrownBy(() -> exchange("right", 1)).hasMessageContaining("what was not asked");
  }
}
