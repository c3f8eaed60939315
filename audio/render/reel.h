// What is remembered of a sound: pages of one block each, of which any may be missing.
//
// Now and then a sweep asks all that still has to read what it wants, and takes the other pages
// back. So a loop keeps its bar and an echo its delay, and neither keeps what lies between.
// Live, all of this is [real-time].
#ifndef TUILE_AUDIO_RENDER_REEL_H
#define TUILE_AUDIO_RENDER_REEL_H

#include "audio/signal.h"
#include "base/arena.h"
#include "base/list.h"
#include "core/compile/gate.h"

#define NO_END INT64_MAX

typedef struct {
    List pages; // In their order; for a file, the longest unused first.
    size_t page_count;
    int64_t made; // The frames before this have been recorded.
    int64_t end;  // Or NO_END, while that is not known.
    // Since the last sweep.
    int64_t keep_from;
    Range wanted;
} Reel;

typedef struct Page {
    Link link;
    struct Page *next; // In its bucket, or among the spare ones.
    const Reel *reel;
    int64_t index;
    bool wanted;
    Plane planes[];
} Page;

enum { PAGE_BUCKETS = 1 << 13 };

// The pages of all reels.
typedef struct {
    Arena *arena;
    int channels;
    size_t room;  // How many more may be allocated.
    size_t taken; // Since the last sweep.
    Page *spare;
    Page *buckets[PAGE_BUCKETS];
} Shelf;

// Allocates spare pages now, and touches them. False when memory runs out.
bool shelf_stock(Shelf *shelf, size_t count);

// An empty one, for a reel that has no pages.
Reel reel_blank(void);

// NULL if it is not there.
Page *reel_page(const Shelf *shelf, const Reel *reel, int64_t index);

// Its samples are not set. NULL if there is no room.
Page *reel_add_page(Shelf *shelf, Reel *reel, int64_t index);
void reel_drop_page(Shelf *shelf, Reel *reel, Page *page);

// Adds frames at the end of what is made. False if some were lost for lack of room.
bool reel_record(Shelf *shelf, Reel *reel, Plane *planes, size_t count);

void reel_want(const Shelf *shelf, Reel *reel, Range frames);

// Drops what was not wanted since the last sweep.
void reel_sweep(Shelf *shelf, Reel *reel, bool in_order);

void reel_erase(Shelf *shelf, Reel *reel);

#endif
