package dev.sortie.internal.protocol.net;

import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Orders a host's addresses so that one loop's connections divide evenly among those that work. */
final class AddressRotation {
  /** For this long after a failure, an address is tried only when all others have failed too. */
  private static final long SUSPECT_NANOS = 5_000_000_000L;

  private final Map<SocketAddress, Integer> open = new HashMap<>();
  private final Map<SocketAddress, Long> failedAt = new HashMap<>();
  private int turn;

  /**
   * Runs this class's code once, to load it. The rehearsal does not, since its server has one
   * address, and the first request to a name with several would wait 5 ms for the JVM to link it.
   */
  static void rehearse() {
    AddressRotation rotation = new AddressRotation();
    InetAddress loopback = InetAddress.getLoopbackAddress();
    for (InetSocketAddress address :
        rotation.order(
            List.of(new InetSocketAddress(loopback, 1), new InetSocketAddress(loopback, 2)))) {
      rotation.uses(address, ImmediateEventExecutor.INSTANCE.newSucceededFuture(address));
    }
  }

  /** Returns the addresses in the order in which to try them. */
  List<InetSocketAddress> order(List<InetSocketAddress> addresses) {
    if (addresses.size() == 1) {
      return addresses;
    }
    long now = System.nanoTime();
    failedAt.values().removeIf(at -> now - at > SUSPECT_NANOS);
    List<InetSocketAddress> order = new ArrayList<>(addresses);
    // Name servers rotate their answers, which could cancel the rotation here.
    order.sort(
        Comparator.comparing(
            address -> address.getAddress().getAddress(),
            (a, b) -> a.length != b.length ? a.length - b.length : Arrays.compareUnsigned(a, b)));
    List<InetSocketAddress> suspects = order.stream().filter(failedAt::containsKey).toList();
    order.removeAll(suspects);
    Collections.rotate(order, -turn++);
    order.sort(Comparator.comparing(address -> open.getOrDefault(address, 0)));
    order.addAll(suspects);
    return order;
  }

  /** Counts a connection against its address until it has closed. */
  void uses(SocketAddress address, Future<?> closing) {
    open.merge(address, 1, Integer::sum);
    closing.addListener(
        closed -> open.computeIfPresent(address, (key, count) -> count == 1 ? null : count - 1));
  }

  void failed(SocketAddress address) {
    failedAt.put(address, System.nanoTime());
  }
}
