package rollcall.channel;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import rollcall.resolver.HostView;

/** An Agent's copy of the table, from one of its Resolvers. It stays packed until someone looks. */
public final class ResolverTableReplica {
  /** A connection that can be asked for the table. */
  interface Source {
    void subscribe();
  }

  private final boolean wanted;

  /** The first is the one followed. Only the loop touches it. */
  private final List<Source> sources = new ArrayList<>();

  private Map<Integer, String> arriving = new ConcurrentHashMap<>();
  private volatile @Nullable Map<Integer, String> whole;

  /** An empty copy, which is never filled unless it is wanted. */
  public ResolverTableReplica(boolean wanted) {
    this.wanted = wanted;
  }

  /** Whether a whole table has arrived. */
  public boolean isWhole() {
    return whole != null;
  }

  /** The hosts that pass a test, as last heard. Any thread may ask. */
  public List<HostView> hosts(Predicate<HostView> test) throws IOException {
    Map<Integer, String> pages = whole;
    List<HostView> hosts = new ArrayList<>();
    for (String page : pages == null ? List.<String>of() : pages.values()) {
      ResolverTablePages.unpack(page).stream().filter(test).forEach(hosts::add);
    }
    return hosts;
  }

  void addSource(Source source) {
    sources.add(source);
    if (sources.size() == 1) {
      subscribeToFirst();
    }
  }

  void removeSource(Source source) {
    boolean followed = sources.indexOf(source) == 0;
    sources.remove(source);
    if (followed && !sources.isEmpty()) {
      subscribeToFirst();
    }
  }

  private void subscribeToFirst() {
    if (wanted) {
      arriving = new ConcurrentHashMap<>();
      sources.get(0).subscribe();
    }
  }

  void onMessage(Source from, ChannelMessage message) {
    if (wanted && sources.indexOf(from) == 0 && message instanceof ChannelMessage.Page page) {
      arriving.put(page.index(), page.data());
    } else if (sources.indexOf(from) == 0 && message.equals(ChannelMessage.Signal.COPIED)) {
      whole = arriving;
    }
  }
}
