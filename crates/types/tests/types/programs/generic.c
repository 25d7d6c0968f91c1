// Two structs that would not clash if they melted, and all the ways in which they could.
#include <stdlib.h>
#include <string.h>
#define SEPARATE __attribute__((noipa))

struct apple { int seeds; };
struct boat { char hull[8]; short masts; };
struct link { void *item; struct link *next; };

SEPARATE void *allocate(size_t size) {
    void *block = malloc(size);
    if (!block) abort();
    return memset(block, 0, size);
}

SEPARATE void release(void *block) { free(block); }

SEPARATE void *same(void *block) { return block; }

SEPARATE struct link *push(struct link *list, void *item) {
    struct link *link = allocate(sizeof *link);
    link->item = item;
    link->next = list;
    return link;
}

SEPARATE void *first(struct link *list) { return list->item; }

SEPARATE int eat(struct apple *apple) { return apple->seeds * 3; }

SEPARATE int sail(struct boat *boat) { return boat->masts; }

int main(int argc, char **argv) {
    struct apple *apple = allocate(argc * sizeof *apple);
    struct boat *boat = allocate(argc * sizeof *boat);
    struct link *apples = push(NULL, apple), *boats = push(NULL, boat);
    int total = eat(same(apple)) + sail(same(boat)) + eat(first(apples)) + sail(first(boats));
    release(apple);
    release(boat);
    return total;
}
