/* A server on loopback that answers each request with server-sent events at a steady rate, without end.
 * The first event says how long after the request was read it was written. Usage: events RATE PORT. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { OPEN = 1 << 16,  BURST = 16 };
static const char HEAD[] = "HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\nConnection: close\r\n\r\n";
/* With one gap for all, the streams fall due in the order in which they were queued. */
static struct { int fd; long long due, came; } queue[OPEN];

static long long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000000LL + t.tv_nsec;
}

int main(int argc, char **argv) {
  const long long gap = 1000000000 / atoi(argv[1]);
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max < OPEN ? files.rlim_max : OPEN;
  setrlimit(RLIMIT_NOFILE, &files);
  int listener = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0), poll = epoll_create1(0), on = 1;
  struct sockaddr_in address = {AF_INET, htons(atoi(argv[argc - 1])), {htonl(INADDR_LOOPBACK)}, {0}};
  setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 4096)) return 1;
  epoll_ctl(poll, EPOLL_CTL_ADD, listener, &(struct epoll_event){EPOLLIN, {.fd = listener}});
  char text[4096];
  for (unsigned head = 0, tail = 0;;) {
    struct epoll_event ready[64];
    int count = epoll_wait(poll, ready, 64, head == tail ? -1 : queue[head % OPEN].due > now());
    for (int i = 0; i < count; i++) {
      int fd = ready[i].data.fd;
      if (fd == listener && (fd = accept(listener, 0, 0)) >= 0) {
        epoll_ctl(poll, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN | EPOLLONESHOT, {.fd = fd}});
      } else if (fd >= 0 && read(fd, text, sizeof text) > 0) {
        queue[tail % OPEN].fd = fd, queue[tail % OPEN].due = now() + gap, queue[tail++ % OPEN].came = now();
        send(fd, HEAD, sizeof HEAD - 1, MSG_NOSIGNAL);
      } else if (fd >= 0) {
        close(fd);
      }
    }
    for (int i = 0; i < BURST && head != tail && queue[head % OPEN].due <= now(); i++, head++) {
      int fd = queue[head % OPEN].fd;
      int length = sprintf(text, "data: {\"after\":%lld,\"id\":\"%08lx%08lx\",\"text\":\"a few words of an update\"}\n\n",
                           now() - queue[head % OPEN].came, random(), random());
      if (send(fd, text, length, MSG_NOSIGNAL | MSG_DONTWAIT) == length) {
        queue[tail % OPEN] = queue[head % OPEN], queue[tail++ % OPEN].due += gap;
      } else {
        close(fd);
      }
    }
  }
}
