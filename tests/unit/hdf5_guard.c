/* Preloaded, this lingers in each write of a chunk, and ends a program whose other threads enter HDF5 meanwhile. */
#include <dlfcn.h>
#include <hdf5.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static _Atomic long writer;

static void enter(void)
{
    const long holder = writer;
    if (holder && holder != syscall(SYS_gettid))
        abort();
}

herr_t H5open(void)
{
    enter();
    return REAL(H5open)();
}

size_t H5Tget_size(hid_t type)
{
    enter();
    return REAL(H5Tget_size)(type);
}

herr_t H5Dwrite_chunk(hid_t table, hid_t transfer, uint32_t filters, const hsize_t *at, size_t size, const void *data)
{
    enter();
    writer = syscall(SYS_gettid);
    usleep(500);
    const herr_t status = REAL(H5Dwrite_chunk)(table, transfer, filters, at, size, data);
    writer = 0;
    return status;
}
