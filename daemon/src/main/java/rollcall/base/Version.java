package rollcall.base;

import java.util.Objects;

/** The version of this build. */
public final class Version {
  private Version() {}

  /** As in the jar's manifest. */
  public static String get() {
    return Objects.toString(Version.class.getPackage().getImplementationVersion(), "unpackaged");
  }
}
