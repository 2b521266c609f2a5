package rollcall.config;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.TSIG;
import rollcall.base.Text;
import rollcall.net.DomainNames;
import rollcall.wire.TsigKey;

/**
 * Reads a TSIG key as BIND's {@code tsig-keygen} or Knot's {@code keymgr -t} writes it, or as
 * {@code algorithm:name:secret}. No message repeats anything that could be the secret.
 */
public final class KeyFile {
  private static final int SIZE_LIMIT = 1 << 16;
  private static final Pattern COMMENT =
      Pattern.compile("(\"[^\"\\n]*+\")|(?:^|(?<=[\\s;{}]))(?:#|//)[^\\n]*+|/\\*[\\s\\S]*?\\*/");
  private static final Pattern BIND_NAME =
      Pattern.compile("(?i)\\bkey\\s*+\"?([^\\s\"{:]++)\"?\\s*+\\{");
  private static final Pattern KNOT_NAME =
      Pattern.compile("(?im)^[ \\t-]*+id\\s*+:\\s*+\"?([^\\s\"]++)");
  private static final Pattern ALGORITHM =
      Pattern.compile("(?i)(?<![\\w.\"-])algorithm[\\s:]*+\"?([\\w.-]++)");
  private static final Pattern SECRET =
      Pattern.compile("(?i)(?<![\\w.\"-])secret[\\s:]*+(?:\"([^\"]*+)\"|([^\\s;\"]++))");
  private static final Pattern ONE_LINE =
      Pattern.compile("\\s*+([\\w.-]++):([^\\s:]++):(\\S++)\\s*+");
  private static final Map<String, Name> ALGORITHMS =
      Map.of(
          "hmac-md5",
          TSIG.HMAC_MD5,
          "hmac-md5.sig-alg.reg.int",
          TSIG.HMAC_MD5,
          "hmac-sha1",
          TSIG.HMAC_SHA1,
          "hmac-sha224",
          TSIG.HMAC_SHA224,
          "hmac-sha256",
          TSIG.HMAC_SHA256,
          "hmac-sha384",
          TSIG.HMAC_SHA384,
          "hmac-sha512",
          TSIG.HMAC_SHA512);

  private KeyFile() {}

  /** The key in a file. */
  public static TsigKey read(Path file) throws ConfigException {
    try {
      return parse(Text.readFile(file, SIZE_LIMIT), file);
    } catch (IOException e) {
      String advice =
          e instanceof NoSuchFileException
              ? "make it with: tsig-keygen rollcall > " + file
              : "let rollcall's user read it.";
      throw new ConfigException(
          "cannot read the key " + file + ": " + Text.cause(e) + "; " + advice);
    }
  }

  /** The key in each of the files. */
  public static Map<Path, TsigKey> read(List<Path> files) throws ConfigException {
    Map<Path, TsigKey> keys = new LinkedHashMap<>();
    for (Path file : files) {
      keys.put(file, read(file));
    }
    return keys;
  }

  /** The key in the text of a file. */
  public static TsigKey parse(String text, Path file) throws ConfigException {
    String bare = COMMENT.matcher(text).replaceAll("$1");
    Matcher line = ONE_LINE.matcher(bare);
    if (line.matches()) {
      return key(line.group(1), line.group(2), line.group(3), file);
    }
    List<String> names =
        Stream.of(BIND_NAME, KNOT_NAME)
            .flatMap(pattern -> pattern.matcher(bare).results())
            .map(found -> found.group(1))
            .toList();
    Matcher algorithm = ALGORITHM.matcher(bare);
    Matcher secret = SECRET.matcher(bare);
    if (names.size() > 1) {
      throw new ConfigException(
          file + " holds " + names.size() + " keys; keep only rollcall's in it.");
    }
    if (names.isEmpty()
        || !algorithm.find()
        || !secret.find()
        || (secret.group(1) == null && !bare.contains("id"))) {
      throw new ConfigException(
          file
              + " does not hold a whole key with a name, an algorithm and a secret; make one with:"
              + " tsig-keygen rollcall > "
              + file);
    }
    return key(
        algorithm.group(1),
        names.get(0),
        Objects.requireNonNullElse(secret.group(1), secret.group(2)),
        file);
  }

  private static TsigKey key(String algorithm, String name, String secret, Path file)
      throws ConfigException {
    Name hmac = ALGORITHMS.get(algorithm.toLowerCase(Locale.ROOT).replaceFirst("\\.$", ""));
    if (hmac == null) {
      throw new ConfigException(
          file
              + ": the key's algorithm must be hmac-sha256, hmac-sha384, hmac-sha512, hmac-sha224,"
              + " hmac-sha1 or hmac-md5.");
    }
    Name keyName =
        DomainNames.parse(name)
            .orElseThrow(
                () ->
                    new ConfigException(
                        file + ": the key's name must be a domain name, such as \"rollcall\"."));
    try {
      return new TsigKey(
          hmac, keyName.canonicalize(), Base64.getDecoder().decode(secret.replaceAll("\\s", "")));
    } catch (IllegalArgumentException e) {
      throw new ConfigException(
          file + ": the key's secret is empty or not Base64; copy the key again, whole.");
    }
  }
}
