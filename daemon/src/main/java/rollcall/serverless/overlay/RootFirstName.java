package rollcall.serverless.overlay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import org.xbill.DNS.Name;
import rollcall.wire.ByteReader;
import rollcall.wire.MalformedException;

/**
 * A domain name read from the root, as the draft's Domain Name Server Identification is.
 *
 * @param path its labels in lower case, each after its length, the top one first
 */
record RootFirstName(String path, int depth) {
  static RootFirstName of(Name name) {
    StringBuilder path = new StringBuilder();
    Name lower = name.canonicalize();
    for (int i = name.labels() - 2; i >= 0; i--) {
      path.append(new String(lower.getLabel(i), ISO_8859_1));
    }
    return new RootFirstName(path.toString(), name.labels() - 1);
  }

  /** Reads a name in DNS form with no compression. */
  static RootFirstName read(ByteReader in) throws MalformedException {
    StringBuilder path = new StringBuilder();
    int depth = 0;
    for (int length = in.u8(); length > 0; length = in.u8()) {
      if (length > 63 || path.length() + length >= 254) {
        throw new MalformedException("bad label in a name");
      }
      byte[] label = in.bytes(length);
      for (int i = 0; i < length; i++) {
        label[i] = (byte) (label[i] >= 'A' && label[i] <= 'Z' ? label[i] + 'a' - 'A' : label[i]);
      }
      path.insert(0, (char) length + new String(label, ISO_8859_1));
      depth++;
    }
    return new RootFirstName(path.toString(), depth);
  }

  byte[] toWire() {
    byte[] labels = path.getBytes(ISO_8859_1);
    byte[] wire = new byte[labels.length + 1];
    for (int at = 0; at < labels.length; at += labels[at] + 1) {
      System.arraycopy(labels, at, wire, labels.length - at - labels[at] - 1, labels[at] + 1);
    }
    return wire;
  }

  Name toName() {
    try {
      return new Name(toWire());
    } catch (IOException e) {
      throw new IllegalStateException("it was a name when it was read", e);
    }
  }

  /** How many labels the two have in common: the draft's LengthOfSamePrefix. */
  int sharedLabels(RootFirstName other) {
    int labels = 0;
    for (int at = 0;
        at < path.length() && path.regionMatches(at, other.path, at, path.charAt(at) + 1);
        at += path.charAt(at) + 1) {
      labels++;
    }
    return labels;
  }

  /** Whether a name is this one or below it. */
  boolean covers(RootFirstName name) {
    return name.path.startsWith(path);
  }

  /** Its first labels. */
  RootFirstName topLabels(int labels) {
    int end = 0;
    for (int i = 0; i < labels; i++) {
      end += path.charAt(end) + 1;
    }
    return new RootFirstName(path.substring(0, end), labels);
  }

  @Override
  public String toString() {
    return toName().toString(true);
  }
}
