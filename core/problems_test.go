package core_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/model"
)

var inf = math.Inf(1)

// parse returns the problem that a .mod text states.
func parse(t testing.TB, text string) *core.Problem {
	t.Helper()
	m, err := model.Read(strings.NewReader(text), "test.mod", nil)
	if err != nil {
		t.Fatal(err)
	}
	return m.Problem()
}

const (
	hs71 = `
		var x {1..4} >= 1, <= 5;
		minimize cost: x[1]*x[4]*(x[1] + x[2] + x[3]) + x[3];
		s.t. product: prod {j in 1..4} x[j] >= 25;
		s.t. sphere: sum {j in 1..4} x[j]^2 = 40;
		let x[1] := 1; let x[2] := 5; let x[3] := 5; let x[4] := 1;`
	hs71Optimum = 17.0140173

	rosenbrock = `var x := -1.2; var y := 1; minimize f: 100*(y - x^2)^2 + (1 - x)^2;`

	// chain is large enough for the sparse path. It is not convex, and it has
	// equalities, inequalities and bounds that are active at the solution.
	chain = `
		param n := 200;
		var x {j in 1..n} >= -0.4, := 1 + (j mod 3)/2;
		minimize f: sum {j in 1..n-1} (x[j]*x[j+1] + (x[j]^2 - 1)^2/4) - sum {j in 1..n by 4} x[j]^2;
		s.t. disc {j in 1..n-1 by 4}: x[j]^2 + x[j+1]^2 <= 2;
		s.t. curve {j in 3..n-1 by 4}: x[j] + x[j+1]^3 = 1;`
)

// fataler is a testing.T or a rapid.T.
type fataler interface {
	Helper()
	Fatalf(string, ...any)
}

// checkKKT verifies the KKT conditions of a result from the problem's functions,
// with none of the solver's code. p needs its first derivatives.
func checkKKT(t fataler, p *core.Problem, r *core.Result, tolerance float64) {
	t.Helper()
	n, m := len(p.Start), len(r.Duals)
	residual, c := make([]float64, n), make([]float64, m)
	if p.Gradient != nil {
		p.Gradient(residual, r.X)
	}
	scale := 1.0
	for _, g := range residual {
		scale = max(scale, math.Abs(g))
	}
	if m > 0 {
		p.Constraints(c, r.X)
		jacobian := make([]float64, m*n)
		if a := p.JacobianPattern; a == nil {
			p.Jacobian(jacobian, r.X)
		} else {
			values := make([]float64, len(a.Index))
			p.Jacobian(values, r.X)
			for i := range m {
				for k := a.Start[i]; k < a.Start[i+1]; k++ {
					jacobian[i*n+a.Index[k]] = values[k]
				}
			}
		}
		for k, v := range jacobian {
			residual[k%n] -= r.Duals[k/n] * v
		}
	}
	for j, v := range residual {
		if !(math.Abs(v-r.BoundDuals[j]) <= tolerance*scale) {
			t.Fatalf("entry %d of ∇f − Jᵀy − z is %g", j, v-r.BoundDuals[j])
		}
	}
	limits := func(kind string, values, multipliers, lower, upper []float64) {
		for i, v := range values {
			above, below, y := inf, inf, multipliers[i]
			if lower != nil {
				above = v - lower[i]
			}
			if upper != nil {
				below = upper[i] - v
			}
			if p.Maximize {
				y = -y
			}
			if !(min(above, below) >= -tolerance*max(1, math.Abs(v))) {
				t.Fatalf("%s %d is outside its limits at %g", kind, i, v)
			}
			if max(y*min(1, above), -y*min(1, below)) > tolerance*scale {
				t.Fatalf("%s %d has the multiplier %g, %g above and %g below its limits", kind, i, y, above, below)
			}
		}
	}
	limits("variable", r.X, r.BoundDuals, p.Lower, p.Upper)
	limits("row", c, r.Duals, p.RowLower, p.RowUpper)
}

