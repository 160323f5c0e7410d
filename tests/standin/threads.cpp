/* Runs kernels. Each thread of a block is a fibre. The .cu files are compiled with -fsanitize=thread but linked against
 * the hooks below, so every load and store of a kernel is seen here: checked, and sometimes a point to switch threads.
 */
#undef _FORTIFY_SOURCE /* its longjmp refuses to change stacks */
#include "standin.hpp"

#include <algorithm>
#include <csetjmp>
#include <cstring>
#include <cuda_pipeline_primitives.h>
#include <map>
#include <numeric>
#include <set>
#include <ucontext.h>
#include <vector>

using namespace standin;

/* The limits of sm_80. */
constexpr size_t MOST_THREADS = 1024, DEFAULT_SHARED = 48 << 10, MOST_SHARED = 163 << 10, MOST_PARAMETER_BYTES = 4096;

dim3 threadIdx, blockIdx, blockDim;
alignas(16) double shared_memory[MOST_SHARED / sizeof(double)];
extern "C" char __executable_start, __data_start; // NOLINT(bugprone-reserved-identifier)

namespace
{
constexpr size_t STACK_BYTES = 1 << 16, WORD = 4;
constexpr int SEVERAL = -1;

enum State { RUNNABLE, AT_BARRIER, FINISHED };

struct Copy {
    void *to;
    const void *from;
    size_t bytes;
};

struct Fibre {
    std::vector<Copy> copies;
    size_t committed;
    jmp_buf registers;
    State state;
    bool started;
    alignas(64) char stack[STACK_BYTES];
};

/* Who used a word of shared memory, and between which two barriers. */
struct Use {
    unsigned phase;
    int thread;
};

struct Launch {
    void (*call)(const void *);
    std::vector<char> closure;
    cudaLaunchConfig_t configuration;
};

Fibre fibres[MOST_THREADS], *running;
jmp_buf scheduler;
const Launch *launch;
unsigned phase, accesses_until_switch = 1;
Use written[MOST_SHARED / WORD], read[MOST_SHARED / WORD];
std::map<const void *, size_t> allowed_shared;

void pause_as(State state)
{
    running->state = state;
    if (!_setjmp(running->registers))
        _longjmp(scheduler, 1);
}

[[noreturn]] void fibre_main()
{
    for (;;) {
        launch->call(launch->closure.data());
        pause_as(FINISHED);
    }
}

/* swapcontext() makes a system call each time, so contexts serve only to get onto a new stack. */
__attribute__((noinline)) void resume(unsigned thread)
{
    running = &fibres[thread];
    threadIdx.x = thread;
    if (_setjmp(scheduler)) {
        running = nullptr;
        return;
    }
    if (running->started)
        _longjmp(running->registers, 1);
    running->started = true;
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {running->stack, 0, STACK_BYTES};
    makecontext(&context, fibre_main, 0);
    setcontext(&context);
}

void run_block(unsigned threads)
{
    memset(shared_memory, 0xff, launch->configuration.dynamicSmemBytes);
    for (unsigned finished = 0; finished < threads;) {
        phase++;
        std::vector<unsigned> runnable(threads);
        std::iota(runnable.begin(), runnable.end(), 0);
        while (!runnable.empty()) {
            unsigned &thread = runnable[standin::random()() % runnable.size()];
            resume(thread);
            finished += fibres[thread].state == FINISHED;
            if (fibres[thread].state != RUNNABLE) {
                thread = runnable.back();
                runnable.pop_back();
            }
        }
        if (finished != 0 && finished != threads)
            violation("only some threads of block %u reached a barrier", blockIdx.x);
    }
}

bool run_grid(const Launch &what)
{
    static long until_fault = setting("OMPI_COMM_WORLD_RANK", 0) == 1 ? setting("STANDIN_KERNEL_FAULTS_AT", 0) : 0;
    device_has_faulted |= --until_fault == 0;
    launch = &what;
    blockDim = what.configuration.blockDim;
    std::vector<unsigned> blocks(what.configuration.gridDim.x);
    std::iota(blocks.begin(), blocks.end(), 0);
    std::shuffle(blocks.begin(), blocks.end(), standin::random());
    for (unsigned block : blocks) {
        blockIdx.x = block;
        run_block(blockDim.x);
    }
    return true;
}

bool is_within(const void *address, size_t bytes, const void *start, size_t size)
{
    return (uintptr_t)address - (uintptr_t)start < size && (uintptr_t)address + bytes <= (uintptr_t)start + size;
}

void use_shared(const void *address, size_t bytes, bool writes)
{
    if (--accesses_until_switch == 0) {
        accesses_until_switch = 1 + standin::random()() % 64;
        pause_as(RUNNABLE);
    }
    int thread = (int)threadIdx.x;
    auto by_another = [&](Use use) { return use.phase == phase && use.thread != thread; };
    size_t offset = (const char *)address - (const char *)shared_memory;
    for (size_t word = offset / WORD; word * WORD < offset + bytes; word++) {
        if (by_another(written[word]) || (writes && by_another(read[word])))
            violation("race in shared memory: thread %d of block %u and another use byte %zu with no barrier between",
                      thread, blockIdx.x, word * WORD);
        if (writes)
            written[word] = {phase, thread};
        else
            read[word] = {phase, by_another(read[word]) ? SEVERAL : thread};
    }
}

bool is_constant(const void *address, size_t bytes)
{
    return is_within(address, bytes, &threadIdx, sizeof(dim3)) || is_within(address, bytes, &blockIdx, sizeof(dim3)) ||
           is_within(address, bytes, &blockDim, sizeof(dim3)) ||
           is_within(address, bytes, launch->closure.data(), launch->closure.size()) ||
           is_within(address, bytes, &__executable_start, (uintptr_t)&__data_start - (uintptr_t)&__executable_start);
}

inline void access(const void *address, size_t bytes, bool writes)
{
    if (!running || is_within(address, bytes, running->stack, STACK_BYTES))
        return;
    if (is_within(address, bytes, shared_memory, launch->configuration.dynamicSmemBytes))
        use_shared(address, bytes, writes);
    else if (!is_device_memory(address, bytes) && (writes || !is_constant(address, bytes)))
        violation("thread %u of block %u %s host memory, or went out of bounds", threadIdx.x, blockIdx.x,
                  writes ? "wrote" : "read");
}
} // namespace

