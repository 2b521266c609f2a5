package rollcall.store;

import java.time.Instant;
import org.jspecify.annotations.Nullable;
import rollcall.net.HostId;

/**
 * A time for which a host had an address, or was present, under one name.
 *
 * @param address null in a span of presence, as is {@code kind}
 * @param until null while it lasts
 */
public record HistorySpan(
    HostId host,
    @Nullable String name,
    @Nullable String fqdn,
    @Nullable String address,
    @Nullable String kind,
    String link,
    String agent,
    Instant from,
    @Nullable Instant until) {}
