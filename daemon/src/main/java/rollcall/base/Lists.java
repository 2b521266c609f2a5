package rollcall.base;

import java.util.ArrayList;
import java.util.List;

/** Builds the short lists that each host has several of, in the JDK's smallest form. */
public final class Lists {
  private Lists() {}

  /** The list with one more item at its end. */
  public static <T> List<T> with(List<T> list, T item) {
    if (list.isEmpty()) {
      return List.of(item);
    }
    if (list.size() == 1) {
      return List.of(list.get(0), item);
    }
    List<T> longer = new ArrayList<>(list);
    longer.add(item);
    return List.copyOf(longer);
  }

  /** The list without an item. */
  public static <T> List<T> without(List<T> list, T item) {
    return list.contains(item)
        ? List.copyOf(list.stream().filter(other -> !other.equals(item)).toList())
        : list;
  }
}
