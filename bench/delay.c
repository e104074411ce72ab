/* A server on loopback that answers each request a known time after it arrives. It watches the
 * clock instead of sleeping, so that its own lateness is microseconds. Usage: delay PORT MICROS. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

enum { PENDING = 1 << 16 };
static const char RESPONSE[] = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
static struct { int fd; long long due; } queue[PENDING];

static long long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000000LL + t.tv_nsec;
}

static void watch(int poll, int fd) {
  struct epoll_event event = {EPOLLIN, {.fd = fd}};
  epoll_ctl(poll, EPOLL_CTL_ADD, fd, &event);
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  struct sockaddr_in address = {AF_INET, htons(atoi(argv[1])), {htonl(INADDR_LOOPBACK)}, {0}};
  int listener = socket(AF_INET, SOCK_STREAM, 0), poll = epoll_create1(0), on = 1;
  setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 1024)) return 1;
  watch(poll, listener);
  long long delay = atoll(argv[2]) * 1000;
  for (unsigned short head = 0, tail = 0;;) {
    struct epoll_event event;
    char request[4096];
    if (epoll_wait(poll, &event, 1, head == tail ? -1 : 0) == 1) {
      long long arrived = now();
      int fd = event.data.fd;
      if (fd == listener) {
        watch(poll, accept(listener, NULL, NULL));
      } else if (read(fd, request, sizeof request) > 0) {
        queue[tail].fd = fd;
        queue[tail++].due = arrived + delay;
      } else {
        for (unsigned short i = head; i != tail; i++)
          if (queue[i].fd == fd) queue[i].fd = -1;
        close(fd);
      }
    }
    if (head != tail && now() >= queue[head].due) send(queue[head++].fd, RESPONSE, sizeof RESPONSE - 1, MSG_NOSIGNAL);
  }
}
