package dev.sortie.internal.wire;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What an attacker was built with; its builder documents each. Not changed once an attack has it.
 */
public final class Settings implements Cloneable {
  public String name = "";
  public int threads = Runtime.getRuntime().availableProcessors();
  public String transport = "auto";

  public int workers = 10;
  public int maxWorkers;
  public long timeoutNanos = 30_000_000_000L;
  public int redirects = 10;
  public long maxBody = -1;
  public boolean compression = true;
  public boolean chunked;

  public boolean keepAlive = true;
  public int maxIdleConnections = 10_000;
  public int maxConnections;
  public long connectTimeoutNanos;
  public long maxConnectionAgeNanos;

  public boolean http2 = true;
  public boolean h2c;
  public int maxStreams;
  public boolean http3;
  public boolean webSocketReplies = true;
  public List<byte[]> protoSets = List.of();

  public List<InetAddress> localAddresses = List.of();
  public @Nullable Path unixSocket;
  public Map<String, List<InetSocketAddress>> connectTo = Map.of();
  public @Nullable StandardProtocolFamily family;
  public long dnsTtlNanos = Long.MAX_VALUE;
  public List<InetSocketAddress> resolvers = List.of();

  public @Nullable String proxy;
  public Map<String, String> proxyEnvironment = Map.of();
  public List<Map.Entry<String, String>> proxyHeaders = List.of();

  public boolean insecure;
  public List<X509Certificate> rootCertificates = List.of();
  public List<X509Certificate> clientChain = List.of();
  public @Nullable PrivateKey clientKey;
  public boolean sessionTickets;
  public @Nullable String serverName;
  public List<String> ciphers = List.of();

  /** Returns a copy. The collections are immutable, so it can share them. */
  public Settings copy() {
    try {
      return (Settings) super.clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
