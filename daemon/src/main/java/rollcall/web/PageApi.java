package rollcall.web;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import rollcall.control.CommandFailure;
import rollcall.control.ControlRequest;
import rollcall.loop.Threads;

/**
 * Answers the paths under {@code /api} with the JSON of the commands. They run on threads of their
 * own, which a client can neither stall nor have interrupted, and so only three at a time.
 */
final class PageApi implements AutoCloseable {
  private static final Pattern PATH = Pattern.compile("(?s)/api/([^/]*)/?(.*)");

  private final PageServer.Commands commands;
  private final HostListCache hostList;

  /** One for each kind of work, so that a long one holds up no other. */
  private final ThreadPoolExecutor hostListThread = worker("web-hosts");

  private final ThreadPoolExecutor historyThread = worker("web-history");
  private final ThreadPoolExecutor commandThread = worker("web-command");

  PageApi(PageServer.Commands commands, LongSupplier eventCount, LongSupplier clock) {
    this.commands = commands;
    hostList = new HostListCache(() -> render(ControlRequest.of("hosts")), eventCount, clock);
  }

  /**
   * The answer for a URL.
   *
   * @param conditional whether the client has an earlier answer, and only asks whether it still
   *     holds
   */
  Response get(URI target, boolean conditional) throws RequestFailure, IOException {
    Matcher path = PATH.matcher(target.getPath());
    String resource = path.matches() ? path.group(1) : "";
    String key = resource.isEmpty() ? "" : path.group(2);
    if (resource.equals("hosts") && key.isEmpty()) {
      long arrival = hostList.renderingsBegun();
      return await(hostListThread, () -> hostList.get(arrival, conditional));
    }
    if (resource.equals("hosts")) {
      return await(commandThread, () -> render(ControlRequest.of("show", key)));
    }
    if (resource.equals("status") && key.isEmpty()) {
      return await(commandThread, () -> render(ControlRequest.of("status")));
    }
    if (resource.equals("history")) {
      ControlRequest request = HistoryQuery.parse(key, target.getRawQuery());
      return await(historyThread, () -> render(request));
    }
    throw new RequestFailure(
        404, "the API has /api/hosts, /api/hosts/NAME, /api/status and /api/history.");
  }

  private Response render(ControlRequest request) throws RequestFailure, IOException {
    try {
      return Response.json(200, commands.answer(request));
    } catch (CommandFailure e) {
      throw new RequestFailure(
          switch (e.status()) {
            case CommandFailure.USAGE -> 400;
            case CommandFailure.NOT_FOUND -> 404;
            default -> 503;
          },
          String.valueOf(e.getMessage()));
    } catch (CancellationException e) {
      throw new RequestFailure(503, "rollcall is stopping.");
    }
  }

  private static Response await(ThreadPoolExecutor worker, Callable<Response> work)
      throws RequestFailure, IOException {
    FutureTask<Response> task = new FutureTask<>(work);
    worker.execute(task);
    try {
      return task.get();
    } catch (InterruptedException e) {
      // So the queue is never longer than the requests under way.
      worker.remove(task);
      Thread.currentThread().interrupt();
      throw new IOException("the request made room for another", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RequestFailure failure) {
        throw failure;
      }
      throw new IllegalStateException(e.getCause());
    }
  }

  /** Its thread exists only while there is work, and for a minute after. */
  private static ThreadPoolExecutor worker(String name) {
    return new ThreadPoolExecutor(
        0, 1, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(), work -> Threads.make(name, work));
  }

  @Override
  public void close() {
    List.of(hostListThread, historyThread, commandThread).forEach(ThreadPoolExecutor::shutdown);
  }
}
