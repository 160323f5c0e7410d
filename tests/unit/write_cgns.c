/* Writes a mesh through the CGNS library. Usage: write_cgns FILE STYLE hdf5|adf
 *
 * Boundaries are named by their "sections", by "families" of conditions on element ranges, or by conditions on "nodes"
 * with no face elements. The other styles are "polyhedra" and "structured". Standard input has the dimension and the
 * number of zones. Each of those has its numbers of points, faces and cells, three sizes if it is structured, the
 * points, and then for each face and cell its side, its length and its nodes from 0. */
#include <cgnslib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(call) ((call) == CG_OK ? (void)0 : cg_error_exit())

enum { ROOM = 1 << 18 };
static const char *const SIDES[] = {"left", "right", "bottom", "top", "back", "front"};
static double coordinates[3][ROOM];
static cgsize_t start[ROOM], nodes[ROOM], data[ROOM], offsets[ROOM];
static int side[ROOM], file, zone, made;

static double next(void)
{
    char word[64];
    if (scanf("%63s", word) != 1)
        exit(2);
    return strtod(word, NULL);
}

static ElementType_t type_of(int dimension, cgsize_t corners)
{
    static const ElementType_t types[4][9] = {[1] = {[2] = BAR_2},
                                              [2] = {[3] = TRI_3, [4] = QUAD_4},
                                              [3] = {[4] = TETRA_4, [5] = PYRA_5, [6] = PENTA_6, [8] = HEXA_8}};
    return types[dimension][corners];
}

static void write_section(const char *name, ElementType_t type, int dimension, int first, int end)
{
    cgsize_t used = 0;
    for (int element = first; element < end; element++) {
        if (type == MIXED)
            data[used++] = type_of(dimension, start[element + 1] - start[element]);
        for (cgsize_t i = start[element]; i < start[element + 1]; i++)
            data[used++] = nodes[i];
        offsets[element - first + 1] = used;
    }
    if (type == MIXED || type == NGON_n || type == NFACE_n)
        CHECK(cg_poly_section_write(file, 1, zone, name, type, first + 1, end, 0, data, offsets, &made));
    else
        CHECK(cg_section_write(file, 1, zone, name, type, first + 1, end, 0, data, &made));
}

static void write_boundary(const char *style, int dimension, int first, int end)
{
    const char *name = SIDES[side[first]];
    char label[32];
    snprintf(label, sizeof label, "dom-%d", side[first]);
    if (strcmp(style, "nodes") == 0) {
        CHECK(cg_boco_write(file, 1, zone, name, BCWall, PointList, start[end] - start[first], nodes + start[first],
                            &made));
        return;
    }
    if (strcmp(style, "polyhedra") != 0)
        write_section(strcmp(style, "families") == 0 ? label : name, MIXED, dimension - 1, first, end);
    if (strcmp(style, "sections") == 0)
        return;
    CHECK(cg_boco_write(file, 1, zone, label, FamilySpecified, PointRange, 2, (cgsize_t[]){first + 1, end}, &made));
    CHECK(cg_boco_gridlocation_write(file, 1, zone, made, dimension == 2 ? EdgeCenter : FaceCenter));
    CHECK(cg_goto(file, 1, "Zone_t", zone, "ZoneBC_t", 1, "BC_t", made, "end"));
    CHECK(cg_famname_write(name));
    static int named[6];
    if (named[side[first]]++)
        return;
    CHECK(cg_family_write(file, 1, name, &made));
    CHECK(cg_fambc_write(file, 1, made, "FamBC", side[first] == 2 ? BCWallInviscid : BCFarfield, &made));
}

/* A Box numbers its points along its last axis first, so that is the block's first direction. */
static void write_sides(int dimension, const cgsize_t *sizes, int faces)
{
    for (int face = 0; face < faces; face++) {
        cgsize_t range[6];
        if (face && side[face] == side[face - 1])
            continue;
        for (int i = 0; i < 2 * dimension; i++) {
            int end = i % dimension == dimension - 1 - side[face] / 2 ? side[face] % 2 : i / dimension;
            range[i] = end ? sizes[i % dimension] : 1;
        }
        CHECK(cg_boco_write(file, 1, zone, SIDES[side[face]], BCFarfield, PointRange, 2, range, &made));
    }
}

static void write_zone(const char *style, int dimension)
{
    int points = (int)next(), faces = (int)next(), cells = (int)next(), uniform = 1;
    int structured = strcmp(style, "structured") == 0, polyhedra = strcmp(style, "polyhedra") == 0;
    cgsize_t sizes[9] = {points, cells};
    for (int i = 0; i < dimension && structured; i++) {
        sizes[i] = (cgsize_t)next();
        sizes[dimension + i] = sizes[i] - 1;
    }
    for (int i = 0; i < 3 * points; i++)
        coordinates[i % 3][i / 3] = next();
    for (int element = 0; element < faces + cells; element++) {
        side[element] = (int)next();
        start[element + 1] = start[element] + (cgsize_t)next();
        uniform &= element <= faces || start[element + 1] - start[element] == start[faces + 1] - start[faces];
        for (cgsize_t i = start[element]; i < start[element + 1]; i++)
            nodes[i] = (cgsize_t)next() + 1;
    }
    char name[32];
    snprintf(name, sizeof name, "Block %d", zone + 1);
    CHECK(cg_zone_write(file, 1, name, sizes, structured ? Structured : Unstructured, &zone));
    for (int axis = 0; axis < dimension && axis < 3; axis++)
        CHECK(cg_coord_write(file, 1, zone, RealDouble,
                             ((const char *[]){"CoordinateX", "CoordinateY", "CoordinateZ"})[axis], coordinates[axis],
                             &made));
    if (structured) {
        write_sides(dimension, sizes, faces);
        return;
    }
    if (polyhedra)
        write_section("faces", NGON_n, 2, 0, faces);
    ElementType_t type = polyhedra ? NFACE_n : uniform ? type_of(dimension, start[faces + 1] - start[faces]) : MIXED;
    write_section("fluid", type, dimension, faces, faces + cells);
    for (int first = 0, end = 0; first < faces; first = end) {
        while (end < faces && side[end] == side[first])
            end++;
        if (side[first] >= 0)
            write_boundary(style, dimension, first, end);
    }
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    int dimension = (int)next(), zones = (int)next();
    if (dimension != 2 && dimension != 3)
        return 2;
    CHECK(cg_set_file_type(strcmp(argv[3], "adf") == 0 ? CG_FILE_ADF : CG_FILE_HDF5));
    CHECK(cg_open(argv[1], CG_MODE_WRITE, &file));
    CHECK(cg_base_write(file, "Base", dimension, dimension, &made));
    while (zone < zones)
        write_zone(argv[2], dimension);
    return cg_close(file);
}
