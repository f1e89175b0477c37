//go:build peers && cgo

package peers

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/sparse"
)

// disc returns min −sense·(x₀ + x₁ − x₂²) subject to 1 <= x₀² + x₁² <= 2 and
// x₂ = 3, as a maximisation if sense is −1. The solution is (1, 1, 3), with the
// multipliers sense·(−½, 6).
func disc(sense float64, patterns bool) *core.Problem {
	p := &core.Problem{
		Start: []float64{-1, 2, 0}, Lower: []float64{0.5, 0, -10},
		RowLower: []float64{1, 3}, RowUpper: []float64{2, 3},
		Maximize:    sense < 0,
		Objective:   func(x []float64) float64 { return sense * (x[2]*x[2] - x[0] - x[1]) },
		Gradient:    func(dst, x []float64) { copy(dst, []float64{-sense, -sense, 2 * sense * x[2]}) },
		Constraints: func(dst, x []float64) { dst[0], dst[1] = x[0]*x[0]+x[1]*x[1], x[2] },
	}
	last, diagonal := 5, 4
	if patterns {
		last, diagonal = 2, 1
		p.JacobianPattern = sparse.Pattern(3, [][]int{{0, 1}, {2}})
		p.HessianPattern = sparse.Pattern(3, [][]int{{0}, {1}, {2}})
	}
	// Adding to dst shows that it arrives zeroed.
	p.Jacobian = func(dst, x []float64) { dst[0] += 2 * x[0]; dst[1] += 2 * x[1]; dst[last]++ }
	p.Hessian = func(dst, _ []float64, weight float64, y []float64) {
		dst[0] -= 2 * y[0]
		dst[diagonal] -= 2 * y[0]
		dst[2*diagonal] += 2 * sense * weight
	}
	return p
}

func forEachPeer(t *testing.T, test func(*testing.T, Peer)) {
	if len(All()) != 2 {
		t.Fatalf("%d peers are built in, want 2", len(All()))
	}
	for _, peer := range All() {
		t.Run(peer.Name, func(t *testing.T) { test(t, peer) })
	}
}

func mustSolve(t *testing.T, peer Peer, p *core.Problem, want ...float64) Answer {
	t.Helper()
	a, err := peer.Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	// SLSQP stops on the objective's change, which fixes x only to its square root.
	if !a.Claimed || math.Abs(p.Objective(a.X)-p.Objective(want)) > 1e-7 || !floats.EqualApprox(a.X, want, math.Sqrt(1e-7)) {
		t.Fatalf("%s at %v, want success at %v", a.Status, a.X, want)
	}
	return a
}

func TestSenseAndStorageDoNotChangeTheIterates(t *testing.T) {
	forEachPeer(t, func(t *testing.T, peer Peer) {
		first := mustSolve(t, peer, disc(1, true), 1, 1, 3)
		for _, sense := range []float64{1, -1} {
			for _, patterns := range []bool{true, false} {
				a := mustSolve(t, peer, disc(sense, patterns), 1, 1, 3)
				if a.Evaluations != first.Evaluations {
					t.Errorf("sense %g, patterns %t: %+v, want %+v", sense, patterns, a.Evaluations, first.Evaluations)
				}
				want := []float64{-0.5 * sense, 6 * sense}
				if peer.Name == "ipopt" && !floats.EqualApprox(a.Duals, want, 1e-6) {
					t.Errorf("sense %g: multipliers %v, want %v", sense, a.Duals, want)
				}
			}
		}
	})
}

func TestAccounts(t *testing.T) {
	forEachPeer(t, func(t *testing.T, peer Peer) {
		var calls core.Evaluations
		p, inner := disc(1, true), disc(1, true)
		p.Hessian = nil
		p.Objective = func(x []float64) float64 { calls.Objective++; return inner.Objective(x) }
		p.Gradient = func(dst, x []float64) { calls.Gradient++; inner.Gradient(dst, x) }
		p.Constraints = func(dst, x []float64) { calls.Constraints++; inner.Constraints(dst, x) }
		p.Jacobian = func(dst, x []float64) { calls.Jacobian++; inner.Jacobian(dst, x) }
		a, err := peer.Solve(t.Context(), p)
		if err != nil || !a.Claimed {
			t.Fatalf("got %+v, %v", a, err)
		}
		if a.Evaluations != calls {
			t.Errorf("reported %+v, made %+v", a.Evaluations, calls)
		}
		if a.Iterations < 1 || a.Callbacks < calls.Objective+calls.Constraints || a.InCallbacks <= 0 || a.InCallbacks > a.Total {
			t.Errorf("implausible accounts: %+v", a)
		}
	})
	if c := Crossing(); c <= 0 {
		t.Errorf("a crossing takes %v", c)
	}
}

func TestUndefinedTrialPoint(t *testing.T) {
	forEachPeer(t, func(t *testing.T, peer Peer) {
		mustSolve(t, peer, &core.Problem{
			Start:     []float64{3},
			Objective: func(x []float64) float64 { return 10 * (x[0] - math.Log(x[0])) },
			Gradient:  func(dst, x []float64) { dst[0] = 10 * (1 - 1/x[0]) },
			Hessian:   func(dst, x []float64, weight float64, _ []float64) { dst[0] = 10 * weight / (x[0] * x[0]) },
		}, 1)
	})
}

func TestCancel(t *testing.T) {
	forEachPeer(t, func(t *testing.T, peer Peer) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		a, err := peer.Solve(ctx, disc(1, true))
		if err != nil || a.Claimed || a.Iterations > 1 || len(a.X) != 3 {
			t.Errorf("got %+v, %v; want an early stop with a point", a, err)
		}
	})
}

func TestRefusals(t *testing.T) {
	forEachPeer(t, func(t *testing.T, peer Peer) {
		p := disc(1, true)
		p.Jacobian = nil
		for _, p := range []*core.Problem{p, {}} {
			if _, err := peer.Solve(t.Context(), p); err == nil {
				t.Errorf("no error for %+v", p)
			}
		}
	})
	if _, err := solveSLSQP(t.Context(), &core.Problem{Start: make([]float64, 100_000)}); err == nil {
		t.Error("SLSQP accepted 100,000 variables")
	}
}
