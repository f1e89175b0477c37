package lapack

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/fsqp/fsqp/internal/property"
)

type implementation struct {
	name         string
	kernels      Kernels
	instructions instructionSet
}

// implementations has Native on every instruction set of this processor.
var implementations = []implementation{
	{"portable", Native{}, portable}, {"avx2", Native{}, avx2}, {"avx512", Native{}, avx512},
}[:instructions+1]

func forEach[T interface{ Run(string, func(T)) bool }](t T, f func(T, Kernels)) {
	defer func(was instructionSet) { instructions = was }(instructions)
	for _, impl := range implementations {
		instructions = impl.instructions
		t.Run("kernels="+impl.name, func(t T) { f(t, impl.kernels) })
	}
}

// matrix returns small integers, on which every order of summation is exact. The
// slice ends with the last entry, and the gaps between rows hold NaN.
func matrix(random *rand.Rand, rows, cols int) (a []float64, lda int) {
	lda = cols + random.IntN(3)
	a = make([]float64, max(0, (rows-1)*lda+cols))
	for i := range a {
		if a[i] = float64(random.IntN(9) - 4); i%lda >= cols {
			a[i] = math.NaN()
		}
	}
	return a, lda
}

// triangle returns a well-conditioned lower triangle, with NaN above it.
func triangle(random *rand.Rand, n int) (l []float64, ldl int) {
	l, ldl = matrix(random, n, n)
	for i := range n {
		l[i*ldl+i] = 256
		for j := i + 1; j < n; j++ {
			l[i*ldl+j] = math.NaN()
		}
	}
	return l, ldl
}

func size(t *rapid.T, name string, large int) int {
	return rapid.OneOf(rapid.IntRange(0, 12), rapid.IntRange(13, 70), rapid.IntRange(large-10, large+10)).Draw(t, name)
}

func seeded(t *rapid.T) *rand.Rand { return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)) }

func wantEqual(t *rapid.T, got, want []float64) {
	for i, v := range want {
		if got[i] != v && !(math.IsNaN(v) && math.IsNaN(got[i])) {
			t.Fatalf("element %d is %v, want %v", i, got[i], v)
		}
	}
}

