/* The Fourier modes of a synthetic inlet (Shur, Spalart, Strelets and Travin 2014). They are drawn from its seed alone,
 * so every rank has the same. */
#include "host/base/hash.h"
#include "host/simulation/inlets.h"

#include <string.h>

typedef struct {
    double wavenumber, width, phase;
    Vec wave; /* stretched along the flow, so that small eddies live as long as large ones */
} FourierMode;

int32_t synthetic_block_count(const Simulation *sim)
{
    int32_t blocks = 0;
    for (int32_t p = 0; p < sim->mesh.patch_count; p++) {
        int64_t faces = 0;
        for (int64_t i = 0;
             sim->patch_setting[p] && sim->patch_setting[p]->inlet.synthetic && i < simulation_face_count(sim); i++)
            faces += sim->faces[i].patch == p;
        blocks += (int32_t)(round_up(faces, TILE_CELLS) / TILE_CELLS);
    }
    return blocks;
}

static double random_share(uint64_t *hash)
{
    *hash = hash_word(*hash, 0);
    return (double)(*hash >> 11) / 0x1p53;
}

static void draw_modes(uint64_t hash, double lowest, double highest, Vec bulk, FourierMode *modes, InflowBlock *block)
{
    const double growth = pow(highest / lowest, 1.0 / (INFLOW_MODES - 1));
    const Vec along = vec_unit(bulk);
    for (int n = 0; n < INFLOW_MODES; n++) {
        double k = lowest * pow(growth, n), z = 2 * random_share(&hash) - 1, angle = 2 * M_PI * random_share(&hash);
        Vec e = {sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z};
        Vec direction = vec_turned(vec_across(e), vec_scale(2 * M_PI * random_share(&hash), e));
        Vec wave = vec_scale(k, vec_add(e, vec_scale((fmax(2 * lowest / k, 0.1) - 1) * vec_dot(e, along), along)));
        modes[n] = (FourierMode){k, k * (1 - 1 / growth), 2 * M_PI * random_share(&hash), wave};
        block->frequency[n] = vec_dot(wave, bulk);
        memcpy(block->direction[n], &direction, sizeof direction);
    }
}

/* Von Karman's spectrum, faded out where viscosity or the mesh would end it. */
static double energy_at(const StirredFace *face, double k)
{
    double ratio = k / face->peak;
    return pow(ratio, 4) * pow(1 + 2.4 * ratio * ratio, -17.0 / 6) *
           exp(-pow(12 * k / face->viscous, 2) - pow(4 * fmax(k / face->cut_off - 0.9, 0), 3));
}

/* Cholesky's, as xx, yx, yy, zx, zy, zz. What a tensor that is not positive would lack is left out. */
static void root_of(const double *r, double *l)
{
    l[0] = sqrt(fmax(r[0], 0));
    l[1] = l[0] > 0 ? r[3] / l[0] : 0;
    l[2] = sqrt(fmax(r[1] - l[1] * l[1], 0));
    l[3] = l[0] > 0 ? r[5] / l[0] : 0;
    l[4] = l[2] > 0 ? (r[4] - l[1] * l[3]) / l[2] : 0;
    l[5] = sqrt(fmax(r[2] - l[3] * l[3] - l[4] * l[4], 0));
}

/* A finite draw is not quite isotropic. The stresses' root is divided by that of the draw's own, which makes them
 * exact. */
static void fill_face(const StirredFace *face, Vec centre, const FourierMode *modes, InflowBlock *block, int i)
{
    double shares[INFLOW_MODES], total = 1e-300, drawn[6] = {1e-9, 1e-9, 1e-9}, l[6], d[6], *root = block->root[i];
    for (int n = 0; n < INFLOW_MODES; n++)
        total += shares[n] = energy_at(face, modes[n].wavenumber) * modes[n].width;
    for (int n = 0; n < INFLOW_MODES; n++) {
        const double *s = block->direction[n], size = sqrt(6 * shares[n] / total),
                     phase = vec_dot(modes[n].wave, centre) + modes[n].phase;
        const double products[] = {s[0] * s[0], s[1] * s[1], s[2] * s[2], s[0] * s[1], s[1] * s[2], s[0] * s[2]};
        block->in_phase[n][i] = (float)(size * cos(phase));
        block->in_quadrature[n][i] = (float)(size * sin(phase));
        for (int part = 0; part < COUNT_OF(products); part++)
            drawn[part] += size * size / 2 * products[part];
    }
    root_of(face->stress, l);
    root_of(drawn, d);
    root[0] = l[0] / d[0];
    root[2] = l[2] / d[2];
    root[5] = l[5] / d[5];
    root[1] = (l[1] - root[2] * d[1]) / d[0];
    root[4] = (l[4] - root[5] * d[4]) / d[2];
    root[3] = (l[3] - root[4] * d[1] - root[5] * d[3]) / d[0];
    memcpy(block->mean[i], &face->mean, sizeof face->mean);
    block->face[i] = (int32_t)face->face;
}

bool synthetic_load(Simulation *sim, PatchSetting inlet, const StirredFace *faces, int64_t count, int32_t *index)
{
    SCOPED_POOL pool = {0};
    ExactSum sums[4] = {0}; /* of the velocity over the inlet, and of its area */
    double extremes[] = {0, 0};
    for (const StirredFace *f = faces; f < faces + count; f++) {
        for (int part = 0; part < COUNT_OF(sums); part++)
            exact_add(&sums[part], vec_norm(sim->faces[f->face].area) * (part < 3 ? vec_part(f->mean, part) : 1));
        extremes[0] = fmax(extremes[0], 2 / f->peak);
        extremes[1] = fmax(extremes[1], 1.5 * f->cut_off);
    }
    TRY(ranks_sum_exact(sums, COUNT_OF(sums)) && ranks_max(extremes, COUNT_OF(extremes)));
    const Vec bulk = vec_scale(1 / exact_value(&sums[3]),
                               (Vec){exact_value(&sums[0]), exact_value(&sums[1]), exact_value(&sums[2])});
    TRY(ranks_agree(vec_norm(bulk) > 0 ||
                    FAIL(STATUS_INPUT,
                         "%s: synthetic turbulence needs a mean flow to carry it. Give the inlet a velocity",
                         inlet->place)));
    InflowBlock *block = NULL;
    FourierMode modes[INFLOW_MODES];
    ALLOCATE(&pool, block, 1);
    draw_modes(hash_text(hash_word(HASH_SEED, (uint64_t)inlet->inlet.seed), inlet->name),
               fmin(1 / extremes[0], extremes[1] / 6), extremes[1], bulk, modes, block);
    for (int64_t first = 0; first < count; first += TILE_CELLS) {
        block->count = (int32_t)smaller(TILE_CELLS, count - first);
        for (int i = 0; i < block->count; i++)
            fill_face(&faces[first + i], sim->faces[faces[first + i].face].centre, modes, block, i);
        TRY(solver_put_inflow(sim->solver, (*index)++, block));
    }
    return true;
}
