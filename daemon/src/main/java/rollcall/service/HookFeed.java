package rollcall.service;

import rollcall.hook.HookCommand;
import rollcall.hook.HookRunner;
import rollcall.metrics.DaemonStatus;

/**
 * Feeds the events to the hook, for as long as the settings have one. Its queue outlasts reloads.
 */
final class HookFeed implements AutoCloseable {
  final HookRunner runner;
  private final EventStream events;

  HookFeed(HookCommand command, EventStream events) {
    this.events = events;
    runner = new HookRunner(command);
    events.subscribe(runner);
  }

  DaemonStatus.Hook status() {
    return new DaemonStatus.Hook(runner.results(), runner.waiting());
  }

  @Override
  public void close() {
    events.unsubscribe(runner);
    runner.close();
  }
}
