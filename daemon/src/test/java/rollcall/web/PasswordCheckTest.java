package rollcall.web;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;

class PasswordCheckTest {
  private static final String PASSWORD = "gr\u00fcn:1";
  private long now;
  private final PasswordCheck check = new PasswordCheck(PASSWORD, () -> now);

  static String basic(String pair) {
    return "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8));
  }

  private int status(int client, String authorization) throws IOException {
    try {
      check.verify(InetAddress.getByName("2001:db8::" + client), authorization);
      return 200;
    } catch (RequestFailure e) {
      return e.status();
    }
  }

  @Test
  void anyUserNameWillDoWithTheWholePassword() throws IOException {
    for (String right :
        List.of(
            basic(":" + PASSWORD),
            basic("admin:gru\u0308n:1"),
            "bASIC  "
                + Base64.getEncoder().encodeToString(("x:" + PASSWORD).getBytes(ISO_8859_1)))) {
      assertThat(status(1, right)).as(right).isEqualTo(200);
    }
    for (String wrong :
        Arrays.asList(
            null,
            "",
            "Basic",
            "Basic !",
            basic(""),
            basic(":"),
            basic(PASSWORD),
            basic(":gr\u00fcn"),
            basic(":" + PASSWORD + "1"),
            basic(":" + PASSWORD).replace("Basic", "Bearer"))) {
      assertThat(status(1, wrong)).as(wrong).isEqualTo(401);
    }
  }

  @Test
  void wrongTriesSlowDownTheirOwnAddressAlone() throws IOException {
    for (int i = 0; i < 30; i++) {
      assertThat(status(1, null)).isEqualTo(401);
      assertThat(status(1, basic(":guess"))).isEqualTo(401);
    }
    assertThat(status(1, basic(":" + PASSWORD))).isEqualTo(429);
    assertThat(status(2, basic(":" + PASSWORD))).isEqualTo(200);
    now += 1000;
    assertThat(status(1, basic(":" + PASSWORD))).isEqualTo(200);
  }

  @Test
  void aNewAddressForEachTryGainsLittle() throws IOException {
    int tried = 0;
    for (int client = 1; client < 1000; client++) {
      tried += status(client, basic(":guess")) == 401 ? 1 : 0;
    }
    assertThat(tried).isEqualTo(64 + 30);
    now += 1000;
    assertThat(status(2000, basic(":" + PASSWORD))).isEqualTo(200);
  }
}
