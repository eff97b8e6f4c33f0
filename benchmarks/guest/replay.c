/* replay DISK: makes the requests on standard input one at a time, past the page cache, and prints the mean latency of
 * phases 1 to 3. A request is a line of its phase, the microseconds to pause before it, r or w, an offset and a length. */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { PHASES = 4, LONGEST = 32 << 20 };

static _Alignas(4096) char data[LONGEST];

int main(int count, char **arguments) {
  int disk = count == 2 ? open(arguments[1], O_RDWR | O_DIRECT) : -1;
  if (disk < 0) {
    err(1, "the disk");
  }
  memset(data, 't', sizeof data);
  double spent[PHASES] = {0};
  long requests[PHASES] = {0};
  unsigned phase, pause;
  char direction;
  long offset, length;
  while (scanf("%u %u %c %ld %ld", &phase, &pause, &direction, &offset, &length) == 5) {
    if (phase >= PHASES || length > LONGEST) {
      errx(1, "a request of %ld bytes in phase %u", length, phase);
    } else if (pause > 0) {
      usleep(pause);
    }
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    long done = direction == 'w' ? pwrite(disk, data, length, offset) : pread(disk, data, length, offset);
    clock_gettime(CLOCK_MONOTONIC, &end);
    if (done != length) {
      err(1, "the request at %ld", offset);
    }
    spent[phase] += (end.tv_sec - start.tv_sec) * 1e6 + (end.tv_nsec - start.tv_nsec) / 1e3;
    requests[phase]++;
  }
  printf("mean microseconds: %.0f %.0f %.0f\n", spent[1] / requests[1], spent[2] / requests[2], spent[3] / requests[3]);
  return 0;
}
