package dev.sortie.cli.importer.curl;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Splits curl's arguments into options, each by its long name, and URLs. */
final class CurlArguments {
  private static final Map<Character, String> LETTERS =
      Stream.of(
              ("#progress-bar 0http1.0 4ipv4 6ipv6 :next Auser-agent Ccontinue-at Ddump-header Ecert Fform Gget Hheader"
                      + " Ihead Jremote-header-name Kconfig Llocation Nno-buffer Oremote-name Pftp-port Qquote Sshow-error"
                      + " Tupload-file Uproxy-user Xrequest Yspeed-limit bcookie ccookie-jar ddata ereferer ffail ggloboff"
                      + " iinclude kinsecure mmax-time nnetrc ooutput qdisable rrange ssilent ttelnet-option uuser vverbose"
                      + " wwrite-out xproxy yspeed-time ztime-cond")
                  .split(" "))
          .collect(Collectors.toMap(word -> word.charAt(0), word -> word.substring(1)));

  /** The options that take a value, which must not be taken for a URL even if they are not used. */
  private static final Pattern WITH_VALUE =
      Pattern.compile(
          "data(-.*)?|json|form(-string)?|header|request(-target)?|user(-agent)?|cookie(-jar)?|referer|range|url(-query)?"
              + "|upload-file|oauth2-bearer|max-(time|redirs|filesize)|.*-timeout(-ms)?|resolve|connect-to|(abstract-)?unix-socket"
              + "|(pre|no)?proxy|socks(4a?|5|5-hostname)|(proxy-)?(cacert|capath|cert|cert-type|key|key-type|pass|ciphers|tls13-ciphers|crlfile|pinnedpubkey|service-name)"
              + "|proxy-(user|header)|interface|output(-dir)?|dump-header|write-out|config|retry(-delay|-max-time)?|limit-rate|rate"
              + "|speed-.*|time-cond|continue-at|aws-sigv4|trace(-ascii)?|stderr|tls-max|curves|dns-.*|doh-url|local-port|keepalive-time"
              + "|netrc-file|proto(-default|-redir)?|alt-svc|hsts|etag-.*|parallel-max|variable|expand-.*|libcurl|ftp-port|quote|telnet-option");

  /** Each option's name and value, which is empty if it takes none. A URL has the name url. */
  static List<Map.Entry<String, String>> parse(List<String> arguments) {
    List<Map.Entry<String, String>> options = new ArrayList<>();
    Deque<String> rest = new ArrayDeque<>(arguments);
    while (!rest.isEmpty()) {
      String word = rest.remove();
      if (word.equals("--")) {
        rest.forEach(url -> options.add(Map.entry("url", url)));
        break;
      } else if (word.startsWith("--")) {
        String[] pair = word.substring(2).split("=", 2);
        options.add(option(pair[0], pair.length > 1 ? pair[1] : "", rest));
      } else if (word.matches("(?s)-.+")) {
        for (int i = 1; i < word.length(); i++) {
          String name = LETTERS.getOrDefault(word.charAt(i), word.substring(i, i + 1));
          boolean takesValue = WITH_VALUE.matcher(name).matches();
          options.add(option(name, takesValue ? word.substring(i + 1) : "", rest));
          if (takesValue) {
            break;
          }
        }
      } else {
        options.add(Map.entry("url", word));
      }
    }
    return options;
  }

  private static Map.Entry<String, String> option(String name, String joined, Deque<String> rest) {
    boolean takesNext = joined.isEmpty() && WITH_VALUE.matcher(name).matches();
    if (takesNext && rest.isEmpty()) {
      throw new IllegalArgumentException("--" + name + " needs a value");
    }
    return Map.entry(name, takesNext ? rest.remove() : joined);
  }

  /** Returns an option's short form as " (-o)", or nothing if it has none. */
  static String letter(String name) {
    return LETTERS.entrySet().stream()
        .filter(each -> each.getValue().equals(name))
        .map(each -> " (-" + each.getKey() + ")")
        .collect(Collectors.joining());
  }

  private CurlArguments() {}
}
