package dev.sortie.internal.summary;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.HdrHistogram.Histogram;

/** Writes a summary as one line of JSON. docs/distributed.md describes the format. */
public final class SummaryWriter {
  static final int VERSION = 1;

  /** Each distinct histogram once: a group that holds all hits is as common as no lag. */
  private final Map<String, Integer> histograms = new LinkedHashMap<>();

  private SummaryWriter() {}

  /** Returns the line for a summary that was made for {@link Needs#everything}. */
  public static String write(Summary summary) {
    StringBuilder line = new StringBuilder();
    // In ASCII, so that neither a terminal nor a log's recoding can do or suffer harm.
    for (char c : new SummaryWriter().record(summary).toString().toCharArray()) {
      if (c < 0x7f) {
        line.append(c);
      } else {
        line.append("\\u").append(HexFormat.of().toHexDigits(c));
      }
    }
    return line.append('\n').toString();
  }

  private ObjectNode record(Summary summary) {
    ObjectNode record = JsonNodeFactory.instance.objectNode();
    record.put("sortie_summary", VERSION).put("latency_kind", summary.needs.kind.word());
    record
        .put("warmup_left_out", summary.warmupLeftOut)
        .put("warmup_kept", summary.warmupKept)
        .put("tags_left_out", summary.tagsLeftOut);
    figures(record.putObject("total"), summary.total);
    counts(record.putObject("errors"), summary.total.errors);
    counts(record.putObject("causes"), summary.details().causes);
    ObjectNode phases = record.putObject("phases");
    for (int i = 0; i < Details.PHASES.size(); i++) {
      times(phases, Details.PHASES.get(i), summary.details().phases.get(i));
    }
    ObjectNode buckets = record.putObject("buckets");
    for (int i = 0; i < summary.buckets.size(); i++) {
      buckets.put(Long.toString(summary.buckets.bounds[i]), summary.buckets.counts[i]);
    }
    ObjectNode by = record.putObject("by");
    summary.groups.forEach(
        (grouping, groups) -> {
          ObjectNode each =
              by.putObject(grouping.name())
                  .put("overflowed", groups.overflowed)
                  .put("blurred", groups.blurred)
                  .putObject("groups");
          new TreeMap<>(groups.figures())
              .forEach((name, figures) -> figures(each.putObject(name), figures));
        });
    ArrayNode shards = record.putArray("shards");
    summary.shards.extents.forEach(
        (key, its) ->
            shards
                .addObject()
                .put("attack", key.attack())
                .put("shard", key.shard())
                .put("first", Long.toString(its.first))
                .put("first_seq", its.firstSeq)
                .put("copies", its.copies)
                .put("last", Long.toString(its.last))
                .put("last_seq", its.lastSeq));
    ArrayNode intervals = record.put("interval", summary.timeline().width).putArray("intervals");
    summary
        .timeline()
        .intervals
        .forEach((key, interval) -> interval(intervals.addObject().put("index", key), interval));
    histograms.keySet().forEach(record.putArray("histograms")::add);
    return record;
  }

  /** Numbers beyond 2^53 are strings, which tools that hold numbers as doubles leave alone. */
  private void figures(ObjectNode into, Figures figures) {
    into.put("successes", figures.successes)
        .put("bytes_in", figures.bytesIn)
        .put("bytes_out", figures.bytesOut);
    into.put("earliest", Long.toString(figures.earliest))
        .put("latest", Long.toString(figures.latest))
        .put("end", Long.toString(figures.end));
    times(into, "latency", figures.latency);
    times(into, "scheduled", figures.scheduled);
    times(into, "lag", figures.lag);
    ObjectNode codes = into.putObject("status_codes");
    figures.statusCodes().forEach((code, count) -> codes.put(code.toString(), count));
    ObjectNode checks = into.putObject("checks");
    figures
        .judged
        .asMap()
        .forEach(
            (name, count) ->
                checks.putObject(name).put("judged", count).put("passed", figures.passed(name)));
  }

  private void interval(ObjectNode into, Interval interval) {
    times(into, "latency", interval.latency);
    counts(into.putObject("causes"), interval.causes);
    events(into.putObject("due"), interval.due);
    events(into.putObject("succeeded"), interval.succeeded);
    into.put("lagged", interval.lagged)
        .put("lag_micros", interval.lagMicros)
        .put("max_lag", interval.maxLag);
  }

  private static void events(ObjectNode into, Interval.Events events) {
    into.put("count", events.count)
        .put("first", Long.toString(events.first))
        .put("last", Long.toString(events.last));
  }

  private static void counts(ObjectNode into, Counts counts) {
    counts.asMap().forEach(into::put);
  }

  private void times(ObjectNode parent, String name, Times times) {
    if (times.count() > 0) {
      // A copy, since the encoding also holds the range that a histogram happens to have.
      Histogram histogram = new Histogram(Math.max(2, times.max()), Times.DIGITS);
      histogram.add(times.histogram());
      ByteBuffer buffer = ByteBuffer.allocate(histogram.getNeededByteBufferCapacity() + 64);
      byte[] packed =
          Arrays.copyOf(buffer.array(), histogram.encodeIntoCompressedByteBuffer(buffer));
      int index =
          histograms.computeIfAbsent(
              Base64.getEncoder().encodeToString(packed), absent -> histograms.size());
      parent
          .putObject(name)
          .put("count", times.count())
          .put("min", times.min())
          .put("max", times.max())
          .put("sum", times.sum().toString())
          .put("squares", times.squares().toString())
          .put("histogram", index);
    }
  }
}
