package dev.sortie.report;

import dev.sortie.internal.gate.Judgement;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Printable;
import java.util.List;
import java.util.stream.Collectors;

/** The gates as JUnit's XML, which CI servers show as tests. */
final class JunitReport {
  private JunitReport() {}

  static String render(Report report) {
    List<Judgement.Verdict> verdicts = report.judgement().verdicts();
    List<String> caveats = report.judgement().caveats();
    long failures = verdicts.stream().filter(verdict -> !verdict.passed()).count();
    String counts =
        "name=\"sortie\" tests=\"%s\" failures=\"%s\" errors=\"0\""
                .formatted(verdicts.size() + caveats.size(), failures)
            + (caveats.isEmpty() ? "" : " skipped=\"" + caveats.size() + "\"");
    StringBuilder xml = new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml.append("<testsuites " + counts + ">\n  <testsuite " + counts + ">\n");
    for (Judgement.Verdict verdict : verdicts) {
      String measured = "measured: " + escape(verdict.measured());
      xml.append(testCase(FlagValues.spelt(verdict.kind()), verdict.rule()));
      xml.append(verdict.passed() ? "" : "      <failure message=\"" + measured + "\"/>\n");
      xml.append("      <system-out>").append(measured).append("</system-out>\n    </testcase>\n");
    }
    // CI servers list a skipped case among the others, and hide system-err.
    for (String caveat : caveats) {
      xml.append(testCase("caveat", caveat)).append("      <skipped/>\n    </testcase>\n");
    }
    String warnings =
        report.verdictAndWarnings().stream()
            .map(JunitReport::escape)
            .collect(Collectors.joining("\n"));
    xml.append(warnings.isEmpty() ? "" : "    <system-err>" + warnings + "</system-err>\n");
    return xml.append("  </testsuite>\n</testsuites>\n").toString();
  }

  private static String testCase(String kind, String name) {
    return "    <testcase classname=\"sortie." + kind + "\" name=\"" + escape(name) + "\">\n";
  }

  private static String escape(String text) {
    return Printable.of(text)
        .replaceAll("[\ufffe\uffff]", "?")
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }
}
