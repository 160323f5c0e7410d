/* Preloaded, this slows the writing of checkpoints' tables to SLOW_DISK_RATE bytes a second, or holds up their flush
 * for as long as the file SLOW_DISK_GATE exists. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char *setting_for(int descriptor, const char *name)
{
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && strstr(path, "checkpoint") ? getenv(name) : NULL;
}

ssize_t pwrite(int descriptor, const void *data, size_t size, off_t at) /* NOLINT(readability-inconsistent-*) */
{
    const char *rate = setting_for(descriptor, "SLOW_DISK_RATE");
    if (rate)
        usleep((useconds_t)(1e6 * (double)size / strtod(rate, NULL)));
    return syscall(SYS_pwrite64, descriptor, data, size, at);
}

int fdatasync(int descriptor) /* NOLINT(readability-inconsistent-*) */
{
    for (const char *gate = setting_for(descriptor, "SLOW_DISK_GATE"); gate && access(gate, F_OK) == 0;)
        usleep(1000);
    return (int)syscall(SYS_fdatasync, descriptor);
}
