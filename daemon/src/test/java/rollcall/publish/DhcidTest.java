package rollcall.publish;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Base64;
import org.junit.jupiter.api.Test;
import rollcall.net.DhcpIdentity;
import rollcall.sim.TestPackets;

class DhcidTest {
  private static String dhcid(DhcpIdentity identity, String name) {
    return Base64.getEncoder()
        .encodeToString(DhcpGuard.dhcid(identity, TestPackets.name(name)).data());
  }

  @Test
  void theExamplesOfRfc4701() {
    assertThat(
            dhcid(
                DhcpIdentity.ofDuid(TestPackets.bytes("0001 0006 412df166 010203040506")),
                "chi6.example.com"))
        .isEqualTo("AAIBY2/AuCccgoJbsaxcQc9TUapptP69lOjxfNuVAA2kjEA=");
    assertThat(
            dhcid(DhcpIdentity.ofClientId(TestPackets.bytes("01 0708090a0b0c")), "chi.example.com"))
        .isEqualTo("AAEBOSD+XR3Os/0LozeXVqcNc7FwCfQdWL3b/NaiUDlW2No=");
    assertThat(dhcid(DhcpIdentity.of(TestPackets.mac("01:02:03:04:05:06")), "Client.Example.com"))
        .isEqualTo("AAABxLmlskllE0MVjd57zHcWmEH3pCQ6VytcKD//7es/deY=");
  }
}