// solve returns the result for p, which must have the given status.
func solve(t *testing.T, p *core.Problem, opts *core.Options, want core.Status) *core.Result {
	t.Helper()
	r, err := core.Solve(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("status %v at %v after %d iterations, want %v: %s", r.Status, r.X[:min(10, len(r.X))], r.Iterations, want, r.Message)
	}
	return r
}

// optimum returns the result for p, which must be a KKT point with that objective.
func optimum(t *testing.T, p *core.Problem, opts *core.Options, objective float64) *core.Result {
	t.Helper()
	r := solve(t, p, opts, core.Optimal)
	checkKKT(t, p, r, 1e-7)
	if !(math.Abs(r.Objective-objective) <= 1e-6*max(1, math.Abs(objective))) {
		t.Fatalf("objective %.10g at %v, want %.10g", r.Objective, r.X, objective)
	}
	return r
}

// trace makes opts record every iteration.
func trace(opts *core.Options) *[]core.Iteration {
	var all []core.Iteration
	opts.Callback = func(it core.Iteration) {
		it.X = append([]float64(nil), it.X...)
		all = append(all, it)
	}
	return &all
}

func distance(x, y []float64) (d float64) {
	for j := range x {
		d = max(d, math.Abs(x[j]-y[j]))
	}
	return d
}

// quadric is scale·Σ (a[j]·x[j]² + b[j]·x[j]), with a >= 0.
type quadric struct {
	a, b         []float64
	lower, upper float64
	scale        float64
}

func (q quadric) value(x []float64) (v float64) {
	for j := range x {
		v += q.scale * (q.a[j]*x[j] + q.b[j]) * x[j]
	}
	return v
}

func (q quadric) gradient(dst, x []float64) {
	for j := range x {
		dst[j] = q.scale * (2*q.a[j]*x[j] + q.b[j])
	}
}

// convexProgram has a strictly convex objective and the origin strictly inside its
// inequalities and bounds, so its solution is unique.
type convexProgram struct {
	objective           quadric
	rows                []quadric
	start, lower, upper []float64
}

func randomConvex(seed uint64, n, m int) convexProgram {
	r := rand.New(rand.NewPCG(seed, 0))
	draw := func(from, to float64) []float64 {
		v := make([]float64, n)
		for j := range v {
			v[j] = from + (to-from)*r.Float64()
		}
		return v
	}
	c := convexProgram{objective: quadric{a: draw(0.5, 3), b: draw(-8, 8), scale: 1},
		start: draw(-5, 5), lower: draw(-4, -0.5), upper: draw(0.5, 4)}
	for i := range m {
		row := quadric{draw(0, 2), draw(-2, 2), -inf, 0.5 + 3*r.Float64(), 1}
		if i < n-1 && r.IntN(3) == 0 {
			row.a, row.lower, row.upper = draw(0, 0), 0, 0
		}
		c.rows = append(c.rows, row)
	}
	return c
}

// problem returns c with dense derivatives.
func (c convexProgram) problem() *core.Problem {
	n := len(c.start)
	p := &core.Problem{Start: c.start, Lower: c.lower, Upper: c.upper,
		Objective: c.objective.value, Gradient: c.objective.gradient,
		RowLower: []float64{}, RowUpper: []float64{},
		Constraints: func(dst, x []float64) {
			for i, row := range c.rows {
				dst[i] = row.value(x)
			}
		},
		Jacobian: func(dst, x []float64) {
			for i, row := range c.rows {
				row.gradient(dst[i*n:], x)
			}
		},
		Hessian: func(dst, _ []float64, weight float64, y []float64) {
			for j := range n {
				dst[j*n+j] = 2 * weight * c.objective.scale * c.objective.a[j]
				for i, row := range c.rows {
					dst[j*n+j] -= 2 * y[i] * row.scale * row.a[j]
				}
			}
		},
	}
	for _, row := range c.rows {
		p.RowLower, p.RowUpper = append(p.RowLower, row.scale*row.lower), append(p.RowUpper, row.scale*row.upper)
	}
	return p
}
