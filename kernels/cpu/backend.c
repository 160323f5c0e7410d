/* The CPU back end: OpenMP threads share the tiles, and everything runs at once when it is queued. */
#include "kernels/backend.h"

#include "kernels/cpu/kernels.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

typedef struct {
    CpuKernels *in_double[3], *in_single[3];
} KernelSet;

typedef struct {
    size_t mapped;
    Halo in_flight; /* its records are NULL if none is */
} Cpu;

static bool cpu_open(Engine *engine, size_t bytes, size_t mailbox_bytes)
{
    Cpu *cpu = engine->device = calloc(1, sizeof *cpu);
    engine->mailboxes = calloc(1, mailbox_bytes);
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (!cpu || !engine->mailboxes || memory == MAP_FAILED)
        return FAIL(STATUS_SYSTEM,
                    "out of memory: the solver needs %.2f GB on this rank. Ask for more memory, or use more nodes",
                    (double)bytes / 1e9);
    engine->memory = memory;
    cpu->mapped = bytes;
    madvise(memory, bytes, MADV_HUGEPAGE); /* only advice: without huge pages the run is slower, not wrong */
    return true;
}

static void cpu_close(Engine *engine)
{
    if (engine->memory)
        munmap(engine->memory, ((Cpu *)engine->device)->mapped);
    free(engine->mailboxes);
    free(engine->device);
}

static bool cpu_adopt_model(Engine *engine)
{
    (void)engine;
    return true;
}

static bool cpu_copy(Engine *engine, void *to, const void *from, size_t bytes)
{
    (void)engine;
    if (bytes)
        memcpy(to, from, bytes);
    return true;
}

static bool cpu_clear(Engine *engine, void *array, size_t bytes)
{
    (void)engine;
    memset(array, 0, bytes);
    return true;
}

/* The faint tails of waves reach subnormal numbers, above all in single precision, and those can take a hundred times
 * as long on x86. */
static unsigned flush_subnormals(void)
{
#ifdef __x86_64__
    enum { FLUSH_TO_ZERO = 0x8040 };
    unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(mode | FLUSH_TO_ZERO);
    return mode;
#else
    return 0;
#endif
}

static void restore_float_mode(unsigned mode)
{
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(mode);
#else
    (void)mode;
#endif
}

static bool cpu_sweep(Engine *engine, Sweep sweep)
{
    if (is_idle(engine->fields.clock, sweep))
        return true;
    const KernelSet *set = engine->backend->kernels;
    int family = (sweep.kernel >= KERNEL_MARKS) + (sweep.kernel >= KERNEL_RESIDUAL);
    CpuKernels *kernels = (engine->scalar_size == sizeof(float) ? set->in_single : set->in_double)[family];
    /* Below a few tiles a thread, waking the threads costs more than they save. */
#pragma omp parallel if (sweep.count >= 4)
    {
        unsigned mode = flush_subnormals();
        int64_t thread = omp_get_thread_num(), threads = omp_get_num_threads();
        kernels(&engine->fields, &engine->model, sweep, sweep.first + (int32_t)(sweep.count * thread / threads),
                sweep.first + (int32_t)(sweep.count * (thread + 1) / threads));
        restore_float_mode(mode);
    }
    return true;
}

static bool cpu_await_halo(Engine *engine)
{
    Cpu *cpu = engine->device;
    Halo halo = cpu->in_flight;
    cpu->in_flight = (Halo){0};
    TRY(!halo.records || engine->exchange->finish(engine->exchange));
    size_t numbers = halo.narrowed ? (size_t)engine->ghost_count * halo.record_bytes / sizeof(double) : 0;
    for (size_t i = 0; i < numbers; i++)
        ((double *)ghost_records(engine, halo))[i] = engine->fields.incoming[i];
    return true;
}

static void pack(void *to, Halo from, const int32_t *slots, int32_t count)
{
    size_t bytes = from.record_bytes, numbers = bytes / sizeof(double);
#pragma omp parallel for if (count > 4096)
    for (int32_t i = 0; i < count; i++) {
        const void *record = (const char *)from.records + (size_t)slots[i] * bytes;
        if (!from.narrowed)
            memcpy((char *)to + (size_t)i * bytes, record, bytes);
        for (size_t k = 0; k < numbers && from.narrowed; k++)
            ((float *)to)[(size_t)i * numbers + k] = (float)((const double *)record)[k];
    }
}

