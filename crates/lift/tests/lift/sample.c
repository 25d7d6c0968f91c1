// Prints what each `pure_` function returns, for the SSA form to be checked against.
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#define SEPARATE __attribute__((noipa))

SEPARATE int pure_order(int a, int b) { return (a < b) + 2 * (a >= 7) + 4 * ((unsigned)a > (unsigned)b); }
SEPARATE int pure_choose(int a, int b) { return a > b ? a - b : b == 3 ? 9 : b * 5 + 1; }
SEPARATE int pure_parts(int a, int b) {
    return (signed char)a + (unsigned short)b + (unsigned char)(a >> 8) + (a >> (b & 31));
}
SEPARATE int pure_loop(int a, int b) {
    unsigned x = a, y = b;
    for (int i = 0; i < (b & 7); i++) {
        unsigned sum = x + y;
        x = y ^ i, y = sum << 3 | sum >> 29;
    }
    return x - y;
}
SEPARATE int pure_switch(int a, int b) {
    switch (a & 15) {
    case 0: return b * 3;
    case 1: return b ^ 77;
    case 2: b += 5;
    case 3: return b << 2;
    case 4: return b | 64;
    case 6: return -b;
    case 7: return b & 21;
    case 8: return ~b;
    default: return a;
    }
}

SEPARATE void fail(const char *why) { puts(why), exit(1); }
SEPARATE int guarded(int a) { if (a < 0) fail("negative"); return a; }
SEPARATE int forwards(int a, int b) { return pure_loop(a, b); }
SEPARATE double mixed(double x, int n, double y) { return x * n + y; }
SEPARATE long many(long a, long b, long c, long d, long e, long f, long g) { return a + b + c + d + e + f + g; }
SEPARATE int listed(const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    return vprintf(format, rest);
}
SEPARATE int unreferenced(int *a) { return *a * 11; }

int main(int argc, char **argv) {
    static const int inputs[] = {0, 1, 2, 3, 4, 6, 7, 8, -1, 0x1234, -0x7fffffff - 1, 0x7fffffff};
    for (int i = 0; i < 144; i++) {
        int a = inputs[i / 12], b = inputs[i % 12];
#define SHOW(function) listed(#function " %d %d %d\n", a, b, function(a, b))
        SHOW(pure_order), SHOW(pure_choose), SHOW(pure_parts), SHOW(pure_loop), SHOW(pure_switch);
    }
    return (guarded(argc) + forwards(1, 2) + mixed(1, argc, 2) + many(1, 2, 3, 4, 5, 6, 7)) == 0.5;
}
