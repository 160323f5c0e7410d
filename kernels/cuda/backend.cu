/* The CUDA back end: one stream for kernels, one for everything that involves other ranks, and a graph of the step. */
#include "kernels/cuda/forecast.cuh"
#include "kernels/cuda/gpu.cuh"
#include "kernels/cuda/small_kernels.cuh"

#include <cub/device/device_reduce.cuh>
#include <stdio.h>
#include <stdlib.h>

static bool gpu_upload(Engine *engine, void *to, const void *from, size_t bytes)
{
    return copy_and_wait(engine, to, from, bytes, cudaMemcpyHostToDevice);
}

static bool gpu_download(Engine *engine, void *to, const void *from, size_t bytes)
{
    return copy_and_wait(engine, to, from, bytes, cudaMemcpyDeviceToHost);
}

static bool gpu_clear(Engine *engine, void *array, size_t bytes)
{
    CUDA_TRY(cudaMemsetAsync(array, 0, bytes, gpu_of(engine)->compute));
    return true;
}

/* With no scratch yet, CUB only says how much it needs. */
static bool reduce_tiles(Engine *engine, Reduction reduction, const double *values, double *result, size_t *bytes)
{
    Gpu *gpu = gpu_of(engine);
    int count = engine->tile_count + 1;
    if (reduction == REDUCE_SUM)
        CUDA_TRY(cub::DeviceReduce::Sum(gpu->reduction_scratch, *bytes, values, result, count, gpu->compute));
    else
        CUDA_TRY(cub::DeviceReduce::Max(gpu->reduction_scratch, *bytes, values, result, count, gpu->compute));
    return true;
}

/* CUB's kernels have no names that we could load them by, so they run once on zeros. */
static bool prepare_reductions(Engine *engine)
{
    Gpu *gpu = gpu_of(engine);
    double *zeros = (double *)engine->memory, *result = zeros + engine->tile_count + 1;
    size_t for_sum = 0, for_maximum = 0;
    TRY(reduce_tiles(engine, REDUCE_SUM, NULL, NULL, &for_sum) &&
        reduce_tiles(engine, REDUCE_MAXIMUM, NULL, NULL, &for_maximum));
    gpu->reduction_bytes = for_sum > for_maximum ? for_sum : for_maximum;
    CUDA_TRY(cudaMalloc(&gpu->reduction_scratch, gpu->reduction_bytes));
    return gpu_clear(engine, zeros, (engine->tile_count + 1) * sizeof *zeros) &&
           reduce_tiles(engine, REDUCE_SUM, zeros, result, &for_sum) &&
           reduce_tiles(engine, REDUCE_MAXIMUM, zeros, result, &for_maximum);
}

static bool create_streams(Gpu *gpu)
{
    /* Halos go first, or they would queue behind the very blocks that they should overlap. */
    int lowest = 0, highest = 0;
    CUDA_TRY(cudaDeviceGetStreamPriorityRange(&lowest, &highest));
    CUDA_TRY(cudaStreamCreateWithPriority(&gpu->compute, cudaStreamNonBlocking, lowest));
    CUDA_TRY(cudaStreamCreateWithPriority(&gpu->network, cudaStreamNonBlocking, highest));
    CUDA_TRY(cudaEventCreateWithFlags(&gpu->forked, cudaEventDisableTiming));
    CUDA_TRY(cudaEventCreateWithFlags(&gpu->joined, cudaEventDisableTiming));
    CUDA_TRY(cudaEventCreateWithFlags(&gpu->idle, cudaEventDisableTiming));
    for (cudaEvent_t &event : gpu->posted)
        CUDA_TRY(cudaEventCreateWithFlags(&event, cudaEventDisableTiming));
    return true;
}

static bool gpu_adopt_model(Engine *engine)
{
    Gpu *gpu = gpu_of(engine);
    TRY(wait_until_idle(engine));
    if (gpu->step)
        CUDA_TRY(cudaGraphExecDestroy(gpu->step));
    gpu->step = NULL;
    return engine->scalar_size == sizeof(float) ? cuda_prepare_32(&engine->model) : cuda_prepare_64(&engine->model);
}

static bool gpu_open(Engine *engine, size_t bytes, size_t mailbox_bytes)
{
    Gpu *gpu = (Gpu *)(engine->device = calloc(1, sizeof(Gpu)));
    if (!gpu)
        return FAIL(STATUS_SYSTEM, "out of memory. Ask for more memory");
    TRY(create_streams(gpu) && gpu_adopt_model(engine));
    size_t available = 0, total = 0;
    CUDA_TRY(cudaMemGetInfo(&available, &total));
    cudaError_t allocated = cudaMalloc(&engine->memory, bytes);
    if (allocated == cudaErrorMemoryAllocation)
        return FAIL(STATUS_SYSTEM,
                    "out of GPU memory: this rank needs %.2f GB, and %.2f GB of %.2f GB are free. Use more GPUs, or "
                    "--precision single",
                    (double)bytes / 1e9, (double)available / 1e9, (double)total / 1e9);
    CUDA_TRY(allocated);
    CUDA_TRY(cudaMallocHost((void **)&engine->mailboxes, mailbox_bytes));
    return prepare_reductions(engine) &&
           load_kernels(pack_kernel, widen_kernel, triad_kernel, clock_kernel, forecast_kernel, digits_kernel,
                        iteration_kernel) &&
           gpu_clear(engine, engine->memory, bytes) && wait_until_idle(engine);
}

