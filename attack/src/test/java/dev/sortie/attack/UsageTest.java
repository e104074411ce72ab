package dev.sortie.attack;

import static dev.sortie.command.testing.FakeShell.given;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The command lines that attack refuses. */
class UsageTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "attack -durations=1s => unknown flag '-durations'; did you mean -duration?",
        "attack -duration => -duration needs a value",
        "attack -duration=10 => -duration '10': expected a duration with a unit",
        "attack -rate=fast => -rate 'fast': expected a rate",
        "attack -rate=5/0s => -rate '5/0s': a rate must",
        "attack -workers=1.5 => -workers '1.5': expected a whole number",
        "attack -workers=-1 => -workers '-1': it must be 0 or more",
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
        "attack -prometheus-linger=1s => -prometheus-linger needs -prometheus-addr"
      })
  void wrongUsageIsOneLineAndExit2(String line, String message) {
    given("").run((Object[]) line.split(" ")).assertRefused(2, message);
  }
}
