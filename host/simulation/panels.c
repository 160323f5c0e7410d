/* Cuts each acoustic surface into panels, and gives each rank those whose flow it knows. */
#include "host/simulation/simulation.h"

enum { MOST_PANELS = 2000000 };

typedef struct {
    Pool *pool;
    int flat_axis;
    double spacing;
    Vec *centres, *areas;
    int64_t count;
} Cutter;

static bool add_panel(Cutter *c, Vec centre, Vec area)
{
    if (c->count == MOST_PANELS)
        return FAIL(STATUS_INPUT, "the surface would have over %d panels. Give a larger spacing", MOST_PANELS);
    if ((c->count & (c->count - 1)) == 0) {
        RESIZE(c->pool, c->centres, 2 * c->count + 1);
        RESIZE(c->pool, c->areas, 2 * c->count + 1);
    }
    c->centres[c->count] = centre;
    c->areas[c->count++] = area;
    return true;
}

static int pieces_of(const Cutter *c, double length)
{
    return (int)fmin(MOST_PANELS + 1, fmax(1, ceil(length / c->spacing)));
}

static bool cut_box(Cutter *c, Box box)
{
    for (int side = 0; side < 6; side++) {
        const int axis = side / 2, across[] = {(axis + 1) % 3, (axis + 2) % 3};
        Vec steps[2], corner = vec_add(box.low, vec_scale(side % 2 * vec_part(box_size(box), axis), vec_axis(axis)));
        int counts[2];
        double size = side % 2 ? 1 : -1;
        for (int k = 0; k < 2; k++) {
            double length = across[k] == c->flat_axis ? 0 : vec_part(box_size(box), across[k]);
            counts[k] = pieces_of(c, length);
            steps[k] = vec_scale(length / counts[k], vec_axis(across[k]));
            size *= across[k] == c->flat_axis ? 1 : length / counts[k];
        }
        for (int i = 0; i < counts[0] && axis != c->flat_axis && size != 0; i++)
            for (int j = 0; j < counts[1]; j++)
                TRY(add_panel(c, vec_add(corner, vec_add(vec_scale(i + 0.5, steps[0]), vec_scale(j + 0.5, steps[1]))),
                              vec_scale(size, vec_axis(axis))));
    }
    return true;
}

/* The ring's area is `outward` along its radius, and `forward` along the axis. */
static bool cut_ring(Cutter *c, Vec centre, Vec axis, double radius, double outward, double forward)
{
    int count = 4 * pieces_of(c, M_PI * radius / 2);
    for (int i = 0; i < count; i++) {
        Vec out = vec_turned(vec_across(axis), vec_scale(2 * M_PI * (i + 0.5) / count, axis));
        TRY(add_panel(c, vec_add(centre, vec_scale(radius, out)),
                      vec_add(vec_scale(outward / count, out), vec_scale(forward / count, axis))));
    }
    return true;
}

static bool cut_cylinder(Cutter *c, const Acoustics *a)
{
    const Vec along = vec_sub(a->to, a->from), axis = vec_unit(along);
    if (c->flat_axis >= 0)
        return cut_ring(c, a->from, vec_axis(c->flat_axis), a->radius, 2 * M_PI * a->radius, 0);
    for (int i = 0, count = pieces_of(c, vec_norm(along)); i < count && vec_norm(along) > 0; i++)
        TRY(cut_ring(c, vec_add(a->from, vec_scale((i + 0.5) / count, along)), axis, a->radius,
                     2 * M_PI * a->radius * vec_norm(along) / count, 0));
    for (int i = 0, count = pieces_of(c, a->radius); i < count && vec_norm(along) > 0; i++) {
        double radius = a->radius * (i + 0.5) / count, size = 2 * M_PI * radius * a->radius / count;
        TRY(cut_ring(c, a->from, axis, radius, 0, -size) && cut_ring(c, a->to, axis, radius, 0, size));
    }
    return true;
}

static bool place_in_flow(Simulation *sim, const Acoustics *a, Panels *panels, Pool *pool, int32_t **slots,
                          int32_t *count)
{
    SCOPED_POOL scratch = {0};
    const Box box = box_with(box_with(EMPTY_BOX, a->from), a->to);
    const double size =
        a->kind == SURFACE_BOX ? vec_norm(box_size(box)) : hypot(vec_norm(box_size(box)), 2 * a->radius);
    Cutter c = {&scratch,
                sim->mesh.facts.flat_axis,
                a->spacing > 0 ? a->spacing : size / (sim->mesh.facts.dimension == 2 ? 100 : 50),
                NULL,
                NULL,
                0};
    Location *locations = NULL;
    int64_t outside = 0;
    TRY(ranks_agree((a->kind == SURFACE_BOX ? cut_box(&c, box) : cut_cylinder(&c, a)) || FAIL_WITHIN("%s", a->place)));
    panels->spacing = c.spacing;
    ALLOCATE(&scratch, locations, c.count);
    ALLOCATE(&sim->pool, panels->of, c.count);
    RESIZE(pool, *slots, *count + c.count);
    TRY(simulation_locate(sim, c.centres, c.count, locations));
    for (int64_t i = 0; i < c.count; i++) {
        outside += !locations[i].inside;
        if (locations[i].slot < 0)
            continue;
        panels->of[panels->count++] = (Panel){c.centres[i], c.areas[i], locations[i].offset, *count};
        (*slots)[(*count)++] = locations[i].slot;
    }
    if (outside && outside < c.count)
        warn("%s: %lld of the surface's %lld panels are outside the fluid, so it is open there", a->place,
             (long long)outside, (long long)c.count);
    return ranks_agree(outside < c.count ||
                       FAIL(STATUS_INPUT, "%s: no part of this surface is in the fluid. Move it", a->place));
}

static bool place_on_walls(Simulation *sim, const Acoustics *a, Panels *panels)
{
    ExactSum sums[2] = {0}; /* of the areas, and of the faces */
    ALLOCATE(&sim->pool, panels->of, simulation_face_count(sim));
    for (int64_t i = 0; i < simulation_face_count(sim); i++) {
        const OwnFace *face = &sim->faces[i];
        if (!simulation_cuts_patch(sim, &(Extract){.boundary = a->boundary}, face->patch))
            continue;
        panels->of[panels->count++] = (Panel){.centre = face->centre, .area = vec_scale(-1, face->area), .reported = i};
        exact_add(&sums[0], vec_norm(face->area));
        exact_add(&sums[1], 1);
    }
    TRY(ranks_sum_exact(sums, COUNT_OF(sums)));
    panels->spacing = pow(exact_value(&sums[0]) / exact_value(&sums[1]), 1.0 / (sim->mesh.facts.dimension - 1));
    return ranks_agree(
        exact_value(&sums[1]) > 0 ||
        FAIL(STATUS_INPUT,
             "%s: there is no wall to listen to. Name a boundary of type wall or slip, or set surface = box",
             a->place));
}

bool simulation_place_panels(Simulation *sim, Pool *pool, int32_t **slots, int32_t *count)
{
    ALLOCATE(&sim->pool, sim->panels, sim->setup.acoustics_count);
    for (int i = 0; i < sim->setup.acoustics_count; i++) {
        const Acoustics *a = &sim->setup.acoustics[i];
        TRY(a->kind == SURFACE_WALLS ? place_on_walls(sim, a, &sim->panels[i])
                                     : place_in_flow(sim, a, &sim->panels[i], pool, slots, count));
    }
    return true;
}
