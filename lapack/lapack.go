// Package lapack has the dense kernels of the solver, behind one interface.
// [Native] implements it in Go and assembly. With cgo and the build tag netlib,
// OpenBLAS implements it too.
//
// Matrices are stored row by row: entry (i, j) of a is a[i*lda+j]. A kernel panics
// if a slice is too short for its matrix, and its output must not overlap its
// input. All kernels are safe for concurrent use.
package lapack

// Kernels is a set of dense kernels.
type Kernels interface {
	// Cholesky overwrites the lower triangle of the n×n matrix a with L, where
	// A = LLᵀ, and reports whether A is positive definite. It neither reads nor
	// writes the strict upper triangle.
	Cholesky(n int, a []float64, lda int) bool

	// Gemm sets the m×n matrix C to α op(A) op(B) + βC, where op transposes its
	// argument if the flag is set and the inner dimension is k. If β is zero, C is
	// not read.
	Gemm(transA, transB bool, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int)

	// Trsm overwrites the m×n matrix B with BL⁻ᵀ, for the n×n lower triangle L.
	// That is, it solves Lx = b for each row b.
	Trsm(m, n int, l []float64, ldl int, b []float64, ldb int)
}

// Native is the implementation in Go. On amd64 it uses AVX2 or AVX-512 where the
// processor has them. It runs on the calling goroutine.
type Native struct{}

// checkShape panics unless a holds a rows×cols matrix. The assembly and C
// kernels check nothing themselves.
func checkShape(rows, cols int, a []float64, lda int) {
	if rows < 0 || cols < 0 || rows > 0 && cols > 0 && (lda < cols || len(a) < (rows-1)*lda+cols) {
		panic("lapack: a matrix does not fit its slice or its leading dimension")
	}
}
