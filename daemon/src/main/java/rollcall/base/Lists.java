package rollcall.base;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Builds the short lists that each host has several of, in the JDK's smallest form, and searches
 * them. On so few items a stream costs several times the search.
 */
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
    return list.contains(item) ? List.copyOf(filter(list, other -> !other.equals(item))) : list;
  }

  /** The items that pass a test. */
  public static <T> List<T> filter(List<T> list, Predicate<? super T> test) {
    List<T> passed = new ArrayList<>(list.size());
    for (int i = 0; i < list.size(); i++) {
      T item = list.get(i);
      if (test.test(item)) {
        passed.add(item);
      }
    }
    return passed;
  }

  /** What a function makes of each item. */
  public static <T, R> List<R> map(List<T> list, Function<? super T, ? extends R> function) {
    List<R> results = new ArrayList<>(list.size());
    for (int i = 0; i < list.size(); i++) {
      results.add(function.apply(list.get(i)));
    }
    return results;
  }

  /** What a function makes of those items of which it makes anything. */
  public static <T, R> List<R> mapPresent(List<T> list, Function<? super T, Optional<R>> function) {
    List<R> results = new ArrayList<>(list.size());
    for (int i = 0; i < list.size(); i++) {
      function.apply(list.get(i)).ifPresent(results::add);
    }
    return results;
  }

  /** Whether any item passes a test. */
  public static <T> boolean any(List<T> list, Predicate<? super T> test) {
    for (int i = 0; i < list.size(); i++) {
      if (test.test(list.get(i))) {
        return true;
      }
    }
    return false;
  }

  /** Whether every item passes a test. */
  public static <T> boolean all(List<T> list, Predicate<? super T> test) {
    return !any(list, test.negate());
  }
}
