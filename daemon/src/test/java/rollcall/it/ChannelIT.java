package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabProcess;

/** OpenSSL as the Agent, speaking the protocol as its page describes it. */
class ChannelIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private static final String CLIENT =
      "openssl s_client -quiet -connect [::1]:5370 -cert agent.pem ";
  private static final String HELLO = "{\"type\":\"hello\",\"protocol\":7,\"name\":\"\"}\n";

  @BeforeEach
  void startAResolver() {
    String digest =
        net.router
            .sh(
                """
                openssl req -x509 -newkey ed25519 -noenc -subj /CN=any -keyout agent.pem -out agent.pem 2>/dev/null
                openssl pkey -in agent.pem -pubout -outform DER | sha256sum | cut -d' ' -f1
                """)
            .strip();
    // Routers boot with the wrong date. To this one, the certificate is not valid yet.
    net.rollcall = new LabDaemon(net.router, RealNetwork.withFakeTime("FAKETIME=-20y"));
    net.rollcall
        .configure(
            "[dns]\n"
                + "[resolver]\n"
                + "listen = '[::]'\n"
                + "[[resolver.agent]]\n"
                + "name = 'branch'\n"
                + "fingerprint = 'sha256:"
                + digest
                + "'")
        .start();
  }

  private CommandRunner.Result send(String lines, String options) {
    net.router.write("lines", lines);
    return net.router.run("sh", "-c", CLIENT + options + " < lines");
  }

  @Test
  void theDocumentedExchangeNamesAHostWhileManyConnectionsStayIdle() throws IOException {
    LabProcess strangers =
        net.router.start(
            "strangers",
            "bash",
            "-c",
            "for i in $(seq 600); do exec {fd}<>/dev/tcp/::1/5370; printf '\\026\\003' >&$fd; done;"
                + " echo ready; sleep 60");
    strangers.awaitReady(() -> strangers.log().contains("ready"));
    assertThat(send(RealNetwork.fromManual("docs/protocol.md", "\"type\":\"current\""), "").out())
        .startsWith(
            "{\"type\":\"hello\",\"protocol\":1,\"name\":\"branch\"}\n{\"type\":\"briefed\"}\n")
        .contains("{\"type\":\"ping\"}");
    assertThat(net.bind.dig("-p 5300 nas.home.arpa AAAA")).containsExactly("2001:db8:2::5");
    RealNetwork.eventually(
        () -> assertThat(net.log("lost the Agent branch: no answer in time")).hasSize(1));
  }

  @Test
  void theIdentityIsOrdinaryPemAndBadMessagesEndTheConnection() {
    assertThat(
            net.router.sh(
                "openssl x509 -in state/identity.pem -pubkey -noout | openssl pkey -pubin -outform"
                    + " DER | sha256sum; stat -c %a state/identity.pem; openssl verify -CAfile"
                    + " state/identity.pem state/identity.pem"))
        .isEqualTo(
            net.rollcall.run("identity").orFail().replace("sha256:", "").strip()
                + "  -\n600\nstate/identity.pem: OK\n");
    assertThat(send(HELLO, "-tls1_2").status()).isNotZero();
    send(HELLO + "x".repeat(70_000), "");
    send(HELLO + "{\"type\":\"alive\",\"link\":\"br0\"}\n", "");
    RealNetwork.eventually(
        () ->
            assertThat(net.rollcall.daemon().log())
                .contains("more than 65536 bytes", "bad or missing \"mac\""));
  }
}
