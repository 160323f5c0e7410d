/* Gmsh runs a file without the header as a script, believes any count, and may take half a file for a whole one. */
#include "meshprep/readers/parsers.h"

#include <string.h>

static bool move_past(Scanner *in, const char *mark)
{
    const char *found = memmem(in->at, (size_t)(in->end - in->at), mark, strlen(mark));
    in->at = found ? found + strlen(mark) : in->end;
    return found || UNEXPECTED(in, mark + 1);
}

static bool next_integer(Scanner *in, int64_t *value)
{
    while (is_blank(*in->at))
        in->at++;
    return scan_integer(in, value);
}

/* Format 2 has one count, always as text. Format 4 has the number of blocks and then the total. */
static bool screen_section(Scanner in, const char *mark, const char *end_mark, const char *things, int version,
                           bool binary)
{
    int64_t counts[2] = {0, 0};
    TRY(move_past(&in, mark) && move_past(&in, "\n"));
    if (version >= 4 && binary) {
        TRY(scanner_has_room(&in, 2, sizeof *counts, "counts"));
        memcpy(counts, in.at, sizeof counts);
    } else {
        TRY(next_integer(&in, &counts[0]) && (version < 4 || next_integer(&in, &counts[1])));
    }
    return scanner_has_room(&in, counts[0], 4, things) && scanner_has_room(&in, counts[1], 4, things) &&
           move_past(&in, end_mark);
}

bool screen_msh(Scanner in, size_t *skipped)
{
    static const char header[] = "$MeshFormat";
    double version = 0;
    int64_t binary = 0;
    for (in.at += strspn(in.at, " \t\r\n"); strncmp(in.at, "$Comments", strlen("$Comments")) == 0;
         in.at += strspn(in.at, " \t\r\n"))
        TRY(move_past(&in, "\n$EndComments"));
    *skipped = (size_t)(in.at - in.start);
    if (strncmp(in.at, header, strlen(header)) != 0)
        return FAIL(
            STATUS_INPUT,
            "line 1 is not %s, and it is not a Fluent mesh either. Save the mesh from Gmsh in format 2.2 or 4.1",
            header);
    TRY(move_past(&in, "\n") && scan_real(&in, &version) && next_integer(&in, &binary));
    if (!(version >= 2 && version < 5))
        return SCAN_FAIL(&in, "format %g is not known. Save the mesh from Gmsh in format 2.2 or 4.1", version);
    bool parametric =
        version < 4 && memmem(in.at, (size_t)(in.end - in.at), "\n$ParametricNodes", strlen("\n$ParametricNodes"));
    return screen_section(in, parametric ? "\n$ParametricNodes" : "\n$Nodes",
                          parametric ? "\n$EndParametricNodes" : "\n$EndNodes", "nodes", (int)version, binary) &&
           screen_section(in, "\n$Elements", "\n$EndElements", "elements", (int)version, binary);
}
