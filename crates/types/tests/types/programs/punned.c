// One word is read as a pointer and as a float, so no typing satisfies every rule.
union either { int *address; double number; };

double subject(union either *either, int tag) {
    return tag ? either->number * 2 : *either->address;
}

int main(void) { return 0; }
