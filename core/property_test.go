package core_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/internal/property"
)

func drawConvex(t *rapid.T) convexProgram {
	return randomConvex(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 8).Draw(t, "n"), rapid.IntRange(1, 6).Draw(t, "m"))
}

// solution returns the verified solution of c.
func solution(t rapid.TB, c convexProgram, opts *core.Options) []float64 {
	p := c.problem()
	r, err := core.Solve(context.Background(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != core.Optimal && r.Status != core.Acceptable {
		t.Fatalf("%v: %s", r.Status, r.Message)
	}
	checkKKT(t, p, r, 1e-6)
	return r.X
}

// checkInvariant checks that change leaves the solution where it says it will be.
func checkInvariant(t *testing.T, change func(t *rapid.T, c *convexProgram, x []float64)) {
	property.Check(t, func(t *rapid.T) {
		c := drawConvex(t)
		opts := &core.Options{Hessian: rapid.SampledFrom([]core.Hessian{core.Exact, core.BFGS}).Draw(t, "hessian")}
		want := solution(t, c, opts)
		change(t, &c, want)
		if got := solution(t, c, opts); distance(got, want) > 1e-5 {
			t.Fatalf("the solution moved from %v to %v", want, got)
		}
	})
}

func drawScale(t *rapid.T) float64 { return math.Pow10(rapid.IntRange(-8, 8).Draw(t, "exponent")) }

func TestRescalingTheObjective(t *testing.T) {
	checkInvariant(t, func(t *rapid.T, c *convexProgram, _ []float64) { c.objective.scale = drawScale(t) })
}

// BFGS starts far above the curvature of a tiny objective, so its steps are short
// before these problems are solved.
func TestTinyObjectiveWithBFGS(t *testing.T) {
	for _, tiny := range []struct {
		seed  uint64
		n, m  int
		scale float64
	}{{25843, 7, 1, 1e-8}, {56349, 8, 3, 1e-6}, {96034, 8, 1, 1e-4}} {
		c := randomConvex(tiny.seed, tiny.n, tiny.m)
		want := solution(t, c, nil)
		c.objective.scale = tiny.scale
		if d := distance(solution(t, c, &core.Options{Hessian: core.BFGS}), want); d > 1e-5 {
			t.Errorf("%+v: the solution moved by %g", tiny, d)
		}
	}
}

func TestRescalingARow(t *testing.T) {
	checkInvariant(t, func(t *rapid.T, c *convexProgram, _ []float64) {
		c.rows[rapid.IntRange(0, len(c.rows)-1).Draw(t, "row")].scale = drawScale(t)
	})
}

func TestDuplicatingARow(t *testing.T) {
	checkInvariant(t, func(t *rapid.T, c *convexProgram, _ []float64) {
		c.rows = append(c.rows, rapid.SampledFrom(c.rows).Draw(t, "row"))
	})
}

func TestPermutingTheVariables(t *testing.T) {
	checkInvariant(t, func(t *rapid.T, c *convexProgram, x []float64) {
		order := make([]int, len(x))
		for j := range order {
			order[j] = j
		}
		order = rapid.Permutation(order).Draw(t, "order")
		vectors := [][]float64{x, c.start, c.lower, c.upper, c.objective.a, c.objective.b}
		for _, row := range c.rows {
			vectors = append(vectors, row.a, row.b)
		}
		for _, v := range vectors {
			old := slices.Clone(v)
			for j, from := range order {
				v[j] = old[from]
			}
		}
	})
}

func TestNoEvaluationOutsideTheBounds(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		c := drawConvex(t)
		// A narrow or empty interval leaves differences no room.
		c.lower[0] = -rapid.SampledFrom([]float64{0, 1e-300, 1e-9, 1e-5, 0.3}).Draw(t, "lower")
		c.upper[0] = rapid.SampledFrom([]float64{0, 1e-9, 0.1}).Draw(t, "upper")
		p, exact := c.problem(), c.problem()
		guard := func(x []float64) {
			for j, v := range x {
				if !(v >= c.lower[j] && v <= c.upper[j]) {
					t.Fatalf("x[%d] = %v is outside [%v, %v]", j, v, c.lower[j], c.upper[j])
				}
			}
		}
		p.Objective = func(x []float64) float64 { guard(x); return exact.Objective(x) }
		p.Constraints = func(dst, x []float64) { guard(x); exact.Constraints(dst, x) }
		if _, err := core.CheckDerivatives(p, nil); err != nil {
			t.Fatal(err)
		}
		if rapid.Bool().Draw(t, "differences") {
			p.Gradient, p.Jacobian, p.Hessian = nil, nil, nil
		}
		r, err := core.Solve(context.Background(), p, nil)
		if err != nil {
			t.Fatal(err)
		}
		if want := solution(t, c, nil); distance(r.X, want) > 1e-4 {
			t.Fatalf("%v at %v, want %v", r.Status, r.X, want)
		}
	})
}

func TestWarmStartAtTheSolutionTakesNoStep(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p := drawConvex(t).problem()
		var s core.Solver
		cold, err := s.Solve(context.Background(), p, nil)
		if err != nil {
			t.Fatal(err)
		}
		warm, err := s.Solve(context.Background(), p, &core.Options{WarmStart: cold})
		if err != nil {
			t.Fatal(err)
		}
		if checkKKT(t, p, warm, 1e-8); warm.Status != core.Optimal || warm.Iterations != 0 {
			t.Fatalf("%v after %d iterations", warm.Status, warm.Iterations)
		}
	})
}
