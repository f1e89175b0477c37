// Package lapack has the dense kernels of the solver, behind one interface.
//
// Matrices are stored row by row: entry (i, j) of a is a[i*lda+j].
package lapack

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	lapackgo "gonum.org/v1/gonum/lapack/gonum"
)

// Native is the implementation in Go.
type Native struct{}

// Cholesky overwrites the lower triangle of the n×n matrix a with L, where
// A = LLᵀ, and reports whether A is positive definite. It neither reads nor
// writes the strict upper triangle.
func (Native) Cholesky(n int, a []float64, lda int) bool {
	return lapackgo.Implementation{}.Dpotrf(blas.Lower, n, a, max(1, lda))
}

// Gemm sets the m×n matrix C to α op(A) op(B) + βC, where op transposes its
// argument if the flag is set and the inner dimension is k.
func (Native) Gemm(transA, transB bool, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	op := map[bool]blas.Transpose{false: blas.NoTrans, true: blas.Trans}
	gonum.Implementation{}.Dgemm(op[transA], op[transB], m, n, k, alpha, a, max(1, lda), b, max(1, ldb), beta, c, max(1, ldc))
}

// Kernels is a set of dense kernels. [Native] documents them.
type Kernels interface {
	Cholesky(n int, a []float64, lda int) bool
	Gemm(transA, transB bool, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int)
}
