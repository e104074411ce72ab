package dev.sortie.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CpuLimitTest {
  @TempDir Path folder;

  private void write(String name, String text) throws IOException {
    Path file = folder.resolve(name);
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }

  private CpuLimit limit() {
    return new CpuLimit(folder.resolve("cgroup").toFile(), folder.resolve("mount").toFile());
  }

  @Test
  void aLimitAboveTheOwnGroupCountsInVersion2() throws IOException {
    write("cgroup", "0::/pod/app\n");
    write("mount/pod/app/cpu.stat", "usage_usec 9\nnr_periods 0\nthrottled_usec 0\n");
    write("mount/pod/cpu.stat", "usage_usec 9\nnr_periods 4\nthrottled_usec 70\n");
    CpuLimit limit = limit();
    assertThat(limit.throttledNanos()).isEqualTo(70_000);

    write("mount/pod/cpu.stat", "usage_usec 9\nnr_periods 5\nthrottled_usec 95\n");
    assertThat(limit.throttledNanos()).isEqualTo(95_000);
  }

  @Test
  void aContainerOfVersion1SeesItsGroupAsTheRoot() throws IOException {
    write("cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n0::/\n");
    write("mount/cpu/cpu.stat", "nr_periods 4\nnr_throttled 2\nthrottled_time 123\n");
    assertThat(limit().throttledNanos()).isEqualTo(123);
  }

  @Test
  void aSystemWithoutCgroupsHasNoLimit() {
    assertThat(limit().throttledNanos()).isZero();
  }
}
