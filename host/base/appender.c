/* Chunks go to the file whole, with their checksums: HDF5's own filter would copy each three times, and sum it slowly.
 */
#include "host/base/appender.h"

#include <fcntl.h>
#include <string.h>

enum { CHUNK_BYTES = 1 << 16, CHECKSUM_BYTES = 4 };

/* In ones' complement, where only nothing but zeros sums to 0. */
static uint16_t folded(uint64_t sum)
{
    return sum ? (uint16_t)((sum - 1) % UINT16_MAX + 1) : 0;
}

/* Fletcher's two sums over 16-bit words, taken two words at a time. They cannot overflow within CHUNK_BYTES. Summing in
 * the other byte order only swaps the bytes of the result. */
static void append_checksum(unsigned char *chunk, int64_t bytes)
{
    uint64_t sum = 0, sum_of_sums = 0, second_words = 0;
    for (const unsigned char *at = chunk; at < chunk + bytes; at += 4) {
        uint32_t pair = at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
        sum += pair;
        sum_of_sums += sum;
        second_words += pair >> 16;
    }
    uint16_t first = folded(sum), second = folded(2 * sum_of_sums - second_words);
    const uint8_t stored[CHECKSUM_BYTES] = {(uint8_t)(first >> 8), (uint8_t)first, (uint8_t)(second >> 8),
                                            (uint8_t)second};
    memcpy(chunk + bytes, stored, sizeof stored);
}

void appender_cleanup(Appender *appender)
{
    for (int i = 0; i < appender->count; i++)
        h5_cleanup(&appender->tables[i].dataset);
    pool_free(&appender->pool);
}

bool appender_begin(Appender *appender, Table table, int64_t expected_rows)
{
    if (appender->count == MOST_GROWING_TABLES)
        return FAIL(STATUS_SYSTEM, "internal error: no room for the table %s", table.name);
    GrowingTable *t = &appender->tables[appender->count++];
    *t = (GrowingTable){.table = table, .row_bytes = table.width * (int64_t)H5Tget_size(table.type)};
    H5_TRY(t->row_bytes - 1, appender->file, "write", table.name);
    /* A multiple of four rows is a whole number of the checksum's pairs of words. */
    t->chunk_rows = smaller(round_up(larger(expected_rows, 1), 4), CHUNK_BYTES / t->row_bytes / 4 * 4);
    ALLOCATE(&appender->pool, t->chunk, t->chunk_rows * t->row_bytes + CHECKSUM_BYTES);
    TRY(h5_table_create_growing(appender->file, table, t->chunk_rows));
    H5_TRY(t->dataset = H5Dopen2(appender->file, table.name, H5P_DEFAULT), appender->file, "write", table.name);
    return true;
}

static bool write_last_chunk(hid_t file, GrowingTable *t)
{
    int64_t first = (t->rows - 1) / t->chunk_rows * t->chunk_rows, bytes = t->chunk_rows * t->row_bytes;
    int64_t used = (t->rows - first) * t->row_bytes;
    memset(t->chunk + used, 0, (size_t)(bytes - used));
    append_checksum((unsigned char *)t->chunk, bytes);
    const hsize_t extent[] = {(hsize_t)t->rows, (hsize_t)t->table.width}, place[] = {(hsize_t)first, 0};
    H5_TRY(H5Dset_extent(t->dataset, extent), file, "write", t->table.name);
    H5_TRY(H5Dwrite_chunk(t->dataset, H5P_DEFAULT, 0, place, (size_t)bytes + CHECKSUM_BYTES, t->chunk), file, "write",
           t->table.name);
    return true;
}

bool appender_add(Appender *appender, Table table, int64_t rows, const void *values)
{
    GrowingTable *t = appender->tables, *end = t + appender->count;
    while (t < end && strcmp(t->table.name, table.name) != 0)
        t++;
    if (t == end)
        return FAIL(STATUS_SYSTEM, "internal error: the table %s was not begun", table.name);
    for (int64_t done = 0; done < rows;) {
        int64_t held = t->rows % t->chunk_rows, taken = smaller(rows - done, t->chunk_rows - held);
        memcpy(t->chunk + held * t->row_bytes, (const char *)values + done * t->row_bytes,
               (size_t)(taken * t->row_bytes));
        done += taken;
        t->rows += taken;
        TRY(t->rows % t->chunk_rows != 0 || write_last_chunk(appender->file, t));
    }
    return true;
}

/* Only advice: whatever goes wrong with it is reported by that flush. */
void appender_hasten(const Appender *appender)
{
    void *descriptor = NULL;
    SCOPED_ID access = H5Fget_access_plist(appender->file);
    if (access >= 0 && H5Pget_driver(access) == H5FD_SEC2 &&
        H5Fget_vfd_handle(appender->file, access, &descriptor) >= 0)
        sync_file_range(*(const int *)descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
}

bool appender_finish(Appender *appender)
{
    for (GrowingTable *t = appender->tables; t < appender->tables + appender->count; t++) {
        TRY(t->rows % t->chunk_rows == 0 || write_last_chunk(appender->file, t));
        hid_t dataset = t->dataset;
        t->dataset = H5I_INVALID_HID;
        H5_TRY(H5Dclose(dataset), appender->file, "write", t->table.name);
    }
    return true;
}
