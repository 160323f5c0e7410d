/* Device memory is one arena that the host's page tables forbid, except while queued work runs. */
#include "standin.hpp"

#include <csignal>
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>
#include <sys/mman.h>
#include <vector>

using namespace standin;

namespace
{
constexpr size_t ARENA_BYTES = size_t(1) << 35, PAGE = 1 << 16;
char *arena;
size_t in_use;
std::vector<size_t> end_of_page_owner; /* 0 between allocations, and after they are freed */
std::map<const char *, size_t> pinned;
int access_depth;

void protect(int protection)
{
    if (arena && mprotect(arena, end_of_page_owner.size() * PAGE, protection) != 0)
        violation("mprotect failed");
}

void on_fault(int signal_number, siginfo_t *information, void *)
{
    if ((size_t)((char *)information->si_addr - arena) < ARENA_BYTES)
        violation("the host touched device memory");
    signal(signal_number, SIG_DFL);
}

void open_arena()
{
    arena = (char *)mmap(nullptr, ARENA_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (arena == MAP_FAILED)
        violation("no address space for the arena");
    struct sigaction action = {};
    action.sa_sigaction = on_fault;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGSEGV, &action, nullptr);
}

size_t capacity()
{
    return (size_t)setting("STANDIN_MEMORY_KB", 4 << 20) << 10;
}

bool is_pinned(const void *address, size_t bytes)
{
    auto after = pinned.upper_bound((const char *)address);
    return after != pinned.begin() &&
           (const char *)address + bytes <= std::prev(after)->first + std::prev(after)->second;
}
} // namespace

DeviceAccess::DeviceAccess()
{
    if (access_depth++ == 0)
        protect(PROT_READ | PROT_WRITE);
}

DeviceAccess::~DeviceAccess()
{
    if (--access_depth == 0)
        protect(PROT_NONE);
}

bool standin::is_device_memory(const void *address, size_t bytes)
{
    size_t offset = (uintptr_t)address - (uintptr_t)arena;
    return offset / PAGE < end_of_page_owner.size() && offset + bytes <= end_of_page_owner[offset / PAGE];
}

cudaError_t cudaMemGetInfo(size_t *available, size_t *total)
{
    *total = capacity();
    *available = *total - in_use;
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **pointer, size_t bytes)
{
    if (is_capturing())
        return cudaErrorStreamCaptureUnsupported;
    if (current_device() < 0)
        violation("memory was allocated before a device was selected");
    if (in_use + bytes > capacity())
        return cudaErrorMemoryAllocation;
    if (!arena)
        open_arena();
    size_t offset = end_of_page_owner.size() * PAGE;
    end_of_page_owner.insert(end_of_page_owner.end(), (bytes + PAGE - 1) / PAGE, offset + bytes);
    end_of_page_owner.push_back(0);
    in_use += bytes;
    DeviceAccess access;
    *pointer = memset(arena + offset, 0xff, bytes); /* NaN in either precision */
    return cudaSuccess;
}

cudaError_t cudaFree(void *pointer)
{
    if (!pointer)
        return cudaSuccess;
    if (!is_device_memory(pointer, 1))
        return cudaErrorInvalidValue;
    finish_everything();
    size_t offset = (char *)pointer - arena;
    in_use -= end_of_page_owner[offset / PAGE] - offset;
    for (size_t page = offset / PAGE; end_of_page_owner[page]; page++)
        end_of_page_owner[page] = 0;
    return cudaSuccess;
}

cudaError_t cudaMallocHost(void **pointer, size_t bytes)
{
    if (!(*pointer = malloc(bytes)))
        return cudaErrorMemoryAllocation;
    pinned[(char *)memset(*pointer, 0xff, bytes)] = bytes;
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void *pointer)
{
    if (pointer && !pinned.erase((char *)pointer))
        return cudaErrorInvalidValue;
    finish_everything();
    free(pointer);
    return cudaSuccess;
}

/* Pinned copies happen later. A pageable upload is staged now and arrives later; a pageable download blocks. */
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream)
{
    bool upload = kind == cudaMemcpyHostToDevice;
    const void *host = upload ? from : to;
    if (bytes == 0)
        return cudaSuccess;
    if (!is_device_memory(upload ? to : from, bytes) || is_device_memory(host, 1))
        return cudaErrorInvalidValue;
    bool pageable = !is_pinned(host, bytes);
    if (pageable && is_capturing())
        return cudaErrorStreamCaptureUnsupported;
    auto staged = std::make_shared<std::vector<char>>();
    if (pageable && upload)
        staged->assign((const char *)from, (const char *)from + bytes);
    cudaError_t result =
        enqueue(stream, [=] { return memcpy(to, staged->empty() ? from : staged->data(), bytes) != nullptr; });
    if (result == cudaSuccess && pageable && !upload)
        finish(stream);
    return result;
}

cudaError_t cudaMemsetAsync(void *pointer, int value, size_t bytes, cudaStream_t stream)
{
    if (bytes && !is_device_memory(pointer, bytes))
        return cudaErrorInvalidValue;
    return enqueue(stream, [=] { return memset(pointer, value, bytes) != nullptr; });
}
