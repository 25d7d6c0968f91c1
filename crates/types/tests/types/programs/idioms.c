#include <stdint.h>
#include <stdio.h>
#include <string.h>
#define SEPARATE __attribute__((noipa))

struct pair { long *left; char *right; };
struct buffer { char *text; int length; };
struct parser { int line; struct buffer token; short depth; };
struct histogram { int total; unsigned short bins[8]; long peak; };
struct settings { int level; char *path; double ratio; } settings;
union either { long *address; double number; };

SEPARATE long arithmetic(long x, long y) { return x * 5 + y * 4 + 3; }
SEPARATE long distance(int *from, int *to) { return *from * 3 + *to * 3 + (to - from); }
SEPARATE char aligned(char *text) { return *(char *)((uintptr_t)text & -16); }
SEPARATE char *name(int which) { return which ? "yes" : NULL; }
SEPARATE void fill(struct pair *pair, long *left, char *right) {
    *left *= *right;
    *pair = (struct pair){left, right};
}
SEPARATE int last(struct buffer *buffer) { return buffer->text[buffer->length - 1]; }
SEPARATE int peek(struct parser *parser) { return last(&parser->token) * parser->line / parser->depth; }
SEPARATE void count(struct histogram *h, int bin) { h->bins[bin]++, h->total++, h->peak *= 3; }
SEPARATE double apply(struct settings *s) { return s->level * s->ratio; }
SEPARATE double both(union either *e, int tag) { return tag ? e->number * 2 : *e->address; }
SEPARATE unsigned halve(unsigned x, unsigned y) { return x / y; }

SEPARATE int ignore(struct buffer *buffer, int extra) { return 0; }
SEPARATE int measure(struct buffer *buffer, int extra) { return buffer->length * extra; }
int (*handlers[])(struct buffer *, int) = {ignore, measure};

int main(int argc, char **argv) {
    struct buffer local = {argv[0], argc};
    settings.path = strdup(argv[0]);
    return apply(&settings) + last(&local) + handlers[argc & 1](&local, argc) + puts(name(argc));
}
