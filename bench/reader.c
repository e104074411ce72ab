/* The least that a client of events.c can do: it opens 10,000 streams at 500 a second and only reads them.
 * It prints the share of a core that this took in the 5 s after the last was open. Usage: reader PORT. */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { STREAMS = 10000, A_SECOND = 500, MEASURED_SECONDS = 5 };
static const char REQUEST[] = "GET / HTTP/1.1\r\nHost: bench\r\n\r\n";

static double seconds(clockid_t clock) {
  struct timespec t;
  clock_gettime(clock, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

static void read_ready(int poll) {
  struct epoll_event ready[256];
  char text[4096];
  for (int i = epoll_wait(poll, ready, 256, 1) - 1; i >= 0; i--) {
    if (read(ready[i].data.fd, text, sizeof text) <= 0) exit(1);
  }
}

int main(int argc, char **argv) {
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  struct sockaddr_in address = {AF_INET, htons(atoi(argv[argc - 1])), {htonl(INADDR_LOOPBACK)}, {0}};
  int poll = epoll_create1(0);
  double start = seconds(CLOCK_MONOTONIC);
  for (int open = 0; open < STREAMS; read_ready(poll)) {
    for (; open < STREAMS && open < (seconds(CLOCK_MONOTONIC) - start) * A_SECOND; open++) {
      int fd = socket(AF_INET, SOCK_STREAM, 0);
      if (connect(fd, (struct sockaddr *)&address, sizeof address) || write(fd, REQUEST, sizeof REQUEST - 1) < 0) return 1;
      epoll_ctl(poll, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}});
    }
  }
  double used = seconds(CLOCK_PROCESS_CPUTIME_ID);
  for (start = seconds(CLOCK_MONOTONIC); seconds(CLOCK_MONOTONIC) - start < MEASURED_SECONDS;) read_ready(poll);
  printf("%.2f\n", (seconds(CLOCK_PROCESS_CPUTIME_ID) - used) / MEASURED_SECONDS);
}
