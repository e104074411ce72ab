package dev.sortie.testing;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.lang.reflect.Method;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.commons.support.ReflectionSupport;

/**
 * Marks a test whose right outcome changes if the machine pauses, such as one in which a real
 * timeout must hit one request and spare another. Prefer a latch or a count wherever one will do.
 *
 * <p>If an assertion fails and a pause was measured meanwhile, the method runs again, up to four
 * times in all. A failure without a pause stands, and so does the last. The test's instance is
 * kept, and its {@code BeforeEach} methods do not run again.
 */
@Target({ElementType.TYPE, ElementType.METHOD})
@Retention(RetentionPolicy.RUNTIME)
@ExtendWith(RepeatIfPaused.Interceptor.class)
public @interface RepeatIfPaused {
  /** The shortest pause that could change the outcome. */
  long millis() default 50;

  /** Runs a test method beside a {@link PauseDetector}. */
  final class Interceptor implements InvocationInterceptor {
    private static final int MOST_RUNS = 4;

    @Override
    public void interceptTestMethod(
        Invocation<Void> first, ReflectiveInvocationContext<Method> call, ExtensionContext context)
        throws Throwable {
      long pauseMillis =
          AnnotationSupport.findAnnotation(call.getExecutable(), RepeatIfPaused.class)
              .or(
                  () ->
                      AnnotationSupport.findAnnotation(call.getTargetClass(), RepeatIfPaused.class))
              .orElseThrow()
              .millis();
      for (int run = 1; ; run++) {
        PauseDetector detector = new PauseDetector();
        try (detector) {
          if (run == 1) {
            first.proceed();
          } else {
            ReflectionSupport.invokeMethod(
                call.getExecutable(),
                call.getTarget().orElseThrow(),
                call.getArguments().toArray());
          }
          return;
        } catch (AssertionError failure) {
          if (run == MOST_RUNS || detector.longestMillis() < pauseMillis) {
            throw failure;
          }
          System.err.printf(
              "Repeating %s, which failed beside a pause of %d ms: %.1500s%n",
              call.getExecutable().getName(), detector.longestMillis(), failure.getMessage());
        }
      }
    }

    @Override
    public void interceptTestTemplateMethod(
        Invocation<Void> first, ReflectiveInvocationContext<Method> call, ExtensionContext context)
        throws Throwable {
      interceptTestMethod(first, call, context);
    }
  }
}
