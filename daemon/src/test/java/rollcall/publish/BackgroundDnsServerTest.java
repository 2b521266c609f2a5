package rollcall.publish;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.loop.Threads;
import rollcall.sim.TestPackets;

@Timeout(30)
class BackgroundDnsServerTest {
  private final List<String> seen = new CopyOnWriteArrayList<>();
  private final Semaphore mayAnswer = new Semaphore(0);

  private final DnsServer server =
      new BackgroundDnsServer(
          new DnsServer() {
            @Override
            public List<Message> exchange(List<Message> requests) throws DnsServerException {
              String name = requests.get(0).getQuestion().getName().toString(true);
              if (name.equals("slow")) {
                mayAnswer.acquireUninterruptibly();
              }
              if (name.equals("lost")) {
                throw new DnsServerException(DnsServerException.UNREACHABLE, "no reply");
              }
              seen.add(name);
              return requests;
            }

            @Override
            public boolean transfer(Name zone, Consumer<org.xbill.DNS.Record> records) {
              return seen.add("transfer");
            }

            @Override
            public String address() {
              return "test";
            }
          });

  private static List<Message> about(String name) {
    return List.of(ZoneClient.question(TestPackets.name(name), Type.SOA));
  }

  @Test
  void aStartedExchangeLeavesTheCallerFreeAndComesBeforeAllLaterOnes() throws Exception {
    List<Message> slow = about("slow");
    PendingReplies pending = server.start(slow);
    assertThat(pending.isDone()).isFalse();

    FutureTask<Boolean> later =
        new FutureTask<>(
            () -> {
              server.exchange(about("next"));
              return server.transfer(Name.root, record -> {});
            });
    Thread caller = Threads.start("later", later);
    while (caller.isAlive() && caller.getState() != Thread.State.WAITING) {
      Thread.yield();
    }
    assertThat(seen).isEmpty();

    mayAnswer.release();
    assertThat(pending.await()).isSameAs(slow);
    assertThat(later.get()).isTrue();
    assertThat(seen).containsExactly("slow", "next", "transfer");
  }

  @Test
  void aFailureGoesToWhoeverAwaitsItAndToNoLaterExchange() throws Exception {
    PendingReplies pending = server.start(about("lost"));
    server.exchange(about("next"));

    assertThat(seen).containsExactly("next");
    assertThatThrownBy(pending::await)
        .isInstanceOf(DnsServerException.class)
        .hasMessage("no reply");
  }
}
