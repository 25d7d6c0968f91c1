struct item {
    int weight;
    float price;
    char *name;
    short stock;
};

float subject(struct item *items, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) {
        if (items[i].name[0] == 'a') total += items[i].price * (items[i].weight + items[i].stock);
    }
    return total;
}

int main(void) { return 0; }
