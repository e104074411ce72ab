package dev.sortie.plot;

import dev.sortie.command.testing.HitInputContract;

/** How plot reads its inputs. */
class InputsTest extends HitInputContract {
  InputsTest() {
    super("plot");
  }
}
