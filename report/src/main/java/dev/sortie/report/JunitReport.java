package dev.sortie.report;

import dev.sortie.internal.gate.Judgement;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Printable;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The gates as JUnit's XML, which CI servers show as tests. */
final class JunitReport {
  private JunitReport() {}

  static String render(Report report) {
    List<Judgement.Verdict> verdicts = report.judgement().verdicts();
    List<String> caveats = report.judgement().caveats();
    int skipped = caveats.isEmpty() ? 0 : 1;
    String counts =
        String.format(
            Locale.ROOT,
            "name=\"sortie\" tests=\"%d\" failures=\"%d\" errors=\"0\" time=\"%.3f\"",
            verdicts.size() + skipped,
            verdicts.stream().filter(verdict -> !verdict.passed()).count(),
            (double) report.summary().total.duration() / 1e9);
    StringBuilder xml = new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml.append("<testsuites " + counts + ">\n");
    xml.append("  <testsuite " + counts + " skipped=\"" + skipped + "\">\n");
    Map<String, Integer> uses = new HashMap<>();
    for (Judgement.Verdict verdict : verdicts) {
      // GitLab shows only the first of the cases that have one name, and that one may have passed.
      int use = uses.merge(verdict.rule(), 1, Integer::sum);
      String name = verdict.rule() + (use == 1 ? "" : " (" + use + ")");
      String measured = "measured: " + escape(verdict.measured());
      xml.append(testCase(FlagValues.spelt(verdict.kind()), name));
      if (!verdict.passed()) {
        xml.append("      <failure message=\"" + measured + "\">")
            .append(escape(verdict.line()))
            .append("</failure>\n");
      }
      xml.append("      <system-out>").append(measured).append("</system-out>\n    </testcase>\n");
    }
    // CI servers list a skipped case among the others, and hide system-err. They follow a case from
    // run to run by its name, so that holds no measurement.
    if (!caveats.isEmpty()) {
      String text = caveats.stream().map(JunitReport::escape).collect(Collectors.joining(" "));
      xml.append(testCase("caveat", "warnings"))
          .append("      <skipped message=\"" + text + "\"/>\n")
          .append("      <system-out>" + text + "</system-out>\n    </testcase>\n");
    }
    String warnings =
        report.verdictAndWarnings().stream()
            .map(JunitReport::escape)
            .collect(Collectors.joining("\n"));
    xml.append(warnings.isEmpty() ? "" : "    <system-err>" + warnings + "</system-err>\n");
    return xml.append("  </testsuite>\n</testsuites>\n").toString();
  }

  private static String testCase(String kind, String name) {
    String names = "classname=\"sortie." + kind + "\" name=\"" + escape(name) + "\"";
    return "    <testcase " + names + " time=\"0\">\n";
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
