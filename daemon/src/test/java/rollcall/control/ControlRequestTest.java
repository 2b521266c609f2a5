package rollcall.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A command line on its way to the daemon. */
public class ControlRequestTest {
  public static Optional<ControlRequest> parse(byte[] line) {
    return ControlRequest.parse(new String(line, UTF_8));
  }

  @Test
  void anyTextSurvives() {
    ControlRequest request = ControlRequest.of("show", "a\"b\n打", "", "\\u0041\0\t\u001f\u2028\\");
    assertThat(ControlRequest.parse(request.toLine())).contains(request);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "[]", "{}", "[null]", "[[1,2]]", "[\"hosts\""})
  void junkIsNoRequest(String line) {
    assertThat(ControlRequest.parse(line)).isEmpty();
  }
}
