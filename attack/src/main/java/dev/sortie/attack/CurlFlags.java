package dev.sortie.attack;

import dev.sortie.command.CommandFiles;
import dev.sortie.command.Exit;
import dev.sortie.command.Shell;
import dev.sortie.internal.option.ClientOptions;
import dev.sortie.internal.option.CommandOptions;
import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.Option;
import dev.sortie.internal.option.RequestOptions;
import dev.sortie.internal.target.curl.CurlArgument;
import dev.sortie.internal.target.curl.CurlClient;
import dev.sortie.internal.target.curl.CurlUse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Turns the options of curl on a command line into values of Sortie's own options. */
final class CurlFlags {
  private final Shell shell;
  private final CommandFiles files;
  private final Map<Option<?>, List<String>> given;
  private final List<CurlArgument> ofClient = new ArrayList<>();
  private final List<String> urls = new ArrayList<>();
  private boolean globs = true;

  /** Takes the values of Sortie's flags, to which it adds. */
  CurlFlags(Shell shell, CommandFiles files, Map<Option<?>, List<String>> given) {
    this.shell = shell;
    this.files = files;
    this.given = given;
  }

  /** Takes an option, given whether the command has {@code -quiet}. */
  void take(CurlArgument argument, boolean canBeQuiet) {
    String value = argument.value();
    switch (argument.use()) {
      case URL -> urls.add(value);
      case NO_GLOBBING -> globs = !argument.isOn();
      case HEADER -> header(value);
      case PATH_AS_IS, ANYWAY -> {
        // Sortie does that without being asked.
      }
      case NEXT, DEFAULT_SCHEME ->
          throw Exit.usage(
              "curl's "
                  + argument
                  + " cannot be a flag; make a plan of the command with sortie import");
      case SILENT -> {
        if (canBeQuiet) {
          valuesOf(CommandOptions.QUIET).add(Boolean.toString(argument.isOn()));
        } else {
          noteUnused(argument);
        }
      }
      default -> {
        switch (argument.use().group) {
          case REQUEST -> request(argument);
          case CLIENT -> ofClient.add(argument);
          default -> noteUnused(argument);
        }
      }
    }
  }

  private void noteUnused(CurlArgument argument) {
    shell.warn(
        "curl's "
            + argument
            + " has no effect here"
            + (argument.use() == CurlUse.PRINTING
                ? "; -debug shows a request and its response"
                : ""));
  }

  private void request(CurlArgument argument) {
    String value = argument.value();
    if (argument.use() == CurlUse.DATA && value.matches("\\d+[smh]")) {
      shell.warn("-d " + value + " is a body, as in curl; for a length of time write -duration");
    } else if (argument.use() == CurlUse.COOKIE_JAR) {
      shell.warn("curl's " + argument + " makes each user keep cookies, but no file is written");
    }
    if (argument.use() == CurlUse.COOKIE_JAR
        || (argument.use() == CurlUse.COOKIE && value.isEmpty())) {
      valuesOf(LoadOptions.COOKIES).add(0, "true");
    }
    valuesOf(RequestOptions.CURL_WORDS).addAll(argument.words());
  }

  /** Takes one header, or after an at sign a file with one on each line. */
  void header(String value) {
    valuesOf(RequestOptions.HEADER)
        .addAll(
            value.startsWith("@")
                ? files
                    .input(value.substring(1))
                    .text()
                    .lines()
                    .filter(line -> !line.isBlank())
                    .toList()
                : List.of(value));
  }

  private List<String> valuesOf(Option<?> option) {
    return given.computeIfAbsent(option, absent -> new ArrayList<>());
  }

  /** Adds what the options of the client come to. A flag of Sortie's own wins over them. */
  void finish() {
    if (ofClient.isEmpty()) {
      return;
    } else if (ofClient.stream().anyMatch(argument -> argument.use() == CurlUse.RESOLVE)) {
      // The host that -connect-to names may be one that --resolve knows.
      valuesOf(ClientOptions.CONNECT_TO)
          .forEach(rule -> ofClient.add(CurlArgument.of("connect-to", rule)));
      given.remove(ClientOptions.CONNECT_TO);
    }
    CurlClient client = new CurlClient();
    String place = "";
    try {
      for (CurlArgument argument : ofClient) {
        place = argument.option().brief() + ": ";
        client.take(argument);
      }
      place = "";
      client.options().forEach((option, values) -> valuesOf(option).addAll(0, values));
    } catch (IllegalArgumentException e) {
      throw Exit.usage(place + e.getMessage());
    }
    ofClient.clear();
  }

  /**
   * Returns a command's URLs with those of {@code --url}. A browser that copies a request for curl
   * puts a backslash before each bracket and brace, which is no part of the URL.
   */
  List<String> urlsWith(List<String> arguments) {
    List<String> all = new ArrayList<>(urls);
    all.addAll(arguments);
    all.replaceAll(
        url -> globs && url.contains("\\") ? url.replaceAll("\\\\([\\[\\]{}])", "$1") : url);
    return all;
  }
}
