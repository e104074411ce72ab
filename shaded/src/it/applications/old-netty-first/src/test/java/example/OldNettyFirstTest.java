package example;

import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.sortie.Attacker;
import org.junit.jupiter.api.Test;

class OldNettyFirstTest {
  @Test
  void buildNamesBothNettysAndTheWayOut() {
    assertThatIllegalStateException()
        .isThrownBy(() -> Attacker.builder().build())
        .withMessageContainingAll(
            "needs Netty 4.2", "4.1.121.Final (netty-codec)", "dev.sortie:sortie-lib-shaded");
  }
}
