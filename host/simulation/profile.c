#include "host/simulation/profile.h"
#include "host/base/csv.h"
#include "host/base/files.h"
#include "host/base/text.h"
#include "host/simulation/donor.h"

#include <stdlib.h>
#include <string.h>

enum { AT_X = PROFILE_PARTS, COLUMN_KINDS = AT_X + 3, NEIGHBOURS = 4 };

/* As Ponente, OpenFOAM and ParaView name them. Of several in one file, the first here counts. */
static const char *const NAMES[COLUMN_KINDS] = {
    "meanvelocityx umean umeanx umean0 u ux u0 velocityx xvelocity velocity0",
    "meanvelocityy vmean umeany umean1 v uy u1 velocityy yvelocity velocity1",
    "meanvelocityz wmean umeanz umean2 w uz u2 velocityz zvelocity velocity2",
    "meandensity density rho",
    "meantemperature temperature t",
    "meanpressure pressure",
    "nutilde nutilda",
    "k tke",
    "omega",
    "epsilon eps",
    "nut",
    "reynoldsstressxx uu rxx r11 uprime2meanxx",
    "reynoldsstressyy vv ryy r22 uprime2meanyy",
    "reynoldsstresszz ww rzz r33 uprime2meanzz",
    "reynoldsstressxy uv rxy r12 uprime2meanxy",
    "reynoldsstressyz vw ryz r23 uprime2meanyz",
    "reynoldsstressxz uw rxz r13 uprime2meanxz",
    "x points0 xcoordinate",
    "y points1 ycoordinate",
    "z points2 zcoordinate"};

struct Profile {
    const char *path;
    Donor *donor; /* or else a table */
    Csv csv;
    int column[COLUMN_KINDS]; /* -1 if absent */
    double *levels[3];        /* the distinct values of each coordinate */
    int64_t level_count[3];
    int64_t *grid; /* the row at each combination of levels; NULL if the points are scattered */
};

static double cell_of(const Profile *p, int64_t row, int kind)
{
    return p->column[kind] < 0 ? NAN : p->csv.values[row * p->csv.columns + p->column[kind]];
}

static bool find_column(Pool *pool, Profile *p, int kind)
{
    char *names = pool_print(pool, "%s", NAMES[kind]), *rest = NULL;
    TRY(names);
    p->column[kind] = -1;
    for (const char *name = strtok_r(names, " ", &rest); name && p->column[kind] < 0;
         name = strtok_r(NULL, " ", &rest)) {
        int found = p->column[kind] = text_find(name, p->csv.names, p->csv.columns);
        if (found >= 0 && text_find(name, p->csv.names + found + 1, p->csv.columns - found - 1) >= 0)
            return FAIL(STATUS_INPUT, "%s has two columns named \"%s\". Keep one", p->path, name);
    }
    for (int64_t row = 0; row < p->csv.rows && p->column[kind] >= 0; row++)
        if (isnan(cell_of(p, row, kind)))
            return FAIL(STATUS_INPUT, "%s:%lld: the column \"%s\" has no number. Correct or remove that row", p->path,
                        (long long)p->csv.lines[row], p->csv.names[p->column[kind]]);
    return true;
}

/* The last level at or below `value`, leaving one above it where there are two. */
static int64_t level_below(const Profile *p, int axis, double value)
{
    int64_t low = 0;
    for (int64_t high = p->level_count[axis] - 1; high - low > 1;)
        *(p->levels[axis][(low + high) / 2] <= value ? &low : &high) = (low + high) / 2;
    return low;
}

static bool find_levels(Pool *pool, Profile *p, int axis)
{
    double *levels = p->levels[axis] = pool_allocate(pool, p->csv.rows + 1, sizeof *levels);
    TRY(levels);
    for (int64_t row = 0; row < p->csv.rows && p->column[AT_X + axis] >= 0; row++)
        levels[row] = cell_of(p, row, AT_X + axis);
    qsort(levels, (size_t)p->csv.rows, sizeof *levels, compare_doubles);
    double tolerance = 1e-12 * (fabs(levels[0]) + fabs(levels[p->csv.rows - 1]));
    for (int64_t row = 0; row < p->csv.rows; row++)
        if (!row || levels[row] > levels[p->level_count[axis] - 1] + tolerance)
            levels[p->level_count[axis]++] = levels[row];
    return true;
}

