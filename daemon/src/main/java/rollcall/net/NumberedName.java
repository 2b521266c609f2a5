package rollcall.net;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A name such as {@code name-2}, split at its last hyphen. */
public record NumberedName(String base, int number) {
  private static final Pattern FORM = Pattern.compile("(.+)-([2-9]|[1-9]\\d{1,8})");

  /**
   * Splits a name that ends in a number from 2 up; any other is its own base, with the number 1.
   */
  public static NumberedName of(String name) {
    Matcher parts = FORM.matcher(name);
    return parts.matches()
        ? new NumberedName(parts.group(1), Integer.parseInt(parts.group(2)))
        : new NumberedName(name, 1);
  }
}
