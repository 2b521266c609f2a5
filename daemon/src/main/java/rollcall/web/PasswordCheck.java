package rollcall.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.InetAddress;
import java.security.MessageDigest;
import java.text.Normalizer;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import rollcall.base.Sha256;
import rollcall.base.Text;
import rollcall.loop.TokenBucketRule;

/** HTTP Basic (RFC 7617) with one password and any user name, and a limit on wrong tries. */
final class PasswordCheck {
  private static final TokenBucketRule WRONG_TRIES = new TokenBucketRule(30, 1000);

  /** A host can take any number of IPv6 addresses, so those past this limit share one bucket. */
  private static final int CLIENT_LIMIT = 64;

  private final byte[] expected;
  private final LongSupplier clock;
  private final Map<Optional<InetAddress>, Long> bucketFullAt = new HashMap<>();

  PasswordCheck(String password, LongSupplier clock) {
    expected = digest(password);
    this.clock = clock;
  }

  synchronized void verify(InetAddress client, @Nullable String authorization)
      throws RequestFailure {
    if (authorization == null) {
      throw new RequestFailure(401, "the page needs its password, with any user name.");
    }
    long now = clock.getAsLong();
    bucketFullAt.values().removeIf(moment -> moment <= now);
    Optional<InetAddress> bucket =
        Optional.of(client)
            .filter(
                own ->
                    bucketFullAt.size() < CLIENT_LIMIT
                        || bucketFullAt.containsKey(Optional.of(own)));
    long fullAt = bucketFullAt.getOrDefault(bucket, now);
    if (now < WRONG_TRIES.availableAt(fullAt)) {
      throw new RequestFailure(429, "too many wrong passwords; try again in a second.");
    }
    if (!MessageDigest.isEqual(expected, digest(passwordIn(authorization)))) {
      bucketFullAt.put(bucket, WRONG_TRIES.spend(fullAt, now));
      throw new RequestFailure(401, "the password is wrong.");
    }
  }

  /** Empty text, which is never the password, if the header is malformed. */
  private static String passwordIn(String authorization) {
    String[] words = authorization.strip().split(" +", 2);
    try {
      String pair =
          words.length == 2 && words[0].equalsIgnoreCase("Basic")
              ? Text.decode(Base64.getDecoder().decode(words[1]))
              : "";
      return pair.contains(":") ? pair.substring(pair.indexOf(':') + 1) : "";
    } catch (IllegalArgumentException e) {
      return "";
    }
  }

  /** Comparing digests takes the same time whatever the passwords' lengths. */
  private static byte[] digest(String password) {
    return Sha256.of(Normalizer.normalize(password, Normalizer.Form.NFC).getBytes(UTF_8));
  }
}
