package dev.sortie.cli;

import dev.sortie.command.CommandFiles;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;

/** Records a command with Flight Recorder. */
final class Profile {
  /** What to record. */
  enum Kind {
    CPU,
    HEAP
  }

  private static final String FILE = "sortie.jfr";

  private Profile() {}

  static int record(List<Kind> kinds, Shell shell, Callable<Integer> command) throws Exception {
    try (Output out = new CommandFiles(shell).output("-profile", FILE);
        jdk.jfr.Recording recording = new jdk.jfr.Recording()) {
      if (kinds.contains(Kind.CPU)) {
        recording.enable("jdk.ExecutionSample").withPeriod(Duration.ofMillis(10));
        recording.enable("jdk.NativeMethodSample").withPeriod(Duration.ofMillis(20));
      }
      if (kinds.contains(Kind.HEAP)) {
        recording.enable("jdk.ObjectAllocationSample").withStackTrace().with("throttle", "300/s");
        recording.enable("jdk.GarbageCollection");
        recording.enable("jdk.GCHeapSummary");
      }
      recording.start();
      try {
        return command.call();
      } finally {
        recording.stop();
        try (InputStream recorded = recording.getStream(null, null)) {
          recorded.transferTo(out);
        }
        shell.warn("wrote " + FILE);
      }
    }
  }
}
