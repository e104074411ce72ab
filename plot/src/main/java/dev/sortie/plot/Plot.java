package dev.sortie.plot;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.command.Exit;
import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.figure.Grouping;
import dev.sortie.internal.figure.Groups;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.SummaryOptions;
import dev.sortie.internal.figure.SummaryReader;
import dev.sortie.internal.figure.Timeline;
import dev.sortie.internal.gate.Caveats;
import dev.sortie.internal.gate.Gates;
import dev.sortie.internal.gate.Judgement;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.internal.sink.Hits;
import dev.sortie.internal.text.Timestamps;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Sorts hits into runs, and those into tracks. */
public final class Plot implements HitSink {
  /** The title of a page that is given none. */
  public static final String USUAL_TITLE = "Sortie plot";

  /** More could not be told apart. Later runs and groups are drawn as "other". */
  static final int MOST_TRACKS = 64;

  /** The slots of all series together, each of about 130 bytes. */
  private static final int SLOTS = 400_000;

  // These two keep a page under 2 MB.
  private static final int USUAL_POINTS = 30_000;
  private static final int INTERVALS = 4000;

  private static final int USUAL_THRESHOLD = 4000;
  private static final int INTERVALS_EACH = 600;
  private static final int FEWEST_HITS_AN_INTERVAL = 100;
  private static final long SECOND = 1_000_000_000;

  /** The chart holds a cell for every series at every point of any series. */
  private static final int CELLS = 16_000_000;

  static final Grouping STAGE = new Grouping("stage");

  private record Key(String run, String group) {}

  final @Nullable Grouping by;
  private final @Nullable Integer threshold;
  private final SummaryOptions options = new SummaryOptions();
  private final Map<String, Summary> runs = new LinkedHashMap<>();
  private final Map<Key, Track> tracks = new HashMap<>();
  private final Gates gates;
  private final SummaryOptions gateOptions = new SummaryOptions();

  /** What the gates judge: all hits, as report does, or each file of an overlay. */
  private final Map<String, Summary> judged = new LinkedHashMap<>();

  private @Nullable String file;
  private int slotsEach;
  private long undated;
  private boolean mergedAttacks;

  /** A threshold of 0 is for as many points as fit, and null for as many as a small page holds. */
  Plot(@Nullable Integer threshold, @Nullable Grouping by, boolean keepsWarmup, Gates gates) {
    this.gates = gates;
    gates.declare(gateOptions);
    gateOptions.keepsWarmup = keepsWarmup;
    options.group(STAGE);
    this.threshold = threshold != null && threshold == 0 ? Integer.valueOf(SLOTS) : threshold;
    this.by = by;
    options.intervalNanos = SECOND / 8;
    options.keepsWarmup = keepsWarmup;
  }

  /** Returns a plot of each attack as a whole, which shows the verdicts of some gates. */
  public static Plot of(boolean keepsWarmup, Gates gates) {
    return new Plot(null, null, keepsWarmup, gates);
  }

  /** Returns the page of the hits so far. If none of them can be drawn, that is an {@link Exit}. */
  public String page(String title, Consumer<String> warn) {
    List<Track> drawn = finish();
    if (drawn.isEmpty()) {
      throw Exit.failed(
          undated > 0
              ? "no hit has a timestamp, so there is nothing to draw"
              : "every hit is of the warm-up; -keep-warmup draws those");
    } else if (undated > 0) {
      warn.accept(undated + " hits have no timestamp, and are not drawn");
    }
    return Page.render(title, PageData.of(this, drawn));
  }

  /** Makes all that follows one run, whatever its attacks are named. */
  void beginRun(String name) {
    file = name;
  }

  @Override
  public Detail needs() {
    return Detail.FIGURES;
  }

  @Override
  public void add(Hit hit) {
    long at = Timestamps.unixNanos(hit.timestamp());
    if (at == 0) {
      undated++;
      return;
    }
    if (gates.hasRules()) {
      judged().add(hit);
    }
    Track track = track(hit.attack(), by == null ? "" : by.of(hit));
    if (by != null) {
      track.run.add(hit);
    }
    if (track.summary.add(hit) && !Hits.recordOf(hit).isUnsent()) {
      (hit.succeeded() ? track.ok : track.error).add(at, hit.latency().toNanos(), slotsEach);
    }
  }

