package dev.sortie.internal.launch;

import static dev.sortie.internal.option.RequestOptions.BODY;
import static dev.sortie.internal.option.RequestOptions.CURL_WORDS;
import static dev.sortie.internal.option.RequestOptions.FORMAT;
import static dev.sortie.internal.option.RequestOptions.HEADER;
import static dev.sortie.internal.option.RequestOptions.LAZY;
import static dev.sortie.internal.option.RequestOptions.METHOD;
import static dev.sortie.internal.option.RequestOptions.TARGETS_FILE;
import static dev.sortie.internal.option.RequestOptions.URLS;

import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.Trait;
import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.target.CurlOptions;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.target.TargetList;
import dev.sortie.internal.target.TargetReader;
import dev.sortie.internal.text.Printable;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/** Reads the targets of a plan without scenarios: its URLs, or its targets file. */
final class TargetOptions {
  private final OptionValues options;
  private final Inputs inputs;
  private final Consumer<String> warn;
  private final CurlOptions curl;
  private final boolean lazy;
  private final TargetReader.Format format;

  /** Reads curl's flags with their files, and makes the password of {@code -u} a secret. */
  TargetOptions(
      OptionValues options,
      Inputs inputs,
      TemplateScope scope,
      boolean templates,
      Consumer<String> warn) {
    this.warn = warn;
    this.options = options;
    this.inputs = inputs;
    lazy = options.get(LAZY);
    format = options.get(FORMAT);
    curl =
        CurlOptions.of(
            options.all(CURL_WORDS),
            text -> templates ? filledOnce(text, scope) : text,
            inputs::bytesOrStdin);
    scope.secrets.addCredentials(curl.credentials());
  }

  private static String filledOnce(String text, TemplateScope scope) {
    Template template = Template.of(text, Syntax.TEXT, scope);
    if (!template.isConstant()) {
      throw new IllegalArgumentException(
          "only {{env NAME}} can stand in it; put other placeholders before an @ in the URL");
    }
    return template.text(scope.values(0, 0));
  }

  /** The headers that take the place of a plan's own. */
  List<Map.Entry<String, String>> headers() {
    return curl.headers(options.all(HEADER), "", false);
  }

  /** Refuses the options that scenarios have no use for. */
  void refuseBesideScenarios() {
    if (!options.having(Trait.TARGETS).isEmpty()
        || hasCurlRequest()
        || format != TargetReader.Format.HTTP) {
      throw new IllegalArgumentException(
          options.say(
              "the plan's scenarios are the targets, so URLs, {}, {}, {}, {} and {}, or curl's flags for those, cannot go with it",
              TARGETS_FILE,
              FORMAT,
              LAZY,
              METHOD,
              BODY));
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
          options.say(
              "out of memory while reading {}; for many targets use {}, or allow more with SORTIE_JAVA_OPTS=-Xmx4g",
              fileName(),
              LAZY));
    }
    if (targets instanceof FileTargets<?> file) {
      file.bodyFiles().forEach(inputs.onRead());
    }
    return list;
  }

  private String fileName() {
    return Inputs.shown(options.find(TARGETS_FILE).orElse("stdin"));
  }

  /** Checks the first target, and leaves the rest to be read and made as they are needed. */
  <T> Iterator<T> read(boolean templates, Function<RawTarget, T> make) {
    List<Map.Entry<String, String>> added = options.all(HEADER);
    if (curl.hasBody() && options.has(BODY)) {
      throw options.fault("{} cannot go with -d, --json or -F; give one body", BODY);
    } else if (options.has(METHOD) && !curl.method().isEmpty()) {
      throw new IllegalArgumentException(options.say("-X and {} are the same; give one", METHOD));
    }
    byte[] body =
        options
            .find(BODY)
            .map(file -> inputs.bytes(options.describe(BODY, file), file))
            .orElseGet(curl::body);
    String method = options.find(METHOD).orElse(curl.method());
    boolean hasMethod = options.has(METHOD) || !method.isEmpty();
    boolean hasCurlFlags = options.has(CURL_WORDS);
    Function<RawTarget, T> complete =
        target -> {
          if (lazy && target.weight() != 1) {
            throw new IllegalArgumentException(
                options.say("{} sends each target once, so none can have a weight", LAZY));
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
    List<String> urls = options.all(URLS);
    if (!urls.isEmpty()) {
      if (options.has(TARGETS_FILE)) {
        throw options.fault(
            "unexpected argument {}; give URLs or {}, not both",
            Printable.quote(urls.get(0)),
            TARGETS_FILE);
      }
      return urls.stream()
          .map(
              url ->
                  complete.apply(
                      RawTarget.of(
                          hasMethod
                              ? method
                              : RawTarget.usualMethod(url, options.has(BODY) || curl.hasBody()),
                          checked(url),
                          0)))
          .toList()
          .iterator();
    } else if (hasMethod) {
      throw options.fault(
          "{} is for URLs given as arguments; in a targets file each line has its own",
          options.has(METHOD) ? METHOD : "-X");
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

  private String checked(String url) {
    if (!url.contains("://") && !url.startsWith("{{")) {
      throw options.fault(
          "unexpected argument {}; a URL starts with http:// or https://, a file follows {}, and a method {}",
          Printable.quote(url),
          TARGETS_FILE,
          METHOD);
    }
    return url;
  }
}
