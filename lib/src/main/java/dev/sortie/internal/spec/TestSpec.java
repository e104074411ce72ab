package dev.sortie.internal.spec;

import dev.sortie.internal.gate.Gates;
import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.Option;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.Options;
import dev.sortie.internal.option.RequestOptions;
import dev.sortie.internal.option.Trait;
import dev.sortie.internal.protocol.net.ClassPath;
import dev.sortie.internal.scenario.PlanReader;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.target.CurlOptions;
import dev.sortie.metrics.Threshold;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A whole test as data. Making one reads no file but the plan itself, and sends nothing.
 *
 * @param tree the plan's scenarios and thresholds, if it has any
 * @param file the plan's file, which the files that it names are relative to
 */
public record TestSpec(OptionValues options, @Nullable PlanNode tree, Path file) {
  /** A test without options, scenarios or thresholds. */
  public static final TestSpec EMPTY = new TestSpec(OptionValues.NONE, null, Path.of("plan"));

  /** Reads a plan from the text of its file. */
  public static TestSpec parse(String text, Path file) {
    PlanNode tree = ClassPath.explaining(() -> PlanFile.read(file.toString(), text));
    tree.only(Stream.concat(Options.PLAN_KEYS.stream(), PlanReader.KEYS.stream()).toList());
    return new TestSpec(OptionValues.of(tree, file), tree, file);
  }

  /** Returns this test with other options. */
  public TestSpec with(OptionValues other) {
    return new TestSpec(other, tree, file);
  }

  /** Returns this test with another value for one option. */
  public <T> TestSpec with(Option<T> option, T value) {
    return with(options.with(option, value));
  }

  /** Returns this test without some options. */
  public TestSpec without(Collection<Option<?>> some) {
    return with(options.without(some));
  }

  /** Whether it sends scenarios, and not targets. */
  public boolean hasScenarios() {
    return tree != null && !tree.listAt("scenarios").isEmpty();
  }

  /**
   * Returns the name of the file that its targets come from, if they come from one or from stdin.
   */
  public Optional<String> targetsFile() {
    return hasScenarios() || options.has(RequestOptions.URLS) || options.has(LoadOptions.REPLAY)
        ? Optional.empty()
        : Optional.of(options.find(RequestOptions.TARGETS_FILE).orElse("stdin"));
  }

  /** Its thresholds, one line each. */
  public List<PlanNode> thresholds() {
    return tree == null ? List.of() : tree.listAt("thresholds");
  }

  /** Returns its thresholds as the library judges them. The lines of a budget are together one. */
  public List<Threshold> parsedThresholds() {
    thresholds().stream()
        .filter(rule -> !Gates.isBudget(rule.text()))
        .forEach(rule -> rule.as(Threshold::parse));
    return Threshold.parseAll(thresholds().stream().map(PlanNode::text).toList());
  }

  /**
   * Returns the files that it names as inputs. A targets file can name further ones, which are
   * known only once it has been read.
   */
  public List<Path> inputFiles() {
    List<String> names = new ArrayList<>();
    Options.with(Trait.INPUT).forEach(option -> names.addAll(options.fileNames(option)));
    CurlOptions.of(
        options.all(RequestOptions.CURL_WORDS),
        UnaryOperator.identity(),
        name -> {
          names.add(name);
          return new byte[0];
        });
    return names.stream().filter(name -> !OptionValues.namesStdin(name)).map(Path::of).toList();
  }
}
