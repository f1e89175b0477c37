package convex

import "fmt"

// denseLimit is the most memory, in bytes, that dense algebra may ask for.
const denseLimit = 8 << 30

// CheckDenseSize returns an error if the matrices that a dense method keeps for
// n variables and m rows cannot be expected to fit in memory. The error names
// what was asked for, and what to use instead.
func CheckDenseSize(kind, name, instead string, n, m int) error {
	bytes := 8 * float64(n) * (8*float64(n) + 3*float64(m))
	if bytes <= denseLimit {
		return nil
	}
	return fmt.Errorf("the %s %s is dense and would need about %.0f GiB for %d variables and %d rows: use %s",
		name, kind, bytes/(1<<30), n, m, instead)
}
