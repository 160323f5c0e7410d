#include "host/output/geometry.h"
#include "host/mesh/outlines.h"

static const char *const COUNT_NAMES[PART_COUNTS] = {"VTKHDF/NumberOfPoints", "VTKHDF/NumberOfCells",
                                                     "VTKHDF/NumberOfConnectivityIds"};
static const char *const GRID_NAMES[GRID_TABLES] = {"VTKHDF/Points", "VTKHDF/Types", "VTKHDF/Offsets",
                                                    "VTKHDF/Connectivity"};

/* Tables of the prepared mesh that go into results as they are, for initial.from. */
enum { COPIES = 3 };

static Table copied_table(int i, bool source)
{
    const Table tables[COPIES][2] = {{RESULT_CENTRES, column_of(CELL_CENTRE).table},
                                     {RESULT_TILE_STARTS, TILE_STARTS},
                                     {RESULT_TILE_BOUNDS, TILE_BOUNDS}};
    return tables[i][source];
}

static int64_t copied_rows(const MeshFile *mesh, int i)
{
    return i == 0 ? mesh->facts.cells : mesh->facts.tiles + (i == 1);
}

/* A small result stays whole, since VTK hands one in parts to a script as another type. */
int64_t geometry_parts(const Simulation *sim)
{
    enum { MOST_CELLS_WHOLE = 500000, USUAL_CELLS = 1 << 20, MOST_CELLS = 1 << 25, MULTIPLE = 16 };
    const MeshFacts *facts = &sim->mesh.facts;
    int64_t usual = facts->cells <= MOST_CELLS_WHOLE ? 1 : round_up(facts->cells / USUAL_CELLS + 1, MULTIPLE);
    return smaller(facts->tiles,
                   larger(sim->setup.output.parts ? sim->setup.output.parts : usual, facts->cells / MOST_CELLS + 1));
}

static bool read_part(Pool *pool, const MeshFile *mesh, int64_t part, int64_t parts, bool with_points,
                      Outlines *outlines)
{
    int64_t first = mesh->facts.tiles * part / parts;
    return outlines_of_cells(pool, mesh, first, mesh->facts.tiles * (part + 1) / parts - first, with_points, outlines);
}

/* A polyhedron is the count of its faces, and then each as a count and its points. Every VTK reads that form. */
static int64_t put_cell(const Outlines *o, int64_t cell, int64_t *ids)
{
    const bool polyhedron = o->first_face && o->shape[cell] == SHAPE_POLYHEDRON;
    const Lists *lists = polyhedron ? &o->faces : &o->nodes;
    const int64_t first = polyhedron ? o->first_face[cell] : cell,
                  end = polyhedron ? o->first_face[cell + 1] : cell + 1;
    if (ids && polyhedron)
        *ids++ = end - first;
    for (int64_t list = first; ids && list < end; list++) {
        if (polyhedron)
            *ids++ = list_length(lists, list);
        for (int i = 0; i < list_length(lists, list); i++)
            *ids++ = list_items(lists, list)[i];
    }
    return lists->start[end] - lists->start[first] + (polyhedron ? 1 + end - first : 0);
}

static bool count_parts(const MeshFile *mesh, Geometry *g)
{
    for (int64_t part = world.rank; part < g->parts; part += world.size) {
        SCOPED_POOL pool = {0};
        Outlines o;
        TRY(read_part(&pool, mesh, part, g->parts, false, &o));
        g->counts[PART_POINTS * g->parts + part] = o.point_count;
        g->counts[PART_CELLS * g->parts + part] = o.nodes.count;
        for (int64_t cell = 0; cell < o.nodes.count; cell++)
            g->counts[PART_IDS * g->parts + part] += put_cell(&o, cell, NULL);
    }
    return true;
}

static void count_before(const Geometry *g, int64_t part, int64_t *totals)
{
    for (int kind = 0; kind < PART_COUNTS; kind++)
        for (int64_t i = totals[kind] = 0; i < part; i++)
            totals[kind] += g->counts[kind * g->parts + i];
}

bool grid_add_tables(SharedFile *file, int64_t parts, const int64_t totals[PART_COUNTS], bool collected)
{
    return shared_add_table(file, (Table){GRID_NAMES[GRID_POINTS], H5T_NATIVE_DOUBLE, 3}, totals[PART_POINTS],
                            collected) &&
           shared_add_table(file, (Table){GRID_NAMES[GRID_TYPES], H5T_NATIVE_UINT8, 1}, totals[PART_CELLS],
                            collected) &&
           shared_add_table(file, (Table){GRID_NAMES[GRID_OFFSETS], H5T_NATIVE_INT64, 1}, totals[PART_CELLS] + parts,
                            collected) &&
           shared_add_table(file, (Table){GRID_NAMES[GRID_CONNECTIVITY], H5T_NATIVE_INT64, 1}, totals[PART_IDS],
                            collected);
}

