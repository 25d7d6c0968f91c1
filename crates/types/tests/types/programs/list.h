#define NULL ((void *)0)
void *malloc(__SIZE_TYPE__);

struct node {
    int value;
    struct node *next;
};

__attribute__((noinline)) struct node *build(int count) {
    struct node *head = NULL;
    for (int i = 0; i < count; i++) {
        struct node *node = malloc(sizeof *node);
        node->value = i * 7 % 11;
        node->next = head;
        head = node;
    }
    return head;
}
