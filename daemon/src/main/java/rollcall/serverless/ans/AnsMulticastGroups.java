package rollcall.serverless.ans;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;

/**
 * The multicast group of each name: the paper's figure 7, as the LLMNR draft that it follows has
 * it.
 */
public final class AnsMulticastGroups {
  public static final IpPrefix ALL = new IpPrefix(new IpAddress(0xff05L << 48, 2L << 32), 96);

  private AnsMulticastGroups() {}

  /**
   * The first 32 bits of the MD5 of the first label, in lower case and with its length, end the
   * address.
   */
  public static IpAddress of(Name name) {
    try {
      byte[] digest = MessageDigest.getInstance("MD5").digest(name.canonicalize().getLabel(0));
      return new IpAddress(
          ALL.base().high(),
          ALL.base().low() | Integer.toUnsignedLong(ByteBuffer.wrap(digest).getInt()));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has MD5", e);
    }
  }
}
