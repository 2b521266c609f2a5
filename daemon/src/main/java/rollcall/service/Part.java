package rollcall.service;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A part of the daemon that is built again only when the settings behind it change. */
final class Part<T extends AutoCloseable> implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Service.class);

  /** Builds the part. */
  interface Builder<T> {
    T build() throws IOException;
  }

  private @Nullable Object basis;
  private volatile @Nullable T running;

  /** The part, if it is on. Any thread may ask. */
  Optional<T> get() {
    return Optional.ofNullable(running);
  }

  /** Makes the part fit these settings; with none it is off. */
  void follow(Optional<?> settings, Builder<T> builder) throws IOException {
    if (!settings.equals(Optional.ofNullable(basis))) {
      close();
      if (settings.isPresent()) {
        running = builder.build();
        basis = settings.get();
      }
    }
  }

  @Override
  public void close() {
    T old = running;
    running = null;
    basis = null;
    try {
      if (old != null) {
        old.close();
      }
    } catch (Exception e) {
      LOG.warn("while stopping: {}", e.getMessage());
    }
  }
}
