package rollcall.net;

import java.util.regex.Pattern;

/** Knows the names that say little about which host it is, and those that say that it has none. */
public final class WeakNames {
  private static final String DEVICE_TYPE =
      "(iphone|ipad|ipod(-?touch)?|(apple-?)?watch|android(-?tv)?|i?mac|mac-?(mini|studio|pro)|macbook(-?(air|pro))?|apple-?tv|homepod(-?mini)?|chromecast)(-\\d{1,9})?";
  private static final String UUID = "\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}";
  private static final String HEX = "\\p{XDigit}{12,}|\\p{XDigit}{2}(-\\p{XDigit}{2}){5}";
  private static final String IPV4 =
      "((ip|dhcp|host)-?)?((25[0-5]|2[0-4]\\d|[01]?\\d?\\d)(-|$)){4}";

  /** Cleaning has made one hyphen of each colon, or of two. */
  private static final String IPV6 =
      "(ip6?-)?([23]\\p{XDigit}{3}|f[cd]\\p{XDigit}{2}|fe80)(-\\p{XDigit}{1,4}){1,7}";

  private static final Pattern WEAK =
      Pattern.compile(
          String.join("|", DEVICE_TYPE, "(" + UUID + "|" + HEX + ")(-\\d{1,9})?", IPV4, IPV6));
  private static final Pattern UUID_NAME = Pattern.compile(UUID);
  private static final Pattern NO_NAME = Pattern.compile("(none|unknown)(-\\d{1,9})?");
  private static final Pattern ANDROID_ID = Pattern.compile("android_\\p{XDigit}{32}");

  private WeakNames() {}

  /** Whether it is a device type, a UUID, a row of hex digits or an IP address. */
  public static boolean isWeak(HostLabel label) {
    return WEAK.matcher(label.text()).matches();
  }

  /** The same for a name as a host gave it. */
  public static boolean isWeak(String claimed) {
    return HostLabel.clean(claimed).filter(WeakNames::isWeak).isPresent();
  }

  /** Whether a claimed name's first label is a UUID. */
  public static boolean isUuid(String claimed) {
    return UUID_NAME.matcher(HostLabel.firstLabel(claimed)).matches();
  }

  /** Whether it is what systems send when they have no name. The label is the claim's, cleaned. */
  public static boolean isPlaceholder(String claimed, HostLabel label) {
    return NO_NAME.matcher(label.text()).matches()
        || ANDROID_ID.matcher(HostLabel.firstLabel(claimed)).matches();
  }
}
