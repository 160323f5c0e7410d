/* Prints the exact sum of its arguments. */
#include "host/base/exact_sum.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    ExactSum sum = {0};
    for (int i = 1; i < argc; i++)
        exact_add(&sum, strtod(argv[i], NULL));
    printf("%.17g\n", exact_value(&sum));
    return 0;
}
