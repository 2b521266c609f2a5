package rollcall.lookup;

import java.util.function.Consumer;

/** A method of finding names. */
public interface NameLookup {
  /** Passes on one result, now or later. */
  void ask(DnsQuestion question, Consumer<LookupResult> callback);
}
