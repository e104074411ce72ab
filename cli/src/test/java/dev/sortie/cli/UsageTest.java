package dev.sortie.cli;

import static dev.sortie.cli.FakeShell.given;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UsageTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "`` => expected a command",
        "atack => unknown command 'atack'",
        "-cpus 0 report => -cpus '0': it must be 1 or more",
        "-profile=cpu,disk report => -profile 'cpu,disk': expected one of cpu, heap",
        "attack -durations=1s => unknown flag '-durations'; did you mean -duration?",
        "attack -duration => -duration needs a value",
        "attack -duration=10 => -duration '10': expected a duration with a unit",
        "attack -rate=fast => -rate 'fast': expected a rate",
        "attack -rate=5/0s => -rate '5/0s': a rate must",
        "attack -workers=1.5 => -workers '1.5': expected a whole number",
        "attack -workers=0 => -workers '0': it must be 1 or more",
        "attack -max-workers -1 => -max-workers '-1': expected a whole number",
        "attack -keepalive=maybe => -keepalive 'maybe': expected true or false",
        "attack -max-body=big => -max-body 'big': expected a size",
        "attack -encode=xml => -encode 'xml': expected one of json, csv, msgpack, gob",
        "attack -H secret => -header: expected 'Name: value'",
        "attack -slope=5 => -slope needs -pace=linear",
        "attack -pace=linear => -pace=linear needs -slope",
        "attack -pace=linear -slope=1 -rate=0 => is a closed loop",
        "attack -pace=sine -sine-amp=50 -sine-period=1s => -sine-amp '50': the amplitude must be below the rate",
        "attack -lazy targets.txt => unexpected argument 'targets.txt'",
        "attack -4 -6 => -4 and -6 exclude each other",
        "attack -connect-to=a:1 => -connect-to 'a:1': expected host:port:host:port",
        "attack -resolvers=dns.test => -resolvers 'dns.test': expected an IP address",
        "attack -laddr=192.0.2.1 => -laddr '192.0.2.1': it is not an IP address of this machine",
        "attack -proxy=ftp://x => the proxy must be a URL",
        "attack -key=k.pem => -key needs -cert",
        "attack -tls-ciphers=ROT13 => 'ROT13' is not a known cipher suite",
        "attack -transport=pigeon => the transport 'pigeon' is unknown",
        "attack -prometheus-linger=1s => -prometheus-linger needs -prometheus-addr",
        "report -type=hist => -type hist needs buckets",
        "report -type=hist[0,10ms,1ms] => the bounds must rise, but 1ms follows 10ms",
        "report -type=xml => -type 'xml': expected text",
        "plot -threshold=2 => -threshold '2': it must be 3 or more",
        "serve -port=70000 => -port '70000'"
      })
  void wrongUsageIsOneLineAndExit2(String line, String message) {
    given("")
        .run((Object[]) (line.isEmpty() ? new String[0] : line.split(" ")))
        .assertRefused(2, message);
  }

  @ParameterizedTest
  @CsvSource({
    "-help,Commands:",
    "help,-cpus",
    "attack -h,-max-workers",
    "help report,-every",
    "plot --help,-threshold",
    "encode -help,-to",
    "demo -help,-duration",
    "serve -help,1% errors",
    "-version,Java"
  })
  void helpGoesToStdout(String line, String part) {
    assertThat(given("").run((Object[]) line.split(" ")).text()).contains(part);
  }

  @Test
  void fileNamesAreNeverTakenForSomethingElse() {
    given("").run("report", "-skip-bad", "@file").assertRefused(1, "@file: no such file");
    given("")
        .run("report", "--skip-bad", "false", "--", "-type")
        .assertRefused(1, "-type: no such file");
  }
}