func TestGemm(t *testing.T) {
	forEach(t, func(t *testing.T, kernels Kernels) {
		property.Check(t, func(t *rapid.T) {
			random, m, n, k := seeded(t), size(t, "m", 30), size(t, "n", blockWidth), size(t, "k", blockDepth)
			factor := func(rows, cols int) (trans bool, a []float64, lda int, at func(i, j int) float64) {
				if random.IntN(2) == 0 {
					a, lda = matrix(random, cols, rows)
					return true, a, lda, func(i, j int) float64 { return a[j*lda+i] }
				}
				a, lda = matrix(random, rows, cols)
				return false, a, lda, func(i, j int) float64 { return a[i*lda+j] }
			}
			transA, a, lda, atA := factor(m, k)
			transB, b, ldb, atB := factor(k, n)
			c, ldc := matrix(random, m, n)
			alpha, beta, want := float64(random.IntN(5)-2), float64(random.IntN(3)), slices.Clone(c)
			for e := range m * n {
				i, j := e/n, e%n
				want[i*ldc+j] *= beta
				for p := range k {
					want[i*ldc+j] += alpha * atA(i, p) * atB(p, j)
				}
				if beta == 0 {
					c[i*ldc+j] = math.NaN()
				}
			}
			kernels.Gemm(transA, transB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
			wantEqual(t, c, want)
		})
	})
}

// timesTransposed returns a copy of the m×n matrix x, with XLᵀ in the entries
// that are not NaN.
func timesTransposed(m, n int, x []float64, ldx int, l []float64, ldl int) []float64 {
	product := slices.Clone(x)
	for e := range m * n {
		i, j, sum := e/n, e%n, 0.0
		for p, v := range l[j*ldl:][:j+1] {
			sum += x[i*ldx+p] * v
		}
		product[i*ldx+j] = sum
	}
	return product
}

func TestCholesky(t *testing.T) {
	forEach(t, func(t *testing.T, kernels Kernels) {
		property.Check(t, func(t *rapid.T) {
			random, n := seeded(t), size(t, "n", 2*blockWidth+20)
			l, lda := triangle(random, n)
			a := timesTransposed(n, n, l, lda, l, lda)
			spoilt := slices.Clone(a)
			if !kernels.Cholesky(n, a, lda) {
				t.Fatal("a positive definite matrix was refused")
			}
			wantEqual(t, a, l)
			if n > 0 {
				spoilt[random.IntN(n)*(lda+1)] -= rapid.SampledFrom([]float64{256 * 256, 1e6, math.NaN()}).Draw(t, "loss")
				if kernels.Cholesky(n, spoilt, lda) {
					t.Fatal("a matrix that is not positive definite was accepted")
				}
			}
		})
	})
}

func TestTrsm(t *testing.T) {
	forEach(t, func(t *testing.T, kernels Kernels) {
		property.Check(t, func(t *rapid.T) {
			random, m, n := seeded(t), size(t, "m", 30), size(t, "n", blockWidth)
			l, ldl := triangle(random, n)
			x, ldx := matrix(random, m, n)
			b := timesTransposed(m, n, x, ldx, l, ldl)
			kernels.Trsm(m, n, l, ldl, b, ldx)
			wantEqual(t, b, x)
		})
	})
}

func TestShortSlicePanics(t *testing.T) {
	full, short := make([]float64, 1600), make([]float64, 1599)
	forEach(t, func(t *testing.T, k Kernels) {
		for name, call := range map[string]func(){
			"Cholesky":  func() { k.Cholesky(40, short, 40) },
			"Gemm's A":  func() { k.Gemm(false, false, 40, 40, 40, 1, short, 40, full, 40, 1, full, 40) },
			"Gemm's C":  func() { k.Gemm(false, false, 40, 40, 40, 1, full, 40, full, 40, 1, short, 40) },
			"Trsm's B":  func() { k.Trsm(40, 40, full, 40, short, 40) },
			"short lda": func() { k.Cholesky(40, full, 39) },
		} {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s: no panic", name)
					}
				}()
				call()
			}()
		}
	})
}

func TestConcurrentUse(t *testing.T) {
	const n = 100
	var group sync.WaitGroup
	for seed := range uint64(4) {
		group.Go(func() {
			l, lda := triangle(rand.New(rand.NewPCG(seed, 0)), n)
			a := timesTransposed(n, n, l, lda, l, lda)
			for range 20 {
				got := slices.Clone(a)
				if !(Native{}).Cholesky(n, got, lda) || !slices.Equal(got[(n-1)*lda:], l[(n-1)*lda:]) {
					t.Error("wrong factor")
				}
			}
		})
	}
	group.Wait()
}

// benchmark runs what prepare returns, for each order and implementation.
func benchmark(b *testing.B, flopsPerCube float64, prepare func(k Kernels, n int) func()) {
	for _, n := range []int{4, 16, 32, 100, 1000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			forEach(b, func(b *testing.B, k Kernels) {
				run := prepare(k, n)
				b.ReportAllocs()
				for b.Loop() {
					run()
				}
				b.ReportMetric(flopsPerCube*float64(n*n*n)*float64(b.N)/float64(b.Elapsed()), "Gflop/s")
			})
		})
	}
}

func BenchmarkGemm(b *testing.B) {
	benchmark(b, 2, func(k Kernels, n int) func() {
		random := rand.New(rand.NewPCG(1, 0))
		x, ldx := matrix(random, n, n)
		y, ldy := matrix(random, n, n)
		c := make([]float64, n*n)
		return func() { k.Gemm(false, false, n, n, n, 1, x, ldx, y, ldy, 0, c, n) }
	})
}

func BenchmarkCholesky(b *testing.B) {
	benchmark(b, 1./3, func(k Kernels, n int) func() {
		l, lda := triangle(rand.New(rand.NewPCG(1, 0)), n)
		a := timesTransposed(n, n, l, lda, l, lda)
		return func() {
			copy(l, a)
			k.Cholesky(n, l, lda)
		}
	})
}
