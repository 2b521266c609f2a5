package rollcall.wire;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Base64;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.TSIGRecord;

/** A TSIG key. Its text form leaves the secret out. */
public final class TsigKey {
  private final Name algorithm;
  private final Name name;
  private final String secret;
  private final TSIG signer;

  /** A key for one of the HMACs that dnsjava knows. */
  public TsigKey(Name algorithm, Name name, byte[] secret) {
    this.algorithm = algorithm;
    this.name = name;
    this.secret = Base64.getEncoder().encodeToString(secret);
    this.signer = new TSIG(algorithm, name, secret);
  }

  /** The key as dnsjava takes it. */
  public TSIG signer() {
    return signer;
  }

  /** A message's bytes with its TSIG, and that record, to which the reply's is tied. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Signed(byte[] wire, TSIGRecord signature) {}

  /** Signs a message that has been written; {@code request} is the signature of what it answers. */
  public Signed sign(Message message, byte[] unsigned, @Nullable TSIGRecord request) {
    TSIGRecord signature = signer.generate(message, unsigned, Rcode.NOERROR, request);
    byte[] trailer = signature.toWire(Section.ADDITIONAL);
    ByteBuffer wire =
        ByteBuffer.allocate(unsigned.length + trailer.length).put(unsigned).put(trailer);
    return new Signed(wire.putChar(10, (char) (wire.getChar(10) + 1)).array(), signature);
  }

  /** An HMAC-SHA-256 under the secret, whatever the key's name and algorithm. */
  public javax.crypto.Mac hmac() {
    try {
      javax.crypto.Mac hmac = javax.crypto.Mac.getInstance("HmacSHA256");
      hmac.init(
          new javax.crypto.spec.SecretKeySpec(Base64.getDecoder().decode(secret), "HmacSHA256"));
      return hmac;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has HMAC-SHA-256", e);
    }
  }

  /** The key, secret and all, as a statement for named.conf. */
  public String forBind() {
    return "key \"%s\" {\n\talgorithm %s;\n\tsecret \"%s\";\n};\n"
        .formatted(this, algorithmName(), secret);
  }

  /** The key, secret and all, as an item of knot.conf's key section. */
  public String forKnot() {
    return "  - id: \"%s\"\n    algorithm: %s\n    secret: %s\n"
        .formatted(this, algorithmName(), secret);
  }

  private String algorithmName() {
    return algorithm.getLabelString(0).toLowerCase(Locale.ROOT);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TsigKey key && forBind().equals(key.forBind());
  }

  @Override
  public int hashCode() {
    return name.hashCode();
  }

  @Override
  public String toString() {
    return name.toString(true);
  }
}
