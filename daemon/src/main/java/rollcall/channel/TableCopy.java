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
public final class TableCopy {
  /** A connection that can be asked for the table. */
  interface Supplier {
    void follow();
  }

  private final boolean wanted;

  /** The first is the one followed. Only the loop touches it. */
  private final List<Supplier> suppliers = new ArrayList<>();

  private Map<Integer, String> arriving = new ConcurrentHashMap<>();
  private volatile @Nullable Map<Integer, String> whole;

  /** An empty copy, which is never filled unless it is wanted. */
  public TableCopy(boolean wanted) {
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
      Pages.unpack(page).stream().filter(test).forEach(hosts::add);
    }
    return hosts;
  }

  void offer(Supplier supplier) {
    suppliers.add(supplier);
    if (suppliers.size() == 1) {
      followFirst();
    }
  }

  void withdraw(Supplier supplier) {
    boolean followed = suppliers.indexOf(supplier) == 0;
    suppliers.remove(supplier);
    if (followed && !suppliers.isEmpty()) {
      followFirst();
    }
  }

  private void followFirst() {
    if (wanted) {
      arriving = new ConcurrentHashMap<>();
      suppliers.get(0).follow();
    }
  }

  void hear(Supplier from, Note note) {
    if (wanted && suppliers.indexOf(from) == 0 && note instanceof Note.Page page) {
      arriving.put(page.index(), page.data());
    } else if (suppliers.indexOf(from) == 0 && note.equals(Note.Signal.COPIED)) {
      whole = arriving;
    }
  }
}
