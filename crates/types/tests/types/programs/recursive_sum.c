#include "list.h"

int subject(struct node *list) { return list ? list->value + subject(list->next) : 0; }

int main(int argc, char **argv) { return subject(build(argc)); }
