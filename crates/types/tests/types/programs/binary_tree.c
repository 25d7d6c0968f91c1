#include <stdlib.h>

struct tree {
    int key;
    struct tree *left, *right;
};

struct tree *subject(struct tree *root, int key) {
    if (!root) {
        root = calloc(1, sizeof *root);
        root->key = key;
    } else if (key < root->key) {
        root->left = subject(root->left, key);
    } else {
        root->right = subject(root->right, key);
    }
    return root;
}

int main(int argc, char **argv) {
    struct tree *root = NULL;
    for (int i = 0; i < argc; i++) root = subject(root, rand());
    return root->key;
}
