package rollcall.report;

import rollcall.net.HostId;

/** A report or command that is about one host. */
public interface AboutHost {
  /** The host. */
  HostId host();
}
