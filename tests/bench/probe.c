// probe clock           prints the nanoseconds that one read of the wall clock takes, and the time
// probe open COUNT N    opens the file "data" COUNT times, spread over N processes

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static int time_clock(void) {
  const int reads = 3000000;
  struct timespec start, end, now;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int read = 0; read < reads; ++read) {
    clock_gettime(CLOCK_REALTIME, &now);
  }
  clock_gettime(CLOCK_MONOTONIC, &end);
  const double spent = (end.tv_sec - start.tv_sec) * 1e9 + (end.tv_nsec - start.tv_nsec);
  printf("%f %ld\n", spent / reads, (long)now.tv_sec);
  return 0;
}

static int open_often(int count) {
  while (count-- > 0) {
    if (close(open("data", O_RDONLY)) != 0) {
      return 1;
    }
  }
  return 0;
}

int main(int count, char** words) {
  if (count == 2 && strcmp(words[1], "clock") == 0) {
    return time_clock();
  }
  if (count != 4) {
    return 2;
  }
  const int processes = (int)strtol(words[3], NULL, 10);
  for (int started = 0; started < processes; ++started) {
    if (fork() == 0) {
      _exit(open_often((int)strtol(words[2], NULL, 10) / processes));
    }
  }
  int succeeded = 0;
  for (int status = 0; wait(&status) > 0;) {
    succeeded += status == 0;
  }
  return succeeded != processes;
}
