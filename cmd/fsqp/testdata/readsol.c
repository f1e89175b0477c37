/* Reads STUB.sol with the AMPL Solver Library, and prints what it found as JSON. */
#include "asl.h"

static void print(const char *name, const real *v, int count) {
	printf("\"%s\": [", name);
	for (int i = 0; v && i < count; i++) printf("%s%.17g", i ? ", " : "", v[i]);
	printf("], ");
}

int main(int argc, char **argv) {
	ASL *asl = ASL_alloc(ASL_read_fg);
	real *x, *y;
	fint error = 0;

	fg_read(jac0dim(argv[1], (fint)strlen(argv[1])), 0);
	if (!read_soln(&x, &y) || !x) return 1;
	printf("{");
	print("x", x, n_var);
	print("duals", y, n_con);
	printf("\"objective\": %.17g}\n", objval(0, x, &error));
	return error != 0;
}