static void warn_unless(cudaError_t result)
{
    if (result != cudaSuccess)
        fprintf(stderr, "warning: CUDA failed while shutting down: %s\n", cudaGetErrorString(result));
}

static void gpu_close(Engine *engine)
{
    Gpu *gpu = gpu_of(engine);
    if (!gpu)
        return;
    if (gpu->step)
        warn_unless(cudaGraphExecDestroy(gpu->step));
    warn_unless(cudaFree(engine->memory));
    warn_unless(cudaFree(gpu->reduction_scratch));
    warn_unless(cudaFree(gpu->ring.on_device));
    warn_unless(cudaFreeHost(gpu->ring.pinned));
    warn_unless(cudaFreeHost(engine->mailboxes));
    for (cudaEvent_t event : {gpu->forked, gpu->joined, gpu->idle, gpu->posted[0], gpu->posted[1]})
        if (event)
            warn_unless(cudaEventDestroy(event));
    for (cudaStream_t stream : {gpu->compute, gpu->network})
        if (stream)
            warn_unless(cudaStreamDestroy(stream));
    free(gpu);
}

static bool gpu_sweep(Engine *engine, Sweep sweep)
{
    static const char *const names[] = {"primitives", "gradients",  "fluxes",  "means",     "measure",  "marks",
                                        "widths",     "wall model", "inflow",  "images",    "residual", "matrix",
                                        "relax",      "predict",    "correct", "increments"};
    Range range(names[sweep.kernel]);
    auto launcher = engine->scalar_size == sizeof(float) ? cuda_sweep_32 : cuda_sweep_64;
    return launcher(&engine->fields, &engine->model, sweep, gpu_of(engine)->compute);
}

/* Makes the network stream wait for the kernels queued so far. */
static bool fork_network(Gpu *gpu)
{
    CUDA_TRY(cudaEventRecord(gpu->forked, gpu->compute));
    CUDA_TRY(cudaStreamWaitEvent(gpu->network, gpu->forked, 0));
    gpu->network_busy = true;
    return true;
}

static bool gpu_await_halo(Engine *engine)
{
    Gpu *gpu = gpu_of(engine);
    if (!gpu->network_busy)
        return true;
    gpu->network_busy = false;
    CUDA_TRY(cudaEventRecord(gpu->joined, gpu->network));
    CUDA_TRY(cudaStreamWaitEvent(gpu->compute, gpu->joined, 0));
    return true;
}

static bool pack(cudaStream_t stream, void *to, Halo from, const int32_t *slots, int32_t count)
{
    int record_words = (int)(from.record_bytes / sizeof(uint32_t)) >> from.narrowed;
    int64_t words = (int64_t)count * record_words;
    return !words || launch(pack_kernel, blocks_for(words), THREADS, 0, stream, to, from, slots, record_words, words);
}

static bool gpu_gather(Engine *engine, void *to, Halo from, const int32_t *slots, int32_t count)
{
    return pack(gpu_of(engine)->compute, to, from, slots, count);
}

static bool gpu_triad(Engine *engine, double *arrays, int64_t length)
{
    return launch(triad_kernel, blocks_for(length), THREADS, 0, gpu_of(engine)->compute, arrays, length);
}

static bool gpu_send_halo(Engine *engine, Halo halo)
{
    Range range("halo");
    Gpu *gpu = gpu_of(engine);
    const Fields *fields = &engine->fields;
    TRY(fork_network(gpu) && pack(gpu->network, fields->outgoing, halo, fields->sent_slots, engine->sent_count) &&
        start_exchange(engine, halo, gpu->network));
    int64_t numbers = halo.narrowed ? engine->ghost_count * (int64_t)(halo.record_bytes / sizeof(double)) : 0;
    return !numbers || launch(widen_kernel, blocks_for(numbers), THREADS, 0, gpu->network,
                              (double *)ghost_records(engine, halo), (const float *)fields->incoming, numbers);
}

