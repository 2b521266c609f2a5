package rollcall.os;

import java.io.IOException;

/** Signals for a whole process group, which Java cannot send. */
public final class ProcessGroups {
  private static final int SIGKILL = 9;

  private ProcessGroups() {}

  /** Ends every process in the group that this one leads or led. There need be none left. */
  public static void kill(Process leader) throws IOException {
    Libc.require();
    Libc.kill(-Math.toIntExact(leader.pid()), SIGKILL);
  }
}