  @Override
  public void addSummary(byte[] json) {
    if (by != null) {
      throw new IllegalArgumentException("-by needs single hits");
    }
    SummaryOptions names = new SummaryOptions();
    names.keepsWarmup = options.keepsWarmup;
    names.group(Grouping.ATTACK);
    List<Groups.Group> attacks = SummaryReader.read(json, names).groups(Grouping.ATTACK).all();
    String name =
        attacks.size() == 1 ? attacks.get(0).name() : attacks.isEmpty() ? "" : "several attacks";
    mergedAttacks |= attacks.size() > 1 && file == null;
    if (track(name, "").summary.addStored(SummaryReader.read(json, options)) && gates.hasRules()) {
      judged().addStored(SummaryReader.read(json, gateOptions));
    }
  }

  @Override
  public void addEmptyInput(String name) {
    if (gates.hasRules()) {
      judged().addEmptyInput(name);
    }
  }

  private Summary judged() {
    return judged.computeIfAbsent(requireNonNullElse(file, ""), name -> new Summary(gateOptions));
  }

  /** What the gates say, by the name of each file of an overlay. */
  Map<String, Judgement> judgements() {
    Map<String, Judgement> all = new LinkedHashMap<>();
    judged.forEach((name, summary) -> all.put(name, gates.judge(summary, summary.shortfalls())));
    return all;
  }

  private Track track(String attack, String group) {
    Key key = new Key(file != null ? file : attack, group);
    Track track = tracks.get(key);
    if (track == null && tracks.size() >= MOST_TRACKS) {
      key =
          new Key(
              runs.containsKey(key.run) ? key.run : Limits.OTHER, by == null ? "" : Limits.OTHER);
      track = tracks.get(key);
    }
    if (track == null) {
      Summary run = runs.computeIfAbsent(key.run, absent -> new Summary(options));
      String shown = by == null ? "" : key.group.isEmpty() ? "(none)" : key.group;
      track =
          new Track(
              key.run + (key.run.isEmpty() || shown.isEmpty() ? "" : ": ") + shown,
              by == null ? run : new Summary(options),
              run);
      tracks.put(key, track);
      share();
    }
    return track;
  }

  /** Four slots to a point leave the choice of points to the triangles. */
  private void share() {
    slotsEach =
        (int)
            Math.min(
                Math.max(1024, 4L * (threshold == null ? USUAL_THRESHOLD : threshold)),
                SLOTS / (2 * tracks.size()));
    for (Track track : tracks.values()) {
      track.ok.fit(slotsEach);
      track.error.fit(slotsEach);
      track.summary.timeline().limitTo(Math.min(INTERVALS_EACH, INTERVALS / tracks.size()));
    }
  }

  /** Returns the tracks that have hits, with intervals of one width and enough hits in each. */
  List<Track> finish() {
    List<Track> all =
        tracks.values().stream()
            .filter(track -> track.summary.total.requests() > 0)
            .sorted(
                Comparator.comparingLong((Track track) -> track.run.total.earliest())
                    .thenComparing(track -> track.name))
            .toList();
    for (Track track : all) {
      Timeline timeline = track.summary.timeline();
      while (timeline.width() < SECOND
          && track.summary.total.requests()
              < (long) FEWEST_HITS_AN_INTERVAL * timeline.rows().size()) {
        timeline.widenFor(2 * timeline.width());
      }
    }
    for (Track one : all) {
      all.forEach(other -> other.summary.timeline().widenFor(one.summary.timeline().width()));
    }
    return all;
  }

  /** Returns the points of a series that are drawn. */
  List<Point> points(Series series) {
    int drawn =
        (int)
            Math.max(
                1,
                tracks.values().stream()
                    .flatMap(track -> Stream.of(track.ok, track.error))
                    .filter(each -> !each.isEmpty())
                    .count());
    int wanted = threshold == null ? Math.min(USUAL_THRESHOLD, USUAL_POINTS / drawn) : threshold;
    return Lttb.downsample(
        series.points(), Math.max(Lttb.FEWEST, Math.min(wanted, CELLS / (drawn * drawn))));
  }

  /** Sentences on what the charts do not show. */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    runs.forEach(
        (name, run) ->
            Stream.concat(
                    gates.hasRules()
                        ? Stream.empty()
                        : Stream.of(
                                Caveats.ofLoad(run),
                                Caveats.ofCutOff(run),
                                run.shortfallWarnings().stream())
                            .flatMap(sentences -> sentences),
                    run.warnings().stream())
                .forEach(
                    warning ->
                        warnings.add(
                            (runs.size() > 1 && !name.isEmpty() ? name + ": " : "") + warning)));
    if (mergedAttacks) {
      warnings.add("A summary has one timeline, so its attacks are drawn as one run.");
    }
    return warnings;
  }
}
