/* The CGNS library only loads a tree, so the input is one as text. Each node is the words NAME LABEL TYPE COUNT
 * CHILDREN, then its values, and then its children. */
#include "meshprep/readers/cgns_tree.h"
#include "tests/fuzz/target.h"

#include <stdio.h>
#include <stdlib.h>

static const char *next_word(char **rest)
{
    const char *word = strtok_r(NULL, " \n", rest);
    return word ? word : "";
}

static bool read_node(Pool *pool, char **rest, int depth, int64_t *budget, TreeNode *node)
{
    snprintf(node->name, sizeof node->name, "%s", next_word(rest));
    snprintf(node->label, sizeof node->label, "%s", next_word(rest));
    const char type = *next_word(rest);
    const int64_t count = strtoll(next_word(rest), NULL, 10), children = strtoll(next_word(rest), NULL, 10);
    TRY(count >= 0 && children >= 0 && count < *budget && children < *budget && depth < 8);
    *budget -= count + children;
    int64_t *integers = NULL;
    double *reals = NULL;
    ALLOCATE(pool, integers, count);
    ALLOCATE(pool, reals, count);
    ALLOCATE(pool, node->children, children);
    for (int64_t i = 0; i < count && type != 'C'; i++) {
        const char *word = next_word(rest);
        integers[i] = strtoll(word, NULL, 10);
        reals[i] = strtod(word, NULL);
    }
    node->count = count;
    node->text = type == 'C' ? next_word(rest) : NULL;
    node->integers = type == 'I' ? integers : NULL;
    node->reals = type == 'R' ? reals : NULL;
    for (; node->child_count < children; node->child_count++)
        TRY(read_node(pool, rest, depth + 1, budget, &node->children[node->child_count]));
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Mesh mesh = {0};
    TreeNode root = {0};
    Scanner in;
    char *rest = NULL;
    int64_t budget = (int64_t)size;
    if (scan_copy(&mesh.pool, data, size, &in) && strtok_r((char *)in.start, " ", &rest) &&
        read_node(&mesh.pool, &rest, 0, &budget, &root) && parse_cgns(&mesh, &root))
        build_tiles(&mesh);
    pool_free(&mesh.pool);
    return 0;
}
