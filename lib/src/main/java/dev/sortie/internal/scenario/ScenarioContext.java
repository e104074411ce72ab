package dev.sortie.internal.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.template.Syntax;
import dev.sortie.internal.template.Template;
import dev.sortie.internal.template.TemplateScope;
import dev.sortie.internal.wire.CookieJar;
import dev.sortie.internal.wire.Settings;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;

/** What all scenarios of an attack are compiled and run with. */
public final class ScenarioContext {
  /** How long a user's cookies last. */
  public enum Cookies {
    OFF,
    ITERATION,
    USER
  }

  public final TemplateScope scope;
  final Settings settings;
  final Cookies cookies;
  final ThinkTime think;

  /** What the set-up was given, and each new jar starts with. */
  final CookieJar firstCookies = new CookieJar();

  /**
   * Whether hits say where in their iteration they are, as in a plan with a scenario of several
   * steps.
   */
  boolean countsSteps;

  /** Takes the think time of steps that have none of their own. */
  public ScenarioContext(Settings settings, TemplateScope scope, Cookies cookies, ThinkTime think) {
    this.settings = settings;
    this.scope = scope;
    this.cookies = cookies;
    this.think = think;
  }

  /** A body that is not UTF-8 is a file to upload, in which braces are chance. */
  Template body(byte[] bytes, String type) {
    try {
      String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      return text.contains("{{")
          ? Template.of(text, Syntax.ofBody(type, text), scope)
          : Template.literal(bytes);
    } catch (CharacterCodingException e) {
      return Template.literal(bytes);
    }
  }
}
