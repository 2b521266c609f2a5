package rollcall.loop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TimelineTest {
  @Test
  void timersThatAreMovedAndStoppedRunOnceInOrderAtTheirMoment() {
    Timeline timeline = new Timeline();
    Random random = new Random(1);
    Map<Integer, Long> set = new LinkedHashMap<>();
    List<Map.Entry<Integer, Long>> ran = new ArrayList<>();
    List<Timeline.Timer> timers =
        IntStream.range(0, 500)
            .mapToObj(i -> timeline.timer(() -> ran.add(Map.entry(i, timeline.now()))))
            .toList();
    for (int step = 0; step < 5000; step++) {
      int i = random.nextInt(timers.size());
      long moment = random.nextInt(4) == 0 ? Timeline.NEVER : random.nextInt(100);
      timers.get(i).set(moment);
      if (!Objects.equals(set.get(i), moment)) {
        set.remove(i);
        set.put(i, moment);
      }
    }
    timeline.advanceTo(1000);
    assertThat(ran)
        .isEqualTo(
            set.entrySet().stream()
                .filter(timer -> timer.getValue() != Timeline.NEVER)
                .sorted(Map.Entry.comparingByValue())
                .toList());
  }

  @Test
  void aBucketAllowsItsBurstAndThenItsRate() {
    TokenBucket bucket = new TokenBucket(3, 100);
    assertThat(LongStream.range(0, 250).filter(bucket::take))
        .containsExactly(0L, 1L, 2L, 100L, 200L);
  }
}
