package rollcall.service;

import java.util.function.Consumer;
import java.util.function.Supplier;
import rollcall.control.ServerlessSystems;
import rollcall.lookup.CnameFollowingLookup;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.lookup.ResolverHostRecords;
import rollcall.loop.EventLoop;

/**
 * Puts each question to the Resolver's table, and then to the serverless systems. Any thread may
 * ask.
 */
final class LookupChain implements NameLookup {
  private final EventLoop loop;
  private final Supplier<ResolverHostRecords> hosts;
  private final ServerlessSystems serverless;
  private final NameLookup following = new CnameFollowingLookup(this::askOnLoop);

  LookupChain(EventLoop loop, Supplier<ResolverHostRecords> hosts, ServerlessSystems serverless) {
    this.loop = loop;
    this.hosts = hosts;
    this.serverless = serverless;
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    LookupResult own = askTable(question);
    if (serverless.mayAnswer(question.name(), own.answer())) {
      loop.post(() -> following.ask(question, callback));
    } else {
      callback.accept(own);
    }
  }

  private void askOnLoop(DnsQuestion question, Consumer<LookupResult> callback) {
    LookupResult own = askTable(question);
    if (serverless.mayAnswer(question.name(), own.answer())) {
      serverless.ask(question, own, callback);
    } else {
      callback.accept(own);
    }
  }

  private LookupResult askTable(DnsQuestion question) {
    return LookupResult.local(
        hosts.get().answer(question.name(), question.type()), LookupMethod.ZONE);
  }
}
