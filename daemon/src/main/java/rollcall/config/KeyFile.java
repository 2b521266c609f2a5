package rollcall.config;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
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
 * Reads a TSIG key as {@code tsig-keygen}, {@code keymgr -t} or {@code dnssec-keygen} writes it, or
 * as {@code algorithm:name:secret}. No message repeats anything that could be the secret, and none
 * advises writing over a file that exists.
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
  private static final Pattern KEY_RECORD =
      Pattern.compile(
          "(?im)^\\h*+([^\\s;]++)(?:\\s++(?:\\d++|IN))*+\\s++(?:DNS)?KEY\\s++\\d++\\s++\\d++\\s++(\\d++)\\s++([^;]*+)");
  private static final Pattern PRIVATE_FORMAT =
      Pattern.compile("(?is)Private-key-format:.*?Algorithm:\\s*+(\\d++)(?:.*?\\bKey:([^\\n]*+))?");
  private static final Pattern KEYGEN_FILE_NAME =
      Pattern.compile("K(.+)\\+\\d{3}\\+\\d{5}(\\..*)?");

  /** The numbers that BIND gives the HMACs in its K*.key and K*.private files. */
  private static final Map<String, String> ALGORITHM_NUMBERS =
      Map.of(
          "157",
          "hmac-md5",
          "161",
          "hmac-sha1",
          "162",
          "hmac-sha224",
          "163",
          "hmac-sha256",
          "164",
          "hmac-sha384",
          "165",
          "hmac-sha512");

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
      return parse(Text.readFile(locate(file), SIZE_LIMIT), file);
    } catch (IOException e) {
      String advice =
          e instanceof NoSuchFileException
              ? "correct the path, or make a key with: tsig-keygen rollcall > " + file
              : e instanceof AccessDeniedException
                  ? "run this with sudo, and let the user rollcall read it."
                  : "correct key_file.";
      throw new ConfigException(
          "cannot read the key " + file + ": " + Text.cause(e) + "; " + advice);
    }
  }

  /** The file that a path means: as for nsupdate, a K*.private may be named without its ending. */
  public static Path locate(Path file) {
    Path withEnding = Path.of(file + ".private");
    return Files.notExists(file) && Files.exists(withEnding) ? withEnding : file;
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
  public static TsigKey parse(String pasted, Path file) throws ConfigException {
    String text = pasted.replace('\u00a0', ' ');
    Matcher keygen = PRIVATE_FORMAT.matcher(text);
    if (keygen.find()) {
      String algorithm = numberedAlgorithm(keygen.group(1), file);
      return key(algorithm, nameInPath(file), Objects.toString(keygen.group(2), ""), file);
    }
    Matcher record = KEY_RECORD.matcher(text);
    if (record.find()) {
      String secret = record.group(3).replaceAll("[()]", "");
      return key(numberedAlgorithm(record.group(2), file), record.group(1), secret, file);
    }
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
          file
              + " holds "
              + names.size()
              + " keys; copy rollcall's to a file of its own, and set key_file to that.");
    }
    if (names.isEmpty()
        || !algorithm.find()
        || !secret.find()
        || (secret.group(1) == null && bare.contains("{") && bare.indexOf(';', secret.end()) < 0)) {
      throw new ConfigException(
          file
              + " does not hold a whole key with a name, an algorithm and a secret; copy the key"
              + " from the DNS server again, as tsig-keygen or keymgr -t wrote it.");
    }
    return key(
        algorithm.group(1),
        names.get(0),
        Objects.requireNonNullElse(secret.group(1), secret.group(2)),
        file);
  }

  private static String numberedAlgorithm(String number, Path file) throws ConfigException {
    String algorithm = ALGORITHM_NUMBERS.get(number);
    if (algorithm == null) {
      throw new ConfigException(
          file
              + " holds a key for DNSSEC or SIG(0); set key_file to a TSIG key, whose algorithm is"
              + " an HMAC.");
    }
    return algorithm;
  }

  /** A K*.private file has the key's name only in its own name. */
  private static String nameInPath(Path file) throws ConfigException {
    Path real;
    try {
      real = file.toRealPath();
    } catch (IOException e) {
      real = file;
    }
    return Stream.of(file, real)
        .map(path -> KEYGEN_FILE_NAME.matcher(String.valueOf(path.getFileName())))
        .filter(Matcher::matches)
        .map(name -> name.group(1))
        .findFirst()
        .orElseThrow(
            () ->
                new ConfigException(
                    file
                        + " does not say the key's name; set key_file to the K*.key or K*.private"
                        + " file under its original name."));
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
