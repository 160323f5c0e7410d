/* The syntax of OpenFOAM's files: comments, dictionaries, and lists in ASCII or binary. */
#pragma once

#include "host/base/lists.h"
#include "host/format/tiles.h"
#include "meshprep/readers/scanner.h"

typedef struct {
    Scanner in;
    bool binary, swapped, compact;
    int label_bytes, scalar_bytes;
} FoamFile;

typedef struct {
    char text[300];
} Word;

/* Reads the header. */
bool foam_open(Scanner in, FoamFile *file);

/* Takes `symbol` if it comes next; foam_expect() fails if it does not. */
bool foam_take(FoamFile *file, char symbol);
bool foam_expect(FoamFile *file, char symbol);
bool foam_word(FoamFile *file, Word *word);
bool foam_integer(FoamFile *file, int64_t *value);

/* Reads a dictionary's next key, and the first word of its value. The key is empty at the closing brace. */
bool foam_entry(FoamFile *file, Word *key, Word *value);

/* `room` is a length to allocate at least. */
bool foam_labels(Pool *pool, FoamFile *file, int64_t room, int64_t **labels, int64_t *count);
bool foam_points(Pool *pool, FoamFile *file, Vec **points, int64_t *count);
bool foam_faces(Pool *pool, FoamFile *file, Lists *faces);
