#include "list.h"

struct node *merge(struct node *left, struct node *right) {
    struct node *head, **tail = &head;
    while (left && right) {
        struct node **least = left->value <= right->value ? &left : &right;
        *tail = *least;
        tail = &(*least)->next;
        *least = *tail;
    }
    *tail = left ? left : right;
    return head;
}

struct node *subject(struct node *list) {
    if (!list || !list->next) return list;
    struct node *slow = list;
    for (struct node *fast = list->next; fast && fast->next; fast = fast->next->next) {
        slow = slow->next;
    }
    struct node *second = slow->next;
    slow->next = NULL;
    return merge(subject(list), subject(second));
}

int main(int argc, char **argv) { return subject(build(argc))->value; }
