#include "host/ranks/device.h"

#include "host/base/files.h"
#include "host/base/text.h"
#include "host/ranks/ranks.h"

#include <stdlib.h>
#include <string.h>

/* What shows that this job was meant to have a GPU, or NULL. */
static const char *evidence_of_gpus(void)
{
    const char *visible = getenv("CUDA_VISIBLE_DEVICES"), *on_node = getenv("SLURM_GPUS_ON_NODE");
    if (visible)
        return visible[0] && visible[0] != '-' && strcmp(visible, "NoDevFiles") != 0 ? "CUDA_VISIBLE_DEVICES" : NULL;
    if (getenv("SLURM_JOB_GPUS") || getenv("SLURM_STEP_GPUS") || (on_node && strcmp(on_node, "0") != 0))
        return "Slurm";
    return NULL;
}

static bool choose_cpu(Device *device)
{
    static const char *const sets[] = {"avx512", "avx2", "portable"};
    const char *wanted = getenv("PONENTE_CPU");
    int set = wanted ? text_find(wanted, sets, COUNT_OF(sets)) : 0;
    TRY(ranks_agree(!wanted || (set >= 0 && backend_cpu(sets[set])) ||
                    FAIL(STATUS_INPUT,
                         "PONENTE_CPU is \"%s\". Set it to avx512, avx2 or portable, whichever this processor has",
                         wanted)));
    while (set < COUNT_OF(sets) - 1 && !backend_cpu(sets[set]))
        set++;
    double common = set;
    TRY(ranks_max(&common, 1));
    *device = (Device){.backend = backend_cpu(sets[(int)common])};
    snprintf(device->name, sizeof device->name, "%s", sets[(int)common]);
    return true;
}

bool device_choose(BackendChoice choice, Device *device)
{
    if (choice == BACKEND_CPU)
        return choose_cpu(device);
    const char *reason = NULL, *evidence = choice == BACKEND_CUDA ? "--backend cuda" : evidence_of_gpus();
    int count = gpu_count(&reason);
    double expected = count > 0 || evidence;
    TRY(ranks_max(&expected, 1));
    if (expected == 0) {
        if (!getenv("CUDA_VISIBLE_DEVICES") && path_exists("/dev/nvidiactl"))
            warn("this machine has an NVIDIA driver, but %s; running on the CPU", reason);
        return choose_cpu(device);
    }
    TRY(ranks_agree(count > 0 ||
                    FAIL(STATUS_SYSTEM,
                         "this job should have a GPU (going by %s), but on rank %d %s. Check the driver and the "
                         "job's GPU request, or ask for --backend cpu",
                         evidence ? evidence : "its other ranks", world.rank, reason)));
    return gpu_take(count, device);
}
