package rollcall.publish;

import java.util.Base64;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.TSIG;

/** A TSIG key. Its text form leaves the secret out. */
public final class Key {
  private final Name algorithm;
  private final Name name;
  private final String secret;
  private final TSIG signer;

  /** A key for one of the HMACs that dnsjava knows. */
  public Key(Name algorithm, Name name, byte[] secret) {
    this.algorithm = algorithm;
    this.name = name;
    this.secret = Base64.getEncoder().encodeToString(secret);
    this.signer = new TSIG(algorithm, name, secret);
  }

  TSIG signer() {
    return signer;
  }

  /** The key, secret and all, as a statement for named.conf. */
  public String forBind() {
    return "key \""
        + this
        + "\" {\n\talgorithm "
        + algorithm.getLabelString(0).toLowerCase(Locale.ROOT)
        + ";\n\tsecret \""
        + secret
        + "\";\n};\n";
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Key key && forBind().equals(key.forBind());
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
