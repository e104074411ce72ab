// A WebSocket server on loopback that sends short frames back, cheaply enough not to be the limit.
// Usage: echo PORT. It takes each read for one whole request or frame, as a client that waits sends them.
#include <arpa/inet.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

static int accept_handshake(const char *request, unsigned char *out) {
  const char *key = strstr(request, "Sec-WebSocket-Key: ");
  char joined[64];
  unsigned char digest[20], encoded[32];
  if (!key) return 0;
  snprintf(joined, sizeof joined, "%.24s258EAFA5-E914-47DA-95CA-C5AB0DC85B11", key + 19);
  EVP_Digest(joined, strlen(joined), digest, NULL, EVP_sha1(), NULL);
  EVP_EncodeBlock(encoded, digest, sizeof digest);
  return sprintf((char *) out, "HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: %s\r\n\r\n", encoded);
}

static int echo_frame(const unsigned char *frame, unsigned char *out) {
  int length = frame[1] & 127;
  out[0] = frame[0] == 0x89 ? 0x8a : frame[0];
  out[1] = length;
  for (int i = 0; i < length; i++) out[2 + i] = frame[6 + i] ^ frame[2 + i % 4];
  return 2 + length;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  struct sockaddr_in address = {AF_INET, htons(atoi(argv[1])), {htonl(INADDR_LOOPBACK)}};
  int listener = socket(AF_INET, SOCK_STREAM, 0), poll = epoll_create1(0);
  if (bind(listener, (struct sockaddr *) &address, sizeof address) || listen(listener, 1024)) return 1;
  struct epoll_event events[128], event = {EPOLLIN, {.fd = listener}};
  epoll_ctl(poll, EPOLL_CTL_ADD, listener, &event);
  for (;;) {
    for (int i = 0, ready = epoll_wait(poll, events, 128, -1); i < ready; i++) {
      int fd = events[i].data.fd;
      unsigned char in[2048], out[256];
      if (fd == listener) {
        event.data.fd = accept(listener, NULL, NULL);
        epoll_ctl(poll, EPOLL_CTL_ADD, event.data.fd, &event);
        continue;
      }
      ssize_t count = read(fd, in, sizeof in - 1);
      if (count > 0) in[count] = 0;
      if (count <= 0 || send(fd, out, in[0] == 'G' ? accept_handshake((char *) in, out) : echo_frame(in, out), MSG_NOSIGNAL) < 0) close(fd);
    }
  }
}
