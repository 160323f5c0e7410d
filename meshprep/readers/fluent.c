/* Reads Fluent's .msh and .cas files: sections in brackets, as text or binary. Their numbers are hexadecimal. */
#include "meshprep/readers/parsers.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    DIMENSIONS = 2,
    NODES = 10,
    FACES = 13,
    PERIODIC_FACES = 18,
    ZONE = 39,
    OLD_ZONE = 45,
    CELL_TREE = 58,
    FACE_TREE = 59,
    SINGLE = 2,
    DOUBLE = 3
};
enum { INTERIOR = 2, SHADOW = 8, PERIODIC = 12, HEADER_WORDS = 6, MOST_ZONES = 4 * MAX_PATCHES };

typedef struct {
    int64_t id, condition, partner;
    char name[MAX_PATCH_NAME + 1], type[32];
} Zone;

typedef struct {
    Mesh *mesh;
    Pool scratch;
    Scanner in;
    int encoding; /* of the present section: 0 for text, SINGLE or DOUBLE */
    Zone *zones;
    int zone_count;
    int64_t *group_ends, *group_zone, groups; /* of the faces of each section */
    int64_t points_read, declared_points, declared_faces;
} Reader;

static bool take(Scanner *in, char symbol)
{
    while (is_blank(*in->at))
        in->at++;
    return *in->at == symbol && in->at++;
}

static bool expect(Scanner *in, char symbol)
{
    return take(in, symbol) || UNEXPECTED(in, ((char[]){'"', symbol, '"', '\0'}));
}

static bool take_hex(Scanner *in, int64_t *value)
{
    enum { MOST_DIGITS = 15 };
    int digits = 0;
    while (is_blank(*in->at))
        in->at++;
    for (*value = 0; isxdigit((unsigned char)in->at[digits]) && digits < MOST_DIGITS; digits++)
        *value = 16 * *value + (in->at[digits] <= '9' ? in->at[digits] - '0' : (in->at[digits] | ' ') - 'a' + 10);
    TRY((digits && (is_blank(in->at[digits]) || in->at[digits] == ')')) || UNEXPECTED(in, "a hexadecimal number"));
    in->at += digits;
    return true;
}

static bool take_bytes(Scanner *in, void *value, int size)
{
    if (in->end - in->at < size) {
        in->at = in->end;
        return UNEXPECTED(in, "more binary data");
    }
    memcpy(value, in->at, (size_t)size);
    in->at += size;
    return true;
}

static bool take_index(Reader *r, int64_t *value)
{
    uint32_t binary = 0;
    if (!r->encoding)
        return take_hex(&r->in, value);
    TRY(take_bytes(&r->in, &binary, sizeof binary));
    *value = binary;
    return true;
}

static bool take_real(Reader *r, double *value)
{
    float narrow = 0;
    while (!r->encoding && is_blank(*r->in.at))
        r->in.at++;
    if (r->encoding != SINGLE)
        return r->encoding ? take_bytes(&r->in, value, sizeof *value) : scan_real(&r->in, value);
    TRY(take_bytes(&r->in, &narrow, sizeof narrow));
    *value = narrow;
    return true;
}

/* Words that the header lacks stay 0. */
static bool take_header(Scanner *in, int64_t *words)
{
    TRY(expect(in, '('));
    for (int i = 0; !take(in, ')'); i++)
        TRY(take_hex(in, &words[smaller(i, HEADER_WORDS - 1)]));
    return true;
}

/* Goes to the end of the section, from within `depth` brackets. Binary data end in words of their own. */
static bool skip_section(Reader *r, int64_t depth, bool binary)
{
    static const char end[] = "End of Binary Section";
    Scanner *in = &r->in;
    if (binary) {
        const char *found = memmem(in->at, (size_t)(in->end - in->at), end, strlen(end));
        in->at = found ? found : in->end;
        depth = 1;
    }
    for (bool quoted = false; depth && in->at < in->end; in->at++) {
        if (*in->at == '\\' && in->at + 1 < in->end && (in->at[1] == '"' || in->at[1] == '\\' || !quoted)) {
            in->at++;
            continue;
        }
        quoted ^= *in->at == '"';
        depth += quoted ? 0 : (*in->at == '(') - (*in->at == ')');
    }
    return !depth || UNEXPECTED(in, "the end of a section");
}

