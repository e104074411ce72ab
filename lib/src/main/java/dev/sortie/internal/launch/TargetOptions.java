package dev.sortie.internal.launch;

import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.target.CurlOptions;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.target.TargetList;
import dev.sortie.internal.target.TargetReader;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Printable;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads the targets of a plan without scenarios: its URLs, or its targets file. */
public final class TargetOptions {
  private final PlanOptions options;
  private final Inputs inputs;
  private final Consumer<String> warn;
  private final CurlOptions curl;
  private final boolean lazy;
  private final TargetReader.Format format;

  TargetOptions(PlanOptions options, Inputs inputs, CurlOptions curl, Consumer<String> warn) {
    this.curl = curl;
    this.warn = warn;
    this.options = options;
    this.inputs = inputs;
    lazy = options.flag("lazy");
    format =
        options
            .value("format", text -> FlagValues.choice(TargetReader.Format.class, text))
            .orElse(TargetReader.Format.HTTP);
  }

  /** Reads curl's flags, and makes the password of {@code -u} a secret. */
  static CurlOptions curl(
      PlanOptions options, Inputs inputs, TemplateScope scope, boolean templates) {
    CurlOptions curl = new CurlOptions(inputs::bytesOrStdin);
    for (Iterator<String> words = options.all(PlanOptions.CURL).iterator(); words.hasNext(); ) {
      String flag = words.next().replaceFirst("^--", "-");
      try {
        if (!words.hasNext()
            || !curl.take(
                flag,
                templates && flag.equals("-u") ? filledOnce(words.next(), scope) : words.next())) {
          throw new IllegalArgumentException(
              "expected one of curl's flags for a request, and its value");
        }
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(flag + ": " + e.getMessage(), e);
      }
    }
    scope.secrets.addCredentials(curl.credentials());
    return curl;
  }

  private static String filledOnce(String text, TemplateScope scope) {
    Template template = Template.of(text, Syntax.TEXT, scope);
    if (!template.isConstant()) {
      throw new IllegalArgumentException(
          "only {{env NAME}} can stand in it; put other placeholders before an @ in the URL");
    }
    return template.text(scope.values(0, 0));
  }

  private List<Map.Entry<String, String>> givenHeaders() {
    return options.all("header").stream().map(line -> header("header", line)).toList();
  }

  /** The headers that take the place of a plan's own. */
  List<Map.Entry<String, String>> headers() {
    return curl.headers(givenHeaders(), "", false);
  }

  /** Refuses the options that scenarios have no use for. */
  void refuseBesideScenarios() {
    if (Stream.of("targets", PlanOptions.URL, "method").anyMatch(options::has)
        || lazy
        || !options.text("body").isEmpty()
        || hasCurlRequest()
        || format != TargetReader.Format.HTTP) {
      throw new IllegalArgumentException(
          "the plan's scenarios are the targets, so URLs, -targets, -format, -lazy, -method and -body, or curl's flags for those, cannot go with it");
    }
  }

  boolean hasCurlRequest() {
    return curl.hasBody() || !curl.method().isEmpty();
  }

  boolean isLazy() {
    return lazy;
  }

  /** Reads up to so many targets, and returns what a function makes of each. */
  <T> TargetList<T> list(boolean templates, Function<RawTarget, T> make, long most) {
    TargetList<T> list = new TargetList<>(make, templates);
    Function<RawTarget, RawTarget> append =
        target -> {
          list.append(target);
          return target;
        };
    Iterator<RawTarget> targets = read(templates, append);
    try {
      while (list.size() < most && targets.hasNext()) {
        targets.next();
      }
    } catch (OutOfMemoryError e) {
      list.clear();
      throw InputFault.of(
          "out of memory while reading "
              + fileName()
              + "; for many targets use -lazy, or allow more with SORTIE_JAVA_OPTS=-Xmx4g");
    }
    if (targets instanceof FileTargets<?> file) {
      file.bodyFiles().forEach(inputs.onRead());
    }
    return list;
  }

  private String fileName() {
    return Inputs.shown(options.has("targets") ? options.text("targets") : "stdin");
  }

  /** Checks the first target, and leaves the rest to be read and made as they are needed. */
  <T> Iterator<T> read(boolean templates, Function<RawTarget, T> make) {
    List<Map.Entry<String, String>> added = givenHeaders();
    String bodyFile = options.text("body");
    if (curl.hasBody() && !bodyFile.isEmpty()) {
      throw new IllegalArgumentException("-body cannot go with -d, --json or -F; give one body");
    } else if (options.has("method") && !curl.method().isEmpty()) {
      throw new IllegalArgumentException("-X and -method are the same; give one");
    }
    byte[] body = bodyFile.isEmpty() ? curl.body() : inputs.bytes("body", bodyFile);
    String method = options.has("method") ? options.text("method") : curl.method();
    boolean hasMethod = options.has("method") || !method.isEmpty();
    boolean hasCurlFlags = options.has(PlanOptions.CURL);
    Function<RawTarget, T> complete =
        target -> {
          if (lazy && target.weight() != 1) {
            throw new IllegalArgumentException(
                "-lazy sends each target once, so none can have a weight");
          }
          RawTarget whole = target.body().length == 0 ? target.withBody(body) : target;
          for (Map.Entry<String, String> header : added) {
            whole = whole.withHeader(header.getKey(), header.getValue());
          }
          boolean sendsBody = curl.hasBody() && target.body().length == 0;
          return make.apply(
              hasCurlFlags
                  ? whole.withHeaders(curl.headers(whole.headers(), whole.url(), sendsBody))
                  : whole);
        };
    List<String> urls = options.all(PlanOptions.URL);
    if (!urls.isEmpty()) {
      if (options.has("targets")) {
        throw new IllegalArgumentException(
            "unexpected argument "
                + Printable.quote(urls.get(0))
                + "; give URLs or -targets, not both");
      }
      return urls.stream()
          .map(
              url ->
                  complete.apply(
                      RawTarget.of(
                          hasMethod
                              ? method
                              : RawTarget.usualMethod(url, !bodyFile.isEmpty() || curl.hasBody()),
                          checked(url),
                          0)))
          .toList()
          .iterator();
    } else if (hasMethod) {
      throw new IllegalArgumentException(
          (options.has("method") ? "-method" : "-X")
              + " is for URLs given as arguments; in a targets file each line has its own");
    }
    String name = fileName();
    FileTargets<T> targets = new FileTargets<>(inputs, name, format, templates, warn, complete);
    if (!targets.hasNext()) {
      throw InputFault.of(
          "no targets in " + name + "; expected lines such as GET http://localhost:8080/");
    }
    targets.bodyFiles().forEach(inputs.onRead());
    return targets;
  }

  private static String checked(String url) {
    if (!url.contains("://") && !url.startsWith("{{")) {
      throw new IllegalArgumentException(
          "unexpected argument "
              + Printable.quote(url)
              + "; a URL starts with http:// or https://, a file follows -targets, and a method -method");
    }
    return url;
  }

  /**
   * Splits and checks a header that an option gives. Its value may be a secret, so no message shows
   * it.
   */
  public static Map.Entry<String, String> header(String key, String line) {
    int colon = line.indexOf(':');
    if (colon < 0) {
      throw new IllegalArgumentException(
          "-" + key + ": expected 'Name: value', in quotes and with a colon");
    }
    Map.Entry<String, String> header =
        Map.entry(line.substring(0, colon).strip(), line.substring(colon + 1).strip());
    try {
      HeaderBlock.check(header.getKey(), header.getValue());
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("-" + key + ": " + e.getMessage(), e);
    }
    return header;
  }
}
