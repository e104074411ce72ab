/* A bare timer loop: how late this machine wakes a thread that does nothing else.
 * Usage: timer RATE SECONDS. Prints p50, p99 and the maximum, in nanoseconds. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static long long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000000LL + t.tv_nsec;
}

static int ascending(const void *a, const void *b) {
  long long x = *(const long long *)a, y = *(const long long *)b;
  return (x > y) - (x < y);
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  long long rate = atoll(argv[1]), count = rate * atoll(argv[2]), start = now();
  long long *lags = calloc(count, sizeof *lags);
  if (!lags) return 1;
  for (long long k = 0; k < count; k++) {
    long long due = start + k * 1000000000LL / rate;
    struct timespec until = {due / 1000000000, due % 1000000000};
    while (now() < due) clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
    lags[k] = now() - due;
  }
  qsort(lags, count, sizeof *lags, ascending);
  printf("%lld %lld %lld\n", lags[count / 2], lags[count * 99 / 100], lags[count - 1]);
  return 0;
}
