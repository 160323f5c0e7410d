/* Values at evenly spaced points of a line. Points outside the fluid are left out. */
#include "host/output/extracts.h"
#include "host/output/sheet.h"

#include <string.h>

static bool locate_line(Pool *pool, const Simulation *sim, const Extract *line, Vec **points, Location **locations)
{
    ALLOCATE(pool, *points, line->count);
    ALLOCATE(pool, *locations, line->count);
    for (int64_t i = 0; i < line->count; i++)
        (*points)[i] = vec_add(line->at, vec_scale((double)i / (double)(line->count - 1), vec_sub(line->to, line->at)));
    return simulation_locate(sim, *points, line->count, *locations);
}

bool lines_check(const Simulation *sim)
{
    FOR_EXTRACTS(&sim->setup, EXTRACT_LINE)
    {
        SCOPED_POOL pool = {0};
        Vec *points = NULL;
        Location *locations = NULL;
        bool any_inside = false;
        TRY(locate_line(&pool, sim, extract, &points, &locations));
        for (int64_t i = 0; i < extract->count; i++)
            any_inside |= locations[i].inside;
        TRY(ranks_agree(any_inside || FAIL(STATUS_INPUT, "%s: no point of the line \"%s\" is in the fluid. Move it",
                                           extract->place, extract->name)));
    }
    return true;
}

static bool sample(const Results *results, const Vec *points, const Location *locations, Sheet *sheet)
{
    for (int64_t i = 0; i < sheet->rows; i++) {
        SCOPED_POOL pool = {0};
        CellData data;
        if (locations[i].slot < 0)
            continue;
        TRY(cell_data_fetch(&pool, results, locations[i].slot / TILE_CELLS, 1, true, &data));
        double *row = sheet->values + i * sheet->columns.width;
        cell_data_values(&data, locations[i].slot % TILE_CELLS, locations[i].offset,
                         mempcpy(row, &points[i], sizeof(Vec)));
    }
    return true;
}

static bool write_line(const Results *results, const Extract *line)
{
    SCOPED_POOL pool = {0};
    Vec *points = NULL;
    Location *locations = NULL;
    Sheet sheet = {.columns = cell_quantities(results, true, position_columns()), .rows = line->count};
    int64_t width = sheet.columns.width;
    ALLOCATE(&pool, sheet.values, line->count * width);
    TRY(locate_line(&pool, results->sim, line, &points, &locations) &&
        ranks_agree(sample(results, points, locations, &sheet)) &&
        ranks_merge(sheet.values, (int)(line->count * width)));
    sheet.rows = 0;
    for (int64_t i = 0; i < line->count; i++)
        if (locations[i].inside)
            memmove(sheet.values + width * sheet.rows++, sheet.values + width * i, (size_t)width * sizeof(double));
    return ON_ROOT(sheet_write_csv(&sheet, pool_print(&pool, "%s/line_%s.csv", results->folder, line->name)));
}

bool lines_write(const Results *results)
{
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_LINE)
    TRY(write_line(results, extract));
    return true;
}