/* Some writers leave the closing words out of binary data. */
static bool end_data(Reader *r)
{
    return expect(&r->in, ')') && skip_section(r, 1, false);
}

static bool find_zone(Reader *r, int64_t id, Zone **zone)
{
    for (*zone = r->zones; *zone < r->zones + r->zone_count; ++*zone)
        if ((*zone)->id == id)
            return true;
    if (r->zone_count++ == MOST_ZONES)
        return SCAN_FAIL(&r->in, "more than %d zones. Merge some", MOST_ZONES);
    **zone = (Zone){.id = id};
    return true;
}

static bool read_nodes(Reader *r, const int64_t *header)
{
    Mesh *mesh = r->mesh;
    const int64_t first = header[1], last = header[2], dimension = header[4] ? header[4] : mesh->facts.dimension;
    if (first < 1 || dimension < 2 || dimension > 3)
        return SCAN_FAIL(&r->in, "these nodes have no number, or are not in 2-D or 3-D. Export the mesh again");
    TRY(scanner_has_room(&r->in, last - first + 1, 2 * dimension, "nodes") &&
        scanner_has_room(&(Scanner){r->in.start, r->in.start, r->in.end}, last, 4, "nodes"));
    if (last > mesh->point_count)
        RESIZE(&mesh->pool, mesh->points, last);
    for (; mesh->point_count < last; mesh->point_count++)
        mesh->points[mesh->point_count] = (Vec){NAN, NAN, NAN};
    mesh->facts.dimension = mesh->facts.dimension ? mesh->facts.dimension : (int32_t)dimension;
    for (int64_t point = first - 1; point < last; point++, r->points_read++) {
        double x[3] = {0};
        for (int axis = 0; axis < dimension; axis++)
            TRY(take_real(r, &x[axis]));
        mesh->points[point] = (Vec){x[0], x[1], x[2]};
    }
    return end_data(r);
}

/* Cells count from 1, and 0 is none. */
static bool read_face(Reader *r, int64_t kind, int64_t condition)
{
    Mesh *mesh = r->mesh;
    const int64_t face = mesh->face_nodes.count;
    int64_t count = kind, cells[2];
    TRY((kind >= 2 && kind <= 4) || take_index(r, &count));
    if (count < 2 || count > MAX_FACE_NODES)
        return SCAN_FAIL(&r->in, "a face has %lld nodes, and must have from 2 to %d. Export the mesh again",
                         (long long)count, MAX_FACE_NODES);
    TRY(lists_make_room(&mesh->pool, &mesh->face_nodes, count));
    for (int64_t *node = lists_push(&mesh->face_nodes, count); count--; --*node++)
        TRY(take_index(r, node));
    TRY(take_index(r, &cells[0]) && take_index(r, &cells[1]));
    if (cells[0] == cells[1] && !(cells[0] && (condition == PERIODIC || condition == SHADOW)))
        return SCAN_FAIL(
            &r->in, "a face has no cell, or the same on both sides. Export the volume mesh, and not only its surface");
    if (!cells[0])
        face_reverse(mesh, face);
    mesh->face_owner[face] = (cells[0] ? cells[0] : cells[1]) - 1;
    mesh->face_neighbour[face] = cells[0] && condition != PERIODIC && condition != SHADOW ? cells[1] - 1 : -1;
    mesh->facts.cells = larger(mesh->facts.cells, larger(cells[0], cells[1]));
    return true;
}

static bool read_faces(Reader *r, const int64_t *header)
{
    Mesh *mesh = r->mesh;
    Zone *zone = NULL;
    const int64_t count = header[2] - header[1] + 1;
    TRY(scanner_has_room(&r->in, count, 8, "faces") && find_zone(r, header[0], &zone));
    zone->condition = header[3] % 1000;
    RESIZE(&mesh->pool, mesh->face_owner, mesh->face_nodes.count + count);
    RESIZE(&mesh->pool, mesh->face_neighbour, mesh->face_nodes.count + count);
    RESIZE(&r->scratch, r->group_ends, r->groups + 1);
    RESIZE(&r->scratch, r->group_zone, r->groups + 1);
    for (int64_t i = 0; i < count; i++)
        TRY(read_face(r, header[4], zone->condition));
    r->group_zone[r->groups] = zone - r->zones;
    r->group_ends[r->groups++] = mesh->face_nodes.count;
    return end_data(r);
}

