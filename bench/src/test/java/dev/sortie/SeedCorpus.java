package dev.sortie;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Writes the seeds of the fuzzer whose class is named into a folder, for Jazzer to start from. */
public final class SeedCorpus {
  private SeedCorpus() {}

  public static void main(String[] args) throws Exception {
    Path folder = Files.createDirectories(Path.of(args[1]));
    List<?> seeds = (List<?>) Class.forName(args[0]).getMethod("seeds").invoke(null);
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(folder.resolve("seed-" + i), (byte[]) seeds.get(i));
    }
  }
}