static bool gpu_close_step(Engine *engine, bool advance)
{
    Range range("time step");
    Gpu *gpu = gpu_of(engine);
    Findings *findings = &engine->fields.clock->findings;
    double *momentum = &engine->fields.clock->drive.counted;
    Exchange *exchange = engine->exchange;
    bool driven = engine->model.momentum_unit > 0;
    size_t bytes = gpu->reduction_bytes;
    TRY(reduce_tiles(engine, REDUCE_MAXIMUM, engine->fields.tile_rate, &findings->rate, &bytes));
    TRY(!driven || reduce_tiles(engine, REDUCE_SUM, engine->fields.tile_momentum, momentum, &bytes));
    if (exchange)
        TRY(fork_network(gpu) &&
            exchange->reduce(exchange, REDUCE_MAXIMUM, (double *)findings, FINDINGS_COUNT, gpu->network) &&
            (!driven || exchange->reduce(exchange, REDUCE_SUM, momentum, 1, gpu->network)) && gpu_await_halo(engine));
    return launch(clock_kernel, 1, 1, 0, gpu->compute, engine->fields.clock, advance);
}

static bool gpu_close_iteration(Engine *engine)
{
    Gpu *gpu = gpu_of(engine);
    const System *system = &engine->fields.system;
    TRY(launch(digits_kernel, PRODUCTS, DIGIT_THREADS, DIGIT_THREADS * sizeof(double), gpu->compute, system->iteration,
               (const double *)system->tile_products, engine->tile_count));
    if (engine->exchange)
        TRY(fork_network(gpu) &&
            engine->exchange->reduce(engine->exchange, REDUCE_SUM, (double *)system->iteration->digits,
                                     PRODUCTS * DIGITS, gpu->network) &&
            gpu_await_halo(engine));
    return launch(iteration_kernel, 1, 1, 0, gpu->compute, system->iteration, engine->fields.clock);
}

/* One graph serves every step, or every implicit iteration: all that changes between steps is read from the clock in
 * device memory. */
static bool capture_step(Engine *engine, bool (*queue)(void *), void *context)
{
    Gpu *gpu = gpu_of(engine);
    cudaGraph_t graph = NULL;
    /* Relaxed, since NCCL's own thread takes part. */
    CUDA_TRY(cudaStreamBeginCapture(gpu->compute, cudaStreamCaptureModeRelaxed));
    bool queued = queue(context);
    cudaError_t captured = cudaStreamEndCapture(gpu->compute, &graph);
    TRY(queued);
    CUDA_TRY(captured);
    CUDA_TRY(cudaGraphInstantiateWithFlags(&gpu->step, graph, cudaGraphInstantiateFlagUseNodePriority));
    CUDA_TRY(cudaGraphDestroy(graph));
    return true;
}

static bool gpu_repeat(Engine *engine, bool (*queue)(void *), void *context)
{
    Range range("step");
    Gpu *gpu = gpu_of(engine);
    /* NCCL connects when a peer, or a size of message, is first used, which must not be within a capture. */
    bool replays = engine->graphs && gpu->has_run_once;
    gpu->has_run_once = true;
    if (!replays)
        return queue(context);
    TRY(gpu->step || capture_step(engine, queue, context));
    CUDA_TRY(cudaGraphLaunch(gpu->step, gpu->compute));
    return true;
}

static bool gpu_post(Engine *engine, int index)
{
    Gpu *gpu = gpu_of(engine);
    Mailbox *mailbox = &engine->mailboxes[index];
    CUDA_TRY(
        cudaMemcpyAsync(&mailbox->clock, engine->fields.clock, sizeof(Clock), cudaMemcpyDeviceToHost, gpu->compute));
    if (mailbox->measured)
        CUDA_TRY(cudaMemcpyAsync(mailbox->block, engine->fields.tile_sums, engine->reported_bytes,
                                 cudaMemcpyDeviceToHost, gpu->compute));
    CUDA_TRY(cudaEventRecord(gpu->posted[index], gpu->compute));
    return true;
}

static bool gpu_await_post(Engine *engine, int index)
{
    return wait_for(engine, gpu_of(engine)->posted[index]);
}

const Backend *backend_cuda(void)
{
    static Backend backend;
    backend.queue_depth = MAX_QUEUED;
    backend.batch_steps = 10;
    backend.forecaster = &FORECASTER;
    backend.open = gpu_open;
    backend.close = gpu_close;
    backend.adopt_model = gpu_adopt_model;
    backend.upload = gpu_upload;
    backend.download = gpu_download;
    backend.clear = gpu_clear;
    backend.sweep = gpu_sweep;
    backend.gather = gpu_gather;
    backend.triad = gpu_triad;
    backend.send_halo = gpu_send_halo;
    backend.await_halo = gpu_await_halo;
    backend.close_step = gpu_close_step;
    backend.close_iteration = gpu_close_iteration;
    backend.repeat = gpu_repeat;
    backend.post = gpu_post;
    backend.await_post = gpu_await_post;
    return &backend;
}
