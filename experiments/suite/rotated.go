package suite

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/lapack"
	"github.com/fsqp/fsqp/sparse"
)

// rotationSeed fixes the change of variables. Another seed is another problem.
const rotationSeed = 1981

// hs113Optimum has more digits than the book's 24.3062091, so that errors can
// be measured down to rounding.
const hs113Optimum = 24.30620906817981

func rotatedEntries() []Entry {
	return []Entry{rotatedEntry(43, 4, -44), rotatedEntry(113, 10, hs113Optimum)}
}

// rotatedEntry describes independent copies of a convex problem of the book
// with width variables and no bounds, seen in rotated coordinates.
func rotatedEntry(number, width int, optimum float64) Entry {
	return Entry{
		Name:        fmt.Sprintf("rotated-hs%d", number),
		Description: fmt.Sprintf("copies of HS%d made dense by an orthogonal change of variables", number),
		Scalable:    true, Dense: true, DefaultSize: 100, Published: math.NaN(),
		build: func(size int) (*core.Problem, error) {
			p, err := readModel(fmt.Sprintf("hs/hs%03d.mod", number))
			if err != nil {
				return nil, err
			}
			return rotate(repeat(p, copies(size, width, width), width)), nil
		},
		optimum: func(size int) float64 { return float64(copies(size, width, width)) * optimum },
	}
}

// orthogonal returns a seeded, dense, orthogonal n×n matrix. Each round pairs
// the rows at random and turns each pair by a random angle, which about doubles
// the nonzeros of a row. That takes O(n² log n) operations, against O(n³) for
// the QR factors of a random matrix.
func orthogonal(n int) []float64 {
	q := make([]float64, n*n)
	for i := range n {
		q[i*n+i] = 1
	}
	random := rand.New(rand.NewPCG(rotationSeed, uint64(n)))
	for range 2*bits.Len(uint(n)) + 8 {
		for pair := range slices.Chunk(random.Perm(n)[:n-n%2], 2) {
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			gonum.Implementation{}.Drot(n, q[pair[0]*n:], 1, q[pair[1]*n:], 1, cos, sin)
		}
	}
	return q
}

// rotation is a sparse problem in z, restated in x with z = Qx. Its gradient is
// Qᵀg, its Jacobian JQ and its Hessian QᵀHQ.
type rotation struct {
	inner *core.Problem
	n     int
	q     []float64
	x, z  []float64 // the last point, in both coordinates
	g     []float64
	j, h  sparse.Matrix // the inner problem's derivatives
	hq    []float64     // HQ, allocated when a Hessian is first asked for
}

// rotate restates a problem that has sparsity patterns and no bounds.
func rotate(inner *core.Problem) *core.Problem {
	n := len(inner.Start)
	r := &rotation{
		inner: inner, n: n, q: orthogonal(n),
		x: make([]float64, n), z: make([]float64, n), g: make([]float64, n),
		j: *inner.JacobianPattern, h: *inner.HessianPattern,
	}
	r.j.Value, r.h.Value = make([]float64, len(r.j.Index)), make([]float64, len(r.h.Index))
	start := make([]float64, n)
	r.back(start, inner.Start)
	return &core.Problem{
		Start: start, RowLower: inner.RowLower, RowUpper: inner.RowUpper,
		Objective:   func(x []float64) float64 { return inner.Objective(r.forward(x)) },
		Constraints: func(dst, x []float64) { inner.Constraints(dst, r.forward(x)) },
		Gradient:    r.gradient, Jacobian: r.jacobian, Hessian: r.hessian,
	}
}

func (r *rotation) row(a []float64, i int) []float64 { return a[i*r.n:][:r.n] }

// forward returns Qx, which it computes once for all calls at one point.
func (r *rotation) forward(x []float64) []float64 {
	if !slices.Equal(x, r.x) {
		copy(r.x, x)
		for i := range r.z {
			r.z[i] = floats.Dot(r.row(r.q, i), r.x)
		}
	}
	return r.z
}

// back sets dst to Qᵀz.
func (r *rotation) back(dst, z []float64) {
	clear(dst)
	for i, v := range z {
		floats.AddScaled(dst, v, r.row(r.q, i))
	}
}

func (r *rotation) gradient(dst, x []float64) {
	r.inner.Gradient(r.g, r.forward(x))
	r.back(dst, r.g)
}

func (r *rotation) jacobian(dst, x []float64) {
	clear(r.j.Value)
	r.inner.Jacobian(r.j.Value, r.forward(x))
	for i := range r.j.Rows {
		index, value := r.j.Row(i)
		for k, j := range index {
			floats.AddScaled(r.row(dst, i), value[k], r.row(r.q, j))
		}
	}
}

func (r *rotation) hessian(dst, x []float64, weight float64, y []float64) {
	clear(r.h.Value)
	r.inner.Hessian(r.h.Value, r.forward(x), weight, y)
	if r.hq == nil {
		r.hq = make([]float64, r.n*r.n)
	}
	clear(r.hq)
	for i := range r.n {
		index, value := r.h.Row(i)
		for k, j := range index {
			floats.AddScaled(r.row(r.hq, i), value[k], r.row(r.q, j))
			if j != i {
				floats.AddScaled(r.row(r.hq, j), value[k], r.row(r.q, i))
			}
		}
	}
	// Only the lower triangle is wanted, so each panel of rows ends at the diagonal.
	const panel = 192
	for from := 0; from < r.n; from += panel {
		to := min(from+panel, r.n)
		lapack.Native{}.Gemm(true, false, to-from, to, r.n, 1, r.q[from:], r.n, r.hq, r.n, 0, dst[from*r.n:], r.n)
	}
}
