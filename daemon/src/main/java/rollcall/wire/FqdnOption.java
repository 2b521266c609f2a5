package rollcall.wire;

import rollcall.base.Text;

/** Reads the name in a DHCP client's FQDN option. Some clients do not encode it as they say. */
final class FqdnOption {
  private FqdnOption() {}

  /** The name in the form that it should have; empty if it is not in that form. */
  static String name(byte[] field, boolean dnsForm) {
    if (!dnsForm) {
      String text = Text.decode(field);
      return text.codePoints().anyMatch(Character::isISOControl) ? "" : text;
    }
    try {
      return new ByteReader(field).dottedName();
    } catch (MalformedException e) {
      return "";
    }
  }

  /** The name in whichever form it has, for a client that gives no other. */
  static String nameInOtherForm(byte[] field) {
    String name = name(field, true);
    return name.isEmpty() ? name(field, false) : name;
  }
}