// NOLINTBEGIN(bugprone-reserved-identifier)
void __syncthreads()
{
    pause_as(AT_BARRIER);
}

void __pipeline_memcpy_async(void *shared, const void *global, size_t bytes)
{
    if (((uintptr_t)shared | (uintptr_t)global) % bytes || !is_device_memory(global, bytes))
        violation("an asynchronous copy is misaligned, or is not from global memory");
    access(shared, bytes, true);
    memset(shared, 0xff, bytes);
    running->copies.push_back({shared, global, bytes});
}

void __pipeline_commit()
{
    running->committed = running->copies.size();
}

void __pipeline_wait_prior(size_t unfinished_groups)
{
    if (unfinished_groups || running->committed != running->copies.size())
        violation("the stand-in can only wait for all copies, once they are committed");
    for (Copy copy : running->copies) {
        access(copy.to, copy.bytes, true);
        memcpy(copy.to, copy.from, copy.bytes);
    }
    running->copies.clear();
}

#define HOOKS(bytes)                                         \
    extern "C" void __tsan_read##bytes(const void *address)  \
    {                                                        \
        access(address, bytes, false);                       \
    }                                                        \
    extern "C" void __tsan_write##bytes(const void *address) \
    {                                                        \
        access(address, bytes, true);                        \
    }
HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)

extern "C" void __tsan_read_range(const void *address, size_t bytes)
{
    access(address, bytes, false);
}

extern "C" void __tsan_write_range(const void *address, size_t bytes)
{
    access(address, bytes, true);
}

extern "C" void __tsan_init()
{
}
// NOLINTEND(bugprone-reserved-identifier)

/* CUDA 12 loads a kernel when it is first named, and may then wait for running kernels, which may wait for a peer. */
cudaError_t standin_load(const void *kernel)
{
    static std::set<const void *> loaded;
    if (loaded.insert(kernel).second && (is_capturing() || is_communicating()))
        violation("a kernel was loaded during a capture or while NCCL was at work, which can deadlock");
    return cudaSuccess;
}

cudaError_t standin_allow_shared(const void *kernel, int bytes)
{
    standin_load(kernel);
    allowed_shared[kernel] = (size_t)bytes;
    return (size_t)bytes <= MOST_SHARED ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t standin_launch(const cudaLaunchConfig_t *configuration, const void *kernel, void (*call)(const void *),
                           const void *closure, size_t closure_bytes)
{
    standin_load(kernel);
    dim3 grid = configuration->gridDim, block = configuration->blockDim;
    if (grid.y * grid.z * block.y * block.z != 1)
        violation("the stand-in has only one-dimensional grids");
    if (grid.x == 0 || grid.x > INT32_MAX || block.x == 0 || block.x > MOST_THREADS)
        return cudaErrorInvalidConfiguration;
    size_t most_shared = allowed_shared.count(kernel) ? allowed_shared[kernel] : DEFAULT_SHARED;
    if (configuration->dynamicSmemBytes > most_shared || closure_bytes > MOST_PARAMETER_BYTES)
        return cudaErrorInvalidValue;
    Launch frozen = {call, {(const char *)closure, (const char *)closure + closure_bytes}, *configuration};
    return enqueue(configuration->stream, [frozen] { return run_grid(frozen); });
}
