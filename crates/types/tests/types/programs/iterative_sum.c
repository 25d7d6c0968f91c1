#include "list.h"

int subject(struct node *list) {
    int total = 0;
    for (; list; list = list->next) total += list->value;
    return total;
}

int main(int argc, char **argv) { return subject(build(argc)); }
