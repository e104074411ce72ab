package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/**
 * Fails the build if the package carries a jar that no code can reach, whether a pom names that jar
 * or another library brings it along. The search starts at Sortie's own classes.
 */
class UnusedJarsIT {
  /** Native code is loaded by a name that is put together while the program runs. */
  private static final Pattern NATIVE_CODE =
      Pattern.compile(".*-(linux|osx)-(x86_64|aarch_?64)[-.].*");

  private static final String SERVICES = "META-INF/services/";

  /** The tags of a class file's constants, from section 4.4 of the JVM's specification. */
  private static final int TEXT = 1;

  private static final int LONG = 5;
  private static final int DOUBLE = 6;
  private static final int CLASS = 7;
  private static final int STRING = 8;
  private static final int FIELD = 9;
  private static final int METHOD = 10;
  private static final int INTERFACE_METHOD = 11;
  private static final int METHOD_HANDLE = 15;
  private static final int METHOD_TYPE = 16;

  private final Map<String, ZipFile> jars = new TreeMap<>();
  private final Map<String, String> jarOfEntry = new HashMap<>();
  private final Map<String, List<String>> providers = new HashMap<>();

  @Test
  void codeCanReachEveryJarOfThePackage() throws IOException {
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(Packaged.HOME.resolve("lib"), "*.jar")) {
      for (Path file : files) {
        index(file);
      }
    }
    Set<String> unused = new TreeSet<>(jars.keySet());
    reachedEntries().forEach(entry -> unused.remove(jarOfEntry.get(entry)));
    unused.removeIf(NATIVE_CODE.asMatchPredicate());

    assertThat(jars).containsKey("sortie.jar");
    assertThat(unused).as("jars to remove from the poms, or to exclude there").isEmpty();
  }

  @AfterEach
  void closeJars() throws IOException {
    for (ZipFile jar : jars.values()) {
      jar.close();
    }
  }

  private void index(Path file) throws IOException {
    String name = file.getFileName().toString();
    ZipFile jar = new ZipFile(file.toFile());
    jars.put(name, jar);
    for (ZipEntry entry : jar.stream().filter(entry -> !entry.isDirectory()).toList()) {
      if (entry.getName().startsWith(SERVICES)) {
        new String(jar.getInputStream(entry).readAllBytes(), UTF_8)
            .lines()
            .map(line -> classFile(line.strip()))
            .forEach(
                providers.computeIfAbsent(
                        classFile(entry.getName().substring(SERVICES.length())),
                        service -> new ArrayList<>())
                    ::add);
      } else if (entry.getName().contains("/") && !entry.getName().endsWith("MANIFEST.MF")) {
        jarOfEntry.put(entry.getName(), name);
      }
    }
  }

  private Set<String> reachedEntries() throws IOException {
    Queue<String> waiting = new ArrayDeque<>(jarOfEntry.keySet());
    waiting.removeIf(entry -> !entry.startsWith("dev/sortie/"));
    Set<String> reached = new HashSet<>();
    for (String entry; (entry = waiting.poll()) != null; ) {
      if (jarOfEntry.containsKey(entry) && reached.add(entry) && entry.endsWith(".class")) {
        ZipFile jar = jars.get(jarOfEntry.get(entry));
        waiting.addAll(usedBy(jar.getInputStream(jar.getEntry(entry)).readAllBytes()));
      }
    }
    return reached;
  }

  /**
   * Returns the classes whose fields or methods a class uses, the classes and resources that its
   * strings name, and the providers of the services that it names. An annotation is no such use.
   */
  private List<String> usedBy(byte[] classFile) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(classFile));
    in.skipBytes(8);
    int count = in.readUnsignedShort();
    int[] tags = new int[count];
    int[] pointsTo = new int[count];
    String[] texts = new String[count];
    for (int i = 1; i < count; i++) {
      tags[i] = in.readUnsignedByte();
      switch (tags[i]) {
        case TEXT -> texts[i] = in.readUTF();
        case CLASS, STRING, METHOD_TYPE -> pointsTo[i] = in.readUnsignedShort();
        case METHOD_HANDLE -> in.skipBytes(3);
        case LONG, DOUBLE -> {
          in.skipBytes(8);
          i++;
        }
        default -> pointsTo[i] = in.readInt() >>> 16;
      }
    }
    List<String> used = new ArrayList<>();
    for (int i = 1; i < count; i++) {
      switch (tags[i]) {
        case FIELD, METHOD, INTERFACE_METHOD -> used.add(classFile(texts[pointsTo[pointsTo[i]]]));
        case CLASS -> used.addAll(providers.getOrDefault(classFile(texts[pointsTo[i]]), List.of()));
        case STRING -> {
          String text = texts[pointsTo[i]];
          used.add(text.startsWith("/") ? text.substring(1) : classFile(text));
        }
        default -> {}
      }
    }
    return used;
  }

  private static String classFile(String className) {
    return className.replace('.', '/') + ".class";
  }
}