bool geometry_plan(const Results *results, SharedFile *file, Geometry *g)
{
    const MeshFile *mesh = &results->sim->mesh;
    int64_t totals[PART_COUNTS];
    *g = (Geometry){geometry_parts(results->sim), NULL, shared_table_count(file)};
    ALLOCATE(shared_pool(file), g->counts, PART_COUNTS * g->parts);
    TRY(ranks_agree(count_parts(mesh, g)) && ranks_sum(g->counts, (int)(PART_COUNTS * g->parts)));
    count_before(g, g->parts, totals);
    TRY(grid_add_tables(file, g->parts, totals, false));
    for (int i = 0; i < COPIES; i++)
        TRY(shared_add_table(file, copied_table(i, false), copied_rows(mesh, i), false));
    return true;
}

bool geometry_describe(hid_t file, const Geometry *g)
{
    for (int kind = 0; kind < PART_COUNTS; kind++)
        TRY(h5_table_put(file, (Table){COUNT_NAMES[kind], H5T_NATIVE_INT64, 1}, g->parts, g->counts + kind * g->parts));
    return true;
}

static bool write_part(const MeshFile *mesh, SharedFile *file, const Geometry *g, int64_t part)
{
    SCOPED_POOL pool = {0};
    Outlines o;
    int64_t before[PART_COUNTS];
    TRY(read_part(&pool, mesh, part, g->parts, true, &o));
    count_before(g, part, before);
    Lists cells = o.nodes;
    if (o.first_face) {
        cells = (Lists){0};
        TRY(lists_extend(&pool, &cells, o.nodes.count, g->counts[PART_IDS * g->parts + part]));
        for (int64_t cell = 0; cell < o.nodes.count; cell++)
            lists_push(&cells, put_cell(&o, cell, list_items(&cells, cell)));
    }
    return shared_write(file, g->first_table + GRID_POINTS, before[PART_POINTS], o.point_count, o.points) &&
           shared_write(file, g->first_table + GRID_TYPES, before[PART_CELLS], cells.count, o.shape) &&
           shared_write(file, g->first_table + GRID_OFFSETS, before[PART_CELLS] + part, cells.count + 1, cells.start) &&
           shared_write(file, g->first_table + GRID_CONNECTIVITY, before[PART_IDS], cells.start[cells.count],
                        cells.items);
}

/* Each rank copies an equal slice, a piece at a time. */
static bool copy_slice(const MeshFile *mesh, SharedFile *file, int table, int i)
{
    enum { PIECE_ROWS = 1 << 18 };
    SCOPED_POOL pool = {0};
    int64_t rows = copied_rows(mesh, i), *piece = NULL;
    ALLOCATE(&pool, piece, smaller(rows, PIECE_ROWS) * copied_table(i, true).width);
    for (int64_t first = rows * world.rank / world.size, end = rows * (world.rank + 1) / world.size; first < end;
         first += PIECE_ROWS) {
        int64_t count = smaller(PIECE_ROWS, end - first);
        TRY((h5_table_read(mesh->file, copied_table(i, true), first, count, piece) || mesh_damaged(mesh)) &&
            shared_write(file, table, first, count, piece));
    }
    return true;
}

bool geometry_write(const Results *results, SharedFile *file, const Geometry *g)
{
    for (int64_t part = world.rank; part < g->parts; part += world.size)
        TRY(write_part(&results->sim->mesh, file, g, part));
    for (int i = 0; i < COPIES; i++)
        TRY(copy_slice(&results->sim->mesh, file, g->first_table + GRID_TABLES + i, i));
    return true;
}

bool geometry_link(hid_t file, const char *other)
{
    for (int i = 0; i < PART_COUNTS + GRID_TABLES + COPIES; i++) {
        const char *name = i < PART_COUNTS                 ? COUNT_NAMES[i]
                           : i < PART_COUNTS + GRID_TABLES ? GRID_NAMES[i - PART_COUNTS]
                                                           : copied_table(i - PART_COUNTS - GRID_TABLES, false).name;
        H5_TRY(H5Lcreate_external(other, name, file, name, H5P_DEFAULT, H5P_DEFAULT), file, "write", name);
    }
    return true;
}
