package rollcall.base;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Name;
import rollcall.net.Mac;
import rollcall.sim.TestPackets;

class CompactMapTest {
  @ParameterizedTest
  @ValueSource(ints = {3, 40, 5000})
  void itAgreesWithALinkedHashMapAsItGrowsAndShrinks(int keys) {
    Random random = new Random(keys);
    Map<Mac, Integer> compact = new CompactMap<>();
    Map<Mac, Integer> linked = new LinkedHashMap<>();
    for (int step = 0; step < 200_000; step++) {
      Mac key = new Mac(random.nextInt(keys));
      boolean growing = step / 50_000 % 2 == 0;
      if (random.nextInt(100) < (growing ? 80 : 2)) {
        assertThat(compact.put(key, step)).isEqualTo(linked.put(key, step));
      } else {
        assertThat(compact.remove(key)).isEqualTo(linked.remove(key));
      }
      if (step % 5000 == 0) {
        assertThat(List.copyOf(compact.entrySet())).isEqualTo(List.copyOf(linked.entrySet()));
        assertThat(compact.size()).isEqualTo(linked.size());
      }
    }
  }

  @Test
  void namesAreOneKeyInAnyLetterCase() {
    Map<Name, Integer> names = new CompactMap<>();
    names.put(TestPackets.name("NAS.Home.arpa"), 1);
    assertThat(names.get(TestPackets.name("nas.home.ARPA"))).isEqualTo(1);
  }
}