static bool take_word(Scanner *in, char *word, size_t room)
{
    in->at += strspn(in->at, " \t\r\n");
    size_t length = strcspn(in->at, " \t\r\n()");
    snprintf(word, room, "%.*s", (int)smaller((int64_t)length, (int64_t)room), in->at);
    in->at += length;
    return length || UNEXPECTED(in, "a word");
}

/* Only here is a zone's number decimal. */
static bool read_zone(Reader *r)
{
    Zone *zone = NULL;
    char id[24];
    return expect(&r->in, '(') && take_word(&r->in, id, sizeof id) && find_zone(r, strtoll(id, NULL, 10), &zone) &&
           take_word(&r->in, zone->type, sizeof zone->type) && take_word(&r->in, zone->name, sizeof zone->name) &&
           skip_section(r, 2, false);
}

static bool read_section(Reader *r)
{
    Scanner *in = &r->in;
    int64_t index = 0, header[HEADER_WORDS] = {0};
    Zone *zone = NULL;
    TRY(expect(in, '('));
    for (in->at += strspn(in->at, " \t\r\n"); *in->at >= '0' && *in->at <= '9' && index < 100000; in->at++)
        index = 10 * index + *in->at - '0';
    r->encoding = index / 1000 == SINGLE || index / 1000 == DOUBLE ? (int)(index / 1000) : 0;
    index -= 1000 * (int64_t)r->encoding;
    if (index == DIMENSIONS) {
        TRY(take_hex(in, header) && ((*header == 2 || *header == 3) || SCAN_FAIL(in, "the mesh must be 2-D or 3-D")));
        r->mesh->facts.dimension = (int32_t)*header;
    }
    if (index == ZONE || index == OLD_ZONE)
        return read_zone(r);
    if (index != NODES && index != FACES && index != PERIODIC_FACES && index != CELL_TREE && index != FACE_TREE) {
        /* A binary section whose header is all there is has no closing words. */
        Scanner after = *in;
        bool has_data = r->encoding && take_header(&after, header) && take(&after, '(');
        return skip_section(r, 1, has_data);
    }
    TRY(take_header(in, header));
    if ((index == CELL_TREE || index == FACE_TREE) && header[1] >= header[0] && header[1])
        return SCAN_FAIL(
            in,
            "the mesh has been refined with hanging nodes, which is not supported. Convert it to polyhedra in Fluent");
    if (index == PERIODIC_FACES) {
        TRY(find_zone(r, header[2], &zone));
        zone->partner = header[3];
    }
    if (header[0] == 0)
        *(index == NODES ? &r->declared_points : index == FACES ? &r->declared_faces : header) = header[2];
    if (!take(in, '('))
        return skip_section(r, 1, false);
    if (header[0] == 0 || header[2] < header[1] || (index != NODES && index != FACES))
        return skip_section(r, 2, r->encoding);
    return index == NODES ? read_nodes(r, header) : read_faces(r, header);
}

static Role role_of(const Zone *zone)
{
    static const struct {
        const char *type;
        int condition;
        Role role;
    } roles[] = {{"wall", 3, ROLE_WALL},
                 {"pressure-inlet", 4, ROLE_INFLOW},
                 {"pressure-outlet", 5, ROLE_OUTFLOW},
                 {"symmetry", 7, ROLE_SYMMETRY},
                 {"pressure-far-field", 9, ROLE_FARFIELD},
                 {"velocity-inlet", 10, ROLE_INFLOW},
                 {"mass-flow-inlet", 20, ROLE_INFLOW},
                 {"interface", 24, ROLE_INTERFACE},
                 {"outflow", 36, ROLE_OUTFLOW}};
    for (int i = 0; i < COUNT_OF(roles); i++)
        if (*zone->type ? strcmp(zone->type, roles[i].type) == 0 : zone->condition == roles[i].condition)
            return roles[i].role;
    return ROLE_UNKNOWN;
}

