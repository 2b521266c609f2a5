package rollcall.base;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A part of the daemon that is built again only when the settings behind it change. */
public final class ReloadablePart<T extends AutoCloseable> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ReloadablePart.class);

  /** Builds the part. */
  public interface Builder<T> {
    T build() throws IOException;
  }

  private @Nullable Object builtFrom;
  private volatile @Nullable T running;

  /** The part, if it is on. Any thread may ask. */
  public Optional<T> get() {
    return Optional.ofNullable(running);
  }

  /** Makes the part fit these settings; with none it is off. */
  public void update(Optional<?> settings, Builder<T> builder) throws IOException {
    if (!settings.equals(Optional.ofNullable(builtFrom))) {
      close();
      if (settings.isPresent()) {
        running = builder.build();
        builtFrom = settings.get();
      }
    }
  }

  @Override
  public void close() {
    T old = running;
    running = null;
    builtFrom = null;
    try {
      if (old != null) {
        old.close();
      }
    } catch (Exception e) {
      LOG.warn("while stopping: {}", e.getMessage());
    }
  }
}