static bool cpu_gather(Engine *engine, void *to, Halo from, const int32_t *slots, int32_t count)
{
    (void)engine;
    pack(to, from, slots, count);
    return true;
}

static bool cpu_triad(Engine *engine, double *arrays, int64_t length)
{
    (void)engine;
#pragma omp parallel for simd
    for (int64_t i = 0; i < length; i++)
        arrays[i] = arrays[length + i] + 3 * arrays[2 * length + i];
    return true;
}

static bool cpu_send_halo(Engine *engine, Halo halo)
{
    const Fields *fields = &engine->fields;
    pack(fields->outgoing, halo, fields->sent_slots, engine->sent_count);
    ((Cpu *)engine->device)->in_flight = halo;
    return start_exchange(engine, halo, NULL);
}

static bool cpu_close_step(Engine *engine, bool advance)
{
    Findings *findings = &engine->fields.clock->findings;
    double *momentum = &engine->fields.clock->drive.counted;
    Exchange *exchange = engine->exchange;
    findings->rate = *momentum = 0;
    for (int32_t tile = 0; tile < engine->tile_count; tile++) {
        findings->rate = fmax(findings->rate, engine->fields.tile_rate[tile]);
        *momentum += engine->fields.tile_momentum[tile];
    }
    TRY(!exchange || exchange->reduce(exchange, REDUCE_MAXIMUM, (double *)findings, FINDINGS_COUNT, NULL));
    if (exchange && engine->model.momentum_unit > 0)
        TRY(exchange->reduce(exchange, REDUCE_SUM, momentum, 1, NULL));
    clock_close_step(engine->fields.clock, advance);
    return true;
}

static bool cpu_close_iteration(Engine *engine)
{
    const System *system = &engine->fields.system;
    for (int i = 0; i < PRODUCTS * DIGITS; i++)
        system->iteration->digits[i / DIGITS][i % DIGITS] =
            digit_total(system->tile_products + i / DIGITS, i % DIGITS, 0, 1, engine->tile_count);
    TRY(!engine->exchange || engine->exchange->reduce(engine->exchange, REDUCE_SUM, (double *)system->iteration->digits,
                                                      PRODUCTS * DIGITS, NULL));
    close_iteration(system->iteration, engine->fields.clock);
    return true;
}

static bool cpu_repeat(Engine *engine, bool (*queue)(void *), void *context)
{
    (void)engine;
    return queue(context);
}

static bool cpu_post(Engine *engine, int index)
{
    Mailbox *mailbox = &engine->mailboxes[index];
    mailbox->clock = *engine->fields.clock;
    return !mailbox->measured || cpu_copy(engine, mailbox->block, engine->fields.tile_sums, engine->reported_bytes);
}

static bool cpu_await_post(Engine *engine, int index)
{
    (void)engine;
    (void)index;
    return true;
}

#define CPU_BACKEND(instructions)                                                          \
    static const KernelSet instructions##_kernels = {{CPU_FAMILIES(instructions, 64)},     \
                                                     {CPU_FAMILIES(instructions, 32)}};    \
    static const Backend instructions##_backend = {.queue_depth = 1,                       \
                                                   .batch_steps = 1,                       \
                                                   .adds_in_sequence = true,               \
                                                   .kernels = &instructions##_kernels,     \
                                                   .open = cpu_open,                       \
                                                   .close = cpu_close,                     \
                                                   .adopt_model = cpu_adopt_model,         \
                                                   .upload = cpu_copy,                     \
                                                   .download = cpu_copy,                   \
                                                   .clear = cpu_clear,                     \
                                                   .sweep = cpu_sweep,                     \
                                                   .gather = cpu_gather,                   \
                                                   .triad = cpu_triad,                     \
                                                   .send_halo = cpu_send_halo,             \
                                                   .await_halo = cpu_await_halo,           \
                                                   .close_step = cpu_close_step,           \
                                                   .close_iteration = cpu_close_iteration, \
                                                   .repeat = cpu_repeat,                   \
                                                   .post = cpu_post,                       \
                                                   .await_post = cpu_await_post}

const Backend *backend_cpu(const char *instructions)
{
#ifdef __x86_64__
    CPU_BACKEND(avx512);
    CPU_BACKEND(avx2);
    if (strcmp(instructions, "avx512") == 0 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return &avx512_backend;
    if (strcmp(instructions, "avx2") == 0 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &avx2_backend;
#endif
    CPU_BACKEND(portable);
    return strcmp(instructions, "portable") == 0 ? &portable_backend : NULL;
}