static bool patch_for(Mesh *mesh, Zone *zone, int32_t *patch)
{
    if (zone->condition == 37 || strcmp(zone->type, "axis") == 0)
        return FAIL(STATUS_INPUT, "it has an axis, and axisymmetric flow is not supported. Give a 3-D sector");
    if (!*zone->name)
        snprintf(zone->name, sizeof zone->name, "zone_%lld", (long long)zone->id);
    TRY(mesh_patch(mesh, zone->name, patch));
    mesh->patches[*patch].role = (int32_t)role_of(zone);
    return true;
}

static bool name_faces(Reader *r)
{
    Mesh *mesh = r->mesh;
    for (int64_t group = 0, face = 0; group < r->groups; group++) {
        Zone *zone = &r->zones[r->group_zone[group]];
        const bool interior = *zone->type ? strcmp(zone->type, "interior") == 0 : zone->condition == INTERIOR;
        for (int32_t patch = -1; face < r->group_ends[group]; face++) {
            if (interior && mesh->face_neighbour[face] >= 0)
                continue;
            TRY(patch >= 0 || patch_for(mesh, zone, &patch));
            if (mesh->face_neighbour[face] >= 0)
                TRY(mesh_add_inner_face(mesh, face, patch));
            else
                mesh->face_neighbour[face] = neighbour_for_patch(patch);
        }
    }
    return true;
}

static bool note_zones(Reader *r)
{
    Mesh *mesh = r->mesh;
    ALLOCATE(&mesh->pool, mesh->declared_pairs, r->zone_count);
    for (Zone *zone = r->zones, *end = zone + r->zone_count, *partner = NULL; zone < end; zone++) {
        int32_t sides[2];
        if (strcmp(zone->type, "solid") == 0)
            mesh_note(mesh, "the zone \"%s\" is a solid, but is taken as fluid like the rest", zone->name);
        if (!zone->partner)
            continue;
        TRY(find_zone(r, zone->partner, &partner) && patch_for(mesh, zone, &sides[0]) &&
            patch_for(mesh, partner, &sides[1]));
        mesh->declared_pairs[mesh->declared_count++] =
            (Pair){mesh->patches[sides[0]].name, mesh->patches[sides[1]].name};
    }
    return true;
}

static bool read_all(Reader *r)
{
    Mesh *mesh = r->mesh;
    const Lists *faces = &mesh->face_nodes;
    ALLOCATE(&r->scratch, r->zones, MOST_ZONES + 1);
    while (!take(&r->in, '\0') && r->in.at < r->in.end)
        TRY(read_section(r));
    r->in.at = r->in.end;
    if (!faces->count || !r->points_read || faces->count < r->declared_faces || r->points_read < r->declared_points ||
        mesh->facts.cells > faces->count)
        return FAIL(STATUS_INPUT,
                    "it holds %lld of its %lld nodes and %lld of its %lld faces, for %lld cells. The file may be cut "
                    "short: copy or export it again",
                    (long long)r->points_read, (long long)r->declared_points, (long long)faces->count,
                    (long long)r->declared_faces, (long long)mesh->facts.cells);
    for (int64_t i = 0; i < faces->start[faces->count]; i++)
        if (faces->items[i] < 0 || faces->items[i] >= mesh->point_count)
            return FAIL(STATUS_INPUT, "a face uses node %lld, which is not in the file. Export the mesh again",
                        (long long)faces->items[i] + 1);
    int named = 0;
    for (int64_t group = 0; group < r->groups; group++)
        named += *r->zones[r->group_zone[group]].type != '\0';
    if (named && named < r->groups)
        mesh_note(mesh, "some of its zones have no names, and are called by their numbers");
    mesh->facts.flat_axis = 2;
    mesh->trusts_walls = true;
    return faces_orient(mesh, r->group_ends, r->groups) && name_faces(r) && note_zones(r);
}

bool parse_fluent(Mesh *mesh, Scanner in)
{
    Reader r = {.mesh = mesh, .in = in};
    bool read = read_all(&r);
    pool_free(&r.scratch);
    return read;
}

bool read_fluent(Mesh *mesh, const MeshSettings *settings)
{
    SCOPED_POOL pool = {0};
    Scanner in;
    return scanner_load(&pool, settings->source, &in) && parse_fluent(mesh, in);
}