static bool find_grid(Pool *pool, Profile *p)
{
    const int64_t *counts = p->level_count;
    if ((double)counts[0] * (double)counts[1] * (double)counts[2] > (double)p->csv.rows)
        return true;
    ALLOCATE(pool, p->grid, counts[0] * counts[1] * counts[2]);
    for (int64_t row = 0; row < p->csv.rows; row++) {
        int64_t place = 0;
        for (int axis = 0; axis < 3; axis++) {
            int64_t level = level_below(p, axis, cell_of(p, row, AT_X + axis));
            place = place * counts[axis] + level +
                    (counts[axis] > 1 && cell_of(p, row, AT_X + axis) >= p->levels[axis][level + 1]);
        }
        if (p->grid[place])
            return FAIL(STATUS_INPUT,
                        "%s:%lld: this row is at the same place as line %lld. Remove one, or add the coordinate that "
                        "tells them apart",
                        p->path, (long long)p->csv.lines[row], (long long)p->csv.lines[p->grid[place] - 1]);
        p->grid[place] = row + 1;
    }
    return true;
}

bool profile_open(Pool *pool, const char *path, Profile **opened)
{
    ALLOCATE(pool, *opened, 1);
    Profile *p = *opened;
    p->path = path;
    if (path_is_folder(path) || path_has_extension(path, ".vtkhdf"))
        return donor_open(pool, path, true, &p->donor);
    TRY(csv_read(pool, path, &p->csv));
    for (int kind = 0; kind < COLUMN_KINDS; kind++)
        TRY(find_column(pool, p, kind));
    TRY(find_levels(pool, p, 0) && find_levels(pool, p, 1) && find_levels(pool, p, 2));
    bool has_velocity = p->column[PROFILE_U] >= 0 || p->column[PROFILE_V] >= 0 || p->column[PROFILE_W] >= 0;
    if (!has_velocity || p->level_count[0] + p->level_count[1] + p->level_count[2] == 3)
        return FAIL(STATUS_INPUT, "%s needs a column %s %s. Name it so", path,
                    has_velocity ? "x, y or z that varies" : "u, v or w",
                    text_suggest("", p->csv.names, p->csv.columns, "it has").text);
    return find_grid(pool, p);
}

void profile_close(Profile *p)
{
    if (p)
        donor_close(p->donor);
}

static bool uncovered(const Profile *p, Vec place)
{
    return FAIL(STATUS_INPUT,
                "%s does not cover the inlet's face at " VEC_FORMAT
                ". Extend it, check its units, or move it with profile_offset",
                p->path, VEC_PARTS(place));
}

static void add_row(const Profile *p, int64_t row, double weight, double *values)
{
    for (int part = 0; part < PROFILE_PARTS; part++)
        values[part] += weight * cell_of(p, row, part);
}

/* Linear along each axis. Returns false beyond half a step past the ends, as the centres of other cells would lie. */
static bool interpolate_grid(const Profile *p, Vec place, double *values)
{
    int64_t below[3];
    double share[3];
    bool covered = true;
    for (int axis = 0; axis < 3; axis++) {
        const double *level = p->levels[axis] + (below[axis] = level_below(p, axis, vec_part(place, axis)));
        share[axis] = p->level_count[axis] > 1 ? (vec_part(place, axis) - level[0]) / (level[1] - level[0]) : 0;
        double slack = p->level_count[axis] > 4 ? 0.5001 : 1e-4;
        covered &= share[axis] >= -slack && share[axis] <= 1 + slack;
        share[axis] = fmax(0, fmin(1, share[axis]));
    }
    for (int corner = 0; corner < 8; corner++) {
        int64_t at = 0;
        double weight = 1;
        for (int axis = 0; axis < 3; axis++) {
            at = at * p->level_count[axis] + below[axis] + (corner >> axis & 1);
            weight *= corner >> axis & 1 ? share[axis] : 1 - share[axis];
        }
        if (weight > 0)
            add_row(p, p->grid[at] - 1, weight, values);
    }
    return covered;
}

/* The nearest rows, the nearest first, and their squared distances. */
static void find_nearest(const Profile *p, Vec place, int64_t *rows, double *distances)
{
    for (int i = 0; i < NEIGHBOURS; i++)
        distances[i] = INFINITY;
    for (int64_t row = 0; row < p->csv.rows; row++) {
        double distance = 0;
        for (int axis = 0; axis < 3; axis++)
            distance += p->level_count[axis] > 1 ? pow(cell_of(p, row, AT_X + axis) - vec_part(place, axis), 2) : 0;
        for (int i = NEIGHBOURS - 1; i >= 0 && distance < distances[i]; i--) {
            if (i + 1 < NEIGHBOURS) {
                distances[i + 1] = distances[i];
                rows[i + 1] = rows[i];
            }
            distances[i] = distance;
            rows[i] = row;
        }
    }
}

