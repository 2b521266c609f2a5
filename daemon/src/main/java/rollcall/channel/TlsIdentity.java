package rollcall.channel;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.regex.Pattern;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;
import rollcall.net.KeyFingerprint;

/**
 * This machine's Ed25519 key. TLS wants it in a certificate, of which nothing but the key counts,
 * so the file holds a self-signed one beside it.
 */
public final class TlsIdentity {
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z ]+)-----([A-Za-z0-9+/=\\s]++)-----END");
  private static final int SEQUENCE = 0x30;

  final PrivateKey key;
  final Certificate certificate;

  private TlsIdentity(PrivateKey key, Certificate certificate) {
    this.key = key;
    this.certificate = certificate;
  }

  /**
   * The identity in a state folder, made if there is none.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static TlsIdentity in(Path stateDir) throws IOException {
    Path file = stateDir.resolve("identity.pem");
    try {
      if (Files.notExists(file)) {
        PrivateFiles.makePrivate(stateDir);
        PrivateFiles.writeOnce(file, generate(), stateDir);
      }
      return parse(Text.readFile(file, 1 << 16));
    } catch (IOException e) {
      throw new IOException(
          "cannot use this machine's key "
              + file
              + ": "
              + Text.cause(e)
              + "; run this with sudo, or set state_dir.",
          e);
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new IOException(
          file
              + " is damaged and was left as it is; restore it, or move it away and give the other"
              + " machines the new fingerprint.",
          e);
    }
  }

  /** What other machines list this one by. */
  public KeyFingerprint fingerprint() {
    return KeyFingerprint.of(certificate.getPublicKey());
  }

  private static TlsIdentity parse(String text) throws GeneralSecurityException {
    Map<String, byte[]> blocks = new HashMap<>();
    BLOCK
        .matcher(text)
        .results()
        .forEach(
            block -> blocks.put(block.group(1), Base64.getMimeDecoder().decode(block.group(2))));
    return new TlsIdentity(
        KeyFactory.getInstance("Ed25519")
            .generatePrivate(
                new PKCS8EncodedKeySpec(blocks.getOrDefault("PRIVATE KEY", new byte[0]))),
        CertificateFactory.getInstance("X.509")
            .generateCertificate(
                new ByteArrayInputStream(blocks.getOrDefault("CERTIFICATE", new byte[0]))));
  }

  /**
   * RFC 5280, section 4.1, and RFC 8410. The JDK reads certificates but has no public way to make
   * one.
   */
  private static String generate() throws GeneralSecurityException {
    KeyPair pair = KeyPairGenerator.getInstance("Ed25519").generateKeyPair();
    byte[] algorithm = der(SEQUENCE, HexFormat.of().parseHex("06032b6570"));
    byte[] name = new javax.security.auth.x500.X500Principal("CN=rollcall").getEncoded();
    byte[] always =
        der(
            SEQUENCE,
            der(0x17, "700101000000Z".getBytes(US_ASCII)),
            der(0x18, "99991231235959Z".getBytes(US_ASCII)));
    byte[] body =
        der(
            SEQUENCE,
            der(0x02, new byte[] {1}),
            algorithm,
            name,
            always,
            name,
            pair.getPublic().getEncoded());
    Signature signer = Signature.getInstance("Ed25519");
    signer.initSign(pair.getPrivate());
    signer.update(body);
    return pem("PRIVATE KEY", pair.getPrivate().getEncoded())
        + pem("CERTIFICATE", der(SEQUENCE, body, algorithm, der(0x03, new byte[1], signer.sign())));
  }

  /** One element of under 256 octets. */
  private static byte[] der(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    if (length > 127) {
      out.write(0x81);
    }
    out.write(length);
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  private static String pem(String label, byte[] content) {
    return "-----BEGIN "
        + label
        + "-----\n"
        + Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content)
        + "\n-----END "
        + label
        + "-----\n";
  }
}
