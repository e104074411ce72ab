package dev.sortie.internal.protocol.scheme;

import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.protocol.Origin;
import io.netty.channel.Channel;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A channel that has been dialled, and on which a {@link Protocol} is to start.
 *
 * @param isHttp2 whether the server expects HTTP/2 on it
 * @param proxyHeaders if it leads to a proxy that is to forward requests, what to add to them;
 *     otherwise null
 */
public record OpenChannel(
    Channel channel,
    Origin origin,
    boolean isHttp2,
    @Nullable List<Map.Entry<String, String>> proxyHeaders,
    ConnectionListener listener) {}
