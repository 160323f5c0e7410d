/* The CPU's kernels of kernels/blocks/. Compiled once for each instruction set and precision. */
#include "kernels/blocks/images.h"
#include "kernels/blocks/inflow.h"
#include "kernels/blocks/marks.h"
#include "kernels/blocks/wall_model.h"
#include "kernels/cpu/kernels.h"

#include <string.h>

void PASTE(PASTE(cpu_blocks, INSTRUCTIONS), SCALAR_BITS)(const void *untyped_fields, const Model *model, Sweep sweep,
                                                         int32_t first, int32_t end)
{
    Fields fields;
    memcpy(&fields, untyped_fields, sizeof fields);
    const Physics physics = physics_of(model);
    const Transport transport = transport_of(model);
    ModeNow modes[INFLOW_MODES];
    for (int32_t block = first; block < end; block++) {
        if (sweep.kernel == KERNEL_MARKS)
            mark_tile(&fields, &physics, transport, fields.tile_order[block]);
        else if (sweep.kernel == KERNEL_WIDTHS)
            find_widths(&fields, &physics, transport, fields.tile_order[block]);
        else if (sweep.kernel == KERNEL_WALL_MODEL)
            model_walls(&fields, &physics, transport, block);
        else if (sweep.kernel == KERNEL_INFLOW)
            stir_inflow(&fields, block, modes);
        else
            copy_images(&fields, transport, (Records)sweep.stage, block);
    }
}
