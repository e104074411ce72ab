package dev.sortie.plot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Random;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PlotTest {
  private static Hit hit(String attack, long atMicros, long latencyNanos, int code) {
    return Hit.builder()
        .attack(attack)
        .code(code)
        .timestamp(Instant.ofEpochSecond(1_800_000_000, atMicros * 1000))
        .latency(Duration.ofNanos(latencyNanos))
        .build();
  }

  private static List<Plot.Line> lines(List<Hit> hits, int threshold) {
    Plot plot = new Plot(threshold);
    hits.forEach(plot::add);
    return plot.lines();
  }

  @Property(seed = "11", tries = 60)
  void downsamplingKeepsTheWorstAndTheSumsInAnyOrder(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 5000) int count,
      @ForAll @IntRange(min = 3, max = 300) int threshold) {
    Random random = new Random(seed);
    List<Hit> hits = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      hits.add(hit("a", random.nextInt(10_000_000), random.nextInt(1_000_000), 200));
    }
    List<Plot.Line> lines = lines(hits, threshold);
    List<Point> points = lines.get(0).points();
    LongSummaryStatistics all =
        hits.stream().mapToLong(hit -> hit.latency().toNanos()).summaryStatistics();

    assertThat(points)
        .hasSize(Math.min(count, threshold))
        .isSortedAccordingTo(Comparator.comparingLong(Point::atNanos))
        .anyMatch(point -> point.latencyNanos() == all.getMax());
    assertThat(points.stream().mapToLong(Point::hits).sum()).isEqualTo(count);
    assertThat(points.stream().mapToDouble(Point::sumNanos).sum()).isEqualTo((double) all.getSum());
    Collections.shuffle(hits, random);
    assertThat(lines(hits, threshold)).isEqualTo(lines);
  }

  @Test
  void theTrianglesKeepADipToo() {
    List<Point> flat =
        LongStream.range(0, 100)
            .mapToObj(i -> new Point(i, i == 20 ? 1 : i == 70 ? 900 : 500, 1, 0))
            .toList();

    assertThat(Lttb.downsample(flat, 4))
        .extracting(Point::atNanos)
        .containsExactly(0L, 20L, 70L, 99L);
  }

  @Test
  void eachAttackHasItsOwnSeriesAndStart() {
    List<Plot.Line> lines =
        lines(List.of(hit("b", 9, 1, 200), hit("a", 5, 1, 500), hit("a", 7, 1, 200)), 10);

    assertThat(lines)
        .extracting(line -> line.attack() + " " + line.ok() + " " + line.startNanos() % 1_000_000)
        .containsExactly("a true 5000", "a false 5000", "b true 9000");
  }

  @Test
  void usersTextStaysText() {
    String hostile = "</script><!--\"/*{data}*/$1";
    String page = Page.render(hostile, lines(List.of(hit(hostile, 0, 1, 200)), 10));

    assertThat(page)
        .doesNotContain(hostile)
        .contains("<h1>&lt;/script&gt;&lt;!--\"/*{data}*/$1</h1>");
    assertThat(page.split("</script>", -1)).hasSize(4);
  }
}
