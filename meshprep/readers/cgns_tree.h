/* A CGNS file as a tree in memory, and what the parts of its parser share. */
#pragma once

#include "meshprep/mesh.h"

#include <string.h>

typedef struct TreeNode TreeNode;
struct TreeNode {
    char name[33], label[33];
    int64_t count; /* of the one of these three that is not NULL. Text ends in a NUL */
    const char *text;
    const int64_t *integers;
    const double *reals;
    TreeNode *children;
    int child_count;
};

bool parse_cgns(Mesh *mesh, const TreeNode *root);

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_LABELLED(child, parent, wanted)                                                                       \
    for (const TreeNode *child = (parent)->children; child && child < (parent)->children + (parent)->child_count; \
         child++)                                                                                                 \
        if (strcmp(child->label, wanted) == 0)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The first child with this name or label, or else an empty node. */
const TreeNode *tree_child(const TreeNode *parent, const char *wanted);

static inline bool text_is(const TreeNode *node, const char *text)
{
    return node->text && strncmp(node->text, text, strlen(text)) == 0;
}

/* One zone while it is added to the mesh. Faces that the file lists become markers, and keep their element numbers. */
typedef struct {
    Mesh *mesh;
    Pool *scratch;
    const TreeNode *base, *node;
    int64_t first_point, points, first_marker;
    int64_t sizes[3];       /* the points along each direction of a structured zone; else 0 */
    int64_t *marker_number; /* from first_marker on; ascending */
    const char ***sections; /* of all zones: the name of each marker's */
    Lists *polyhedra;       /* of all zones: 1 + the marker of each face, negative where it points inwards */
} CgnsZone;

/* In cgns_elements.c. */
bool cgns_read_elements(CgnsZone *zone);
int64_t cgns_marker(const CgnsZone *zone, int64_t number); /* or -1 */
bool cgns_make_faces(Mesh *mesh, const Lists *polyhedra, const char *const *sections);

/* In cgns_conditions.c. Gives patches to the markers that a condition lists, and makes those of a structured zone. */
bool cgns_read_conditions(CgnsZone *zone);