/* By inverse distance. Returns false further from the nearest point than that is from its own neighbours. */
static bool interpolate_scattered(const Profile *p, Vec place, double size, double *values)
{
    int64_t rows[NEIGHBOURS] = {0}, others[NEIGHBOURS];
    double distances[NEIGHBOURS], spacings[NEIGHBOURS], weights[NEIGHBOURS], total = 0;
    find_nearest(p, place, rows, distances);
    for (int i = 0; i < NEIGHBOURS; i++)
        total += weights[i] = (distances[0] + 1e-300) / (distances[i] + 1e-300);
    for (int i = 0; i < NEIGHBOURS; i++)
        add_row(p, rows[i], weights[i] / total, values);
    find_nearest(p, (Vec){cell_of(p, rows[0], AT_X), cell_of(p, rows[0], AT_X + 1), cell_of(p, rows[0], AT_X + 2)},
                 others, spacings);
    return distances[0] <= fmax(size * size, 2 * spacings[smaller(NEIGHBOURS, p->csv.rows) - 1]);
}

static bool table_at(const Profile *p, Vec place, double size, double *values)
{
    memset(values, 0, PROFILE_PARTS * sizeof *values);
    bool covered = p->grid ? interpolate_grid(p, place, values) : interpolate_scattered(p, place, size, values);
    for (int part = PROFILE_U; part <= PROFILE_W; part++)
        values[part] = isnan(values[part]) ? 0 : values[part];
    return covered;
}

/* The nearest cell, with the slope between the first other cells to either side. The run's cells may be far coarser
 * than the inlet's, so how far they reach is judged by the next one inwards. */
static bool result_at(const Profile *p, Vec place, double size, Vec direction, ProfileValues *v)
{
    const Box bounds = donor_bounds(p->donor);
    DonorCell cell, sides[2], inner;
    TRY(donor_nearest(p->donor, place, &cell));
    Vec beyond = vec_sub(place, cell.centre);
    for (int axis = 0; axis < 3; axis++)
        if (vec_part(box_size(bounds), axis) <= 1e-9 * vec_norm(box_size(bounds)))
            beyond = vec_sub(beyond, vec_scale(vec_part(beyond, axis), vec_axis(axis)));
    TRY(donor_nearest(p->donor, vec_sub(cell.centre, vec_scale(0.3, beyond)), &inner));
    if (vec_norm(beyond) > size && vec_norm(vec_sub(inner.centre, cell.centre)) > 0 &&
        box_square_distance(bounds, vec_add(cell.centre, beyond)) > size * size)
        return uncovered(p, place);
    for (int side = 0; side < 2; side++) {
        sides[side] = cell;
        for (int doubling = 0;
             doubling < 20 && fabs(vec_dot(vec_sub(sides[side].centre, cell.centre), direction)) < 1e-3 * size;
             doubling++)
            TRY(vec_norm(direction) == 0 ||
                donor_nearest(p->donor,
                              vec_add(cell.centre, vec_scale(ldexp(side ? size : -size, doubling - 10), direction)),
                              &sides[side]));
    }
    double apart = vec_dot(vec_sub(sides[1].centre, sides[0].centre), direction);
    const State q = cell.state;
    *v = (ProfileValues){
        {VEC_PARTS(q.velocity), q.density, NAN, q.pressure, q.nu_tilde, q.k, q.omega, NAN,
         cell.eddy_viscosity / q.density},
        vec_scale(apart > 0 ? 1 / apart : 0, vec_sub(sides[1].state.velocity, sides[0].state.velocity))};
    for (int i = 0; i < 6; i++)
        v->of[PROFILE_STRESS + i] = isnan(cell.stress[0]) ? NAN : cell.stress[i];
    return true;
}

bool profile_at(Profile *p, Vec place, double size, Vec direction, ProfileValues *v)
{
    if (p->donor)
        return result_at(p, place, size, direction, v);
    double above[PROFILE_PARTS], below[PROFILE_PARTS], reach = 0.05 * size;
    TRY(table_at(p, place, size, v->of) || uncovered(p, place));
    v->slope = (Vec){0, 0, 0};
    if (vec_norm(direction) == 0)
        return true;
    table_at(p, vec_add(place, vec_scale(reach, direction)), size, above);
    table_at(p, vec_sub(place, vec_scale(reach, direction)), size, below);
    v->slope = vec_scale(0.5 / reach, (Vec){above[0] - below[0], above[1] - below[1], above[2] - below[2]});
    return true;
}
