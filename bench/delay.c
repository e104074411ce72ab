/* A server on loopback that answers each request a known time after it arrives. It watches the
 * clock instead of sleeping, so that its own lateness is microseconds. With a certificate and a
 * key it speaks TLS. Usage: delay MICROS PORT [CERTIFICATE KEY]. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

enum { PENDING = 1 << 16 };
static const char RESPONSE[] = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
static struct { int fd; long long due; } queue[PENDING];

static SSL *sessions[PENDING];

static long long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000000LL + t.tv_nsec;
}

static void watch(int poll, int fd) {
  struct epoll_event event = {EPOLLIN, {.fd = fd}};
  epoll_ctl(poll, EPOLL_CTL_ADD, fd, &event);
}

/* Returns 1 if a request has come, 0 if more is to be awaited, and -1 if the connection has ended. */
static int receive(int fd) {
  char request[4096];
  if (!sessions[fd]) return read(fd, request, sizeof request) > 0 ? 1 : -1;
  ERR_clear_error();
  int length = SSL_read(sessions[fd], request, sizeof request);
  return length > 0 ? 1 : SSL_get_error(sessions[fd], length) == SSL_ERROR_WANT_READ ? 0 : -1;
}

static void answer(int fd) {
  if (fd >= 0 && sessions[fd]) SSL_write(sessions[fd], RESPONSE, sizeof RESPONSE - 1);
  else if (fd >= 0) send(fd, RESPONSE, sizeof RESPONSE - 1, 0);
}

int main(int argc, char **argv) {
  if (argc != 3 && argc != 5) return 2;
  SSL_CTX *tls = argc == 5 ? SSL_CTX_new(TLS_server_method()) : NULL;
  if (tls && (SSL_CTX_use_certificate_chain_file(tls, argv[3]) != 1 || SSL_CTX_use_PrivateKey_file(tls, argv[4], SSL_FILETYPE_PEM) != 1)) return 1;
  signal(SIGPIPE, SIG_IGN);
  struct sockaddr_in address = {AF_INET, htons(atoi(argv[2])), {htonl(INADDR_LOOPBACK)}, {0}};
  int listener = socket(AF_INET, SOCK_STREAM, 0), poll = epoll_create1(0), on = 1;
  setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 1024)) return 1;
  watch(poll, listener);
  long long delay = atoll(argv[1]) * 1000;
  for (unsigned short head = 0, tail = 0;;) {
    struct epoll_event event;
    if (epoll_wait(poll, &event, 1, head == tail ? -1 : 0) == 1) {
      long long arrived = now();
      int fd = event.data.fd, received = fd == listener ? 0 : receive(fd);
      if (fd == listener) {
        if ((fd = accept(listener, NULL, NULL)) < 0) continue;
        fcntl(fd, F_SETFL, O_NONBLOCK);
        watch(poll, fd);
        if (tls) {
          sessions[fd] = SSL_new(tls);
          SSL_set_fd(sessions[fd], fd);
          SSL_set_accept_state(sessions[fd]);
        }
      } else if (received > 0) {
        queue[tail].fd = fd;
        queue[tail++].due = arrived + delay;
      } else if (received < 0) {
        for (unsigned short i = head; i != tail; i++)
          if (queue[i].fd == fd) queue[i].fd = -1;
        SSL_free(sessions[fd]);
        sessions[fd] = NULL;
        close(fd);
      }
    }
    if (head != tail && now() >= queue[head].due) answer(queue[head++].fd);
  }
}
