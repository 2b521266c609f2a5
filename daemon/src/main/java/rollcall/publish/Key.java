package rollcall.publish;

import org.xbill.DNS.Name;
import org.xbill.DNS.TSIG;

/** A TSIG key. Its text form leaves the secret out. */
public final class Key {
  private final Name name;
  private final TSIG signer;

  /** A key for one of the HMACs that dnsjava knows. */
  public Key(Name algorithm, Name name, byte[] secret) {
    this.name = name;
    this.signer = new TSIG(algorithm, name, secret);
  }

  TSIG signer() {
    return signer;
  }

  @Override
  public String toString() {
    return name.toString(true);
  }
}
